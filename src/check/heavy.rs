//! A depth-first search through the [`Sets`] that could weigh more than a limit.
//!
//! A set is a rising list of members, and sets are visited in lexicographic order. A branch is cut
//! only when its weight plus Dantzig's bound on the members that may still join is within the limit.

use rustc_hash::FxHashMap;

use super::claim::Refusal;
use super::sets::{Sets, WHOLE};

/// Bounds the memory of a search, and the copies in a set.
const MOST_ENTRIES: usize = 1 << 24;

/// Sets that no other set may contain, as a trie of all but their last members. Node 0 is its root.
pub struct Exclusions {
    children: FxHashMap<(usize, usize), usize>,
    /// For each node, the members that would complete an excluded set.
    completing: Vec<Vec<usize>>,
}

impl Default for Exclusions {
    fn default() -> Self {
        Self { children: FxHashMap::default(), completing: vec![Vec::new()] }
    }
}

impl Exclusions {
    /// `members` is sorted.
    pub fn insert(&mut self, members: &[usize]) {
        let Some((&last, before)) = members.split_last() else { return };
        let mut node = 0;
        for &member in before {
            node = *self.children.entry((node, member)).or_insert_with(|| {
                self.completing.push(Vec::new());
                self.completing.len() - 1
            });
        }
        self.completing[node].push(last);
    }
}

/// One set on the way down: its weight, and where its candidates and its new nodes start.
#[derive(Clone, Copy, Default)]
struct Frame {
    weight: u64,
    candidates: usize,
    nodes: usize,
}

pub struct Search {
    /// Elementary steps taken, for the caller to count and clear.
    pub work: usize,
    weights: Vec<u64>,
    /// The members with weight, by falling weight for their volume. Candidates keep this order.
    by_density: Vec<usize>,
    chosen: Vec<usize>,
    left: Vec<u64>,
    top: Frame,
    below: Vec<Frame>,
    /// For each frame in turn: the members that may join its set, and the room left in each measure.
    candidates: Vec<usize>,
    rooms: Vec<i32>,
    /// The nodes of the trie whose members are all chosen.
    nodes: Vec<usize>,
    is_barred: Vec<bool>,
}

impl Search {
    /// Takes one weight a slot, each at most `2^32`. Call [`Search::seek`] next.
    pub fn new(sets: &Sets, weights: &[u64]) -> Self {
        let weights: Vec<u64> = sets.members.iter().map(|member| weights[member.slot]).collect();
        let mut by_density: Vec<usize> = (0..weights.len()).filter(|&member| weights[member] > 0).collect();
        let cross = |a: usize, b: usize| weights[a] * sets.shares(b)[0] as u64;
        by_density.sort_by(|&a, &b| cross(b, a).cmp(&cross(a, b)));
        Self {
            work: 0,
            is_barred: vec![false; weights.len()],
            weights,
            by_density,
            chosen: Vec::new(),
            left: Vec::new(),
            top: Frame::default(),
            below: Vec::new(),
            candidates: Vec::new(),
            rooms: Vec::new(),
            nodes: Vec::new(),
        }
    }

    pub fn chosen(&self) -> &[usize] {
        &self.chosen
    }

    pub fn weight(&self) -> u64 {
        self.top.weight
    }

    /// Starts again at `set`, or at as much of it as is allowed, and skips all that comes before it.
    pub fn seek(&mut self, sets: &Sets, exclusions: &Exclusions, set: &[usize]) -> Result<(), Refusal> {
        self.chosen.clear();
        self.below.clear();
        self.left.clone_from(&sets.counts);
        self.candidates.clone_from(&self.by_density);
        (self.top, self.rooms, self.nodes) = (Frame::default(), vec![WHOLE; sets.measures], vec![0]);
        for &member in set {
            self.keep_candidates(|candidate| candidate >= member);
            if !self.candidates[self.top.candidates..].contains(&member) {
                break;
            }
            self.push(sets, exclusions, member)?;
        }
        Ok(())
    }

    /// Moves to the next set that could lead past `limit`. Returns false when there is none.
    pub fn step(&mut self, sets: &Sets, exclusions: &Exclusions, limit: u64) -> Result<bool, Refusal> {
        loop {
            let first = self.candidates[self.top.candidates..].iter().copied().min();
            if let Some(member) = first.filter(|_| self.bound(sets) > limit) {
                self.push(sets, exclusions, member)?;
                return Ok(true);
            }
            let (Some(member), Some(parent)) = (self.chosen.pop(), self.below.pop()) else { return Ok(false) };
            self.left[sets.members[member].stock] += 1;
            self.candidates.truncate(self.top.candidates);
            self.nodes.truncate(self.top.nodes);
            self.rooms.truncate(self.rooms.len() - sets.measures);
            self.top = parent;
            self.keep_candidates(|candidate| candidate != member);
        }
    }

    fn keep_candidates(&mut self, keep: impl Fn(usize) -> bool) {
        let mut end = self.top.candidates;
        self.work += self.candidates.len() - end;
        for index in end..self.candidates.len() {
            self.candidates[end] = self.candidates[index];
            end += usize::from(keep(self.candidates[index]));
        }
        self.candidates.truncate(end);
    }

    /// The weight when the volume left is filled with the densest candidates, the last one in part.
    fn bound(&self, sets: &Sets) -> u64 {
        let (mut weight, mut room) = (self.top.weight, self.rooms[self.rooms.len() - sets.measures] as u64);
        for &member in &self.candidates[self.top.candidates..] {
            let (share, copies) = (sets.shares(member)[0] as u64, self.left[sets.members[member].stock]);
            let taken = share.saturating_mul(copies);
            if taken > room {
                return weight.saturating_add(self.weights[member] * room / share);
            }
            (weight, room) = (weight.saturating_add(self.weights[member].saturating_mul(copies)), room - taken);
        }
        weight
    }

    /// Adds a copy of `member`, which is the least of the candidates.
    fn push(&mut self, sets: &Sets, exclusions: &Exclusions, member: usize) -> Result<(), Refusal> {
        if self.candidates.len() + self.rooms.len() > MOST_ENTRIES {
            return Err(Refusal::TooLarge(format!("its search holds more than {MOST_ENTRIES} numbers")));
        }
        let parent = self.top;
        let weight = parent.weight + self.weights[member];
        self.top = Frame { weight, candidates: self.candidates.len(), nodes: self.nodes.len() };
        self.left[sets.members[member].stock] -= 1;
        let room = self.rooms.len();
        self.rooms.extend_from_within(room - sets.measures..);
        self.rooms[room..].iter_mut().zip(sets.shares(member)).for_each(|(room, share)| *room -= share);

        // A further copy follows only the nodes that the one before it reached, so that none is reached twice.
        let from = if self.chosen.last() == Some(&member) { parent.nodes } else { 0 };
        for index in from..self.top.nodes {
            self.nodes.extend(exclusions.children.get(&(self.nodes[index], member)));
        }
        let barred = || self.nodes[self.top.nodes..].iter().flat_map(|&node| &exclusions.completing[node]);
        barred().for_each(|&barred| self.is_barred[barred] = true);
        let conflicts = sets.conflicts(member);
        for index in parent.candidates..self.top.candidates {
            let candidate = self.candidates[index];
            let is_free = !conflicts[candidate] && !self.is_barred[candidate];
            if is_free && self.left[sets.members[candidate].stock] > 0 && sets.has_room(candidate, &self.rooms[room..])
            {
                self.candidates.push(candidate);
            }
        }
        self.work += 10 + 2 * (self.top.nodes - from) + 2 * (self.top.candidates - parent.candidates);
        for &barred in barred() {
            self.is_barred[barred] = false;
            self.work += 1;
        }
        self.chosen.push(member);
        self.below.push(parent);
        Ok(())
    }
}
