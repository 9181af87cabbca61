//! The checker for polyhedra, against brute force and on cases worked out exactly.

mod arithmetic;
mod bounds;
mod packings;
mod random;

use crate::check::{Options, Verdict, ViolationKind as Kind, verify_with};
use crate::model::{Decimal, Instance, Item, Layout, Placement, Rotation, Shape, Solution};
use crate::testing::polycubes::{self, Cell, NO_TURN};
use crate::testing::verdicts::*;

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
