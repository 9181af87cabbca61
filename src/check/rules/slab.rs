//! `slab`: an item that spans the container on every axis but one cuts it in two.
//!
//! Every other item lies wholly before or after it, so the slab can be cut out and the rest closed up.

use crate::check::claim::{Claim, Remaining, require};
use crate::check::problem::Problem;
use crate::model::steps::Slab;

pub fn apply(step: &Slab, claim: Claim) -> Remaining {
    let Problem { mut container, bins, mut kinds } = claim.problem;
    let Slab { kind, axis } = *step;
    require!(bins == 1, "it holds for one container only");
    require!(axis < container.len(), "there is no axis {axis}");
    require!(kind < kinds.len(), "there is no kind {kind}");
    // A union may lie on both sides of the slab, and would be cut with it.
    require!(
        kinds.iter().flat_map(|kind| &kind.forms).all(|form| form.parts.is_empty()),
        "it holds for plain boxes only"
    );
    let slab = kinds.remove(kind);
    let spans = |size: &[u64]| (0..container.len()).all(|other| other == axis || size[other] == container[other]);
    require!(
        slab.forms.iter().all(|form| spans(&form.size)),
        "kind {kind} does not span the container across axis {axis}"
    );
    let Some(rest) = slab.least(axis).checked_mul(slab.count).and_then(|taken| container[axis].checked_sub(taken))
    else {
        return Ok(Vec::new());
    };
    container[axis] = rest;
    Ok(vec![Claim::new(Problem::normal(container, 1, kinds).0)])
}
