//! Finds the pairs of boxes that share space, in near-linear time whatever their proportions.
//!
//! Two intervals meet exactly when one holds the low end of the other. So on one axis the boxes act
//! once as intervals and once as points. The points are halved again and again; an interval that
//! holds all the points of a half meets each of them there, and only the lower axes remain to be
//! asked. This is the streamed segment tree of Zomorodian and Edelsbrunner, "Fast software for box
//! intersections": `O(n log^d n)` steps, and one more for each pair.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::stop::{Stopped, Ticker};

/// With no more boxes than this on one side, trying every pair is the quickest.
const FEW: usize = 24;

/// Calls `found` once with each pair whose interiors meet, until it breaks.
///
/// `extents` holds `dimensions` intervals a box, none of them empty, and fewer than `2^31` boxes.
pub fn pairs(
    extents: &[(i128, i128)],
    dimensions: usize,
    ticker: &mut Ticker,
    mut found: impl FnMut(usize, usize) -> ControlFlow<()>,
) -> Result<(), Stopped> {
    let count = extents.len() / dimensions;
    if count <= FEW {
        ticker.tick(extents.len())?;
        let of = |index: usize| &extents[index * dimensions..][..dimensions];
        let every = (0..count).flat_map(|b| (0..b).map(move |a| (a, b)));
        let _ = every.filter(|&(a, b)| meet(of(a), of(b))).try_for_each(|(a, b)| found(a, b));
        return Ok(());
    }
    let ranked = Ranked::new(extents, dimensions, ticker)?;
    let last = dimensions - 1;
    // With equal low ends on the last axis, a pair turns up both ways round, and a box with itself.
    let mut once = |a: u32, b: u32| {
        let tied = ranked.on(a, last).0 == ranked.on(b, last).0;
        if tied && a >= b { Continue(()) } else { found(a.min(b) as usize, a.max(b) as usize) }
    };
    let all: Vec<u32> = (0..count as u32).collect();
    let mut tasks = vec![Task { intervals: all.clone(), points: all, axis: last, strict: false, swapped: false }];
    while let Some(task) = tasks.pop() {
        if ranked.run(task, &mut tasks, ticker, &mut once)?.is_break() {
            break;
        }
    }
    Ok(())
}

fn meet<T: Ord>(a: &[(T, T)], b: &[(T, T)]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.0 < b.1 && b.0 < a.1)
}

/// Asks for the pairs in which a box of `intervals` holds the low end of a box of `points` on
/// `axis`, and meets it on every lower axis. On the higher axes all these pairs are known to meet.
struct Task {
    intervals: Vec<u32>,
    points: Vec<u32>,
    axis: usize,
    /// Whether equal low ends are left to the task that has the two sides the other way round.
    strict: bool,
    /// Whether `intervals` descends from the points of the first task.
    swapped: bool,
}

/// The boxes with each end replaced by the number of distinct low ends below it, which keeps who
/// meets whom. Halving a range of such ranks ends after 32 rounds at most.
struct Ranked {
    extents: Vec<(u32, u32)>,
    dimensions: usize,
}

impl Ranked {
    fn new(extents: &[(i128, i128)], dimensions: usize, ticker: &mut Ticker) -> Result<Self, Stopped> {
        let mut ranked = vec![(0, 0); extents.len()];
        for axis in 0..dimensions {
            let places = || (axis..extents.len()).step_by(dimensions);
            let mut lows: Vec<i128> = places().map(|place| extents[place].0).collect();
            lows.sort_unstable();
            lows.dedup();
            let rank = |end: i128| lows.partition_point(|&low| low < end) as u32;
            for place in places() {
                ticker.tick(8)?;
                ranked[place] = (rank(extents[place].0), rank(extents[place].1));
            }
        }
        Ok(Self { extents: ranked, dimensions })
    }

    fn on(&self, index: u32, axis: usize) -> (u32, u32) {
        self.extents[index as usize * self.dimensions + axis]
    }

    fn below(&self, index: u32, axis: usize) -> &[(u32, u32)] {
        &self.extents[index as usize * self.dimensions..][..axis]
    }

    /// Answers `task`, or adds to `tasks` smaller ones that together ask the same.
    fn run(
        &self,
        task: Task,
        tasks: &mut Vec<Task>,
        ticker: &mut Ticker,
        found: &mut impl FnMut(u32, u32) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Stopped> {
        let Task { mut intervals, mut points, axis, strict, swapped } = task;
        ticker.tick(intervals.len() + points.len())?;
        let point = |index: u32| self.on(index, axis).0;
        let held = |index: u32| point(index) + u32::from(strict)..self.on(index, axis).1;
        let (least, most) =
            points.iter().fold((u32::MAX, 0), |(least, most), &p| (least.min(point(p)), most.max(point(p))));
        intervals.retain(|&i| !held(i).is_empty() && held(i).start <= most && least < held(i).end);
        if intervals.is_empty() {
            return Ok(Continue(()));
        }
        if axis == 0 || intervals.len().min(points.len()) <= FEW {
            points.sort_unstable_by_key(|&p| point(p));
            for &i in &intervals {
                let first = points.partition_point(|&p| point(p) < held(i).start);
                for &p in points[first..].iter().take_while(|&&p| point(p) < held(i).end) {
                    ticker.tick(1)?;
                    let (a, b) = if swapped { (p, i) } else { (i, p) };
                    if meet(self.below(i, axis), self.below(p, axis)) && found(a, b).is_break() {
                        return Ok(Break(()));
                    }
                }
            }
            return Ok(Continue(()));
        }
        let (spanning, rest): (Vec<u32>, Vec<u32>) =
            intervals.iter().partition(|&&i| held(i).start <= least && most < held(i).end);
        // If all the points are equal, every interval that is left spans them.
        if !rest.is_empty() {
            let (low, high) = points.iter().partition(|&&p| point(p) <= least.midpoint(most));
            tasks.push(Task { intervals: rest.clone(), points: high, axis, strict, swapped });
            tasks.push(Task { intervals: rest, points: low, axis, strict, swapped });
        }
        if !spanning.is_empty() {
            let axis = axis - 1;
            tasks.push(Task {
                intervals: points.clone(),
                points: spanning.clone(),
                axis,
                strict: true,
                swapped: !swapped,
            });
            tasks.push(Task { intervals: spanning, points, axis, strict: false, swapped });
        }
        Ok(Continue(()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stop::Stop;

    #[test]
    fn every_pair_is_found_once() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..240 {
            let (dimensions, count) = (1 + round % 4, rng.usize(..400));
            let room = [3, 12, 1000][round / 4 % 3];
            let mut extent = |_| {
                let (low, longest) = (rng.i128(-room..room), if rng.u8(..4) == 0 { 2 * room } else { 1 + room / 8 });
                (low, low + rng.i128(1..=longest))
            };
            let extents: Vec<(i128, i128)> = (0..count * dimensions).map(&mut extent).collect();
            let boxes: Vec<_> = extents.chunks(dimensions).collect();
            let every = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
            let expected: Vec<_> = every.filter(|&(a, b)| meet(boxes[a], boxes[b])).collect();
            let mut listed = Vec::new();
            let list = |a, b| {
                listed.push((a, b));
                Continue(())
            };
            pairs(&extents, dimensions, &mut Ticker::new(&Stop::new()), list).unwrap();
            listed.sort_unstable();
            assert_eq!(listed, expected, "round {round}");
        }
    }

    #[test]
    fn a_heap_of_boxes_is_left_as_soon_as_enough_is_known() {
        let mut calls = 0;
        let count = |_, _| {
            calls += 1;
            if calls < 5 { Continue(()) } else { Break(()) }
        };
        pairs(&vec![(0, 1); 3 * 100_000], 3, &mut Ticker::new(&Stop::new()), count).unwrap();
        assert_eq!(calls, 5);
    }
}
