//! How one thread spends its time in a contest.
//!
//! By default, pieces that only take quarter turns get the overlap-minimising search. With free rotation neither that
//! nor annealing wins alone: flat and hollow pieces nest best in quarter turns, and bulky ones at any angle. So both
//! run in rounds of growing length, and the last and longest round goes to the one that holds the record.

use std::time::Duration;

use glam::DQuat;

use super::contest::Contest;
use super::turning::Turning;
use super::walk::{self, Walk};
use super::{hodograph, tune};
use crate::solve::Method;

const FIRST_ROUND: Duration = Duration::from_millis(200);
/// Each round is this many times as long as the one before.
const GROWTH: u32 = 4;

pub fn run(contest: &Contest, stances: &[Vec<DQuat>], method: Method, seed: u64) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut turning = Turning { contest, stances, rng: rng.fork() };
    let walk = || Walk::new(contest.job, stances, &contest.start, contest.floor, seed);
    match method {
        Method::FirstFit | Method::Greedy | Method::Grasp | Method::LocalSearch => {
            hodograph::run(contest, stances, method, &mut rng);
        }
        Method::Phi | Method::QuasiPhi => turning.multistart(method),
        Method::Annealing => in_rounds(contest, |time, _| turning.anneal(time)),
        Method::Auto if contest.job.has_free_turns() => race(&mut walk(), &mut turning),
        _ => {
            let mut walk = walk();
            in_rounds(contest, |time, _| walk_on(contest, &mut walk, time));
        }
    }
}

/// Calls `round` with its length, and whether it is the last.
fn in_rounds(contest: &Contest, mut round: impl FnMut(Duration, bool)) {
    let mut length = FIRST_ROUND;
    while !contest.is_over() {
        let is_last = contest.left() / GROWTH < length;
        round(if is_last { contest.left() } else { length }, is_last);
        length = length.saturating_mul(GROWTH);
    }
}

/// Walks for `time`, and now and then takes up a better record from another thread.
fn walk_on(contest: &Contest, walk: &mut Walk, time: Duration) {
    let legs = tune("legs", 4.0) as u32;
    for _ in 0..legs {
        let record = contest.record().filter(|record| record.method == walk::NAME);
        record.filter(|record| record.scene.volume() < walk.least).inspect(|record| walk.adopt(&record.scene));
        walk.run(contest, &contest.stop.within((time / legs).min(contest.left())));
    }
}

fn race(walk: &mut Walk, turning: &mut Turning) {
    const POLISHED: &str = "overlap, then free turns";
    let contest = turning.contest;
    in_rounds(contest, |time, is_last| {
        if !is_last {
            if let Some(scene) = walk.run(contest, &contest.stop.within(time.mul_f64(0.45))) {
                turning.polish(&scene, time.mul_f64(0.15), POLISHED);
            }
            return turning.anneal(time.mul_f64(0.4));
        }
        let leader = contest.record().map(|record| record.method);
        if leader == Some(Method::Annealing.name()) {
            turning.anneal(time.mul_f64(0.9));
        } else if let Some(scene) = walk.run(contest, &contest.stop.within(time.mul_f64(tune("walkshare", 0.8)))) {
            turning.polish(&scene, contest.left() / 3, POLISHED);
        }
        turning.repeat(contest.left(), |turning, left| match contest.record() {
            Some(record) if record.method == walk::NAME => turning.polish(&record.scene, left, POLISHED),
            Some(record) => turning.polish(&record.scene, left, record.method),
            None => turning.anneal(left),
        });
    });
}
