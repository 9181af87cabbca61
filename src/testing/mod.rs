//! What the tests share: seeded small problems, a brute-force solver, and checks on proofs.

pub mod brute;
pub mod polycubes;
pub mod random;
pub mod unions;

use crate::check::claim::Refusal;
use crate::check::problem::Problem;
use crate::check::proof;
use crate::model::Step;
use crate::stop::Stop;

pub fn accepts(problem: &Problem, steps: &[Step]) -> bool {
    proof::refutes(problem.clone(), steps, &Stop::new()).is_ok()
}

/// Asserts that the proof is rejected, and that the message holds `reason`.
#[track_caller]
pub fn assert_rejected(problem: &Problem, steps: &[Step], reason: &str) {
    match proof::refutes(problem.clone(), steps, &Stop::new()) {
        Err(Refusal::Wrong(message)) => assert!(message.contains(reason), "expected {reason:?} in {message:?}"),
        other => panic!("expected a rejection for {reason:?}, got {other:?}"),
    }
}
