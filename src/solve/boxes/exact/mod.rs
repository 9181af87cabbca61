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

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

pub fn knob_flip() -> u32 {
    static F: std::sync::OnceLock<u32> = std::sync::OnceLock::new();
    *F.get_or_init(|| knob("FLIP", 4.0) as u32)
}
