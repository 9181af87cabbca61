//! The overlap-minimising search: shrink the container, remove the overlap, and give some room back if that fails.
//!
//! The container's size so wanders about the level at which overlap can just be removed. Each failure makes the
//! search more patient, which lowers that level.

use std::time::Instant;

use glam::DQuat;

use super::compact::compact;
use super::contest::Contest;
use super::job::{Job, Scene};
use super::slide::Slider;
use super::tune;
use crate::stop::Stop;

pub const NAME: &str = "overlap";

/// The share by which a side shrinks at first.
const FIRST_STEP: f64 = 0.1;
/// Sweeps without progress before an attempt fails, at first.
const FIRST_PATIENCE: f64 = 10.0;

pub struct Walk<'a> {
    job: &'a Job,
    slider: Slider<'a>,
    /// What the next attempt starts from.
    scene: Scene,
    floor: f64,
    step: f64,
    patience: f64,
    /// The least volume that it has reached or been given.
    pub least: f64,
    rng: fastrand::Rng,
    sweeps: u64,
}

impl<'a> Walk<'a> {
    /// It makes no container smaller than `floor` in volume.
    pub fn new(job: &'a Job, stances: &[Vec<DQuat>], start: &Scene, floor: f64, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (slider, scene) = (Slider::new(job, stances, rng.u64(..)), start.clone());
        Self { job, slider, scene, floor, step: FIRST_STEP, patience: FIRST_PATIENCE, least: f64::MAX, rng, sweeps: 0 }
    }

    /// Goes on from a scene without overlap.
    pub fn adopt(&mut self, scene: &Scene) {
        self.least = self.least.min(scene.volume());
        self.scene.clone_from(scene);
        self.resize((1.0 - self.step).max(self.floor / scene.volume()));
    }

    /// Walks until `stop`, and offers its records. Returns the best scene on the way.
    pub fn run(&mut self, contest: &Contest, stop: &Stop) -> Option<Scene> {
        let (mut best, mut is_offered, mut due) = (None::<Scene>, true, Instant::now());
        while !stop.is_set() {
            let found = self.attempt(stop);
            let is_final = found.as_ref().is_some_and(|found| contest.is_at_floor(found));
            if let Some(found) = found.filter(|found| best.as_ref().is_none_or(|best| found.volume() < best.volume())) {
                (best, is_offered) = (Some(found), false);
            }
            // The exact check gets a twentieth of the time at most.
            if let Some(best) = best.as_ref().filter(|_| !is_offered && (is_final || Instant::now() >= due)) {
                contest.offer(best, NAME);
                (is_offered, due) = (true, Instant::now() + 20 * contest.posting());
            }
            // A scene that cannot be made exact must not hide later ones.
            best = best.filter(|best| !(is_final && contest.is_at_floor(best)));
        }
        best.iter().filter(|_| !is_offered).for_each(|best| contest.offer(best, NAME));
        contest.board.count_nodes(std::mem::take(&mut self.sweeps));
        best
    }

    /// Tries to remove the overlap at the present size. Returns the compacted scene if it could.
    pub fn attempt(&mut self, stop: &Stop) -> Option<Scene> {
        let is_clear = self.slider.load(&self.scene) && self.separate(stop);
        let found = match is_clear {
            true if self.job.is_crowded => Some(Scene::around(self.job, self.scene.pieces.clone())),
            true => compact(self.job, &self.scene, tune("limit", 0.1), tune("rounds", 4.0) as usize, stop),
            false => None,
        };
        if tune("log", 0.0) > 0.0 {
            eprintln!(
                "{} {:.4} {:?} least {:.4} pat {:.0} sweeps {}",
                is_clear,
                self.scene.volume(),
                found.as_ref().map(Scene::volume),
                self.least,
                self.patience,
                self.sweeps
            );
        }
        match &found {
            Some(found) => self.adopt(found),
            None if stop.is_set() => {}
            None => self.give_way(),
        }
        found
    }

    /// Sweeps until nothing overlaps, or patience ends. Keeps the scene of least overlap.
    fn separate(&mut self, stop: &Stop) -> bool {
        if tune("forget", 1.0) > 0.0 {
            self.slider.forget_weights();
        }
        let (mut least, mut idle) = (f32::MAX, 0.0);
        while idle < self.patience && !stop.is_set() {
            self.slider.sweep(stop);
            self.sweeps += 1;
            let overlap = self.slider.overlap();
            idle = if overlap < 0.98 * least { 0.0 } else { idle + 1.0 };
            if overlap < least {
                (least, self.scene) = (overlap, self.slider.scene());
            }
            if overlap == 0.0 {
                return true;
            }
        }
        false
    }

    fn give_way(&mut self) {
        let least_step = tune("step", 0.01) * (30.0 / self.job.copies.len() as f64).sqrt().min(1.0);
        self.step = (0.7 * self.step).max(least_step);
        self.patience *= tune("growth", 1.03);
        if self.patience > tune("most", 3000.0) {
            (self.step, self.patience) = (FIRST_STEP, FIRST_PATIENCE);
        }
        self.resize(1.0 + tune("back", 0.5) * self.step);
    }

    /// Scales one open side. The pieces beyond a random cut move with the wall, so that most contacts survive.
    fn resize(&mut self, factor: f64) {
        let axes: Vec<usize> = self.job.open_axes().collect();
        let axis = axes[self.rng.usize(..axes.len())];
        let side = self.scene.sides[axis];
        let cut = side * self.rng.f64();
        let mode = tune("cut", 1.0);
        self.scene.sides[axis] *= factor;
        for piece in &mut self.scene.pieces {
            if mode == 0.0 || factor < 0.97 {
                piece.at[axis] *= factor;
            } else if mode == 1.0 && piece.at[axis] > cut {
                piece.at[axis] += side * (factor - 1.0);
            }
        }
    }
}
