//! One dimension: bin packing and cutting stock.

use super::board::Board;
use super::bounds::Bound;
use crate::check::grid::Grid;

pub fn solve(_board: &Board) {}

/// The bounds beyond volume, cheapest first.
pub fn bounds(_grid: &Grid) -> Vec<Bound> {
    Vec::new()
}
