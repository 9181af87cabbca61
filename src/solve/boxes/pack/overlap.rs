//! Guided local search that keeps every item inside the container, and drives their overlap to zero.
//!
//! An item that overlaps others slides along one axis at a time to the place of least weighted
//! overlap. Pairs that keep overlapping gain weight. From Faroe, Pisinger and Zachariasen, "Guided
//! local search for the three-dimensional bin-packing problem", with the multiplied weights of
//! Gardeyn, Vanden Berghe and Wauters's sparrow. With several containers, their number is one more axis.
//!
//! Coordinates are whole numbers held in `f32`, so that the inner loops are vectorised. They stay
//! under 2^23, where sums and differences are exact. A longer axis is counted in coarser units, with
//! items rounded up and the container down, so a layout without overlap is still one on the grid.

use std::rc::Rc;

use fastrand::Rng;

use super::meter::Meter;
use super::portfolio::Search;
use super::slide::{LANES, Lanes, Layout, Mover};
use super::tune;
use crate::check::problem::Problem;
use crate::solve::pattern::{Pattern, Put};

const EXACT_BITS: u32 = 23;

struct Item {
    kind: usize,
    form: usize,
}

pub struct Overlap {
    problem: Rc<Problem>,
    open: Option<usize>,
    /// The container on the grid, and after its sides the number of containers, if there are several.
    sides: Vec<u64>,
    /// The grid steps in a unit of each axis.
    units: Vec<u64>,
    /// For each kind, the forms that fit, with their sides in units.
    forms: Vec<Vec<(usize, Vec<f32>)>>,
    items: Vec<Item>,
    layout: Layout,
    mover: Mover,
    /// A row for each item, with zero for itself.
    weights: Vec<Vec<Lanes>>,
    /// The items that this sweep has yet to move.
    colliding: Vec<usize>,
    overlaps: Vec<Vec<Lanes>>,
    best: (f32, Layout, Vec<usize>),
    stale: usize,
    decay: f32,
    rng: Rng,
}

impl Overlap {
    pub fn new(problem: Rc<Problem>, open: Option<usize>, seed: u64) -> Self {
        let kinds = problem.kinds.iter().enumerate();
        let items: Vec<Item> =
            kinds.flat_map(|(kind, of)| (0..of.count).map(move |_| Item { kind, form: 0 })).collect();
        let mut sides = problem.container.clone();
        sides.extend((problem.bins > 1).then(|| problem.bins.min(items.len() as u64)));
        let layout = Layout::new(sides.len(), items.len());
        let mut search = Self {
            units: sides.iter().map(|side| (side >> EXACT_BITS) + 1).collect(),
            forms: Vec::new(),
            mover: Mover::new(&layout),
            weights: vec![vec![[0.0; LANES]; items.len().div_ceil(LANES)]; items.len()],
            overlaps: vec![vec![[0.0; LANES]; items.len().div_ceil(LANES)]; items.len()],
            colliding: Vec::new(),
            best: (f32::INFINITY, layout.clone(), Vec::new()),
            stale: 0,
            decay: 0.99,
            rng: Rng::with_seed(seed),
            problem,
            open,
            sides,
            items,
            layout,
        };
        search.measure();
        search.scatter();
        search
    }

    /// Puts the container and the forms into units.
    fn measure(&mut self) {
        self.layout.set_room(self.sides.iter().zip(&self.units).map(|(side, unit)| (side / unit).max(1) as f32));
        // A side that is cut down to the container's spans it, so nothing lies beside it on that axis.
        let in_units = |size: &[u64]| {
            let side = |axis: usize| {
                (size.get(axis).unwrap_or(&1).div_ceil(self.units[axis]) as f32).min(self.layout.room[axis])
            };
            (0..self.sides.len()).map(side).collect()
        };
        self.forms = (self.problem.kinds.iter())
            .map(|kind| {
                let fitting = kind.forms.iter().enumerate().filter(|(_, form)| form.fits(&self.sides));
                fitting.map(|(number, form)| (number, in_units(&form.size))).collect()
            })
            .collect();
    }

    fn scatter(&mut self) {
        for (number, item) in self.items.iter_mut().enumerate() {
            let forms = &self.forms[item.kind];
            item.form = self.rng.usize(..forms.len());
            let size = &forms[item.form].1;
            let at: Vec<f32> = size
                .iter()
                .zip(&self.layout.room)
                .map(|(side, room)| self.rng.u32(..=(room - side) as u32) as f32)
                .collect();
            self.layout.set(number, &at, size);
        }
        self.forget();
    }

    fn forget(&mut self) {
        for (item, row) in self.weights.iter_mut().enumerate() {
            row.fill([1.0; LANES]);
            row.as_flattened_mut()[item] = 0.0;
        }
        self.colliding.clear();
        self.best.0 = f32::INFINITY;
        self.stale = 0;
    }

    /// Moves `item` to the best place that sliding finds, from where it is and from random starts.
    fn relocate(&mut self, item: usize, meter: &mut Meter) {
        let Self { mover, layout, rng, .. } = self;
        let (weights, forms) = (&self.weights[item], &self.forms[self.items[item].kind]);
        mover.pick_up(layout, item);
        let mut least = mover.cost(layout, weights);
        if least == 0.0 {
            return meter.charge(mover.take_work());
        }
        for start in 0..=tune(30, 1.0) as usize {
            let form = if start == 0 { self.items[item].form } else { rng.usize(..forms.len()) };
            if start > 0 {
                let stays = if forms.len() > 1 { tune(31, 0.5) } else { 0.0 };
                let stays = rng.f64() < stays;
                mover.restart(layout, item, &forms[form].1, stays, rng);
            }
            let cost = mover.descend(layout, weights, rng);
            if cost < least || start == 0 {
                (least, self.items[item].form) = (cost, form);
                mover.put_down(layout, item);
                if cost == 0.0 {
                    break;
                }
            }
        }
        meter.charge(mover.take_work());
    }

    /// Trades the places of two items, if that helps once both have slid.
    fn exchange(&mut self, item: usize, meter: &mut Meter) {
        let Self { mover, layout, rng, .. } = self;
        let other = (0..tune(37, 4.0) as usize)
            .map(|_| rng.usize(..self.items.len()))
            .filter(|&other| self.items[other].kind != self.items[item].kind)
            .min_by(|&a, &b| layout.unlikeness(item, a).total_cmp(&layout.unlikeness(item, b)));
        let Some(other) = other else { return };
        let mut before = 0.0;
        for one in [item, other] {
            mover.pick_up(layout, one);
            before += mover.cost(layout, &self.weights[one]);
            if before == 0.0 {
                return;
            }
        }
        let saved = [layout.get(item), layout.get(other)];
        let mut forms = [0, 0];
        for (side, one) in [item, other].into_iter().enumerate() {
            let target = &saved[1 - side];
            let own = &self.forms[self.items[one].kind];
            let misfit = |form: &usize| own[*form].1.iter().zip(&target.1).map(|(a, b)| (a - b).abs()).sum::<f32>();
            forms[side] = (0..own.len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(0);
            let size = &own[forms[side]].1;
            let at: Vec<f32> = (0..size.len())
                .map(|axis| {
                    (target.0[axis] + if rng.bool() { target.1[axis] - size[axis] } else { 0.0 })
                        .clamp(0.0, layout.room[axis] - size[axis])
                })
                .collect();
            layout.set(one, &at, size);
        }
        let mut after = 0.0;
        for one in [item, other] {
            mover.pick_up(layout, one);
            after += mover.descend(layout, &self.weights[one], rng);
            mover.put_down(layout, one);
            if after >= before {
                break;
            }
        }
        if after < before {
            (self.items[item].form, self.items[other].form) = (forms[0], forms[1]);
        } else {
            layout.set(item, &saved[0].0, &saved[0].1);
            layout.set(other, &saved[1].0, &saved[1].1);
        }
        meter.charge(200 + mover.take_work());
    }

    /// Lists the items that overlap, and weighs their pairs up and all others down.
    fn reweigh(&mut self, meter: &mut Meter) {
        let (mut worst, mut total) = (0.0_f32, 0.0);
        for (item, row) in self.overlaps.iter_mut().enumerate() {
            self.layout.overlaps(item, row);
            let most =
                row.as_flattened().iter().fold(0.0, |most, &overlap| if overlap > most { overlap } else { most });
            if most > 0.0 {
                self.colliding.push(item);
                worst = worst.max(most);
                total += row.as_flattened().iter().sum::<f32>();
            }
        }
        let (growth, decay) = (tune(32, 1.1) as f32, self.decay);
        for (item, (weights, overlaps)) in self.weights.iter_mut().zip(&self.overlaps).enumerate() {
            for (weight, &overlap) in weights.as_flattened_mut().iter_mut().zip(overlaps.as_flattened()) {
                let next = *weight * if overlap > 0.0 { growth } else { decay };
                *weight = next.clamp(1.0, 1e20);
            }
            weights.as_flattened_mut()[item] = 0.0;
        }
        self.rng.shuffle(&mut self.colliding);
        meter.charge(self.items.len() * (10 + self.items.len() * (2 + self.sides.len()) / 4));
        self.stale += 1;
        if self.stale % tune(35, 200.0) as usize == 0 {
            self.decay = 1.0 - (tune(34, 0.012) * tune(33, 0.1).powf(self.rng.f64())) as f32;
        }
        if total > 0.0 && self.stale % tune(38, 2e4) as usize == 0 {
            self.scatter();
            self.colliding.push(0);
        }
    }

    fn patterns(&self) -> Vec<Pattern> {
        let dimensions = self.problem.dimensions();
        let mut patterns = vec![Pattern::once(Vec::new()); self.sides.get(dimensions).map_or(1, |&bins| bins as usize)];
        for (number, item) in self.items.iter().enumerate() {
            let mut at: Vec<u64> =
                self.layout.get(number).0.iter().zip(&self.units).map(|(&at, unit)| at as u64 * unit).collect();
            let bin = at.drain(dimensions..).next().unwrap_or(0);
            let form = self.problem.kinds[item.kind].forms[self.forms[item.kind][item.form].0].clone();
            patterns[bin as usize].puts.push(Put { kind: item.kind, form, at });
        }
        patterns.retain(|pattern| !pattern.puts.is_empty());
        patterns
    }
}

impl Search for Overlap {
    fn run(&mut self, meter: &mut Meter) -> Option<Vec<Pattern>> {
        while meter.has_time() {
            if let Some(item) = self.colliding.pop() {
                self.relocate(item, meter);
                for _ in 0..tune(36, 3.0) as usize {
                    self.exchange(item, meter);
                }
                continue;
            }
            self.reweigh(meter);
            if self.colliding.is_empty() {
                return Some(self.patterns());
            }
        }
        None
    }

    /// Starts from `best`, with what lies outside the smaller container pushed in.
    fn tighten(&mut self, goal: u64, best: &[Pattern], meter: &mut Meter) {
        if let Some(side) = self.sides.get_mut(self.open.unwrap_or(self.problem.dimensions())) {
            *side = goal;
        }
        self.measure();
        let mut bins: Vec<&Pattern> =
            best.iter().flat_map(|pattern| (0..pattern.repeat).map(move |_| pattern)).collect();
        let volume = |put: &Put| {
            put.form.size.iter().zip(&self.sides).map(|(&side, &room)| side as f64 / room as f64).product::<f64>()
        };
        bins.sort_by_cached_key(|bin| std::cmp::Reverse(bin.puts.iter().map(volume).sum::<f64>().to_bits()));
        let puts = bins.iter().zip(0..).flat_map(|(pattern, bin)| pattern.puts.iter().map(move |put| (put, bin)));
        for (number, (put, bin)) in puts.enumerate() {
            let (forms, own) = (&self.forms[put.kind], &self.problem.kinds[put.kind].forms);
            let form = forms.iter().position(|&(form, _)| own[form] == put.form).unwrap_or(0);
            let size = &forms[form].1;
            let coordinate = |axis: usize| {
                ((put.at.get(axis).unwrap_or(&bin) / self.units[axis]) as f32).min(self.layout.room[axis] - size[axis])
            };
            let at: Vec<f32> = (0..size.len()).map(coordinate).collect();
            self.layout.set(number, &at, size);
            self.items[number] = Item { kind: put.kind, form };
        }
        self.forget();
        meter.charge(300 * self.items.len());
    }
}
