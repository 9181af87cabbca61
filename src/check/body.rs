//! What one placement puts into the container, and whether its item may lie that way.

use super::ViolationKind as Kind;
use super::verdict::sides;
use crate::model::{Decimal, Rotation, turns};

/// The `item` of a piece that a reader could match with none of the instance's items.
pub const UNMATCHED: usize = usize::MAX;

/// A violation, with the words that follow the item's name.
pub type Fault = (Kind, String);

/// Whether two numbers differ by `tolerance` at most.
pub fn near(a: Decimal, b: Decimal, tolerance: Decimal) -> bool {
    a == b || a.max(b).checked_sub(a.min(b)).is_some_and(|difference| difference <= tolerance)
}

/// The sides of the box `size` in an order that `rotation` allows, each within `tolerance` of `stated`.
///
/// `stated` must have as many sides as `size`.
pub fn true_sides(
    rotation: &Rotation,
    size: &[Decimal],
    stated: &[Decimal],
    tolerance: Decimal,
) -> Result<Vec<Decimal>, Fault> {
    let close = |turned: &Vec<Decimal>| turned.iter().zip(stated).all(|(&a, &b)| near(a, b, tolerance));
    // If any order of the first `free` sides is close, then so is the one that pairs them by rank.
    let by_rank = |free: usize| {
        let mut axes: Vec<usize> = (0..free).collect();
        axes.sort_by_key(|&axis| stated[axis]);
        let mut rising = size[..free].to_vec();
        rising.sort_unstable();
        let mut turned = size.to_vec();
        axes.into_iter().zip(rising).for_each(|(axis, side)| turned[axis] = side);
        turned
    };
    let allowed = match rotation {
        Rotation::Orders(_) => turns::box_orientations(rotation, size).find(close),
        Rotation::None => Some(size.to_vec()).filter(close),
        Rotation::Upright => Some(by_rank(size.len() - 1)).filter(close),
        Rotation::Orthogonal | Rotation::Free => Some(by_rank(size.len())).filter(close),
    };
    allowed.ok_or_else(|| {
        if close(&by_rank(size.len())) {
            (Kind::Rotation, format!("is turned from {} to {}, {}", sides(size), sides(stated), forbids(rotation)))
        } else {
            (Kind::Size, format!("is placed as {}, but its size is {}", sides(stated), sides(size)))
        }
    })
}

/// What is wrong with a union's turn, which must be a signed order.
pub fn turn_fault(rotation: &Rotation, axes: &[i32]) -> Option<Fault> {
    if turns::is_mirror(axes) {
        Some((Kind::Rotation, format!("has the axes {axes:?}, which give its mirror image, and no rotation does")))
    } else if !turns::allows_union(rotation, axes) {
        Some((Kind::Rotation, format!("is turned to the axes {axes:?}, {}", forbids(rotation))))
    } else {
        None
    }
}

fn forbids(rotation: &Rotation) -> &'static str {
    match rotation {
        Rotation::None => "but may not be turned",
        Rotation::Upright => "but must stay upright",
        Rotation::Orthogonal | Rotation::Free | Rotation::Orders(_) => "which is not among its allowed turns",
    }
}
