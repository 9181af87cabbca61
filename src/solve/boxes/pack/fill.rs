//! Fills one container greedily: take the free space nearest a corner, and put the best block there.
//!
//! A block is a grid of copies of one form, so the work does not grow with the counts. Blocks are
//! ranked by value, by contact and by the room that they leave unusable, after Araya, Guerrero and
//! Nuñez, "VCS: a new heuristic function for selecting boxes in the single container loading problem".

use std::array::from_fn;
use std::rc::Rc;

use fastrand::Rng;

use super::cargo::{Block, Cargo};
use super::contact::{self, Corner};
use super::meter::Meter;
use super::spaces::{Cuboid, Spaces, fits};
use super::tune;

/// Sums of sides are tabled only for so many distinct sides and so long a container.
const TABLED_SIDES: usize = 64;
const TABLED_LENGTH: i64 = 30_000;

/// One form of a kind that has copies left. The forms of a kind stay next to each other.
#[derive(Clone, Copy)]
struct Offer<const D: usize> {
    size: [i64; D],
    faces: [f32; D],
    kind: u32,
    left: u64,
    value: f64,
}

/// A container part of the way through being filled.
#[derive(Clone)]
pub struct Filling<const D: usize> {
    pub blocks: Vec<Block<D>>,
    pub value: f64,
    spaces: Spaces<D>,
    /// By falling value of all the copies that a kind had when it entered.
    offers: Vec<Offer<D>>,
    /// How many kinds of the filler's queue have entered.
    entered: usize,
}

/// A block that could be placed next.
#[derive(Clone, Copy)]
pub struct Choice<const D: usize> {
    offer: usize,
    place: Cuboid<D>,
    score: f64,
}

/// What makes one greedy pass differ from another.
#[derive(Clone, Copy)]
pub struct Style<const D: usize> {
    /// What distance from the walls counts on each axis, when a space is chosen.
    pull: [f64; D],
    /// The axes on which only the low wall attracts.
    one_sided: [bool; D],
    contact_power: i32,
    tolerance: f32,
}

impl<const D: usize> Style<D> {
    pub fn plain(cargo: &Cargo<D>) -> Self {
        let is_open = |axis: usize| Some(axis) == cargo.open;
        Self {
            pull: from_fn(|axis| if is_open(axis) { tune(0, 1.0) } else { 1.0 }),
            one_sided: from_fn(is_open),
            contact_power: tune(1, 4.0) as i32,
            tolerance: tune(2, 0.04) as f32,
        }
    }

    pub fn random(cargo: &Cargo<D>, rng: &mut Rng) -> Self {
        let plain = Self::plain(cargo);
        Self {
            pull: plain.pull.map(|pull| pull * (0.6 + rng.f64())),
            contact_power: plain.contact_power + rng.i32(-1..=1),
            tolerance: plain.tolerance * (0.5 + rng.f32()),
            ..plain
        }
    }
}

pub struct Filler<const D: usize> {
    pub cargo: Rc<Cargo<D>>,
    pub container: [i64; D],
    pub style: Style<D>,
    /// Kinds with their copies and values, in the order in which they come on offer.
    queue: Vec<(usize, u64, f64)>,
    /// How many forms are on offer at once, which keeps a pass over very many kinds near linear.
    window: usize,
    /// For each axis and length, the share of that length that no sum of sides fills. May be empty.
    unusable: [Vec<i32>; D],
    corner: Corner<D>,
    choices: Vec<Choice<D>>,
}

impl<const D: usize> Filler<D> {
    pub fn new(cargo: Rc<Cargo<D>>) -> Self {
        Self {
            container: cargo.container,
            style: Style::plain(&cargo),
            queue: Vec::new(),
            window: (400_000_000 / cargo.kinds.len().max(1)).clamp(240, 24_000),
            unusable: from_fn(|axis| unusable_lengths(&cargo, axis)),
            corner: Corner::new(cargo.dimensions),
            choices: Vec::new(),
            cargo,
        }
    }

    /// An empty container, and a stock of `(kind, copies, value of a copy)` to fill it from.
    pub fn start(&mut self, stock: impl Iterator<Item = (usize, u64, f64)>, meter: &mut Meter) -> Filling<D> {
        self.queue.clear();
        self.queue.extend(stock.filter(|&(_, copies, _)| copies > 0));
        if self.queue.len() * 2 > self.window {
            // Valuable kinds tend to come first, with enough of the others to fill the gaps.
            let mut rng = Rng::with_seed(0);
            self.queue.sort_by_cached_key(|&(_, _, value)| std::cmp::Reverse((value * rng.f64().powi(3)).to_bits()));
        }
        meter.charge(100 + 100 * self.queue.len());
        let mut filling =
            Filling { blocks: Vec::new(), value: 0.0, spaces: Spaces::default(), offers: Vec::new(), entered: 0 };
        filling.spaces.reset(&self.container);
        self.restock(&mut filling);
        filling
    }

    fn restock(&self, filling: &mut Filling<D>) {
        if filling.entered == self.queue.len() || filling.offers.len() > self.window * 3 / 4 {
            return;
        }
        while let Some(&(kind, left, value)) =
            self.queue.get(filling.entered).filter(|_| filling.offers.len() < self.window)
        {
            filling.offers.extend(self.cargo.forms(kind).iter().map(|&size| {
                let faces = contact::faces(&size.map(|side| side as f32), self.cargo.dimensions);
                Offer { size, faces, kind: kind as u32, left, value }
            }));
            filling.entered += 1;
        }
        filling
            .offers
            .sort_by(|a, b| (b.value * b.left as f64).total_cmp(&(a.value * a.left as f64)).then(a.kind.cmp(&b.kind)));
    }

    /// The best `wanted` blocks for the next space that can hold any, best first. Empty when the container is full.
    pub fn choices(&mut self, filling: &mut Filling<D>, wanted: usize, meter: &mut Meter) -> &[Choice<D>] {
        self.choices.clear();
        while self.choices.is_empty() && !filling.offers.is_empty() {
            let Some((index, flipped)) = self.next_space(&filling.spaces.list) else { break };
            let space = filling.spaces.list[index];
            let room = space.size();
            let first = filling.offers.iter().position(|offer| fits(&offer.size, &room));
            meter.charge(D * filling.spaces.list.len() + first.unwrap_or(filling.offers.len()) * D / 2);
            let Some(first) = first else {
                filling.spaces.list.swap_remove(index);
                continue;
            };
            meter.charge(self.corner.survey(&space, &flipped, &self.container, &filling.blocks, self.style.tolerance));
            meter.charge(self.rank(&filling.offers, first, &room, wanted));
            for choice in &mut self.choices {
                let size = choice.place.high;
                let low = from_fn(|axis| if flipped[axis] { space.high[axis] - size[axis] } else { space.low[axis] });
                choice.place = Cuboid::at(low, &size);
            }
        }
        &self.choices
    }

    /// The space nearest to a corner of the container, and the axes on which that corner is high.
    fn next_space(&self, spaces: &[Cuboid<D>]) -> Option<(usize, [bool; D])> {
        let above = |space: &Cuboid<D>, axis: usize| {
            if self.style.one_sided[axis] { i64::MAX } else { self.container[axis] - space.high[axis] }
        };
        let mut best = (f64::INFINITY, 0);
        for (index, space) in spaces.iter().enumerate() {
            let distance: f64 =
                (0..D).map(|axis| space.low[axis].min(above(space, axis)) as f64 * self.style.pull[axis]).sum();
            if distance < best.0
                || distance == best.0 && self.cargo.volume(&space.size()) > self.cargo.volume(&spaces[best.1].size())
            {
                best = (distance, index);
            }
        }
        let space = spaces.get(best.1)?;
        Some((best.1, from_fn(|axis| above(space, axis) < space.low[axis])))
    }

    /// Keeps the best blocks for the surveyed corner, placed at the origin. Returns the work done.
    fn rank(&mut self, offers: &[Offer<D>], first: usize, room: &[i64; D], wanted: usize) -> usize {
        let (mut work, mut to_beat) = (0, -1.0);
        for (number, offer) in offers.iter().enumerate().skip(first) {
            work += 1;
            if !fits(&offer.size, room) {
                continue;
            }
            if offer.value > to_beat {
                work += self.consider(number, offer.size, &offer.faces, offer.value, room, wanted, &mut to_beat);
            }
            if offer.left == 1 {
                if offer.value <= to_beat {
                    break;
                }
                continue;
            }
            let most: [u64; D] = from_fn(|axis| (room[axis] / offer.size[axis]) as u64);
            let dimensions = self.cargo.dimensions;
            for lead in (0..dimensions).filter(|&axis| most[axis] > 1) {
                let (mut counts, mut copies) = ([1; D], 1);
                for axis in (lead..dimensions).chain(0..lead) {
                    counts[axis] = most[axis].min(offer.left / copies);
                    copies *= counts[axis];
                }
                // A beam also gets the block with one slice less, which leaves room to turn the next.
                let thinner = (0..dimensions).filter(|&axis| wanted > 1 && counts[axis] > 1).map(Some);
                for shortened in [None].into_iter().chain(thinner) {
                    let counts: [u64; D] = from_fn(|axis| counts[axis] - u64::from(Some(axis) == shortened));
                    let copies = counts.iter().product::<u64>() as f64;
                    let value = offer.value * copies / copies.sqrt().sqrt();
                    work += 5;
                    if value > to_beat {
                        let size: [i64; D] = from_fn(|axis| offer.size[axis] * counts[axis] as i64);
                        let faces = contact::faces(&size.map(|side| side as f32), dimensions);
                        work += self.consider(number, size, &faces, value, room, wanted, &mut to_beat);
                    }
                }
            }
        }
        work * D * 2 / 3
    }

    #[inline]
    #[expect(clippy::too_many_arguments, reason = "the inner step of `rank`, whose locals these are")]
    fn consider(
        &mut self,
        offer: usize,
        size: [i64; D],
        faces: &[f32; D],
        value: f64,
        room: &[i64; D],
        wanted: usize,
        to_beat: &mut f64,
    ) -> usize {
        let sides = size.map(|side| side as f32);
        let power = self.style.contact_power;
        let raised = |contact: f32| f64::from((1..power).fold(contact, |product, _| product * contact));
        if value * raised(self.corner.most_contact(&sides, faces)) <= *to_beat {
            return 3;
        }
        let usable = |axis: usize| {
            let rest = room[axis] - size[axis];
            let untabled = if rest < self.cargo.least[axis] { rest } else { 0 };
            1.0 - self.unusable[axis].get(rest as usize).map_or(untabled, |&lost| lost.into()) as f64
                / room[axis] as f64
        };
        let score = value * raised(self.corner.contact(&sides, faces)) * (0..D).map(usable).product::<f64>();
        let is_known = |choice: &Choice<D>| choice.offer == offer && choice.place.high == size;
        if score > *to_beat && !self.choices.iter().any(is_known) {
            let rank = self.choices.partition_point(|choice| choice.score >= score);
            self.choices.insert(rank, Choice { offer, place: Cuboid { low: [0; D], high: size }, score });
            self.choices.truncate(wanted);
            *to_beat = self.choices.get(wanted - 1).map_or(-1.0, |last| last.score);
        }
        25
    }

    pub fn place(&self, filling: &mut Filling<D>, choice: &Choice<D>, meter: &mut Meter) {
        let offer = filling.offers[choice.offer];
        let block = Block { kind: offer.kind as usize, size: offer.size, place: choice.place };
        let copies = if offer.left == 1 { 1 } else { block.copies() };
        filling.blocks.push(block);
        filling.value += offer.value * copies as f64;
        filling.take(choice.offer, copies);
        meter.charge(30 + filling.offers.len() / 2 + filling.spaces.occupy(&choice.place, &self.cargo.least));
        self.restock(filling);
    }

    /// Places the best block until none fits, or the search is stopped.
    pub fn complete(&mut self, filling: &mut Filling<D>, meter: &mut Meter) {
        while let Some(&choice) = self.choices(filling, 1, meter).first().filter(|_| !meter.is_stopped()) {
            self.place(filling, &choice, meter);
        }
    }

    /// Uses the load as often as the stock allows, and goes on with an empty container. Returns how often.
    pub fn repeat_and_empty(&self, filling: &mut Filling<D>) -> (u64, Vec<Block<D>>) {
        let blocks = std::mem::take(&mut filling.blocks);
        let used = copies_by_kind(&blocks);
        let offer_of =
            |filling: &Filling<D>, kind: usize| filling.offers.iter().position(|offer| offer.kind as usize == kind);
        let again = used.iter().try_fold(u64::MAX, |again, &(kind, copies)| {
            Some(again.min(filling.offers[offer_of(filling, kind)?].left / copies))
        });
        let again = again.filter(|_| !used.is_empty()).unwrap_or(0);
        for &(kind, copies) in used.iter().filter(|_| again > 0) {
            if let Some(offer) = offer_of(filling, kind) {
                filling.take(offer, again * copies);
            }
        }
        filling.value = 0.0;
        filling.spaces.reset(&self.container);
        self.restock(filling);
        (again + 1, blocks)
    }
}

impl<const D: usize> Filling<D> {
    /// Whether the whole stock has been placed.
    pub fn is_complete(&self) -> bool {
        self.offers.is_empty()
    }

    /// Moves the far wall on `axis` in to `length`. Returns whether all the blocks are still inside.
    pub fn shorten(&mut self, axis: usize, length: i64) -> bool {
        self.spaces.shorten(axis, length);
        self.blocks.iter().all(|block| block.place.high[axis] <= length)
    }

    /// The work of cloning it.
    pub fn bulk(&self) -> usize {
        100 + (self.blocks.len() + self.offers.len() + self.spaces.list.len()) * D / 2
    }

    /// Takes `copies` from the stock of the kind that `offer` is a form of.
    fn take(&mut self, offer: usize, copies: u64) {
        let Offer { kind, left, .. } = self.offers[offer];
        let first = offer - self.offers[..offer].iter().rev().take_while(|other| other.kind == kind).count();
        let end = offer + self.offers[offer..].iter().take_while(|other| other.kind == kind).count();
        if left == copies {
            self.offers.drain(first..end);
            return;
        }
        self.offers[first..end].iter_mut().for_each(|other| other.left -= copies);
        let worth = |offer: &Offer<D>| offer.value * offer.left as f64;
        let passed = self.offers[end..].partition_point(|other| worth(other) > worth(&self.offers[first]));
        self.offers[first..end + passed].rotate_left(end - first);
    }
}

/// The `(kind, copies)` in some blocks, by kind.
pub fn copies_by_kind<const D: usize>(blocks: &[Block<D>]) -> Vec<(usize, u64)> {
    let mut used: Vec<(usize, u64)> = blocks.iter().map(|block| (block.kind, block.copies())).collect();
    used.sort_unstable();
    used.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|&(_, copies)| copies).sum())).collect()
}

fn unusable_lengths<const D: usize>(cargo: &Cargo<D>, axis: usize) -> Vec<i32> {
    if cargo.kinds.len() > TABLED_SIDES || cargo.container[axis] > TABLED_LENGTH {
        return Vec::new();
    }
    let mut sides: Vec<usize> =
        (0..cargo.kinds.len()).flat_map(|kind| cargo.forms(kind)).map(|size| size[axis] as usize).collect();
    sides.sort_unstable();
    sides.dedup();
    let mut lost = vec![0; cargo.container[axis] as usize + 1];
    for length in 1..lost.len() {
        let is_sum = sides.iter().take_while(|&&side| side <= length).any(|side| lost[length - side] == 0);
        lost[length] = if is_sum { 0 } else { lost[length - 1] + 1 };
    }
    lost
}
