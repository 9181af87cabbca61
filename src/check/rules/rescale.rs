//! `rescale`: new sides on one axis (the conservative scales of Fekete and Schepers).
//!
//! Items that lie one after another on the axis fit the old side, so their new sides add up to at
//! most the knapsack value that becomes the container's new side. Placing each item right after the
//! last of those that ended before it therefore turns any solution into one of the new problem.

use crate::check::claim::{Claim, Refusal, Remaining, require};
use crate::check::knapsack::{self, Choice};
use crate::check::problem::{Kind, Problem};
use crate::model::limits;
use crate::model::steps::Rescale;
use crate::stop::Ticker;

pub fn apply(step: &Rescale, claim: &Claim, ticker: &mut Ticker) -> Remaining {
    // The new problem has solutions that the old one lacks, so no fact carries over.
    Ok(vec![Claim::new(rescaled(step, &claim.problem, ticker)?.0)])
}

/// The new problem, and for each old kind the kind that it became, unless it was dropped.
pub fn rescaled(
    step: &Rescale,
    problem: &Problem,
    ticker: &mut Ticker,
) -> Result<(Problem, Vec<Option<usize>>), Refusal> {
    let axis = step.axis;
    require!(axis < problem.dimensions(), "there is no axis {axis}");
    require!(problem.is_plain(), "it holds for plain boxes only");
    let forms = problem.forms().count();
    require!(step.sides.len() == forms, "it gives {} sides for {forms} forms", step.sides.len());

    let mut sides = step.sides.iter();
    let mut kinds: Vec<Kind> = problem.kinds.clone();
    let mut choices: Vec<Choice> = Vec::new();
    for kind in &mut kinds {
        let forms = kind.forms.iter_mut().zip(&mut sides);
        let options: Vec<(u64, u64)> =
            forms.map(|(form, &new)| (std::mem::replace(&mut form.size[axis], new), new)).collect();
        // A form without thickness fits anywhere, so its kind no longer matters.
        if options.iter().any(|&(_, new)| new == 0) {
            kind.count = 0;
        }
        choices.push(Choice { options, count: kind.count });
    }
    let side = knapsack::best_value(&choices, problem.container[axis], ticker)?;
    require!(side <= limits::GRID_SIDE.into(), "the container's new side, {side}, is past the limit");
    let mut container = problem.container.clone();
    container[axis] = side as u64;
    Ok(Problem::normal(container, problem.bins, kinds))
}
