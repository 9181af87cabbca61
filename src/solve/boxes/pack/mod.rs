//! Good packings of boxes, fast and without proof.

use super::Effort;
use crate::check::problem::Problem;
use crate::solve::board::Board;
use crate::solve::pattern::Pattern;
use crate::stop::Stop;

/// A resumable search for any solution of one problem.
pub struct Fitter {}

impl Fitter {
    pub fn new(_problem: &Problem, _seed: u64) -> Self {
        Self {}
    }

    /// Searches on for about `effort`.
    pub fn run(&mut self, _effort: Effort, _stop: &Stop) -> Option<Vec<Pattern>> {
        None
    }
}

/// A resumable search that posts ever better packings for `strip` or `bins`.
pub struct Improver<'a> {
    board: &'a Board,
}

impl<'a> Improver<'a> {
    /// Posts a first packing at once, even if the board has been stopped.
    pub fn new(board: &'a Board, _seed: u64) -> Self {
        Self { board }
    }

    /// Searches on for about `effort`.
    pub fn run(&mut self, _effort: Effort) {}
}

/// Grebennik's method alone, for any goal, until the board is stopped.
pub fn grebennik(_board: &Board) {}
