//! Beam search over the blocks of one container, each partial filling judged by its greedy completion.
//!
//! From Araya and Riff, "A beam search approach to the container loading problem".

use std::rc::Rc;

use fastrand::Rng;

use super::cargo::Cargo;
use super::fill::{Choice, Filler, Filling, Style};
use super::meter::Meter;
use super::portfolio::Search;
use crate::solve::pattern::Pattern;

/// The beam's width times the kinds stays under this, which bounds its memory.
const MOST_KINDS_HELD: usize = 100_000;

/// One run of the beam, a completion at a time.
pub struct Beam<const D: usize> {
    /// The most valuable completion so far.
    pub best: Filling<D>,
    width: usize,
    /// The fillings of this depth, each with the value of its completion.
    level: Vec<(Filling<D>, f64)>,
    /// How many of them have had their choices listed.
    opened: usize,
    untried: Vec<Choice<D>>,
    /// The parent, the choice and the value of its completion.
    children: Vec<(usize, Choice<D>, f64)>,
}

impl<const D: usize> Beam<D> {
    /// Completes `root` greedily. With a width under 2, that is all.
    pub fn new(root: Filling<D>, width: usize, filler: &mut Filler<D>, meter: &mut Meter) -> Self {
        let mut best = root.clone();
        meter.charge(best.bulk());
        filler.complete(&mut best, meter);
        let level = if width < 2 { Vec::new() } else { vec![(root, best.value)] };
        Self { best, width, level, opened: 0, untried: Vec::new(), children: Vec::new() }
    }

    /// Does one small step. Returns false once the run is over.
    pub fn advance(&mut self, filler: &mut Filler<D>, meter: &mut Meter) -> bool {
        if let Some(choice) = self.untried.pop() {
            let mut filling = self.level[self.opened - 1].0.clone();
            meter.charge(filling.bulk());
            filler.place(&mut filling, &choice, meter);
            filler.complete(&mut filling, meter);
            self.children.push((self.opened - 1, choice, filling.value));
            if filling.value > self.best.value || filling.is_complete() {
                self.best = filling;
            }
        } else if self.opened < self.level.len() {
            let wanted = self.width * self.width / self.level.len();
            let (filling, value) = &mut self.level[self.opened];
            if let Some((greedy, others)) = filler.choices(filling, wanted.min(4 * self.width), meter).split_first() {
                self.children.push((self.opened, *greedy, *value));
                self.untried.extend(others);
            }
            self.opened += 1;
        } else {
            // Completions of equal value nearly always hold the same items, and one of them is enough.
            self.children.sort_by(|a, b| b.2.total_cmp(&a.2));
            self.children.dedup_by(|a, b| (a.2 - b.2).abs() <= 1e-12 * b.2);
            let child = |(parent, choice, value): (usize, Choice<D>, f64)| {
                let mut filling = self.level[parent].0.clone();
                meter.charge(filling.bulk());
                filler.place(&mut filling, &choice, meter);
                (filling, value)
            };
            self.level = self.children.drain(..).take(self.width).map(child).collect();
            self.opened = 0;
        }
        !self.level.is_empty()
    }

    /// Goes on in a container whose far wall on `axis` has moved in to `length`.
    fn shorten(&mut self, axis: usize, length: i64, filler: &mut Filler<D>, meter: &mut Meter) {
        self.level.retain_mut(|(filling, _)| filling.shorten(axis, length));
        (self.opened, self.untried, self.children) = (0, Vec::new(), Vec::new());
        for (number, (filling, value)) in self.level.iter_mut().enumerate() {
            let mut completed = filling.clone();
            filler.complete(&mut completed, meter);
            *value = completed.value;
            if number == 0 || completed.value > self.best.value {
                self.best = completed;
            }
        }
    }
}

/// The next width of a search that doubles its work each time.
pub fn wider(width: usize, kinds: usize) -> usize {
    (width + 1).max(width * 7 / 5).min((MOST_KINDS_HELD / kinds.max(100)).max(2))
}

/// Ever wider beams, until one holds all the items in one container.
pub struct Beams<const D: usize> {
    filler: Filler<D>,
    beam: Option<Beam<D>>,
    width: usize,
    rng: Rng,
}

impl<const D: usize> Beams<D> {
    pub fn new(cargo: Rc<Cargo<D>>, seed: u64) -> Self {
        Self { filler: Filler::new(cargo), beam: None, width: 1, rng: Rng::with_seed(seed) }
    }
}

impl<const D: usize> Search for Beams<D> {
    fn run(&mut self, meter: &mut Meter) -> Option<Vec<Pattern>> {
        let cargo = Rc::clone(&self.filler.cargo);
        loop {
            match &mut self.beam {
                Some(beam) if beam.best.is_complete() => return cargo.patterns(&[(1, beam.best.blocks.clone())]),
                _ if !meter.has_time() => return None,
                Some(beam) => {
                    if !beam.advance(&mut self.filler, meter) {
                        self.beam = None;
                    }
                }
                None => {
                    if self.width > 1 {
                        self.filler.style = Style::random(&cargo, &mut self.rng);
                    }
                    self.width = wider(self.width, cargo.kinds.len());
                    let stock = cargo.kinds.iter().enumerate().map(|(number, kind)| (number, kind.count, kind.volume));
                    let root = self.filler.start(stock, meter);
                    self.beam = Some(Beam::new(root, self.width, &mut self.filler, meter));
                }
            }
        }
    }

    fn tighten(&mut self, goal: u64, _: &[Pattern], meter: &mut Meter) {
        let Some(axis) = self.filler.cargo.open else { return };
        self.filler.container[axis] = goal as i64;
        if let Some(beam) = &mut self.beam {
            beam.shorten(axis, goal as i64, &mut self.filler, meter);
        }
        self.beam.take_if(|beam| beam.level.is_empty());
    }
}
