//! Soft pieces under pressure: every shift, turn and open side moves at once.
//!
//! The energy is the squared depth of each vertex that is past a wall or a separating plane, plus pressure
//! times the container's volume. As the pressure falls, its minima become local optima of the packing problem.
//! Only pairs of parts that can meet within a move limit are listed, as in Stoyan and Chugay, "Multistage
//! approach to solving the optimization problem of packing nonconvex polyhedra".

mod contact;
mod distance;
mod hop;
mod plane;
mod relax;
#[cfg(test)]
mod tests;

use std::ops::Range;

use glam::{DMat3, DQuat, DVec3};
use rustc_hash::FxHashMap;

pub use self::contact::Model;
use self::contact::{Contact, Meeting};
use self::plane::Pair;
use super::cover::Hull;
use super::descent::Landscape;
use super::job::{Job, Piece, Scene, bounds};
use super::near::{self, Reach};
use crate::solve::simd::vectorised;

/// How far a piece may move before the near pairs are listed again.
const MOVE_LIMIT: f64 = 0.12;
/// A turn is measured by how far it moves a point at this share of the piece's radius.
const LEVER: f64 = 0.6;

#[derive(Clone)]
struct Part<'a> {
    hull: &'a Hull,
    points: Range<usize>,
}

#[derive(Clone)]
struct Body {
    parts: Range<usize>,
    /// No point of it has gone further than this, in all.
    travel: f64,
    /// Where it was when the near pairs were listed.
    anchor: (DVec3, DQuat),
    /// Its bounding box there.
    reach: Reach,
    /// A share of its true size.
    size: f64,
}

/// A contact need not be looked at until its pieces' travel adds up to `until`.
#[derive(Clone, Copy)]
struct Watch {
    pieces: [u32; 2],
    until: f64,
}

#[derive(Clone)]
pub struct Press<'a> {
    job: &'a Job,
    model: Model,
    scene: Scene,
    /// Without any, the container keeps its sides.
    pub pressure: f64,
    gap: f64,
    parts: Vec<Part<'a>>,
    bodies: Vec<Body>,
    points: Vec<DVec3>,
    contacts: Vec<Contact>,
    watches: Vec<Watch>,
    listed: bool,
    /// The one piece that moves, if not all do.
    alone: Option<usize>,
    marked: Scene,
    pulls: Vec<[DVec3; 2]>,
    /// The energy of each piece's overlaps, at the last evaluation.
    pub strains: Vec<f64>,
    /// The deepest overlap, or reach through a wall, at the last evaluation.
    pub deepest: f64,
}

impl<'a> Press<'a> {
    pub fn new(job: &'a Job, scene: &Scene, model: Model) -> Self {
        let (mut parts, mut bodies, mut points) = (Vec::new(), Vec::new(), 0);
        for piece in &scene.pieces {
            let first = parts.len();
            for hull in &job.kinds[piece.kind].parts {
                parts.push(Part { hull, points: points..points + hull.vertices.len() });
                points += hull.vertices.len();
            }
            let (anchor, reach) = ((piece.at, piece.turn), Default::default());
            bodies.push(Body { parts: first..parts.len(), travel: 0.0, anchor, reach, size: 1.0 });
        }
        let mut press = Self {
            job,
            model,
            scene: scene.clone(),
            pressure: 0.0,
            gap: job.kerf,
            parts,
            bodies,
            points: vec![DVec3::ZERO; points],
            contacts: Vec::new(),
            watches: Vec::new(),
            listed: false,
            alone: None,
            marked: scene.clone(),
            pulls: vec![[DVec3::ZERO; 2]; scene.pieces.len()],
            strains: vec![0.0; scene.pieces.len()],
            deepest: 0.0,
        };
        scene.pieces.iter().enumerate().for_each(|(index, piece)| press.jump(index, *piece, 1.0));
        press
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Keeps pieces this much further apart than the kerf.
    pub fn set_clearance(&mut self, clearance: f64) {
        self.gap = self.job.kerf + clearance;
        self.watches.iter_mut().for_each(|watch| watch.until = 0.0);
        self.listed = false;
    }

    /// Takes a piece out and puts it somewhere else, at a share of its true size.
    pub fn jump(&mut self, index: usize, piece: Piece, size: f64) {
        for (contact, watch) in self.contacts.iter_mut().zip(&mut self.watches) {
            if watch.pieces.contains(&(index as u32)) {
                (*contact, watch.until) = (Contact::new(contact.parts), 0.0);
            }
        }
        (self.scene.pieces[index].bin, self.bodies[index].size, self.listed) = (piece.bin, size, false);
        self.place(index, piece.at, piece.turn);
        self.anchor(index);
    }

    fn anchor(&mut self, index: usize) {
        let (reach, piece) = (bounds(self.points_of(index).iter().copied()), &self.scene.pieces[index]);
        (self.bodies[index].anchor, self.bodies[index].reach) = ((piece.at, piece.turn), reach);
    }

    /// Runs `work` with only one piece moving, and only its own overlaps counted.
    pub fn with_one<T>(&mut self, index: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let all = (std::mem::take(&mut self.contacts), std::mem::take(&mut self.watches));
        (self.alone, self.listed) = (Some(index), false);
        let result = work(self);
        (self.contacts, self.watches) = all;
        self.alone = None;
        self.jump(index, self.scene.pieces[index], self.bodies[index].size);
        result
    }

    #[inline(always)]
    fn place(&mut self, index: usize, at: DVec3, turn: DQuat) {
        let (piece, body) = (&mut self.scene.pieces[index], &mut self.bodies[index]);
        let radius = self.job.kinds[piece.kind].radius;
        // No point moves further than twice the distance between the quaternions, times its radius.
        let way_from = |(from, turned): (DVec3, DQuat)| at.distance(from) + 2.0 * radius * (turn - turned).length();
        body.travel += way_from((piece.at, piece.turn));
        self.listed &= way_from(body.anchor) < MOVE_LIMIT;
        (piece.at, piece.turn) = (at, turn);
        let matrix = DMat3::from_quat(turn) * body.size;
        for part in &self.parts[body.parts.clone()] {
            for (point, &vertex) in self.points[part.points.clone()].iter_mut().zip(&part.hull.vertices) {
                *point = matrix * vertex + at;
            }
        }
    }

    fn moving(&self) -> Range<usize> {
        self.alone.map_or(0..self.bodies.len(), |index| index..index + 1)
    }

    fn points_of(&self, index: usize) -> &[DVec3] {
        let parts = &self.bodies[index].parts;
        &self.points[self.parts[parts.start].points.start..self.parts[parts.end - 1].points.end]
    }

    /// Lists the pairs of parts that can meet before some piece reaches its move limit.
    fn list_near_pairs(&mut self) {
        self.moving().for_each(|index| self.anchor(index));
        let margin = self.gap + 2.0 * MOVE_LIMIT;
        let near = |one: Reach, other: Reach| near::are_near(one, other, margin);
        let boxes = self.scene.pieces.iter().zip(&self.bodies).map(|(piece, body)| (piece.bin, body.reach));
        let boxes: Vec<(usize, Reach)> = boxes.collect();
        let pieces = match self.alone {
            None => near::pairs(&boxes, self.scene.sides.max_position(), margin),
            Some(one) => {
                let is_near = |&other: &usize| boxes[other].0 == boxes[one].0 && near(boxes[one].1, boxes[other].1);
                let others = (0..boxes.len()).filter(|&other| other != one).filter(is_near);
                others.map(|other| (one.min(other), one.max(other))).collect()
            }
        };
        let (contacts, watches) = (std::mem::take(&mut self.contacts), std::mem::take(&mut self.watches));
        let known: FxHashMap<[u32; 2], usize> = contacts.iter().map(|contact| contact.parts).zip(0..).collect();
        let mut reaches = vec![None; self.parts.len()];
        let mut reach = |part: usize| {
            *reaches[part].get_or_insert_with(|| bounds(self.points[self.parts[part].points.clone()].iter().copied()))
        };
        for (one, other) in pieces {
            for ours in self.bodies[one].parts.clone() {
                let our_reach = reach(ours);
                for theirs in self.bodies[other].parts.clone().filter(|&theirs| near(our_reach, reach(theirs))) {
                    let (parts, pieces) = ([ours as u32, theirs as u32], [one as u32, other as u32]);
                    let (contact, watch) = known.get(&parts).map_or_else(
                        || (Contact::new(parts), Watch { pieces, until: 0.0 }),
                        |&place| (contacts[place], watches[place]),
                    );
                    self.contacts.push(contact);
                    self.watches.push(watch);
                }
            }
        }
        self.listed = true;
    }

    #[inline(always)]
    fn pair_energy(&mut self) -> f64 {
        let mut energy = 0.0;
        for (watch, contact) in self.watches.iter_mut().zip(&mut self.contacts) {
            let pieces = watch.pieces.map(|piece| piece as usize);
            let travel = self.bodies[pieces[0]].travel + self.bodies[pieces[1]].travel;
            if travel < watch.until {
                continue;
            }
            let parts = contact.parts.map(|part| &self.parts[part as usize]);
            let meeting = Meeting {
                pair: Pair { points: parts.map(|part| &self.points[part.points.clone()]), gap: self.gap },
                hulls: parts.map(|part| part.hull),
                pieces: pieces.map(|piece| &self.scene.pieces[piece]),
            };
            if let Some(pulls) = contact.update(&meeting, self.model) {
                for (piece, [shift, turn]) in pieces.into_iter().zip(pulls) {
                    self.pulls[piece][0] += shift;
                    self.pulls[piece][1] += turn;
                    self.strains[piece] += contact.plane.energy;
                }
                energy += contact.plane.energy;
                self.deepest = self.deepest.max(-contact.plane.spare);
            }
            watch.until = travel + contact.plane.spare;
        }
        energy
    }

    /// The energy at the walls, and its gradient for the far walls.
    #[inline(always)]
    fn wall_energy(&mut self) -> (f64, DVec3) {
        let (mut total, mut far_pull, sides) = (0.0, DVec3::ZERO, self.scene.sides);
        for index in self.moving() {
            let (low, high) = self.bodies[index].reach;
            if low.min(sides - high).min_element() > MOVE_LIMIT {
                continue;
            }
            let (mut energy, mut pulls, mut deepest) = (0.0, [DVec3::ZERO; 2], DVec3::ZERO);
            for &point in self.points_of(index) {
                if (point.cmplt(DVec3::ZERO) | point.cmpgt(sides)).any() {
                    let beyond = (point - sides).max(DVec3::ZERO);
                    let depth = point.min(DVec3::ZERO) + beyond;
                    (energy, far_pull, deepest) =
                        (energy + depth.length_squared(), far_pull - 2.0 * beyond, deepest.max(depth.abs()));
                    pulls = [pulls[0] + 2.0 * depth, pulls[1] + point.cross(2.0 * depth)];
                }
            }
            self.pulls[index] = [self.pulls[index][0] + pulls[0], self.pulls[index][1] + pulls[1]];
            self.strains[index] += energy;
            (total, self.deepest) = (total + energy, self.deepest.max(deepest.max_element()));
        }
        (total, far_pull)
    }

    /// A side stretches with all pieces in it. This makes that about as stiff as the shift of one piece.
    fn stretch_unit(&self) -> f64 {
        0.7 / (self.bodies.len() as f64).sqrt()
    }

    fn lever(&self, piece: &Piece) -> Option<f64> {
        let kind = &self.job.kinds[piece.kind];
        kind.free.then_some(LEVER * kind.radius)
    }

    fn stretches(&self, axis: usize) -> bool {
        self.pressure > 0.0 && self.alone.is_none() && self.job.sides[axis].is_none()
    }
}

/// The coordinates are three stretches of the sides, then a shift and a turn for each piece that moves.
impl Landscape for Press<'_> {
    fn evaluate(&mut self, gradient: &mut Vec<f64>) -> f64 {
        if !self.listed {
            self.list_near_pairs();
        }
        let moving = self.moving();
        self.pulls[moving.clone()].fill([DVec3::ZERO; 2]);
        self.strains[moving.clone()].fill(0.0);
        self.deepest = 0.0;
        let (pairs, (walls, far_pull)) = vectorised(
            #[inline(always)]
            || (self.pair_energy(), self.wall_energy()),
        );
        let work = if self.alone.is_none() { self.pressure * self.scene.sides.element_product() } else { 0.0 };
        let mut stretch = far_pull * self.scene.sides + work;
        gradient.clear();
        gradient.extend([0.0; 3]);
        for (piece, &[shift, turn]) in self.scene.pieces[moving.clone()].iter().zip(&self.pulls[moving]) {
            stretch += shift * piece.at;
            gradient.extend(shift.to_array());
            gradient.extend(
                self.lever(piece).map_or(DVec3::ZERO, |lever| (turn - piece.at.cross(shift)) / lever).to_array(),
            );
        }
        for axis in (0..3).filter(|&axis| self.stretches(axis)) {
            gradient[axis] = stretch[axis] * self.stretch_unit();
        }
        pairs + walls + work
    }

    fn mark(&mut self) {
        let moving = self.moving();
        self.marked.sides = self.scene.sides;
        self.marked.pieces[moving.clone()].copy_from_slice(&self.scene.pieces[moving]);
    }

    fn step(&mut self, direction: &[f64], length: f64) {
        let stretch = |axis: usize| {
            if self.stretches(axis) { (direction[axis] * length * self.stretch_unit()).exp() } else { 1.0 }
        };
        let stretch = DVec3::from_array([0, 1, 2].map(stretch));
        self.scene.sides = self.marked.sides * stretch;
        for (index, way) in self.moving().zip(direction[3..].as_chunks::<6>().0) {
            let piece = self.marked.pieces[index];
            let turn = self.lever(&piece).map_or(piece.turn, |lever| {
                let half = DVec3::from_slice(&way[3..]) * (0.5 * length / lever);
                (DQuat::from_xyzw(half.x, half.y, half.z, 1.0) * piece.turn).normalize()
            });
            self.place(index, piece.at * stretch + DVec3::from_slice(way) * length, turn);
        }
    }
}
