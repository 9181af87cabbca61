//! Bounds for boxes: refutations that need no search over positions.

use super::Effort;
use crate::check::grid::Grid;
use crate::check::problem::Problem;
use crate::model::Step;
use crate::model::steps::Rescale;
use crate::solve::board::{Board, Refutation};
use crate::solve::bounds::Bound;
use crate::stop::Stop;

/// The bounds beyond volume, cheapest first.
pub fn all(_grid: &Grid) -> Vec<Bound> {
    Vec::new()
}

/// The tests that cost next to nothing: size, volume and dual-feasible functions.
pub fn quick(_problem: &Problem, _stop: &Stop) -> Option<Refutation> {
    None
}

/// What the costlier bounds found.
pub enum Finding {
    Refuted(Refutation),
    /// Steps that leave one claim open: the same problem, with facts for the searches. May be empty.
    Facts(Vec<Step>),
}

/// Section relaxations, improved scales and pair tests, for at most about `effort`.
pub fn strong(_problem: &Problem, _effort: Effort, _stop: &Stop) -> Finding {
    Finding::Facts(Vec::new())
}

/// Sides for `axis` that give an equivalent problem with a shorter container, if they are found within `effort`.
pub fn shrink(_problem: &Problem, _axis: usize, _effort: Effort, _stop: &Stop) -> Option<Rescale> {
    None
}

/// A resumable search that posts ever higher bounds for `strip` or `bins`.
pub struct Raiser<'a> {
    board: &'a Board,
}

impl<'a> Raiser<'a> {
    pub fn new(board: &'a Board) -> Self {
        Self { board }
    }

    /// Works on for about `effort`, cheapest bound first. Returns false once it has nothing left to try.
    pub fn run(&mut self, _effort: Effort) -> bool {
        false
    }
}
