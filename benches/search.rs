//! The exact searches for boxes, and the checking of what they prove.

#![allow(missing_docs, reason = "criterion's macros make public functions")]

use std::num::NonZeroUsize;

use criterion::{Criterion, criterion_group, criterion_main};
use packproof::{Instance, Item, Layout, Method, Placement, Settings, Solution, Status, solve, verify};

/// Squares of sides 1 to 17, which fill all but one unit of this container and do not fit it.
fn squares() -> Instance {
    Instance::fit([38, 47], (1..=17).map(|side| Item::new([side, side], 1)).collect())
}

fn crate_of_parcels() -> Instance {
    Instance::from_json(include_str!("../instances/crate.json")).unwrap()
}

fn refute(instance: &Instance, method: Method) -> Solution {
    let mut settings = Settings::default();
    (settings.method, settings.threads) = (method, NonZeroUsize::MIN);
    let outcome = solve(instance, &settings).unwrap();
    assert_eq!(outcome.status, Status::Infeasible);
    outcome.solution
}

fn searches(criterion: &mut Criterion) {
    for (name, instance) in [("squares", squares()), ("parcels", crate_of_parcels())] {
        for method in [Method::Matrix, Method::Clauses] {
            criterion.bench_function(&format!("search/{method}/{name}"), |bencher| {
                bencher.iter(|| refute(&instance, method))
            });
            let solution = refute(&instance, method);
            criterion.bench_function(&format!("check/{method}/{name}"), |bencher| {
                bencher.iter(|| verify(&instance, &solution))
            });
        }
    }
}

fn packings(criterion: &mut Criterion) {
    let instance = Instance::fit([1000, 700], vec![Item::new([10, 7], 10_000)]);
    let placements = (0..10_000).map(|number| Placement::new(0, [number % 100 * 10, number / 100 * 7], [10, 7]));
    let solution = Solution::new(vec![Layout::new(1, placements.collect())]);
    criterion.bench_function("check/packing/10000", |bencher| bencher.iter(|| verify(&instance, &solution)));
}

criterion_group!(benches, searches, packings);
criterion_main!(benches);
