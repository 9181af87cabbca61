//! Every bound against brute force, and the reasons that they give.

use fastrand::Rng;

use super::*;
use crate::check::knapsack::{self, Choice};
use crate::testing::{accepts, brute, random};

/// Seeded problems in two to four dimensions, for one bin or two.
fn problems(seed: u64, count: usize) -> impl Iterator<Item = Problem> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(move |case| random::boxes(&mut rng, [2, 2, 3, 4][case % 4], if case % 5 == 0 { 2 } else { 1 }))
}

#[test]
fn quick_refutations_are_accepted_and_true() {
    let mut refuted = 0;
    for problem in problems(1, 600) {
        if let Some(refutation) = quick(&problem, &Stop::new()) {
            assert!(accepts(&problem, &refutation.steps) && !brute::fits(&problem), "{problem:?}");
            refuted += 1;
        }
    }
    assert!(refuted > 100, "{refuted}");
}

#[test]
fn every_function_is_dual_feasible() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let room = [12, 100, 1001, 1 << 59][rng.usize(..4)];
        let sizes: Vec<[u64; 2]> = (0..8).map(|_| [rng.u64(1..=room).div_ceil(rng.u64(1..=3)), 1]).collect();
        let boxes: Vec<(&[u64], u64)> = sizes.iter().map(|size| (&size[..], rng.u64(1..=3))).collect();
        let problem = Problem::of_boxes(&[room, 1], 1, &boxes);
        for scale in functions::scales(&Question::new(&problem, None), 0, 400) {
            let kinds = problem.kinds.iter().zip(&scale.sides);
            let choices: Vec<Choice> =
                kinds.map(|(kind, &new)| Choice { options: vec![(kind.least(0), new)], count: kind.count }).collect();
            let longest = knapsack::best_value(&choices, room, &mut Ticker::new(&Stop::new())).unwrap();
            assert!(longest <= scale.room.into(), "{problem:?} {scale:?}");
        }
    }
}
