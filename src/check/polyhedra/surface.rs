//! A closed surface of triangles, and how often it winds round a point.

use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::fraction::Fraction;
use super::space::{Cloud, Plane, Point, Rough, Vector, Vertex, cross, dot, is_zero, normal, rough_box, unit};
use crate::stop::{Stopped, Ticker};

pub struct Triangle {
    /// Whole points, not on one line.
    pub corners: [Arc<Vertex>; 3],
    bounds: [Rough; 2],
}

impl Triangle {
    pub fn normal(&self) -> Vector {
        normal(self.corners.each_ref().map(|corner| &corner.exact))
    }

    /// Whether it may lie above or below some point of a box. Rounding down keeps every `<=` true.
    pub fn shades(&self, [low, high]: &[Rough; 2]) -> bool {
        (0..2).all(|k| self.bounds[0][k] <= high[k] && low[k] <= self.bounds[1][k])
    }

    /// What the triangle adds to the winding number at a point just off `from`: 1 or -1 if the ray
    /// up from there passes through it. The point lies an infinitesimal step towards `towards`, and
    /// ever smaller ones along x, y and z, so it is on no plane and the ray meets no edge.
    pub fn winding(&self, from: &Point, towards: &Point) -> i64 {
        let side = |plane: Plane| {
            let heights = [from, towards].into_iter().map(|point| plane.height(point).sign());
            heights.chain(plane.normal.iter().map(BigInt::sign)).find(|&sign| sign != Sign::NoSign)
        };
        let [a, b, c] = self.corners.each_ref().map(|corner| &corner.exact);
        let beside = |start: &Point, end: &Point| side(Plane::new(cross(&unit(2), &end.minus(start).at), start));
        let Some(turn) = beside(a, b) else { return 0 };
        let hit = beside(b, c) == Some(turn)
            && beside(c, a) == Some(turn)
            && side(Plane::new(self.normal(), a)) == Some(-turn);
        i64::from(hit) * if turn == Sign::Plus { 1 } else { -1 }
    }
}

pub struct Surface {
    pub triangles: Vec<Triangle>,
    /// Six times the integral of the winding number.
    pub signed_volume: BigInt,
    /// The surface lies between the origin and this corner.
    pub size: Vector,
    /// The rough length of 1.
    pub scale: Fraction,
}

impl Surface {
    pub fn new(size: Vector, scale: Fraction) -> Self {
        Self { triangles: Vec::new(), signed_volume: BigInt::ZERO, size, scale }
    }

    /// A triangle of no area changes no winding number, and is left out.
    pub fn add(&mut self, corners: [Arc<Vertex>; 3]) {
        let triangle = Triangle { bounds: rough_box(corners.iter().map(|corner| corner.rough)), corners };
        let normal = triangle.normal();
        if !is_zero(&normal) {
            self.signed_volume += dot(&normal, &triangle.corners[0].exact.at);
            self.triangles.push(triangle);
        }
    }
}

/// A vertex on the rim of a hole, if the surface is not closed. The vertices are whole points.
///
/// The edges along one line cancel exactly when, at each point of the line, as many start as end.
pub fn hole(vertices: &Cloud, triangles: &[[usize; 3]], ticker: &mut Ticker) -> Result<Option<usize>, Stopped> {
    let mut edges: FxHashMap<[usize; 2], i64> = FxHashMap::default();
    for (a, b) in triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        ticker.tick(1)?;
        *edges.entry([a.min(b), a.max(b)]).or_default() += if a < b { 1 } else { -1 };
    }
    let mut ends: FxHashMap<(&Vector, Vector), (i64, usize)> = FxHashMap::default();
    for ([a, b], count) in edges.into_iter().filter(|&(_, count)| count != 0) {
        ticker.tick(64)?;
        let along = vertices[b].exact.minus(&vertices[a].exact).at;
        let Some(first) = along.iter().find(|part| !part.is_zero()) else { continue };
        let divisor = BigInt::from_biguint(first.sign(), along[0].gcd(&along[1]).gcd(&along[2]).into_parts().1);
        let line = along.map(|part| part / &divisor);
        for (end, change) in [(a, -count), (b, count)] {
            ends.entry((&vertices[end].exact.at, line.clone())).or_insert((0, end)).0 += change;
        }
    }
    Ok(ends.into_values().filter(|&(count, _)| count != 0).map(|(_, vertex)| vertex).min())
}
