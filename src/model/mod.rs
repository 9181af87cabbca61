//! Instances, packings, proofs and exact numbers: plain data that every other layer shares.

#![forbid(unsafe_code)]

mod decimal;
mod instance;
pub(crate) mod limits;
mod mesh;
mod proof;
mod solution;
pub(crate) mod steps;
pub(crate) mod turns;

pub use decimal::{Decimal, ParseDecimalError};
pub use instance::{Cuboid, Goal, Instance, InstanceError, Item, Rotation, Shape};
pub use mesh::Mesh;
pub use proof::Proof;
pub(crate) use proof::Step;
pub(crate) use solution::gap_percent;
pub use solution::{Layout, Placement, Solution, Status};
