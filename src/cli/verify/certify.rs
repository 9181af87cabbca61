//! `verify --certify`: runs the solver from a valid packing, and compares the two.

use std::time::Duration;

use super::Args;
use super::report::{Certification, Ending, Report};
use crate::cli::exit::Failure;
use crate::cli::running;
use crate::study::standing::Standing;
use crate::{Goal, Settings, Solution, Status};

/// Completes `report`, and returns it with the best result. `exact` is the given solution, if it is
/// whole and could be made exact; `spent` has gone on checking it.
pub fn run<'a>(
    args: &Args,
    mut report: Report<'a>,
    exact: Option<Solution>,
    spent: Duration,
) -> Result<(Report<'a>, Option<Solution>), Failure> {
    let standing = Standing::new(&report.verdict, exact.as_ref(), report.tolerance);
    let (goal, had_packing, verdict) = (report.instance.goal, standing.has_packing, &mut report.verdict);
    (verdict.value, report.comparable) = (standing.value, standing.is_comparable);

    let is_settled = |exact: &Solution| {
        matches!(exact.status, Some(Status::Optimal | Status::Infeasible)) || goal == Goal::Fit && had_packing
    };
    let (best, reason) = match exact {
        Some(exact) if is_settled(&exact) => (exact, None),
        exact => {
            let defaults = Settings::default();
            let settings = Settings {
                time_limit: args.time_limit.map_or(defaults.time_limit, |limit| limit.saturating_sub(spent)),
                threads: args.threads.unwrap_or(defaults.threads),
                seed: args.seed,
                start: exact.as_ref().filter(|_| had_packing).map(|exact| exact.packing.clone()),
                stop: running::stop_on_signals(),
                ..defaults
            };
            let outcome = running::solve_showing_progress(report.instance, &settings)?;
            merged(exact, outcome.solution, outcome.reason)
        }
    };

    let better = standing.is_beaten_by(&best);
    verdict.lower_bound = best.lower_bound.max(verdict.lower_bound);
    let ending = match best.status {
        _ if better => Ending::Beaten,
        Some(Status::Infeasible) if !had_packing => Ending::Optimal,
        _ if !report.comparable => Ending::Incomparable,
        _ if verdict.value == verdict.lower_bound => Ending::Optimal,
        _ => Ending::Gap,
    };
    if ending == Ending::Optimal && goal != Goal::Fit || !had_packing && !better {
        verdict.status = best.status.unwrap_or(verdict.status);
    }
    let status = best.status.unwrap_or(Status::Unknown);
    report.certification = Some(Certification { outcome: ending, status, value: best.value, reason });
    Ok((report, Some(best)))
}

/// The better packing with the better proof, each of which has passed the checker. A tie keeps the user's packing.
fn merged(given: Option<Solution>, mut found: Solution, mut reason: Option<String>) -> (Solution, Option<String>) {
    let Some(given) = given.filter(|_| found.status != Some(Status::Infeasible)) else { return (found, reason) };
    if given.value.is_some() && given.value <= found.value {
        (found.packing, found.value) = (given.packing, given.value);
    }
    if given.lower_bound > found.lower_bound {
        (found.lower_bound, found.proof, reason) = (given.lower_bound, given.proof, None);
    }
    if found.value.is_some() && found.value == found.lower_bound {
        found.status = Some(Status::Optimal);
    }
    (found, reason)
}
