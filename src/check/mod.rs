//! The trusted core: checks packings and proofs against the instance itself, in exact arithmetic.
//!
//! It imports only the model, and treats a solution as hostile input.

#![forbid(unsafe_code)]

pub(crate) mod body;
pub(crate) mod claim;
pub(crate) mod facts;
pub(crate) mod grid;
pub(crate) mod heavy;
pub(crate) mod knapsack;
pub(crate) mod lengths;
mod overlap;
pub(crate) mod packing;
pub(crate) mod polyhedra;
pub(crate) mod positions;
pub(crate) mod problem;
pub(crate) mod proof;
pub(crate) mod rules;
pub(crate) mod sets;
mod solution;
mod tally;
#[cfg(test)]
mod tests;
pub(crate) mod verdict;

pub use solution::{Options, VerifyError, verify, verify_with};
pub use verdict::{Verdict, Violation, ViolationKind};
