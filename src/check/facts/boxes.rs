//! Facts about a problem of two or more dimensions.

use std::collections::BTreeSet;

#[derive(Clone, Debug, Default)]
pub struct BoxFacts {
    /// `(a, b, axis)` with `a <= b`.
    overlapping: BTreeSet<(usize, usize, usize)>,
}

impl BoxFacts {
    /// Whether, in *every* solution, any two copies of kinds `a` and `b` overlap on `axis`.
    ///
    /// The searches mirror and push solutions, so this is never true of a fact that rests on an assumption.
    pub fn must_overlap(&self, a: usize, b: usize, axis: usize) -> bool {
        self.overlapping.contains(&(a.min(b), a.max(b), axis))
    }

    pub fn footprint(&self) -> usize {
        4 * self.overlapping.len()
    }
}
