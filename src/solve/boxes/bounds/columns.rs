//! Column generation over whole bins, or over the sections that span some axes (Kartak's theorem 1).
//!
//! The items enter largest first. A bound that large items give alone needs few exclusions, while
//! small ones multiply the sets that nearly fill a bin, and each of those is a packing problem.

use fastrand::Rng;

use super::budget::Budget;
use super::master::Master;
use super::oracle::{Oracle, Relaxation};
use super::pricing::Pricing;
use super::question::{Found, Question};
use super::rows::Pattern;
use super::{dual, words};
use crate::check::claim::Claim;
use crate::check::problem::{Form, Kind, Problem};
use crate::check::sets::{Sets, Slots};
use crate::model::Step;
use crate::model::steps::Section;
use crate::solve::board::{Board, Refutation};
use crate::stop::Ticker;

/// The weight of a set that the master prices at 1.
const UNIT: f64 = (1_u64 << 30) as f64;
/// An objective must pass the bins by this share, or rounding would swallow the difference.
const MARGIN: f64 = 1e-6;
/// Only the largest kinds take part, up to this many slots.
const MOST_SLOTS: usize = 500;
const SCALINGS: usize = 15;

pub enum Progress {
    /// The relaxation has no solution. The proof is not yet described.
    Refuted(Proved),
    /// It has one, or cannot be decided.
    Holds,
    Paused,
}

pub struct Proved {
    pub steps: Vec<Step>,
    load: f64,
}

pub struct Columns {
    of: Relaxation,
    scalings: Vec<Vec<Vec<u64>>>,
    master: Master,
    /// For each member, its row. Rows go by falling volume, and the first `entered` are demanded.
    rows: Vec<usize>,
    entered: usize,
    oracle: Oracle,
    rng: Rng,
    /// The round under way, and the load that it would prove.
    round: Option<(Pricing, f64)>,
}

impl Columns {
    pub fn new(claim: &Claim, axes: Option<&[usize]>, budget: &mut Budget) -> Option<Self> {
        let (problem, slots) = (&claim.problem, Slots::new(claim, axes).ok()?);
        let is_wanted = largest(problem, &slots);
        let scalings = if slots.axes.len() > 1 { scalings(problem, &slots, &is_wanted, budget)? } else { Vec::new() };
        let sets = Sets::new(claim, &slots, |slot| is_wanted[slot], &scalings, &mut Ticker::new(budget.stop)).ok()?;
        let _ = budget.spend(50_000 + 20 * sets.members.len().pow(2));

        let (mut row_of_stock, mut counts) = (vec![None; slots.stocks.len()], Vec::new());
        let mut members = Vec::new();
        for member in &sets.members {
            let row = *row_of_stock[member.stock].get_or_insert_with(|| {
                counts.push(sets.counts[member.stock] as f64);
                counts.len() - 1
            });
            let sides = slots.depths(&problem.kinds[member.kind].forms[member.forms.start].size);
            let depth = sides.zip(slots.depths(&problem.container)).map(|(side, room)| side as f64 / room as f64);
            members.push((row, depth.product()));
        }
        let mut master = Master::new(&members, &counts, budget.stop);
        master.add((0..members.len()).map(|member| vec![(member, 1)]));
        let of = Relaxation { problem: problem.clone(), slots, sets };
        if of.slots.is_whole_bin {
            master.allow_trades(&trades(&of));
        }
        let rows = members.iter().map(|member| member.0).collect();
        let (oracle, rng) = (Oracle::default(), Rng::with_seed(0));
        let mut columns = Self { of, scalings, master, rows, entered: 0, oracle, rng, round: None };
        columns.let_more_enter();
        Some(columns)
    }

    /// Adds sets of slots that are known to fit, except those that the facts rule out.
    pub fn add_known(&mut self, known: impl IntoIterator<Item = Vec<usize>>) {
        let sets = &self.of.sets;
        let patterns = known.into_iter().filter_map(|slots| {
            let mut set: Vec<usize> = slots.into_iter().filter_map(|slot| sets.member_in(slot)).collect();
            set.sort_unstable();
            let pattern = counted(&set);
            let in_stock = |stock: usize| set.iter().filter(|&&member| sets.members[member].stock == stock).count();
            let is_allowed = |&(a, copies): &(usize, u64)| {
                let stock = sets.members[a].stock;
                in_stock(stock) as u64 <= sets.counts[stock]
                    && pattern.iter().all(|&(b, _)| !sets.conflicts(a)[b] || a == b && copies == 1)
            };
            pattern.iter().all(is_allowed).then_some(pattern.clone())
        });
        self.master.add(patterns.collect::<Vec<_>>());
    }

    /// The sets of the last solution, as the kind and the form of each copy.
    pub fn used(&self) -> impl Iterator<Item = Vec<(usize, usize)>> {
        let members = &self.of.sets.members;
        let copies = |&(member, copies): &(usize, u64)| {
            std::iter::repeat_n((members[member].kind, members[member].forms.start), copies as usize)
        };
        self.master.used().map(move |pattern| pattern.iter().flat_map(copies).collect())
    }

    /// Tries to refute `bins` containers, and more of them up to a load of `enough`.
    pub fn run(&mut self, bins: u64, enough: f64, budget: &mut Budget) -> Progress {
        self.advance(bins, enough, budget).unwrap_or(Progress::Holds)
    }

    fn advance(&mut self, bins: u64, enough: f64, budget: &mut Budget) -> Option<Progress> {
        while !budget.is_spent() {
            let Some((pricing, load)) = self.round.as_mut().filter(|round| round.1 >= bins as f64) else {
                self.round = self.next_round(bins, enough, budget)?;
                continue;
            };
            if !pricing.run(&self.of, &mut self.oracle, &mut self.rng, budget)? {
                break;
            }
            let load = *load;
            let (pricing, _) = self.round.take()?;
            if !pricing.columns.is_empty() {
                (self.master.add(pricing.columns.iter().map(|set| counted(set))) > 0).then_some(())?;
            } else if let Some(steps) = self.proof(pricing, load as u64, budget) {
                return Some(Progress::Refuted(Proved { steps, load }));
            }
        }
        Some(Progress::Paused)
    }

    /// Solves the master, and starts a search unless greedy columns or more items come first.
    fn next_round(&mut self, bins: u64, enough: f64, budget: &mut Budget) -> Option<Option<(Pricing, f64)>> {
        let prices = self.master.solve(budget)?;
        let beyond = prices.objective * (1.0 - MARGIN) - bins as f64;
        if beyond <= 0.0 {
            return self.let_more_enter().then_some(None);
        }
        // Short of the objective, since the search is far quicker with some weight to spare.
        let load = (bins as f64 + 0.75 * beyond).min(enough).max(bins as f64);
        let load = if self.of.slots.is_whole_bin { load.floor() } else { load };
        let mut weights = vec![0; self.of.slots.len()];
        for ((member, &row), weight) in self.of.sets.members.iter().zip(&self.rows).zip(prices.weights) {
            weights[member.slot] = if row < self.entered { (weight * UNIT) as u64 } else { 0 };
        }
        let exact = self.of.slots.limit(&self.of.problem, &weights, load as u64).ok()?;
        let limit = if load.fract() == 0.0 { exact } else { exact.min((exact as f64 * load.floor() / load) as u64) };
        let _ = budget.spend(300 * weights.len());

        let mut pricing = Pricing::new(&self.of, weights, limit);
        pricing.try_greedily(&self.of, &mut self.oracle, &mut self.rng, budget);
        if self.master.add(pricing.columns.drain(..).map(|set| counted(&set))) > 0 {
            return Some(None);
        }
        Some(Some((pricing, load)))
    }

    fn let_more_enter(&mut self) -> bool {
        let all = self.rows.iter().max().map_or(0, |last| last + 1);
        let batch = if self.of.slots.axes.len() == 1 { all } else { (all / 10).max(3) };
        let more = self.entered..all.min(self.entered + batch);
        self.entered = more.end;
        more.clone().for_each(|row| self.master.demand(row));
        !more.is_empty()
    }

    fn proof(&mut self, pricing: Pricing, bins: u64, budget: &mut Budget) -> Option<Vec<Step>> {
        let mut steps = Vec::new();
        for set in &pricing.excluded {
            steps.extend_from_slice(self.oracle.proof(&self.of, set, budget)?);
            if self.of.slots.is_whole_bin && bins == 1 {
                // In the only bin, the first exclusion already ends the proof.
                return Some(steps);
            }
        }
        let (weights, axes, scalings) = (pricing.weights, self.of.axes(), self.scalings.clone());
        steps.push(Step::Section(Section { weights, axes, scalings, cuts: Vec::new() }));
        Some(steps)
    }

    /// Puts `proved` into words for `question`.
    pub fn found(&self, question: &Question, Proved { steps, load }: Proved) -> Found {
        let axes = self.of.axes();
        let method = if axes.is_none() { "bins-lp" } else { "sections" };
        let reason = words::sections(question, axes.as_deref());
        Found { refutation: Refutation { steps, method, reason }, load, bins: load as u64 }
    }

    /// Adds the bins of the board's best packing.
    pub fn add_packing(&mut self, board: &Board) {
        self.add_known(board.patterns().iter().map(|bin| bin.puts.iter().map(|put| put.kind).collect()));
    }
}

fn counted(set: &[usize]) -> Pattern {
    set.chunk_by(|a, b| a == b).map(|copies| (copies[0], copies.len() as u64)).collect()
}

/// For each slot, whether its kind is among the largest.
fn largest(problem: &Problem, slots: &Slots) -> Vec<bool> {
    let volume = |kind: usize| problem.kinds[kind].forms[0].size.iter().map(|&side| (side as f64).ln()).sum::<f64>();
    let mut stocks: Vec<_> = slots.stocks.iter().map(|stock| (volume(stock.kind), stock.slots.clone())).collect();
    stocks.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut is_wanted, mut taken) = (vec![false; slots.len()], 0);
    for (_, slots) in stocks {
        taken += slots.len();
        is_wanted[slots].fill(taken <= MOST_SLOTS);
    }
    is_wanted
}

/// Good scalings for the wanted kinds on the axes spanned, with a side of zero for the other kinds.
fn scalings(problem: &Problem, slots: &Slots, is_wanted: &[bool], budget: &mut Budget) -> Option<Vec<Vec<Vec<u64>>>> {
    let project = |size: &[u64]| slots.axes.iter().map(|&axis| size[axis]).collect::<Vec<u64>>();
    let is_wanted = |kind: usize| is_wanted[slots.of(kind, None)];
    let kinds = problem.kinds.iter().zip(0..).filter(|&(_, kind)| is_wanted(kind)).map(|(kind, _)| Kind {
        forms: kind.forms.iter().map(|form| Form::plain(project(&form.size))).collect(),
        count: kind.count,
    });
    let projected = Problem { container: project(&problem.container), bins: u64::MAX, kinds: kinds.collect() };
    let scalings = dual::polished(&Question::new(&projected, None), SCALINGS, budget);
    let spread = |sides: Vec<u64>| {
        let mut sides = sides.into_iter();
        let forms = problem.kinds.iter().zip(0..).flat_map(|(kind, number)| kind.forms.iter().map(move |_| number));
        forms.map(|kind| if is_wanted(kind) { sides.next().unwrap_or(0) } else { 0 }).collect()
    };
    Some(scalings?.into_iter().map(|scaling| scaling.into_iter().map(|scale| spread(scale.sides)).collect()).collect())
}

/// Pairs of members of which the second fits wherever the first does, without those that follow from others.
///
/// Some best weights rise with size, and holding the master to that saves most of its rounds.
fn trades(of: &Relaxation) -> Vec<(usize, usize)> {
    let holds = |large: usize, small: usize| {
        of.forms(large).iter().all(|outer| of.forms(small).iter().any(|inner| inner.fits(&outer.size)))
    };
    let mut trades = Vec::new();
    for large in 0..of.sets.members.len() {
        let start = trades.len();
        for small in large + 1..of.sets.members.len() {
            if holds(large, small) && !trades[start..].iter().any(|&(_, between)| holds(between, small)) {
                trades.push((large, small));
            }
        }
    }
    trades
}
