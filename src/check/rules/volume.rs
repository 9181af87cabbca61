//! `volume`: the items, each in its smallest form, take more volume than the containers have.

use num_bigint::BigUint;

use crate::check::claim::{Claim, Refusal, Remaining, require};
use crate::check::problem::{Form, Problem, product};
use crate::stop::Ticker;

pub fn apply(claim: &Claim, ticker: &mut Ticker) -> Remaining {
    let problem = &claim.problem;
    let needed = of_items(problem, ticker)?;
    let offered = product(problem.container.iter().copied()) * problem.bins;
    require!(needed > offered, "the items take a volume of {needed}, and the containers have {offered}");
    Ok(Vec::new())
}

/// The least volume that all the copies take.
pub fn of_items(problem: &Problem, ticker: &mut Ticker) -> Result<BigUint, Refusal> {
    let mut total = BigUint::ZERO;
    for kind in &problem.kinds {
        ticker.tick(kind.forms.len())?;
        total += kind.forms.iter().map(of_form).min().unwrap_or_default() * kind.count;
    }
    Ok(total)
}

fn of_form(form: &Form) -> BigUint {
    let largest_part = form.parts.iter().map(|part| product(part.size.iter().copied())).max();
    largest_part.unwrap_or_else(|| product(form.size.iter().copied()))
}
