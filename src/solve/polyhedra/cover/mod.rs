//! Covers a solid by few small convex parts, which may overlap.
//!
//! Invariant: the union of the parts contains the solid, up to about 1e-10 of its size, and stays within its bounding
//! box, also when the budget or the stop token cuts the work short. An exact cover is tried first, and then one that
//! trades wasted volume against parts. The same input gives the same cover.

mod approximate;
mod clip;
mod exact;
mod fans;
mod hull;
mod merge;
mod outer;
mod overlap;
mod piece;
mod quickhull;
mod solid;
#[cfg(test)]
mod tests;

use glam::DVec3;

use crate::stop::Stop;
use clip::{Bench, Triangle};
pub use hull::{Edge, Face, Hull};
use piece::Piece;
use solid::Solid;

/// More given parts than this are not merged pair by pair.
const MOST_MERGED: usize = 200;

/// The most that a cover may have.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// At least 1.
    pub parts: usize,
    /// Of one part. At least 8.
    pub vertices: usize,
}

impl Budget {
    fn attainable(self) -> Self {
        Self { parts: self.parts.max(1), vertices: self.vertices.clamp(8, 1 << 24) }
    }
}

/// Covers the points around which a closed surface winds.
pub fn of_mesh(vertices: &[DVec3], triangles: &[[usize; 3]], budget: Budget, stop: &Stop) -> Vec<Hull> {
    let triangles: Vec<Triangle> = triangles.iter().map(|triangle| triangle.map(|vertex| vertices[vertex])).collect();
    let (budget, bench) = (budget.attainable(), Bench::new(triangles.as_flattened(), stop));
    let whole = || vec![outer::around(triangles.as_flattened(), budget.vertices, &bench)];
    if budget.parts == 1 || stop.is_set() {
        return whole();
    }
    let solid = Solid::new(fans::unfold(&triangles, &bench), &bench);
    let Some(piece) = Piece::whole(&solid, &bench) else { return whole() };
    let parts = match exact::cover(&piece, &solid, budget, &bench) {
        Some(parts) if parts.len() <= budget.parts => parts,
        known => approximately(piece, &solid, known, budget, &bench),
    };
    if parts.is_empty() { whole() } else { finish(parts, vertices, budget, &bench) }
}

/// Covers the union of the hulls of `parts`. Those within the budget stay as they are, or are joined at no waste.
pub fn of_parts(parts: &[Vec<DVec3>], budget: Budget, stop: &Stop) -> Vec<Hull> {
    let points = parts.concat();
    let (budget, bench) = (budget.attainable(), Bench::new(&points, stop));
    let hulls = parts.iter().filter(|part| !part.is_empty()).map(|part| Hull::of(part)).collect();
    let hulls = overlap::join(hulls, budget, &bench);
    if hulls.len() <= budget.parts {
        return hulls.into_iter().map(|hull| within_budget(hull, budget, &bench)).collect();
    }
    let whole = || vec![outer::around(&points, budget.vertices, &bench)];
    let solid = Solid::new(hulls.iter().flat_map(Hull::triangles).flatten().collect(), &bench);
    let Some(piece) = Piece::whole(&solid, &bench) else { return whole() };
    let known = if hulls.len() <= MOST_MERGED {
        Some(overlap::improve(hulls, budget, &bench))
    } else {
        exact::cover(&piece, &solid, budget, &bench)
    };
    let parts = match known {
        Some(parts) if parts.len() <= budget.parts => parts,
        known => approximately(piece, &solid, known, budget, &bench),
    };
    if parts.is_empty() { whole() } else { finish(parts, &points, budget, &bench) }
}

fn approximately(whole: Piece, solid: &Solid, known: Option<Vec<Hull>>, budget: Budget, bench: &Bench) -> Vec<Hull> {
    let groups =
        approximate::cover(whole, solid, known.filter(|parts| parts.len() <= MOST_MERGED), budget.parts, bench);
    overlap::improve(groups.iter().map(|points| outer::around(points, budget.vertices, bench)).collect(), budget, bench)
}

fn within_budget(hull: Hull, budget: Budget, bench: &Bench) -> Hull {
    if hull.vertices.len() <= budget.vertices { hull } else { outer::around(&hull.vertices, budget.vertices, bench) }
}

/// Gives computed vertices that stand for `given` ones their exact values, and keeps rounding within the bounds.
fn finish(parts: Vec<Hull>, given: &[DVec3], budget: Budget, bench: &Bench) -> Vec<Hull> {
    let (low, high) = bench.bounds;
    let level = |point: DVec3| (point - low).dot(DVec3::new(0.31, 0.47, 0.193));
    let mut given = given.to_vec();
    given.sort_by(|&a, &b| level(a).total_cmp(&level(b)));
    let restore = |&vertex: &DVec3| {
        let first = given.partition_point(|&point| level(point) < level(vertex) - bench.tiny);
        let near = given[first..].iter().take_while(|&&point| level(point) <= level(vertex) + bench.tiny);
        near.copied().find(|point| point.distance(vertex) <= bench.tiny).unwrap_or(vertex).max(low).min(high)
    };
    let restored =
        |part: &Hull| outer::around(&part.vertices.iter().map(restore).collect::<Vec<_>>(), budget.vertices, bench);
    parts.iter().map(restored).collect()
}
