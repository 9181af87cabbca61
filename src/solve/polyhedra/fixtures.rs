//! Random shapes and scenes for tests.

use fastrand::Rng;
use glam::DVec3;

use super::cover::Hull;
use super::job::{Job, Kind, Piece, Scene, random_point};
use super::quarter_turns::COUNT;

pub fn hull(rng: &mut Rng) -> Hull {
    let offset = random_point(rng) * 0.6;
    Hull::of(&(0..rng.usize(4..9)).map(|_| offset + random_point(rng) * 1.2).collect::<Vec<_>>())
}

/// One piece each of `count` kinds with up to three parts, which take any turn.
pub fn job(count: usize, sides: [Option<f64>; 3], kerf: f64, rng: &mut Rng) -> Job {
    let kind = |_| Kind::new(&(0..rng.usize(1..4)).map(|_| hull(rng)).collect::<Vec<_>>(), (0..COUNT).collect(), true);
    Job::new((0..count).map(kind).collect(), (0..count).collect(), sides, kerf)
}

/// The pieces anywhere in a cube, overlapping.
pub fn scene(job: &Job, side: f64, rng: &mut Rng) -> Scene {
    let piece =
        |&kind: &usize| Piece { kind, turn: job.kinds[kind].random_turn(rng), at: random_point(rng) * side, bin: 0 };
    Scene { pieces: job.copies.iter().map(piece).collect(), sides: DVec3::splat(side) }
}
