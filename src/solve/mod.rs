//! The solver. Engines propose packings and proofs to a [`Board`](board::Board), which keeps only
//! what the checker accepts.

pub(crate) mod board;
pub(crate) mod bounds;
pub(crate) mod boxes;
pub(crate) mod compound;
pub(crate) mod explain;
pub(crate) mod lengths;
pub(crate) mod lp;
mod method;
pub(crate) mod pattern;
mod polyhedra;
pub(crate) mod run;
pub(crate) mod sat;
mod settings;
mod simd;

pub use method::Method;
pub use run::{Outcome, Progress, SolveError, solve, solve_with};
pub use settings::Settings;
