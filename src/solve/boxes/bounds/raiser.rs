//! Turns tests of one problem into bounds on a number of bins or a strip's length.

use super::budget::Budget;
use super::question::{Question, Test};
use super::{dual, stacks};
use crate::model::{Goal, limits};
use crate::solve::board::Board;
use crate::solve::boxes::Effort;

/// Finds the greatest value from `low` up and under `high` that `refutes` accepts, by as few tries as it can.
///
/// `refutes` returns the load that it found, which suggests how much further it will reach.
pub fn greatest_refuted(mut low: u64, mut high: u64, mut refutes: impl FnMut(u64) -> Option<f64>) -> Option<u64> {
    let (mut greatest, mut value, mut stride, mut has_failed) = (None, low, 1, false);
    while low < high {
        let load = refutes(value);
        match load {
            Some(_) => (greatest, low) = (Some(value), value + 1),
            None => (high, has_failed) = (value, true),
        }
        if has_failed {
            value = low.midpoint(high);
        } else {
            let suggested = (load.unwrap_or(1.0) * value as f64 * (1.0 - 1e-9)) as u64;
            let stridden = value.saturating_add(stride.max(2) / 2);
            (value, stride) = (suggested.max(stridden).min(high - 1), stride.saturating_mul(2));
        }
    }
    greatest
}

/// Posts the best bound that `test` gives.
pub fn raise(board: &Board, test: Test, budget: &mut Budget) {
    let grid = &board.grid;
    let mut attempt = |value: u64| {
        let problem = grid.problem(value);
        if problem.has_oversized_item() || board.stop.is_set() {
            return None;
        }
        budget.spend(20 * problem.footprint())?;
        let mut question = Question::new(&problem, Some(board));
        let highest = board.upper().map_or(f64::INFINITY, |upper| (upper - 1) as f64);
        match grid.goal {
            Goal::Fit => {}
            Goal::Bins => question.enough = highest,
            _ => question.enough = highest / value as f64,
        }
        let found = test(&question, budget)?;
        board.offer_refutation(if grid.goal == Goal::Bins { found.bins } else { value }, found.refutation);
        Some(found.load)
    };
    match grid.goal {
        Goal::Fit => drop(attempt(1)),
        // The same steps refute any number of bins up to their reach.
        Goal::Bins => drop(attempt(board.lower().max(1))),
        _ => drop(greatest_refuted(board.lower(), board.upper().unwrap_or(limits::GRID_SIDE), attempt)),
    }
}

/// A resumable search that posts ever higher bounds for `strip` or `bins`.
pub struct Raiser<'a> {
    board: &'a Board,
    tests: std::slice::Iter<'static, Test>,
}

impl<'a> Raiser<'a> {
    pub fn new(board: &'a Board) -> Self {
        const TESTS: &[Test] = &[stacks::test, dual::sampled, dual::full];
        Self { board, tests: TESTS.iter() }
    }

    /// Works on for about `effort`, cheapest bound first. Returns false once it has nothing left to try.
    pub fn run(&mut self, effort: Effort) -> bool {
        let mut budget = Budget::unlimited(&self.board.stop);
        while budget.used() < effort {
            let Some(&test) = self.tests.next() else { return false };
            raise(self.board, test, &mut budget);
        }
        true
    }
}
