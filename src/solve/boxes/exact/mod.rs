//! The exact searches. Each is resumable, and ends in a packing or in a proof that there is none.

pub mod clauses;
pub mod matrix;
pub mod staircase;

use crate::solve::board::Refutation;
use crate::solve::pattern::Pattern;

/// The answer to whether a problem has a solution.
pub enum Decision {
    Fits(Vec<Pattern>),
    Refuted(Refutation),
}
