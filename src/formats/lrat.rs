//! Writes the `clauses` steps of a proof as DIMACS and LRAT, for a third party's checker.
//!
//! Such a checker confirms that the clauses cannot be satisfied. That they describe the packing
//! problem still rests on our encoding.

use std::fmt::Write;

use crate::check::claim::Refusal;
use crate::check::problem::Problem;
use crate::check::proof;
use crate::check::rules::clauses::cnf::{Cnf, Literal};
use crate::check::rules::clauses::{self, lemmas::Lemma};
use crate::model::Step;
use crate::model::steps::Packed;
use crate::stop::{Stop, Ticker};

/// The two files for one step.
pub struct Export {
    pub dimacs: String,
    pub lrat: String,
}

/// The step at `index` of a proof for `problem` that has been checked. `None` if it is of another rule.
pub fn export(problem: Problem, steps: &[Step], index: usize) -> Result<Option<Export>, Refusal> {
    let stop = Stop::new();
    let Some(Step::Clauses(step)) = steps.get(index) else { return Ok(None) };
    let Some(claim) = proof::open_claims(problem, &steps[..index], &stop)?.pop() else { return Ok(None) };
    let cnf = clauses::encode(step.encoding, &claim, &mut Ticker::new(&stop))?;
    Ok(Some(Export { dimacs: dimacs(&cnf), lrat: lrat(&cnf, &step.lemmas) }))
}

fn write_clause(text: &mut String, literals: &[Literal]) {
    for literal in literals {
        let _ = write!(text, "{}{} ", if literal.is_negated() { "-" } else { "" }, literal.variable());
    }
    text.push('0');
}

fn dimacs(cnf: &Cnf) -> String {
    let mut text = format!("p cnf {} {}\n", cnf.variables, cnf.len());
    for clause in cnf.clauses() {
        write_clause(&mut text, clause);
        text.push('\n');
    }
    text
}

/// LRAT numbers clauses from 1.
fn lrat(cnf: &Cnf, lemmas: &Packed) -> String {
    let (mut text, mut numbers, mut lemma, mut known) = (String::new(), lemmas.iter(), Lemma::default(), cnf.len());
    while lemma.read(&mut numbers, cnf.variables, known).is_some() {
        known += 1;
        let _ = write!(text, "{known} ");
        write_clause(&mut text, &lemma.literals);
        for hint in &lemma.hints {
            let _ = write!(text, " {}", hint + 1);
        }
        text.push_str(" 0\n");
    }
    text
}
