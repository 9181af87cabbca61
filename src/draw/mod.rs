//! Pictures of packings, valid or not: SVG in any number of dimensions, and a page that turns from three up.
//!
//! Floating point is used freely here, since a picture decides nothing. The file stays small enough
//! to open whatever the packing: what passes a cap is left out, violations last, and the picture says so.

mod bars;
mod canvas;
pub(crate) mod markup;
mod outline;
mod scene;
mod sheets;
mod viewer;

use std::ops::RangeInclusive;

use crate::check::Violation;
use crate::model::{Instance, Layout};

use scene::Scene;

/// The kind of file to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Svg,
    Html,
}

/// Draws the `layouts` of a packing. `instance` must have passed [`Instance::validate`].
pub fn picture(
    instance: &Instance,
    packing: &[Layout],
    violations: &[Violation],
    layouts: RangeInclusive<usize>,
    medium: Medium,
) -> String {
    let scene = Scene::new(instance, packing, violations, layouts);
    let svg = match instance.dimensions() {
        1 => bars::draw(&scene),
        3.. if medium == Medium::Html => return viewer::page(&scene),
        _ => sheets::draw(&scene),
    };
    match medium {
        Medium::Svg => svg,
        Medium::Html => markup::page(&scene.title, "", &svg),
    }
}
