//! The searches that suit a problem, taking turns on one thread.
//!
//! Each has a share of the work, and is set up only when its first turn comes, so an easy problem
//! pays for the first search alone. A search that succeeds is forgiven part of the work that it has had.

use std::rc::Rc;

use fastrand::Rng;

use super::beam::Beams;
use super::cargo::Cargo;
use super::columns::Columns;
use super::meter::Meter;
use super::overlap::Overlap;
use super::pallet::Pallet;
use super::pool::Pool;
use super::rounds::Rounds;
use super::tune;
use super::wells::{self, Wells};
use crate::check::problem::Problem;
use crate::model::limits;
use crate::solve::boxes::Effort;
use crate::solve::pattern::Pattern;
use crate::stop::Stop;

const FIRST_TURN: Effort = 30;
const LONGEST_TURN: Effort = 5000;

/// A resumable search for a packing that meets a goal: a number of containers, or a strip's length.
pub trait Search {
    /// Works until the meter runs out or the goal is met. The first goal is the problem's own.
    fn run(&mut self, meter: &mut Meter) -> Option<Vec<Pattern>>;

    /// Sets a lower goal, which `best` misses. Every item fits it in some form.
    fn tighten(&mut self, goal: u64, best: &[Pattern], meter: &mut Meter);

    /// Whether more work on this goal is of no use.
    fn is_exhausted(&self) -> bool {
        false
    }
}

type Builder = Box<dyn Fn(u64) -> Box<dyn Search>>;

struct Member {
    build: Builder,
    search: Option<Box<dyn Search>>,
    share: f64,
    spent: Effort,
    /// Whether it has yet to hear of the latest goal.
    is_behind: bool,
}

pub struct Portfolio {
    members: Vec<Member>,
    goal: Option<(u64, std::sync::Arc<Vec<Pattern>>)>,
    /// Work done beyond what earlier calls asked for.
    debt: Effort,
    rng: Rng,
}

impl Portfolio {
    pub fn new(problem: &Problem, open: Option<usize>, seed: u64) -> Self {
        Self::build(problem, open, seed, true)
    }

    /// For the items that an LP's rounded repeats leave.
    pub fn without_lp(problem: &Problem, seed: u64) -> Self {
        Self::build(problem, None, seed, false)
    }

    fn build(problem: &Problem, open: Option<usize>, seed: u64, with_lp: bool) -> Self {
        let is_hopeless = problem.has_oversized_item()
            || problem.bins == 0
            || problem.copies() > problem.bins.saturating_mul(limits::PLACEMENTS);
        let builders =
            if is_hopeless { Vec::new() } else { in_dimensions!(problem.dimensions(), suited(problem, open, with_lp)) };
        let member = |(share, build)| Member { build, search: None, share, spent: 0, is_behind: false };
        let members = builders.into_iter().filter(|&(share, _)| share > 0.0).map(member).collect();
        Self { members, goal: None, debt: 0, rng: Rng::with_seed(seed) }
    }

    pub fn tighten(&mut self, goal: u64, best: std::sync::Arc<Vec<Pattern>>) {
        self.goal = Some((goal, best));
        self.members.iter_mut().for_each(|member| member.is_behind = true);
    }

    /// Searches until the goal is met or `effort` has been counted down to zero.
    pub fn run(&mut self, effort: &mut Effort, stop: &Stop) -> Option<Vec<Pattern>> {
        loop {
            let repaid = self.debt.min(*effort);
            (self.debt, *effort) = (self.debt - repaid, *effort - repaid);
            if *effort == 0 || stop.is_set() {
                return None;
            }
            let due = |member: &Member| member.spent as f64 / member.share;
            let (number, member) = self
                .members
                .iter_mut()
                .enumerate()
                .filter(|(_, member)| {
                    member.is_behind || !member.search.as_ref().is_some_and(|search| search.is_exhausted())
                })
                .min_by(|a, b| due(a.1).total_cmp(&due(b.1)))?;
            let mut meter = Meter::new((member.spent / 2).clamp(FIRST_TURN, LONGEST_TURN).min(*effort), stop);
            let search = member.search.get_or_insert_with(|| (member.build)(self.rng.u64(..)));
            if let Some((goal, best)) = self.goal.as_ref().filter(|_| std::mem::take(&mut member.is_behind)) {
                search.tighten(*goal, best, &mut meter);
            }
            let found = search.run(&mut meter);
            // Listing a packing, and checking it, take a while for each copy.
            let listed: usize = found.iter().flatten().map(|pattern| pattern.puts.len()).sum();
            self.debt = meter.spent().max(1) + listed as Effort;
            member.spent += self.debt;
            super::note(number as f64, meter.spent(), found.is_some());
            if found.is_some() {
                member.spent -= member.spent / 8;
                return found;
            }
        }
    }
}

/// The searches for `problem` with their shares, the quickest to start first.
fn suited<const D: usize>(problem: &Problem, open: Option<usize>, with_lp: bool) -> Vec<(f64, Builder)> {
    let cargo = Rc::new(Cargo::<D>::new(problem, open));
    let copies = problem.copies();
    let per_bin = copies / problem.bins;
    let mut searches: Vec<(f64, Builder)> = Vec::new();
    let mut add = |share: f64, build: fn(Rc<Cargo<D>>, u64) -> Box<dyn Search>| {
        let cargo = Rc::clone(&cargo);
        searches.push((share, Box::new(move |seed| build(Rc::clone(&cargo), seed))));
    };
    if copies <= 20_000 && per_bin <= 150 {
        add(tune(20, 1.0), |cargo, seed| Box::new(Pool::new(cargo, seed)));
    }
    if problem.bins == 1 {
        add(tune(21, 1.0), |cargo, seed| Box::new(Beams::new(cargo, seed)));
    } else {
        add(tune(22, 1.0), |cargo, seed| Box::new(Rounds::new(cargo, seed)));
    }
    let problem = Rc::new(problem.clone());
    if copies <= 200 {
        let problem = Rc::clone(&problem);
        searches.push((tune(23, 1.0), Box::new(move |seed| Box::new(Overlap::new(Rc::clone(&problem), open, seed)))));
    }
    if wells::applies(&problem) {
        let problem = Rc::clone(&problem);
        searches.push((tune(24, 1.0), Box::new(move |seed| Box::new(Wells::new(Rc::clone(&problem), open, seed)))));
    }
    let kinds = problem.kinds.len() as u64;
    if kinds == 1 {
        let problem = Rc::clone(&problem);
        searches.push((tune(26, 4.0), Box::new(move |_| Box::new(Pallet::new(Rc::clone(&problem), open)))));
    }
    if with_lp && problem.bins >= 8 && copies >= 4 * kinds && kinds <= 1000 && per_bin <= 5000 {
        searches.push((
            tune(25, 1.0),
            Box::new(move |seed| Box::new(Columns::new(Rc::clone(&problem), Rc::clone(&cargo), seed))),
        ));
    }
    searches
}
