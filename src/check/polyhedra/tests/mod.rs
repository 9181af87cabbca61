//! The checker for polyhedra, against brute force and on cases worked out exactly.

mod bounds;
mod packings;
mod random;

use crate::check::{Options, Verdict, ViolationKind as Kind, verify_with};
use crate::model::{Decimal, Instance, Item, Layout, Placement, Rotation, Shape, Solution};
use crate::testing::polycubes::{self, Cell, NO_TURN};

fn decimal(text: &str) -> Decimal {
    text.parse().unwrap()
}

fn hull(points: &[Cell]) -> Shape {
    Shape::Parts(vec![points.iter().map(|&point| polycubes::decimals(point, 0)).collect()])
}

fn brick(size: Cell) -> Shape {
    polycubes::parts(&[[[0; 3], size]], NO_TURN)
}

fn one_each(shapes: impl IntoIterator<Item = Shape>) -> Vec<Item> {
    shapes.into_iter().map(|shape| Item::with_shape(shape, 1)).collect()
}

/// One copy of each shape, free to turn in a cube of side 1000.
fn roomy(shapes: impl IntoIterator<Item = Shape>) -> Instance {
    Instance { rotation: Rotation::Free, ..Instance::fit([1000; 3], one_each(shapes)) }
}

fn put(item: usize, at: [&str; 3]) -> Placement {
    Placement::of_polyhedron(item, at.map(decimal), [1, 0, 0, 0])
}

fn packed(placements: impl Into<Vec<Placement>>) -> Solution {
    Solution::new(vec![Layout::new(1, placements.into())])
}

fn within(tolerance: Decimal, instance: &Instance, solution: &Solution) -> Verdict {
    verify_with(instance, solution, &Options { tolerance, ..Options::default() }).unwrap()
}

fn judge(instance: &Instance, solution: &Solution) -> Verdict {
    within(Decimal::ZERO, instance, solution)
}

#[track_caller]
fn assert_valid(instance: &Instance, solution: &Solution) {
    assert_eq!(judge(instance, solution).violations, []);
}

#[track_caller]
fn assert_fault(instance: &Instance, solution: &Solution, kind: Kind, words: &str) {
    let violations = judge(instance, solution).violations;
    assert!(matches!(&violations[..], [only] if only.kind == kind && only.message.contains(words)), "{violations:?}");
}
