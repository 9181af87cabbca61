//! How a valid solution from elsewhere compares with the solver's, for `verify --certify` and `batch --certify`.
//!
//! A bound speaks only of whole and exact packings. One that leaves items out, or that needs a tolerance and
//! gets worse by more than that when it is rounded, may be better than any of those, and has no proved gap.

use crate::check::Verdict;
use crate::check::body::near;
use crate::model::{Decimal, Solution, Status};

pub struct Standing {
    /// What the packing measures, without its noise.
    pub value: Option<Decimal>,
    /// Whether a whole and exact packing of that value is known.
    pub is_comparable: bool,
    pub has_packing: bool,
    is_partial: bool,
    tolerance: Decimal,
}

impl Standing {
    /// `exact` is the solution in its exact form, if it has one.
    pub fn new(verdict: &Verdict, exact: Option<&Solution>, tolerance: Decimal) -> Self {
        let has_packing = matches!(verdict.status, Status::Feasible | Status::Optimal);
        let rounded = exact.filter(|_| has_packing).map(|exact| exact.value);
        let value = rounded.filter(|&rounded| is_noise(rounded, verdict.value, tolerance)).unwrap_or(verdict.value);
        let is_comparable = rounded.is_some_and(|rounded| rounded <= value);
        Self { value, is_comparable, has_packing, is_partial: verdict.left_out > 0, tolerance }
    }

    pub fn is_beaten_by(&self, best: &Solution) -> bool {
        match self {
            _ if best.packing.is_empty() => false,
            Self { has_packing: false, .. } => true,
            Self { is_partial: true, .. } => best.value <= self.value,
            _ => best.value < self.value && (self.is_comparable || !is_noise(best.value, self.value, self.tolerance)),
        }
    }
}

fn is_noise(a: Option<Decimal>, b: Option<Decimal>, tolerance: Decimal) -> bool {
    a.zip(b).is_none_or(|(a, b)| near(a, b, tolerance))
}
