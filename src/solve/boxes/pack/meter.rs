//! Counts the work of a search, in steps of a nanosecond or two, and looks at the stop token now and then.

use crate::solve::boxes::Effort;
use crate::stop::Stop;

const STEPS_PER_EFFORT: u64 = 700;
const STEPS_BETWEEN_LOOKS: u64 = 200_000;

pub struct Meter<'a> {
    pub stop: &'a Stop,
    limit: u64,
    spent: u64,
    next_look: u64,
    stopped: bool,
}

impl<'a> Meter<'a> {
    pub fn new(effort: Effort, stop: &'a Stop) -> Self {
        Self {
            stop,
            limit: effort.saturating_mul(STEPS_PER_EFFORT),
            spent: 0,
            next_look: STEPS_BETWEEN_LOOKS,
            stopped: false,
        }
    }

    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.spent += steps as u64;
        if self.spent >= self.next_look {
            self.next_look = self.spent + STEPS_BETWEEN_LOOKS;
            self.stopped = self.stop.is_set();
        }
    }

    pub fn charge_effort(&mut self, effort: Effort) {
        self.charge((effort * STEPS_PER_EFFORT) as usize);
    }

    /// Whether another move may begin. One that has begun runs to its end, unless it is stopped.
    pub fn has_time(&self) -> bool {
        self.spent < self.limit && !self.stopped
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped
    }

    pub fn spent(&self) -> Effort {
        self.spent.div_ceil(STEPS_PER_EFFORT)
    }
}
