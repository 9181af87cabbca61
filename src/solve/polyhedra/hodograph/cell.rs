//! A convex polytope that is only ever cut down, held as its vertices.
//!
//! Each vertex lies on exactly three planes, and two vertices share an edge when they share two planes. Where more
//! planes meet, vertices coincide. Flat cells stay, since a piece may fit a gap exactly.

use glam::DVec3;

use crate::solve::polyhedra::job::corners;

/// The walls are the planes below this number.
const WALLS: u32 = 6;

#[derive(Clone, Copy)]
struct Vertex {
    at: DVec3,
    planes: [u32; 3],
}

#[derive(Clone)]
pub struct Cell {
    vertices: Vec<Vertex>,
    next_plane: u32,
}

impl Cell {
    pub fn of_box(low: DVec3, high: DVec3) -> Self {
        let vertex =
            |(at, bits): (DVec3, u32)| Vertex { at, planes: [0, 1, 2].map(|axis| 2 * axis + (bits >> axis & 1)) };
        Self { vertices: corners(low, high - low).into_iter().zip(0..).map(vertex).collect(), next_plane: WALLS }
    }

    pub fn points(&self) -> impl Iterator<Item = DVec3> + '_ {
        self.vertices.iter().map(|vertex| vertex.at)
    }

    /// Cuts off and returns the part where `normal.dot(point) >= offset`, if there is one.
    pub fn split_off(&mut self, normal: DVec3, offset: f64) -> Option<Self> {
        let height = |vertex: &Vertex| normal.dot(vertex.at) - offset;
        if self.vertices.iter().all(|vertex| height(vertex) < 0.0) {
            return None;
        }
        let (mut above, mut below): (Vec<Vertex>, Vec<Vertex>) =
            self.vertices.iter().partition(|vertex| height(vertex) >= 0.0);
        let mut cut = Vec::new();
        for (high, low) in above.iter().flat_map(|high| below.iter().map(move |low| (high, low))) {
            let mut shared = high.planes.into_iter().filter(|plane| low.planes.contains(plane));
            if let (Some(one), Some(other)) = (shared.next(), shared.next()) {
                let at = high.at.lerp(low.at, height(high) / (height(high) - height(low)));
                cut.push(Vertex { at, planes: [one, other, self.next_plane] });
            }
        }
        above.extend(&cut);
        below.extend(cut);
        (self.vertices, self.next_plane) = (below, self.next_plane + 1);
        Some(Self { vertices: above, next_plane: self.next_plane })
    }
}
