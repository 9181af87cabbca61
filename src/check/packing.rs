//! Checks a packing against its instance, and measures it.

use super::grid::{places_of, scaled, scaled_parts};
use super::{Options, VerifyError, Violation, ViolationKind as Kind, overlap};
use crate::model::turns::{self, Extents};
use crate::model::{Decimal, Goal, Instance, InstanceError, Layout, Placement, Shape};
use crate::stop::Ticker;

/// A packing's value (`None` for `fit`), and all that is wrong with it.
pub struct Measured {
    pub value: Option<Decimal>,
    pub violations: Vec<Violation>,
}

/// `instance` must have passed [`Instance::validate`].
pub fn measure(instance: &Instance, packing: &[Layout], options: &Options) -> Result<Measured, VerifyError> {
    let too_fine = || InstanceError("the coordinates have too many digits".into());
    let coordinates = packing.iter().flat_map(|layout| &layout.placements).flat_map(|placement| &placement.at);
    let places = coordinates.map(|at| at.places()).fold(places_of(instance), u32::max);
    let kerf = scaled(instance.kerf, places).ok_or_else(too_fine)?;
    let mut ticker = Ticker::new(&options.stop);
    let mut violations = Vec::new();
    let mut placed = vec![0_u128; instance.items.len()];
    let (mut bins, mut length) = (0_i128, 0_i128);
    for (number, layout) in packing.iter().enumerate() {
        let mut report =
            |kind, message, placements| violations.push(Violation { kind, message, layout: Some(number), placements });
        if layout.repeat == 0 {
            report(Kind::Malformed, "a layout is used 0 times".into(), Vec::new());
        }
        bins += i128::from(layout.repeat);
        let (mut boxes, mut owners) = (Vec::new(), Vec::new());
        for (index, placement) in layout.placements.iter().enumerate() {
            let parts = match body(instance, placement, places) {
                Ok(parts) => parts.ok_or_else(too_fine)?,
                Err((kind, cause)) => {
                    report(kind, format!("{} {cause}", instance.label(placement.item)), vec![index]);
                    continue;
                }
            };
            placed[placement.item] += u128::from(layout.repeat);
            for mut part in parts {
                for (axis, (low, high)) in part.iter_mut().enumerate() {
                    let at = scaled(placement.at[axis], places).ok_or_else(too_fine)?;
                    let end = match instance.container[axis] {
                        Some(side) => scaled(side, places).ok_or_else(too_fine)?,
                        None => {
                            length = length.max(at + *high);
                            length
                        }
                    };
                    if at + *low < 0 || at + *high > end {
                        report(
                            Kind::Outside,
                            format!("{} is outside the container", instance.label(placement.item)),
                            vec![index],
                        );
                    }
                    (*low, *high) = (at + *low, at + *high + kerf);
                }
                boxes.push(part);
                owners.push(index);
            }
        }
        overlap::pairs(&boxes, &mut ticker, |a, b| {
            let (a, b) = (owners[a], owners[b]);
            if a != b {
                let [first, second] = [a, b].map(|index| instance.label(layout.placements[index].item));
                report(Kind::Overlap, format!("{first} and {second} overlap"), vec![a, b]);
            }
        })?;
    }
    for (index, (item, &placed)) in instance.items.iter().zip(&placed).enumerate() {
        if placed != item.count.into() {
            let kind = if placed < item.count.into() { Kind::Missing } else { Kind::Surplus };
            violations.push(Violation::new(
                kind,
                format!("{} is placed {placed} times, not {}", instance.label(index), item.count),
            ));
        }
    }
    if instance.goal != Goal::Bins && bins != 1 {
        violations.push(Violation::new(Kind::Malformed, format!("the packing uses {bins} containers, not one")));
    }
    let value = match instance.goal {
        Goal::Fit => None,
        Goal::Bins => Some(Decimal::from_units(bins, 0).ok_or_else(too_fine)?),
        Goal::Strip => Some(Decimal::from_units(length, places).ok_or_else(too_fine)?),
    };
    Ok(Measured { value, violations })
}

/// The parts of a placed item as turned, at the origin; `None` if they have too many digits.
fn body(instance: &Instance, placement: &Placement, places: u32) -> Result<Option<Vec<Extents>>, (Kind, &'static str)> {
    let item = instance.items.get(placement.item).ok_or((Kind::Malformed, "is not in the instance"))?;
    if placement.at.len() != instance.dimensions() {
        return Err((Kind::Malformed, "has the wrong number of coordinates"));
    }
    let rotation = instance.rotation_of(item);
    match &item.shape {
        Shape::Box(size) => {
            let turned = placement.size.as_ref().unwrap_or(size);
            if !turns::allows_box(rotation, size, turned) {
                return Err((Kind::Size, "has a size or a turn that is not allowed"));
            }
            Ok(turned
                .iter()
                .map(|&side| Some((0, scaled(side, places)?)))
                .collect::<Option<_>>()
                .map(|part| vec![part]))
        }
        Shape::Union(parts) => {
            let axes = placement.axes.clone().unwrap_or_else(|| (1..=instance.dimensions() as i32).collect());
            if !turns::is_signed_order(&axes, instance.dimensions()) || !turns::allows_union(rotation, &axes) {
                return Err((Kind::Rotation, "has a turn that is not allowed"));
            }
            Ok(scaled_parts(parts, places).map(|parts| turns::turn_union(&parts, &axes)))
        }
    }
}
