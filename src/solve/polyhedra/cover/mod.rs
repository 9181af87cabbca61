//! Covers a solid by few small convex parts.

mod hull;
mod quickhull;

pub use hull::{Edge, Face, Hull};
