//! Solves packing problems exactly, and proves its answers.
//!
//! Build an [`Instance`], `solve` it, and [`verify`] the [`Solution`], ours or anyone's:
//!
//! ```
//! use packproof::{Instance, Item, Layout, Placement, Solution, verify};
//!
//! let instance = Instance::bins([10], vec![Item::new([6], 2), Item::new([4], 2)]);
//! let bar = vec![Placement::new(0, [0], [6]), Placement::new(1, [6], [4])];
//! let verdict = verify(&instance, &Solution::new(vec![Layout::new(2, bar)]))?;
//! assert!(verdict.is_valid());
//! assert_eq!(verdict.value, Some(2.into()));
//! # Ok::<(), packproof::VerifyError>(())
//! ```
//!
//! The default feature `solver` adds `solve`. Without it the crate is pure Rust, and only checks.

mod check;
#[doc(hidden)]
pub mod cli;
mod draw;
mod formats;
mod model;
#[cfg(feature = "solver")]
mod solve;
mod stop;
#[cfg(feature = "solver")]
mod study;
#[cfg(test)]
mod testing;

pub use check::{Options as VerifyOptions, Verdict, VerifyError, Violation, ViolationKind, verify, verify_with};
pub use formats::ReadError;
pub use model::{
    Cuboid, Decimal, Goal, Instance, InstanceError, Item, Layout, Mesh, ParseDecimalError, Placement, Proof, Rotation,
    Shape, Solution, Status,
};
#[cfg(feature = "solver")]
#[doc(hidden)]
pub use solve::lengths::bench::pricing_round;
#[cfg(feature = "solver")]
pub use solve::{Method, Outcome, Progress, Settings, SolveError, solve, solve_with};
pub use stop::Stop;
