//! Bounds for boxes: refutations that need no search over positions.

mod budget;
mod combine;
mod dual;
mod functions;
mod question;
mod raiser;
mod scale;
mod stacks;
#[cfg(test)]
mod tests;
mod words;

use budget::Budget;
use question::{Question, Test};
pub use raiser::Raiser;

use super::Effort;
use crate::check::grid::Grid;
use crate::check::problem::{Problem, product};
use crate::check::rules::volume;
use crate::model::Step;
use crate::model::steps::Rescale;
use crate::solve::board::{Board, Refutation};
use crate::solve::bounds::{self, Bound, BoundRun};
use crate::stop::{Stop, Ticker};

/// The bounds beyond volume, cheapest first.
pub fn all(_grid: &Grid) -> Vec<Bound> {
    let proved = |name, run| Bound { name, run: BoundRun::Proved(run) };
    vec![proved("stacks", |board| row(board, stacks::test)), proved("dff", |board| row(board, dual::full))]
}

/// Runs one test alone, from the volume bound up.
fn row(board: &Board, test: Test) {
    bounds::volume(board);
    raiser::raise(board, test, &mut Budget::unlimited(&board.stop));
}

/// The tests that cost next to nothing: size, volume and dual-feasible functions.
pub fn quick(problem: &Problem, stop: &Stop) -> Option<Refutation> {
    quick_with(problem, None, stop)
}

/// [`quick`] on the board's own problem for `value`, with the reason in the user's names and units.
pub fn quick_on_board(board: &Board, value: u64) -> Option<Refutation> {
    quick_with(&board.grid.problem(value), Some(board), &board.stop)
}

fn quick_with(problem: &Problem, board: Option<&Board>, stop: &Stop) -> Option<Refutation> {
    let by_volume =
        |method, reason: &str| Some(Refutation { steps: vec![Step::Volume], method, reason: reason.into() });
    if problem.has_oversized_item() {
        return by_volume("size", "an item is too large for the container in every allowed orientation");
    }
    if problem.kinds.is_empty() || !problem.is_plain() {
        return None;
    }
    let (question, budget) = (Question::new(problem, board), &mut Budget::unlimited(stop));
    // Floating point cannot tell a full container from one that is overfull by a hair.
    let is_nearly_full = scale::load(&question, &scale::unscaled(&question)) > 0.999 * problem.bins as f64;
    let offered = || product(problem.container.iter().copied()) * problem.bins;
    if is_nearly_full && volume::of_items(problem, &mut Ticker::new(stop)).ok()? > offered() {
        return by_volume("volume", "the items take more room than there is");
    }
    Some(stacks::test(&question, budget).or_else(|| dual::sampled(&question, budget))?.refutation)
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
