//! Decides whether boxes fit.

use super::Effort;
use crate::check::problem::Problem;
use crate::solve::board::Refutation;
use crate::solve::pattern::Pattern;
use crate::stop::Stop;

pub enum Decision {
    Fits(Vec<Pattern>),
    Refuted(Refutation),
}

/// Tries everything on `problem` for about `effort`, which is counted down by what was used.
pub fn decide(problem: &Problem, effort: &mut Effort, stop: &Stop) -> Option<Decision> {
    let fitted = || super::pack::Fitter::new(problem, 0).run(*effort, stop).map(Decision::Fits);
    let decision = super::bounds::quick(problem, stop).map(Decision::Refuted).or_else(fitted);
    *effort = 0;
    decision
}
