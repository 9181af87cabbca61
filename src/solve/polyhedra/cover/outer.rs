//! A polytope with few vertices around a hull, within the bounding box of the solid.
//!
//! Two ways are tried. Carving cuts a box down by supporting planes. Collapsing replaces the two ends of an edge by one
//! point above all their faces (Sander and others, "Silhouette Clipping"). Neither ever gives up a point of the hull.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::clip::{Bench, area_vector, key};
use super::hull::{Face, Hull};
use super::quickhull::bounds;

/// An edge whose ends have more faces than this is left alone.
const MOST_FACES: usize = 14;

/// A polytope around `points` with at most `most_vertices`, which is at least 8.
pub fn around(points: &[DVec3], most_vertices: usize, bench: &Bench) -> Hull {
    if bench.stop.is_set() && points.len() > 1000 {
        return Hull::of_box(bounds(points));
    }
    let hull = Hull::of(points);
    if hull.vertices.len() <= most_vertices {
        return hull;
    }
    let (carved, finer) = carve(&hull, most_vertices, bench);
    let start = if hull.vertices.len() <= 4 * most_vertices { hull } else { finer };
    collapse(start, most_vertices, bench).filter(|collapsed| collapsed.volume() < carved.volume()).unwrap_or(carved)
}

/// The last stages of carving with at most `most_vertices`, and with at most twice as many.
fn carve(hull: &Hull, most_vertices: usize, bench: &Bench) -> (Hull, Hull) {
    let sketch = bench.sketch(&hull.vertices, 4 * most_vertices);
    let faces = &sketch.as_ref().unwrap_or(hull).faces;
    let mut planes: Vec<Face> = faces.iter().map(|face| Face::supporting(&hull.vertices, face.normal)).collect();
    let mut current = Hull::of_box(bounds(&hull.vertices));
    let mut small = current.clone();
    while !bench.stop.is_set() {
        let gains: Vec<f64> = planes.iter().map(|plane| volume_above(&current, plane)).collect();
        let Some(best) = (0..planes.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b])) else { break };
        let Some(next) = bench.clip(current.clone(), &planes.swap_remove(best)) else { break };
        if next.vertices.len() > 2 * most_vertices {
            break;
        }
        current = next;
        if current.vertices.len() <= most_vertices {
            small = current.clone();
        }
    }
    (small, current)
}

/// The volume of `hull` above `plane`, as pyramids from a point of the plane over what is left of each face.
fn volume_above(hull: &Hull, plane: &Face) -> f64 {
    let heights: Vec<f64> = hull.vertices.iter().map(|&vertex| plane.above(vertex)).collect();
    let mut apex = None;
    let mut anchors = vec![None; hull.faces.len()];
    let mut stretches = Vec::new();
    for edge in hull.edges.iter().filter(|edge| edge.ends.iter().any(|&end| heights[end] > 0.0)) {
        let [a, b] = edge.ends.map(|end| hull.vertices[end]);
        let ends = edge.ends.map(|end| {
            if heights[end] > 0.0 {
                return hull.vertices[end];
            }
            let point = plane.crossing(a, b);
            (apex, anchors[edge.faces[0]], anchors[edge.faces[1]]) = (Some(point), Some(point), Some(point));
            point
        });
        stretches.extend([(edge.faces[0], ends[0], ends[1]), (edge.faces[1], ends[1], ends[0])]);
    }
    let Some(apex) = apex else { return 0.0 };
    let pyramid =
        |(face, a, b): (usize, DVec3, DVec3)| (a - apex).cross(b - apex).dot(*anchors[face].get_or_insert(a) - apex);
    stretches.into_iter().map(pyramid).sum::<f64>() / 6.0
}

/// Collapses the cheapest edge until few vertices are left. `None` if no edge can go.
fn collapse(mut hull: Hull, most_vertices: usize, bench: &Bench) -> Option<Hull> {
    // Costs change little as other edges go, so only the cheapest is brought up to date.
    let mut costs = FxHashMap::default();
    while hull.vertices.len() > most_vertices {
        if bench.stop.is_set() {
            return None;
        }
        let area = |triangles: &Vec<_>| triangles.iter().map(|triangle| area_vector(triangle).length()).sum();
        let areas: Vec<f64> = hull.triangles().iter().map(area).collect();
        let name = |edge: usize| {
            let [a, b] = hull.edges[edge].ends.map(|end| key(hull.vertices[end]));
            (a.min(b), a.max(b))
        };
        let plan = |edge: usize| replacement(&hull, &areas, hull.edges[edge].ends, bench);
        let mut known: Vec<f64> =
            (0..hull.edges.len()).map(|edge| *costs.entry(name(edge)).or_insert_with(|| plan(edge).1)).collect();
        hull = loop {
            let edge = (0..known.len())
                .filter(|&edge| known[edge].is_finite())
                .min_by(|&a, &b| known[a].total_cmp(&known[b]))?;
            let (point, mut cost) = plan(edge);
            if cost <= known[edge] {
                let ends = hull.edges[edge].ends.map(|end| hull.vertices[end]);
                let points: Vec<DVec3> =
                    hull.vertices.iter().copied().filter(|p| !ends.contains(p)).chain([point]).collect();
                match bench.hull(&points) {
                    Some(next) if ends.iter().all(|&end| next.holds(end, bench.tiny / 4.0)) => break next,
                    _ => cost = f64::INFINITY,
                }
            }
            known[edge] = cost;
            costs.insert(name(edge), cost);
        };
    }
    Some(hull)
}

/// The point above all faces at `ends` that adds the least volume, and six times that volume: infinite if there is none.
fn replacement(hull: &Hull, areas: &[f64], ends: [usize; 2], bench: &Bench) -> (DVec3, f64) {
    let touching = hull.edges.iter().filter(|edge| edge.ends.iter().any(|end| ends.contains(end)));
    let mut faces: Vec<usize> = touching.flat_map(|edge| edge.faces).collect();
    faces.sort_unstable();
    faces.dedup();
    let mut best = (DVec3::ZERO, f64::INFINITY);
    if faces.len() > MOST_FACES {
        return best;
    }
    let slope: DVec3 = faces.iter().map(|&face| hull.faces[face].normal * areas[face]).sum();
    let (low, high) = bench.bounds;
    let mut planes: Vec<Face> = faces.iter().map(|&face| hull.faces[face]).collect();
    planes.extend(DVec3::AXES.iter().flat_map(|&axis| [Face::through(low, axis), Face::through(high, -axis)]));
    // A linear programme in three unknowns, solved by trying every corner.
    for (i, a) in planes.iter().enumerate().take(faces.len()) {
        for (j, b) in planes.iter().enumerate().skip(i + 1) {
            let along = a.normal.cross(b.normal);
            let base = (b.normal * a.offset - a.normal * b.offset).cross(along) / along.length_squared();
            for c in &planes[j + 1..] {
                let point = base - along * (c.above(base) / c.normal.dot(along));
                if slope.dot(point) < best.1 && planes.iter().all(|plane| plane.above(point) >= -bench.tiny / 8.0) {
                    best = (point.max(low).min(high), slope.dot(point));
                }
            }
        }
    }
    if best.1.is_finite() {
        best.1 = hull.faces.iter().zip(areas).map(|(face, area)| area * face.above(best.0).max(0.0)).sum();
    }
    best
}
