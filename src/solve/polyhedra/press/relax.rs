//! Ways to bring soft pieces to rest: descent, slow cooling, and hardening until nothing overlaps.

use super::Press;
use crate::solve::polyhedra::descent::{Landscape, Levelling, descend};
use crate::solve::polyhedra::job::Scene;
use crate::solve::polyhedra::tune;
use crate::stop::Stop;

/// The room that is left between pieces, so that rounding to decimals cannot make them overlap.
pub const CLEARANCE: f64 = 2e-5;

impl Press<'_> {
    /// Descends until ten steps gain less than `share` of the volume. Returns the energy over the pressure:
    /// the volume, plus about half of what it lacks to hold hard pieces.
    pub fn relax(&mut self, share: f64, most_steps: usize, stop: &Stop) -> f64 {
        let mut levelling = Levelling::new(share * self.pressure * self.scene.sides.element_product());
        let enough =
            |_: &Self, value, steps| levelling.is_reached(value, steps) || steps >= most_steps || stop.is_set();
        descend(self, enough) / self.pressure
    }

    /// The volume that hard pieces would need in this arrangement, from what `relax` returned.
    pub fn hard_volume(&self, relaxed: f64) -> f64 {
        2.0 * relaxed - self.scene.sides.element_product()
    }

    /// Lowers the pressure to nothing. Gives up once the volume is sure to pass `to_beat`.
    pub fn harden(&mut self, to_beat: f64, stop: &Stop) -> Option<Scene> {
        self.set_clearance(CLEARANCE);
        while self.pressure > 3e-5 {
            self.pressure /= 4.0;
            let relaxed = self.relax(tune("hshare", 1e-6), tune("hsteps", 500.0) as usize, stop);
            if relaxed >= to_beat {
                return None;
            }
        }
        self.pressure = f64::MIN_POSITIVE;
        self.separate(stop)
    }

    /// Descends until nothing overlaps, or until that looks hopeless.
    pub fn separate(&mut self, stop: &Stop) -> Option<Scene> {
        self.set_clearance(CLEARANCE);
        let is_clear = |press: &Self| press.deepest < CLEARANCE / 4.0;
        let mut earlier = f64::INFINITY;
        descend(self, |press, value, steps| {
            let stalled = steps.is_multiple_of(50) && value > 0.9 * std::mem::replace(&mut earlier, value);
            is_clear(press) || stalled || stop.is_set()
        });
        is_clear(self).then(|| {
            let mut scene = self.scene.clone();
            scene.trim(self.job);
            scene
        })
    }

    /// Langevin dynamics. `heat` is the temperature, in units of the pressure times a mean piece's volume.
    pub fn shake(&mut self, speeds: &mut Vec<f64>, heat: f64, steps: usize, rng: &mut fastrand::Rng) {
        let (tick, friction) = (tune("tick", 0.3), tune("friction", 0.02));
        let temperature = heat * self.pressure * self.job.volume() / self.bodies.len() as f64;
        // A uniform kick of this width replaces the variance that friction takes.
        let kick = (12.0 * temperature * friction * (2.0 - friction)).sqrt();
        let mut gradient = Vec::new();
        for _ in 0..steps {
            self.evaluate(&mut gradient);
            speeds.resize(gradient.len(), 0.0);
            for (speed, pull) in speeds.iter_mut().zip(&gradient) {
                *speed = (*speed * (1.0 - friction) - tick * pull + kick * (rng.f64() - 0.5)).clamp(-0.3, 0.3);
            }
            self.mark();
            self.step(speeds, tick);
        }
    }
}
