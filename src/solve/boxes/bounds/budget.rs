//! Counts the work of a bound, so that it ends at the same point in every run.

use crate::solve::boxes::Effort;
use crate::stop::Stop;

/// Work is charged in steps of about a nanosecond.
pub struct Budget<'a> {
    pub stop: &'a Stop,
    used: u64,
    limit: u64,
    next_look: u64,
}

impl<'a> Budget<'a> {
    const STEPS_IN_EFFORT: u64 = 1000;
    const STEPS_BETWEEN_LOOKS: u64 = 100_000;

    pub fn new(effort: Effort, stop: &'a Stop) -> Self {
        let limit = effort.saturating_mul(Self::STEPS_IN_EFFORT);
        Self { stop, used: 0, limit, next_look: Self::STEPS_BETWEEN_LOOKS }
    }

    pub fn unlimited(stop: &'a Stop) -> Self {
        Self::new(Effort::MAX, stop)
    }

    /// Charges `steps`. `None` once the budget is spent or the run is stopped.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.used = self.used.saturating_add(steps as u64);
        if self.used >= self.next_look {
            self.next_look = self.used.saturating_add(Self::STEPS_BETWEEN_LOOKS);
            if self.stop.is_set() {
                self.limit = 0;
            }
        }
        (!self.is_spent()).then_some(())
    }

    /// Runs `work` on at most `effort` of what is left.
    pub fn within<T>(&mut self, effort: Effort, work: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.limit;
        self.limit = limit.min(self.used.saturating_add(effort.saturating_mul(Self::STEPS_IN_EFFORT)));
        let result = work(self);
        self.limit = if self.stop.is_set() { 0 } else { limit };
        result
    }

    pub fn is_spent(&self) -> bool {
        self.used >= self.limit
    }

    pub fn used(&self) -> Effort {
        self.used.div_ceil(Self::STEPS_IN_EFFORT)
    }
}
