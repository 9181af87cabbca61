//! The default order of work: the cheapest way to close the gap is always tried first.

use super::greedy::{self, bins_of};
use super::node::{Node, State};
use super::reduce::Depth;
use super::relax::{Fractional, Goal, Relaxed};
use super::search::{Answer, Search};
use super::{dual_feasible, exchange, knob, trace};
use crate::check::lengths::CutList;
use crate::model::Step;
use crate::solve::board::{Board, Refutation};

/// Posts a proof that `bins` are too few, named for the strongest means that it uses.
pub fn post_proof(board: &Board, bins: u64, steps: Vec<Step>) {
    let count = |rule: &str| steps.iter().filter(|step| step.rule() == rule).count();
    let has_cuts = steps.iter().any(|step| matches!(step, Step::Section(section) if !section.cuts.is_empty()));
    let (method, reason) = match (count("exclude"), count("section")) {
        (0, 0) => {
            ("forced bins", "some containers can be filled in only one best way, and the rest are then too few".into())
        }
        (0, _) if has_cuts => (
            "LP with cuts",
            "even a fractional cutting plan needs more, once it keeps to cuts that every real plan obeys".into(),
        ),
        (0, _) => ("LP", "even a fractional cutting plan cannot do with fewer containers".into()),
        (splits, _) => {
            ("branch-and-price", format!("each of {} cases of which items share a container needs more", splits + 1))
        }
    };
    trace!("proof of {bins}: {} steps, {method}", steps.len());
    board.offer_refutation(bins, Refutation { steps, method, reason });
    trace!("checked");
}

pub fn post_weights(board: &Board, (bins, section): dual_feasible::Found, method: &'static str) {
    let reason =
        "the items weigh more than fewer containers can carry, under weights that count the room each one spoils"
            .into();
    if bins >= board.lower() {
        board.offer_refutation(bins, Refutation { steps: vec![Step::Section(section)], method, reason });
    }
}

pub fn run(search: &mut Search) {
    let (board, root) = (search.board, search.root);
    search.offer(root, &greedy::fill_bins(root, root.counts.clone(), 0), "first fit");
    let is_open = |search: &Search| search.upper() > board.lower() && !search.is_over();
    if is_open(search) {
        post_weights(board, dual_feasible::martello_toth(root), "Martello-Toth");
    }
    if is_open(search) {
        post_weights(board, dual_feasible::fekete_schepers(root), "dual-feasible");
    }
    trace!("quick {} {}", board.lower(), search.upper());
    // With little room to spare, the waste limit makes the reductions and the LP much stronger.
    let tight = CutList { bins: board.lower(), ..root.clone() };
    if is_open(search) && tight.waste_limit().is_some_and(|waste| waste <= root.capacity / knob("TIGHT", 16.0) as u64) {
        let bins = tight.bins;
        if search.settle_tight(tight) == Answer::Refuted {
            post_proof(board, bins, std::mem::take(&mut search.proof));
        }
        search.proof.clear();
        search.trail.truncate(0);
    }
    if is_open(search) {
        search.settle_loose();
    }
}

impl Search<'_> {
    /// Tries the heuristics on `list`, and returns its node with their patterns in the pool.
    fn start(&mut self, list: CutList, bins: u64) -> Result<Node, Answer> {
        let target = CutList { bins, ..list.clone() };
        let mut plans =
            vec![greedy::fill_bins(&list, list.counts.clone(), 0), greedy::fill_bins(&list, list.counts.clone(), 40)];
        plans.sort_by_key(bins_of);
        if self.offer(&target, &plans[0], "least slack") {
            return Err(Answer::Packed);
        }
        trace!("greedy {} kinds {}", self.upper(), list.lengths.len());
        let kinds = list.lengths.len() as u64;
        let patience = (knob("PAT", 1.0) * (100_000 + kinds * kinds * (200 + kinds)) as f64) as u64;
        if let Some(plan) = exchange::improve(&target, &plans[0], patience, &mut self.effort) {
            if self.offer(&target, &plan, "exchanges") {
                return Err(Answer::Packed);
            }
            plans.push(plan);
        }
        trace!("exchange {}", self.upper());
        let mut node = Node::new(list);
        plans.iter().flatten().for_each(|(bin, _)| _ = node.pool.push(bin, State::Idle));
        Ok(node)
    }

    fn settle_tight(&mut self, mut list: CutList) -> Answer {
        if let Some(answer) = self.reduce(&mut list, Depth::Thorough) {
            return answer;
        }
        let bins = list.bins;
        let mut node = match self.start(list, bins) {
            Ok(node) => node,
            Err(answer) => return answer,
        };
        match node.relax_root(Goal::Decide, &mut self.effort) {
            None => Answer::Unknown,
            Some(Relaxed::Open(_)) => self.decide(node),
            Some(Relaxed::Refuted(section)) => {
                self.proof.push(Step::Section(section));
                Answer::Refuted
            }
        }
    }

    fn settle_loose(&mut self) {
        let board = self.board;
        let mut list = self.root.clone();
        let answer = self.reduce(&mut list, Depth::Thorough);
        let taken = self.trail.bins();
        if answer == Some(Answer::Packed) {
            return post_proof(board, taken - 1, std::mem::take(&mut self.proof));
        }
        let known = board.lower().saturating_sub(taken);
        let Ok(mut node) = self.start(list, known) else { return };
        let mut post = |bins: u64, section| {
            post_proof(board, taken + bins, self.proof.iter().cloned().chain([Step::Section(section)]).collect());
        };
        if node.relax_root(Goal::Bound { known, post: &mut post }, &mut self.effort).is_none() {
            return;
        }
        let (steps, moves) = (self.proof.len(), self.trail.len());
        while self.upper() > board.lower() && !self.is_over() {
            let bins = board.lower();
            let mut list = CutList { bins: bins.saturating_sub(taken), ..node.list.clone() };
            let answer = self.reduce(&mut list, Depth::Quick).unwrap_or_else(|| self.decide(node.child(list, &[])));
            if answer != Answer::Refuted {
                return;
            }
            post_proof(board, bins, self.proof.clone());
            if board.lower() == bins {
                return;
            }
            self.proof.truncate(steps);
            self.trail.truncate(moves);
        }
    }

    /// Packs the node in its bins, or refutes them.
    fn decide(&mut self, mut node: Node) -> Answer {
        let solution: Fractional = match self.tighten(&mut node, 0) {
            Ok(solution) => solution,
            Err(answer) => return answer,
        };
        trace!("root {} of {} upper {}", solution.value, node.list.bins, self.upper());
        if self.dive(&node, &solution, 5) {
            return Answer::Packed;
        }
        trace!("dived, upper {}", self.upper());
        if self.upper() > self.trail.bins() + node.list.bins + 1 {
            self.dive(&node.with_bins(node.list.bins + 1), &solution, 5);
        }
        if let Err(answer) = self.tighten(&mut node, knob("RCUTS", 10.0) as u32) {
            return answer;
        }
        trace!("cuts {}", node.cuts.len());
        let mut allowance = (knob("RESTART", 1000.0) * self.effort.work as f64) as u64;
        let limit = self.work_limit;
        loop {
            self.work_limit = limit.min(self.effort.work.saturating_add(allowance));
            let answer = self.branch(&mut node, usize::MAX / 2);
            self.work_limit = limit;
            trace!(
                "branch {answer:?} nodes {} facts {} complete {} pool {} work {}",
                self.board.progress(Default::default()).nodes,
                node.list.excluded.len(),
                node.is_complete,
                node.pool.len(),
                self.effort.work / 1000000
            );
            if answer != Answer::Unknown || self.is_over() {
                return answer;
            }
            allowance = allowance.saturating_add(allowance / 2);
        }
    }
}
