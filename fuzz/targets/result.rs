//! The whole checker, on an instance in the first line and a result after it. Seed it with real
//! results, so that it mutates proofs that hold.
#![no_main]

use packproof::{Decimal, Instance, Solution};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((instance, result)) = text.split_once('\n') else { return };
    if let (Ok(instance), Ok(solution)) = (Instance::from_json(instance), Solution::from_json(result)) {
        packproof_fuzz::check(&instance, &solution, false, Decimal::ZERO);
    }
});
