//! Looks for a packing in ways that prove nothing, beside the tree or on a thread of its own.
//!
//! Each way is a search of a smaller problem, with random choices and a slowly growing limit on work.

use super::greedy::merged;
use super::node::{Node, State};
use super::reduce::Depth;
use super::relax::Fractional;
use super::search::{Answer, Search};
use super::{knob, trace};
use crate::check::lengths::{CutList, Group};

/// Short patterns are listed only while there are at most this many for each kind.
const SHORT_PATTERNS_A_KIND: usize = 40;
const MOST_KINDS_FOR_SHORT_PATTERNS: usize = 3000;

pub struct Scout<'a> {
    search: Search<'a>,
    node: Node,
    solution: Fractional,
    /// The instance with only its short patterns, while those may suffice.
    short: Option<Node>,
    allowance: u64,
    tries: u32,
}

impl<'a> Scout<'a> {
    /// `node` is where the trail of `main` ends, and `solution` is that of its LP.
    pub fn new(main: &mut Search<'a>, node: Node, solution: Fractional) -> Self {
        let mut search = Search::new(main.board, main.root, main.effort.rng.u64(..));
        (search.trail, search.target, search.effort.work) = (main.trail.clone(), main.target, main.effort.work);
        let whole = CutList { bins: main.trail.bins() + node.list.bins, ..main.root.clone() };
        let may_be_short = whole.counts.iter().sum::<u64>() <= 3 * whole.bins;
        let short = may_be_short.then(|| short_patterns(&whole)).flatten().map(|patterns| {
            let mut short = Node { is_complete: true, ..Node::new(whole) };
            patterns.iter().for_each(|pattern| _ = short.pool.push(pattern, State::Idle));
            short
        });
        Self { search, node, solution, short, allowance: main.effort.work / 4 + 1_000_000, tries: 0 }
    }

    /// Works until it has done as much as the tree. Returns whether it found the packing.
    pub fn keep_up_with(&mut self, tree_work: u64) -> bool {
        // Where short patterns suffice for the LP, they are the best hope.
        let share = if self.short.is_some() { knob("SSHARE", 4.0) } else { knob("SHARE", 0.5) };
        (self.search.effort.work as f64) < share * tree_work as f64 && self.try_once()
    }

    /// Returns whether it found the packing.
    pub fn try_once(&mut self) -> bool {
        let search = &mut self.search;
        search.work_limit = search.effort.work.saturating_add(self.allowance);
        self.tries += 1;
        let answer = match self.short.as_mut().filter(|_| self.tries % 8 != 2) {
            Some(short) => {
                // Dominance may call for patterns that are not short, so it must not be used here.
                let trail = std::mem::take(&mut search.trail);
                let reductions = search.reductions.replace(Depth::Alone);
                let answer = search.aside(|search| search.branch(short));
                (search.trail, search.reductions) = (trail, reductions);
                trace!(
                    "short {answer:?} facts {} nodes {}",
                    short.list.excluded.len(),
                    search.board.progress(Default::default()).nodes
                );
                self.short.take_if(|_| answer == Answer::Refuted);
                answer
            }
            None => {
                let (chance, mut rng) = (search.effort.rng.f64().powi(2), search.effort.rng.fork());
                let answer = search.solve_residual(&self.node, &self.solution, || u64::from(rng.f64() < chance));
                trace!("residual {chance:.2} {answer:?}");
                answer
            }
        };
        if answer == Answer::Unknown {
            self.allowance = self.allowance.saturating_add(self.allowance / knob("GROW", 4.0) as u64);
        }
        // Even a try that ends at once must count.
        search.effort.work += 100_000;
        answer == Answer::Packed
    }
}

/// The patterns of at most three items that keep to the waste limit, unless they are too many.
pub fn short_patterns(list: &CutList) -> Option<Vec<Group>> {
    let (kinds, waste) = (list.lengths.len(), list.waste_limit()?);
    if kinds > MOST_KINDS_FOR_SHORT_PATTERNS {
        return None;
    }
    let mut patterns: Vec<Group> = Vec::new();
    let mut add = |items: &[usize]| {
        let pattern = merged(items.iter().map(|&kind| (kind, 1)).collect());
        if list.repeats(&pattern) > 0 {
            patterns.push(pattern);
        }
        (patterns.len() <= SHORT_PATTERNS_A_KIND * kinds).then_some(())
    };
    for first in 0..kinds {
        let beside = list.capacity - list.lengths[first];
        if beside <= waste {
            add(&[first])?;
        }
        for second in first.max(list.first_within(beside))..kinds {
            let room = beside - list.lengths[second];
            if room <= waste {
                add(&[first, second])?;
            }
            let thirds = second.max(list.first_within(room))..kinds;
            thirds
                .take_while(|&third| room - list.lengths[third] <= waste)
                .try_for_each(|third| add(&[first, second, third]))?;
        }
    }
    Some(patterns)
}
