//! Good packings of boxes, fast and without proof. `docs/heuristics.md` describes the searches.

/// Calls a function that is generic over an array length with the shortest that holds `dimensions`.
macro_rules! in_dimensions {
    ($dimensions:expr, $function:ident($($argument:expr),*)) => {
        match $dimensions {
            ..=2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            4..=6 => $function::<6>($($argument),*),
            _ => $function::<{ crate::model::limits::DIMENSIONS }>($($argument),*),
        }
    };
}

mod beam;
mod cargo;
mod columns;
mod contact;
mod fill;
mod grebennik;
mod meter;
mod overlap;
mod pallet;
mod pool;
mod portfolio;
mod rounds;
mod shelves;
mod skyline;
mod slide;
mod spaces;
mod sums;
mod wells;

use portfolio::Portfolio;
pub(crate) use shelves::pack as on_shelves;

use super::Effort;
use crate::check::problem::Problem;
use crate::solve::board::Board;
use crate::solve::pattern::Pattern;
use crate::stop::Stop;

const METHOD: &str = "heuristic";
/// Past so many copies, one pass of Grebennik's method may outlast the time limit, so shelves come first.
const GREBENNIK_SLOW: u64 = 1000;
/// Past so many, its sequences would take too much memory, and the shelves are all that there is.
const GREBENNIK_MOST: u64 = 100_000;

#[cfg(tuning)]
use crate::harness::{note, tune};
#[cfg(not(tuning))]
fn tune(_: usize, value: f64) -> f64 {
    value
}
#[cfg(not(tuning))]
fn note(_: f64, _: u64, _: bool) {}

/// A resumable search for any solution of one problem.
pub struct Fitter {
    portfolio: Portfolio,
}

impl Fitter {
    pub fn new(problem: &Problem, seed: u64) -> Self {
        Self { portfolio: Portfolio::new(problem, None, seed) }
    }

    /// Searches on for about `effort`.
    pub fn run(&mut self, mut effort: Effort, stop: &Stop) -> Option<Vec<Pattern>> {
        self.portfolio.run(&mut effort, stop)
    }
}

/// A resumable search that posts ever better packings for `strip` or `bins`.
pub struct Improver<'a> {
    board: &'a Board,
    seed: u64,
    /// No smaller value holds every item on its own.
    least: u64,
    /// The searches for one less than the best packing, and that goal.
    descent: Option<(Portfolio, u64)>,
}

impl<'a> Improver<'a> {
    /// Posts a first packing at once, even if the board has been stopped.
    pub fn new(board: &'a Board, seed: u64) -> Self {
        let grid = &board.grid;
        offer_shelves(board);
        let longest = grid.open_axis.and_then(|axis| grid.roomy.kinds.iter().map(|kind| kind.least(axis)).max());
        Self { board, seed, least: longest.unwrap_or(1), descent: None }
    }

    /// Searches on for about `effort`.
    pub fn run(&mut self, mut effort: Effort) {
        let Board { grid, stop, .. } = self.board;
        loop {
            // Another thread may post at any time, so the goal is taken from the packing itself.
            let best = self.board.patterns();
            let upper = crate::solve::pattern::value(grid, &best);
            if upper <= self.board.lower().max(self.least) {
                return;
            }
            let (portfolio, goal) = self
                .descent
                .get_or_insert_with(|| (Portfolio::new(&grid.problem(upper - 1), grid.open_axis, self.seed), upper));
            if upper - 1 < *goal {
                *goal = upper - 1;
                portfolio.tighten(*goal, best);
            }
            let Some(patterns) = portfolio.run(&mut effort, stop) else { return };
            self.board.offer_packing(patterns, METHOD);
        }
    }
}

/// Grebennik's method alone, for any goal, until the board is stopped.
pub fn grebennik(board: &Board) {
    let problem = &board.grid.roomy;
    if problem.copies() > GREBENNIK_SLOW {
        offer_shelves(board);
    }
    if problem.copies() <= GREBENNIK_MOST && !problem.has_oversized_item() {
        use grebennik::run;
        in_dimensions!(problem.dimensions(), run(board));
    }
}

fn offer_shelves(board: &Board) {
    if board.upper().is_none()
        && let Some(patterns) = shelves::pack(&board.grid.roomy, board.grid.open_axis)
    {
        board.offer_packing(patterns, "shelves");
    }
}
