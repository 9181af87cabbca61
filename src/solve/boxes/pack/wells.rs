//! A wide beam search over skylines, for rectangles that leave little or no waste.
//!
//! Each level puts one more rectangle into the narrowest well. No completion is tried: a node is
//! judged by the waste that it has and that subset sums foretell, by how ragged its outline is, and
//! by the area that it has placed. Each run draws new weights for these, and a wider beam. The
//! scheme is Libralesso and Fontan's iterative beam search, on the skyline of Wei, Oon, Zhu and Lim.
//!
//! In a long container, area says little about which items will be hard to place. A second form
//! of the search then judges a node by the length that it has used, less the prices of its items.

use std::hash::BuildHasher;
use std::ops::Range;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::gaps::Gaps;
use super::meter::Meter;
use super::portfolio::{Search, filled};
use super::prices::{Market, Prices, Ware};
use super::skyline::{Ledge, Skyline};

use crate::check::problem::Problem;
use crate::solve::pattern::{Pattern, Put};

/// The widest beam times the items, which bounds memory.
const MOST_STEPS: usize = 3_000_000;

/// Whether the items fit this search's sets, and the sides its integers.
pub fn applies(problem: &Problem) -> bool {
    problem.dimensions() == 2
        && problem.bins == 1
        && problem.copies() <= u128::BITS.into()
        && problem.container.iter().all(|&side| side < 1 << 30)
}

/// Whether the items take at least twice the container's shorter side along its longer one.
pub fn is_long(problem: &Problem) -> bool {
    let (x, y) = (problem.container[0] as f64, problem.container[1] as f64);
    filled(problem, None) * x.max(y) >= 2.0 * x.min(y)
}

struct Item {
    kind: usize,
    sizes: Vec<[i32; 2]>,
    least: [i32; 2],
    area: i64,
    /// What placing it is worth: in mean areas, or with prices in length.
    merit: f32,
}

struct Node {
    ledges: Range<usize>,
    left: u128,
    waste: i64,
    merit: f32,
}

/// A way to extend a node: give up `floods` wells, then put an item into the next.
#[derive(Clone, Copy)]
struct Step {
    parent: u32,
    item: u8,
    form: u8,
    floods: u8,
}

struct Candidate {
    cost: f32,
    hash: u64,
    step: Step,
}

pub struct Wells {
    problem: Rc<Problem>,
    open: Option<usize>,
    container: [u64; 2],
    width: usize,
    /// For each item, a factor on its merit that grows while runs end without it.
    urgency: Vec<f32>,
    /// For the search by prices, with whether the container's first axis is the long one.
    market: Option<(Market, bool)>,
    rng: Rng,
    run: Option<Run>,
}

struct Run {
    is_transposed: bool,
    items: Vec<Item>,
    width: usize,
    across: i32,
    /// The area that may be wasted.
    slack: i64,
    waste_cost: f32,
    /// The cost of a ledge or, with prices, of a step between the lowest ledge and the highest.
    ledge_cost: f32,
    prices: Option<Prices>,
    nodes: Vec<Node>,
    ledges: Vec<Ledge>,
    expanded: usize,
    candidates: Vec<Candidate>,
    /// No candidate that costs this much gets into the beam.
    cutoff: f32,
    /// For each level, the step that led to each of its nodes.
    history: Vec<Vec<Step>>,
    gaps: [Gaps; 2],
    parent: Skyline,
    child: Skyline,
}

impl Wells {
    pub fn new(problem: Rc<Problem>, open: Option<usize>, seed: u64) -> Self {
        let container = [problem.container[0], problem.container[1]];
        Self {
            urgency: vec![1.0; problem.copies() as usize],
            problem,
            open,
            container,
            width: 4,
            market: None,
            rng: Rng::with_seed(seed),
            run: None,
        }
    }

    /// The search by prices, which runs along the container's longer side.
    pub fn priced(problem: Rc<Problem>, open: Option<usize>, seed: u64) -> Self {
        let across = usize::from(problem.container[0] > problem.container[1]);
        let mut wares = Vec::new();
        for (kind, of) in problem.kinds.iter().enumerate() {
            let sizes = || of.forms.iter().map(|form| [form.size[across] as i32, form.size[1 - across] as i32]);
            wares.extend((0..of.count).map(|_| Ware { kind, sizes: sizes().collect() }));
        }
        let market = Market::new(wares, problem.container[across] as i32);
        Self { market: Some((market, across == 1)), ..Self::new(problem, open, seed) }
    }

    fn start(&mut self, meter: &mut Meter) -> Run {
        let is_transposed = self.market.as_ref().map_or_else(|| self.rng.bool(), |market| market.1);
        let turned = |size: &[u64]| [size[usize::from(is_transposed)] as i32, size[usize::from(!is_transposed)] as i32];
        let area = |[width, height]: [i32; 2]| i64::from(width) * i64::from(height);
        let [across, top] = turned(&self.container);
        let mean_area = area([across, top]) as f32 / self.problem.copies() as f32;
        let power = 0.5 + 0.5 * self.rng.f32();
        let tallness = 8.0 * self.rng.f32();
        let mut items = Vec::new();
        for (kind, of) in self.problem.kinds.iter().enumerate() {
            let fitting = of.forms.iter().filter(|form| form.fits(&self.container));
            let sizes: Vec<[i32; 2]> = fitting.take(u8::MAX.into()).map(|form| turned(&form.size)).collect();
            let least = [0, 1].map(|axis| sizes.iter().map(|size| size[axis]).min().unwrap_or(0));
            let area = sizes.iter().copied().map(area).min().unwrap_or(0);
            let reach = tallness * (least[1] as f32 / top as f32).powi(2);
            let merit = ((area as f32 / mean_area).powf(power) + reach) * (1.0 + 0.1 * self.rng.f32());
            items.extend((0..of.count).map(|_| Item { kind, sizes: sizes.clone(), least, area, merit }));
        }
        items.iter_mut().zip(&self.urgency).for_each(|(item, urgency)| item.merit *= urgency);
        let slack = items.iter().fold(area([across, top]), |slack, item| (slack - item.area).max(-1));
        let prices = self.market.as_mut().map(|(market, _)| {
            market.haggle(self.width.min(60) as u32, meter);
            let prices = market.prices((1.5 * self.rng.f32() + 0.25).min(1.0), meter);
            // A little for size besides, so that the small items are kept for the end.
            let bonus = 0.02 * self.rng.f32();
            for (item, urgency) in items.iter_mut().zip(&self.urgency) {
                let length = item.area as f32 / across as f32;
                item.merit = prices.of_kind[item.kind] + (bonus + 0.03 * (urgency - 1.0)) * length;
            }
            prices
        });
        let mut between = |low: f64, high: f64| (low * (high / low).powf(self.rng.f64())) as f32;
        Run {
            is_transposed,
            width: self.width,
            across,
            slack,
            waste_cost: between(2.0, 10.0) / (slack as f32 + 1.0),
            ledge_cost: if prices.is_some() { between(0.002, 0.04) } else { between(0.2, 3.0) },
            nodes: vec![Node { ledges: 0..1, left: u128::MAX >> (128 - items.len()), waste: 0, merit: 0.0 }],
            ledges: vec![Ledge { width: across, height: 0 }],
            expanded: 0,
            candidates: Vec::new(),
            cutoff: f32::INFINITY,
            history: Vec::new(),
            // Along a long container nearly every sum is reached, so the search by prices lists none.
            gaps: [across, top].map(|side| if prices.is_some() { Gaps::untabled() } else { Gaps::new(side) }),
            prices,
            parent: Skyline { ledges: Vec::new(), top, waste: 0 },
            child: Skyline { ledges: Vec::new(), top, waste: 0 },
            items,
        }
    }
}

fn members(mut set: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

impl Run {
    /// The least sides among some items.
    fn least(&self, left: u128) -> [i32; 2] {
        members(left).map(|item| self.items[item].least).fold([i32::MAX; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])])
    }

    fn expand(&mut self, meter: &mut Meter) {
        let node = &self.nodes[self.expanded];
        let (parent, left, merit) = (self.expanded as u32, node.left, node.merit);
        self.expanded += 1;
        self.parent.load(&self.ledges[node.ledges.clone()], node.waste);
        let least = self.least(left);
        for (axis, gaps) in self.gaps.iter_mut().enumerate() {
            meter.charge(gaps.of(members(left).map(|item| self.items[item].sizes.iter().map(move |size| size[axis]))));
        }
        // An item that no ledge is low enough for would otherwise be noticed only at the last level.
        let floor = self.parent.ledges.iter().map(|ledge| ledge.height).min().unwrap_or(0);
        if members(left).any(|item| self.items[item].least[1] > self.parent.top - floor) {
            return;
        }
        let price = |item: &Item| self.prices.as_ref().map_or(0.0, |prices| prices.of_kind[item.kind]);
        let unpaid: f32 =
            self.prices.as_ref().map_or(0.0, |_| members(left).map(|item| price(&self.items[item])).sum());
        let mut has_child = false;
        for floods in 0..u8::MAX {
            let Some(well) = self.parent.narrowest_well().filter(|_| self.parent.waste <= self.slack) else { break };
            if has_child && floods > 1 {
                break;
            }
            let ledge = self.parent.ledges[well];
            let mut previous_kind = usize::MAX;
            for number in members(left) {
                let item = &self.items[number];
                if std::mem::replace(&mut previous_kind, item.kind) == item.kind {
                    continue;
                }
                for (form, &size) in item.sizes.iter().enumerate() {
                    meter.charge(4);
                    if size[0] > ledge.width || size[1] > self.parent.top - ledge.height {
                        continue;
                    }
                    has_child = true;
                    let lost =
                        i64::from(self.gaps[1].unusable(self.parent.top - ledge.height - size[1])) * i64::from(size[0]);
                    if self.parent.waste + lost > self.slack {
                        continue;
                    }
                    self.child.load(&self.parent.ledges, self.parent.waste);
                    self.child.put(well, size);
                    self.child.flood_useless(least);
                    meter.charge(40 + 5 * self.child.ledges.len());
                    let cost = match &self.prices {
                        None => self.cost_of_child(),
                        Some(prices) => self.priced_cost_of_child(prices, unpaid - price(item)),
                    };
                    let Some(cost) = cost.map(|cost| cost - merit - item.merit) else { continue };
                    if cost < self.cutoff {
                        let hash = FxBuildHasher.hash_one((&self.child.ledges, left ^ 1 << number));
                        let step = Step { parent, item: number as u8, form: form as u8, floods };
                        self.candidates.push(Candidate { cost, hash, step });
                    }
                }
            }
            self.parent.flood(well);
        }
        if self.candidates.len() > 4 * self.width {
            meter.charge(10 * self.candidates.len());
            self.cutoff =
                self.candidates.select_nth_unstable_by(2 * self.width, |a, b| a.cost.total_cmp(&b.cost)).1.cost;
            self.candidates.truncate(2 * self.width);
        }
    }

    /// `None` if it must waste too much.
    fn cost_of_child(&self) -> Option<f32> {
        let (mut above, mut beside) = (0, 0);
        for (index, ledge) in self.child.ledges.iter().enumerate() {
            above += i64::from(self.gaps[1].unusable(self.child.top - ledge.height)) * i64::from(ledge.width);
            beside += i64::from(self.gaps[0].unusable(ledge.width)) * i64::from(self.child.depth(index).max(0));
        }
        let waste = self.child.waste + above.max(beside);
        let open = self.child.ledges.iter().filter(|ledge| ledge.height < self.child.top).count();
        (waste <= self.slack).then_some(waste as f32 * self.waste_cost + open as f32 * self.ledge_cost)
    }

    /// `None` if it wastes too much, or leaves less length than the `unpaid` prices of the other items.
    fn priced_cost_of_child(&self, prices: &Prices, unpaid: f32) -> Option<f32> {
        const ROUNDING: f32 = 1.0001;
        let (used, spread) = prices.length_used(&self.child.ledges);
        (self.child.waste <= self.slack && used + unpaid <= ROUNDING * self.child.top as f32)
            .then_some(used + spread as f32 * self.ledge_cost)
    }

    /// Takes `step` from the outline in `child`, with the items `left`. Returns where the item went.
    fn take(&mut self, step: Step, left: u128) -> Option<[i32; 2]> {
        for _ in 0..step.floods {
            self.child.flood(self.child.narrowest_well()?);
        }
        let at = self.child.put(self.child.narrowest_well()?, self.items[step.item as usize].sizes[step.form as usize]);
        self.child.flood_useless(self.least(left));
        Some(at)
    }

    /// Makes the best distinct candidates the next level.
    fn descend(&mut self, meter: &mut Meter) {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost).then(a.hash.cmp(&b.hash)));
        let mut seen = FxHashSet::default();
        let distinct = candidates.iter().filter(|candidate| seen.insert(candidate.hash));
        let steps: Vec<Step> = distinct.take(self.width).map(|candidate| candidate.step).collect();
        meter.charge(300 + 50 * candidates.len() + 150 * steps.len());
        let (parents, outlines) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.ledges));
        for &step in &steps {
            let parent = &parents[step.parent as usize];
            self.child.load(&outlines[parent.ledges.clone()], parent.waste);
            self.take(step, parent.left);
            self.nodes.push(Node {
                ledges: self.ledges.len()..self.ledges.len() + self.child.ledges.len(),
                left: parent.left ^ 1 << step.item,
                waste: self.child.waste,
                merit: parent.merit + self.items[step.item as usize].merit,
            });
            self.ledges.extend(&self.child.ledges);
        }
        self.history.push(steps);
        (self.expanded, self.cutoff) = (0, f32::INFINITY);
    }

    /// Replays the steps that led to the first node of the last level.
    fn packing(&mut self) -> Option<Vec<Pattern>> {
        let back = |node: &mut usize, level: &Vec<Step>| {
            let step = level[*node];
            *node = step.parent as usize;
            Some(step)
        };
        let steps: Vec<Step> = self.history.iter().rev().scan(0, back).collect();
        let axes = if self.is_transposed { [1, 0] } else { [0, 1] };
        let own = |pair: [i32; 2]| axes.map(|axis| pair[axis] as u64).to_vec();
        self.child.load(&[Ledge { width: self.across, height: 0 }], 0);
        let (mut left, mut puts) = (u128::MAX >> (128 - self.items.len()), Vec::new());
        for &step in steps.iter().rev() {
            let at = self.take(step, left)?;
            let item = &self.items[step.item as usize];
            puts.push(Put::plain(item.kind, own(item.sizes[step.form as usize]), own(at)));
            left ^= 1 << step.item;
        }
        Some(vec![Pattern::once(puts)])
    }
}

impl Search for Wells {
    fn run(&mut self, meter: &mut Meter) -> Option<Vec<Pattern>> {
        while meter.has_time() {
            match &mut self.run {
                None => {
                    meter.charge(100 * self.problem.copies() as usize);
                    self.run = Some(self.start(meter));
                }
                Some(run) if run.expanded == run.nodes.len() && run.candidates.is_empty() => {
                    let step = 0.7 / run.nodes.len() as f32;
                    self.urgency.iter_mut().for_each(|urgency| *urgency = 0.1 + 0.9 * *urgency);
                    run.nodes.iter().flat_map(|node| members(node.left)).for_each(|item| self.urgency[item] += step);
                    self.width = (self.width + 1 + self.width / 12).min(MOST_STEPS / run.items.len().max(30));
                    self.run = None;
                }
                Some(run) if run.history.len() == run.items.len() => return self.run.take()?.packing(),
                Some(run) if run.expanded < run.nodes.len() => run.expand(meter),
                Some(run) => run.descend(meter),
            }
        }
        None
    }

    fn tighten(&mut self, goal: u64, _: &[Pattern], _: &mut Meter) {
        if let Some(axis) = self.open {
            (self.container[axis], self.run) = (goal, None);
        }
    }
}
