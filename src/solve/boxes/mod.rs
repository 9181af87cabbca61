//! Plain boxes in two or more dimensions.

pub(crate) mod bounds;
pub(crate) mod fit;
pub(crate) mod pack;

use super::Method;
use super::board::Board;
use crate::model::Goal;

/// Work counted in steps of about a microsecond. It never reads the clock, so runs are repeatable.
pub type Effort = u64;

pub fn solve(board: &Board) {
    if board.settings.method == Method::Grebennik {
        return pack::grebennik(board);
    }
    let seed = board.settings.seed;
    if board.grid.goal == Goal::Fit {
        let problem = board.grid.problem(1);
        if let Some(refutation) = bounds::quick(&problem, &board.stop) {
            return board.offer_refutation(1, refutation);
        }
        if let Some(patterns) = pack::Fitter::new(&problem, seed).run(u64::MAX / 2, &board.stop) {
            board.offer_packing(patterns, "heuristic");
        }
        return;
    }
    let (mut improver, mut raiser) = (pack::Improver::new(board, seed), bounds::Raiser::new(board));
    while !board.stop.is_set() {
        improver.run(20_000);
        raiser.run(10_000);
    }
}
