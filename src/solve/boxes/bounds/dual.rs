//! Bounds from the families of dual-feasible functions.

use super::budget::Budget;
use super::question::{Found, Question};
use super::scale::{self, Scale, Scaling};
use super::{combine, functions};

/// A few functions an axis: tens of microseconds for twenty items.
pub fn sampled(question: &Question, budget: &mut Budget) -> Option<Found> {
    let lists = lists(question, 24, budget)?;
    scale::refutation(question, combine::heaviest(question, &lists, 600, 1, budget).first()?, "dff", budget)
}

/// Every function, as far as the number of items allows.
pub fn full(question: &Question, budget: &mut Budget) -> Option<Found> {
    let lists = full_lists(question, budget)?;
    scale::refutation(question, heaviest(question, &lists, 8, budget).first()?, "dff", budget)
}

pub fn full_lists(question: &Question, budget: &mut Budget) -> Option<Vec<Vec<Scale>>> {
    lists(question, (2_000_000 / question.form_count().max(1)).clamp(24, 400), budget)
}

pub fn heaviest(question: &Question, lists: &[Vec<Scale>], keep: usize, budget: &mut Budget) -> Vec<Scaling> {
    let forms = question.form_count().max(1);
    combine::heaviest(question, lists, (20_000_000 / forms).min(1000 * forms).max(600), keep, budget)
}

fn lists(question: &Question, most: usize, budget: &mut Budget) -> Option<Vec<Vec<Scale>>> {
    // Millions of forms would take gigabytes.
    let most = most.min(20_000_000 / (question.form_count().max(1) * question.axes().len())).max(2);
    let list = |axis| {
        let scales = functions::scales(question, axis, most);
        budget.spend(scales.len() * (100 + 6 * question.form_count())).map(|()| scales)
    };
    question.axes().map(list).collect()
}
