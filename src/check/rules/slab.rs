//! `slab`: an item that spans the container on every axis but one cuts it in two.
//!
//! Every other box lies wholly before or after it, so the slab can be cut out and the rest closed up.

use crate::check::claim::{Claim, Remaining, require};
use crate::check::problem::Problem;
use crate::model::steps::Slab;

pub fn apply(step: &Slab, claim: Claim) -> Remaining {
    let (problem, Slab { kind, axis }) = (&claim.problem, step.clone());
    require!(problem.bins == 1, "it holds for one container only");
    require!(axis < problem.dimensions(), "there is no axis {axis}");
    require!(kind < problem.kinds.len(), "there is no kind {kind}");
    // A union may lie on both sides of the slab, and would be cut with it.
    require!(problem.is_plain(), "it holds for plain boxes only");
    require!(spans(step, problem), "kind {kind} does not span the container across axis {axis}");
    Ok(without(step, problem).map(|(rest, _)| Claim::new(rest)).into_iter().collect())
}

/// Whether the kind is a slab in each of its forms.
pub fn spans(step: &Slab, problem: &Problem) -> bool {
    let spans = |size: &[u64]| (0..size.len()).all(|axis| axis == step.axis || size[axis] == problem.container[axis]);
    problem.kinds[step.kind].forms.iter().all(|form| spans(&form.size))
}

/// The problem without the slabs, and the kind that each kind became. `None` if they alone overflow.
pub fn without(step: &Slab, problem: &Problem) -> Option<(Problem, Vec<Option<usize>>)> {
    let Problem { mut container, bins, mut kinds } = problem.clone();
    let taken = kinds[step.kind].least(step.axis).checked_mul(std::mem::take(&mut kinds[step.kind].count))?;
    container[step.axis] = container[step.axis].checked_sub(taken)?;
    Some(Problem::normal(container, bins, kinds))
}
