//! The searches in which all angles vary: multistart as in the papers, annealing, and the polish of a packing.

use std::time::{Duration, Instant};

use glam::DQuat;

use super::compact::compact;
use super::contest::Contest;
use super::job::Scene;
use super::press::{Model, Press};
use super::starts::{Clusters, grown_spheres};
use super::tune;
use crate::solve::Method;

/// Steps of the dynamics between two changes of heat and pressure.
const BURST: usize = 10;
/// About as many evaluations as hardening takes.
const HARDENING_STEPS: u32 = 3000;

/// How heat and pressure change from the start of an annealing to its end.
#[derive(Clone, Copy)]
struct Cooling {
    heat: [f64; 2],
    pressure: [f64; 2],
    most_steps: f64,
}

pub struct Turning<'a> {
    pub contest: &'a Contest<'a>,
    pub stances: &'a [Vec<DQuat>],
    pub rng: fastrand::Rng,
}

impl<'a> Turning<'a> {
    /// From grown spheres and clustered pairs in turn: the stage with fixed angles, then all variables, then hops.
    pub fn multistart(&mut self, method: Method) {
        let Contest { job, stop, .. } = self.contest;
        let model = if method == Method::Phi { Model::Phi } else { Model::QuasiPhi };
        let (bins, mut clusters) = (self.contest.start.bins(), None);
        for round in (0..).take_while(|_| !self.contest.is_over()) {
            let share = stop.within(self.contest.left() / 4);
            let clustered = (round % 2 == 1).then(|| {
                let clusters =
                    clusters.get_or_insert_with(|| Clusters::new(job, self.stances, model, &mut self.rng, &share));
                clusters.start(bins, &mut self.rng, &share)
            });
            let start =
                clustered.flatten().unwrap_or_else(|| grown_spheres(job, self.stances, bins, &mut self.rng, stop));
            let mut press = Press::new(job, &compact(job, &start, 0.25, 8, &share).unwrap_or(start), model);
            press.pressure = tune("mpress", 0.004);
            let needed = press.hop(5 * job.copies.len(), &mut self.rng, &stop.within(self.contest.left() / 2));
            self.finish(press, needed, method.name());
        }
    }

    /// Anneals from random starts for `time`.
    pub fn anneal(&mut self, time: Duration) {
        let cooling = Cooling {
            heat: [tune("h0", 0.3), tune("h1", 0.03)],
            pressure: [tune("p0", 0.01), tune("p1", 0.03)],
            most_steps: tune("steps", 1000.0) * (self.contest.job.copies.len() as f64).powi(2) / 7.0,
        };
        self.repeat(time, |this, left| {
            let Contest { job, stop, start, .. } = this.contest;
            let start = grown_spheres(job, this.stances, start.bins(), &mut this.rng, stop);
            this.cool(&start, cooling, left, Method::Annealing.name());
        });
    }

    /// Warms a packing just enough for its pieces to settle, at the angles that suit them.
    pub fn polish(&mut self, scene: &Scene, time: Duration, name: &'static str) {
        let cooling = Cooling {
            heat: [tune("ph0", 0.1), tune("ph1", 0.02)],
            pressure: [tune("pp0", 0.003), tune("pp1", 0.003)],
            most_steps: tune("psteps", 20000.0),
        };
        self.cool(scene, cooling, time, name);
    }

    /// Calls `work` with the time that is left of `time`, while that is worth it.
    pub fn repeat(&mut self, time: Duration, mut work: impl FnMut(&mut Self, Duration)) {
        let started = Instant::now();
        while started.elapsed() < time.mul_f64(0.95) && !self.contest.is_over() {
            work(self, time.saturating_sub(started.elapsed()).min(self.contest.left()));
        }
    }

    fn cool(&mut self, start: &Scene, cooling: Cooling, time: Duration, name: &'static str) {
        let (Contest { job, stop, .. }, started) = (self.contest, Instant::now());
        let between = |[first, last]: [f64; 2], share: f64| first * (last / first).powf(share);
        let mut press = Press::new(job, start, Model::QuasiPhi);
        press.pressure = cooling.pressure[0];
        press.relax(1e-3, 200, &stop.within(time / 4));
        let (mut speeds, mut share, mut steps) = (Vec::new(), 0.0, 0);
        while share < 1.0 && !stop.is_set() {
            press.pressure = between(cooling.pressure, share);
            press.shake(&mut speeds, between(cooling.heat, share), BURST, &mut self.rng);
            steps += BURST as u32;
            let reserve = (started.elapsed() / steps * HARDENING_STEPS).min(time / 2);
            share = started.elapsed().div_duration_f64(time - reserve).max(f64::from(steps) / cooling.most_steps);
            // Under a lid, the first arrangement that is small enough will do.
            if job.lid.is_some() && press.scene().volume() < 0.9 * self.contest.floor {
                break;
            }
        }
        let hops = (tune("hops", 0.0) * job.copies.len() as f64) as usize;
        let needed = press.hop(hops, &mut self.rng, stop);
        self.contest.board.count_nodes(steps.into());
        self.finish(press, needed, name);
    }

    /// Hardens and offers an arrangement that may need as little volume as `needed`.
    fn finish(&self, mut press: Press<'a>, needed: f64, name: &'static str) {
        let to_beat = self.contest.to_beat();
        let hard = (needed < 1.01 * to_beat).then(|| press.harden(to_beat, &self.contest.stop)).flatten();
        if tune("log", 0.0) > 0.0 {
            eprintln!("{name}: needed {needed:.4} hard {:?} to beat {to_beat:.4}", hard.as_ref().map(Scene::volume));
        }
        hard.inspect(|scene| self.contest.offer(scene, name));
    }
}
