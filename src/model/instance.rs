//! A packing problem as its owner states it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Decimal, limits};

/// The question that an instance asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Goal {
    /// Do all items fit in one container?
    Fit,
    /// How few containers hold all items?
    Bins,
    /// How short can the container's open side be?
    Strip,
}

impl fmt::Display for Goal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Fit => "fit",
            Self::Bins => "bins",
            Self::Strip => "strip",
        })
    }
}

/// The turns that an item may take.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rotation {
    /// No turn.
    #[default]
    None,
    /// Quarter turns that keep the last axis as it is.
    Upright,
    /// Every quarter turn, and never a mirror image.
    Orthogonal,
    /// Just these orders of a box's sides, counted from 1: `[2, 1, 3]` swaps the first two.
    Orders(Vec<Vec<usize>>),
}

/// A box at a place: one part of a union of boxes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cuboid {
    /// Its lowest corner.
    pub at: Vec<Decimal>,
    /// Its sides.
    pub size: Vec<Decimal>,
}

/// What an item looks like before it is turned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A box with these sides, one an axis.
    Box(Vec<Decimal>),
    /// A rigid union of boxes, which may overlap each other.
    Union(Vec<Cuboid>),
}

/// One entry of an instance's item list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// The name that messages and pictures use.
    pub name: Option<String>,
    /// Its geometry.
    pub shape: Shape,
    /// How many copies to pack.
    pub count: u64,
    /// Its own turns, in place of the instance's.
    pub rotation: Option<Rotation>,
}

impl Item {
    /// `count` copies of a box.
    pub fn new(size: impl IntoIterator<Item = impl Into<Decimal>>, count: u64) -> Self {
        Self::with_shape(Shape::Box(size.into_iter().map(Into::into).collect()), count)
    }

    /// `count` copies of any shape.
    pub fn with_shape(shape: Shape, count: u64) -> Self {
        Self { name: None, shape, count, rotation: None }
    }
}

/// Items, a container and a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// A name for summaries and tables.
    pub name: Option<String>,
    /// The question.
    pub goal: Goal,
    /// The container's sides; `None` is the open side of a strip.
    pub container: Vec<Option<Decimal>>,
    /// The turns of each item that does not state its own.
    pub rotation: Rotation,
    /// The least gap between two items, along some axis. None is kept at the walls.
    pub kerf: Decimal,
    /// What to pack.
    pub items: Vec<Item>,
}

/// Why an instance makes no sense, or lies past a limit. The message names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InstanceError(pub(crate) String);

fn require(holds: bool, cause: impl FnOnce() -> String) -> Result<(), InstanceError> {
    if holds { Ok(()) } else { Err(InstanceError(cause())) }
}

impl Instance {
    /// Asks whether `items` fit in one container.
    pub fn fit(container: impl IntoIterator<Item = impl Into<Decimal>>, items: Vec<Item>) -> Self {
        Self::new(Goal::Fit, container.into_iter().map(|side| Some(side.into())).collect(), items)
    }

    /// Asks for the fewest containers that hold `items`.
    pub fn bins(container: impl IntoIterator<Item = impl Into<Decimal>>, items: Vec<Item>) -> Self {
        Self { goal: Goal::Bins, ..Self::fit(container, items) }
    }

    /// Asks for the least length of the side that is `None`.
    pub fn strip(container: impl IntoIterator<Item = Option<impl Into<Decimal>>>, items: Vec<Item>) -> Self {
        Self::new(Goal::Strip, container.into_iter().map(|side| side.map(Into::into)).collect(), items)
    }

    pub(crate) fn new(goal: Goal, container: Vec<Option<Decimal>>, items: Vec<Item>) -> Self {
        Self { name: None, goal, container, rotation: Rotation::None, kerf: Decimal::ZERO, items }
    }

    /// The number of axes.
    pub fn dimensions(&self) -> usize {
        self.container.len()
    }

    /// The axis of a strip's open side.
    pub(crate) fn open_axis(&self) -> Option<usize> {
        self.container.iter().position(Option::is_none)
    }

    pub(crate) fn rotation_of<'a>(&'a self, item: &'a Item) -> &'a Rotation {
        item.rotation.as_ref().unwrap_or(&self.rotation)
    }

    /// How messages refer to an item: by its owner's name for it, and its place in the list.
    pub(crate) fn label(&self, index: usize) -> String {
        match self.items.get(index).and_then(|item| item.name.as_deref()) {
            Some(name) => format!("{name:?} (item {index})"),
            None => format!("item {index}"),
        }
    }

    /// Checks that the instance makes sense. `solve` and `verify` do this first.
    ///
    /// # Errors
    /// Names the first part that is wrong, and why.
    pub fn validate(&self) -> Result<(), InstanceError> {
        self.validate_container()?;
        require(self.kerf >= Decimal::ZERO, || format!("the kerf is {}, and cannot be negative", self.kerf))?;
        require(self.items.len() <= limits::ITEMS, || {
            format!("{} items are past the limit of {}; give equal items a count", self.items.len(), limits::ITEMS)
        })?;
        let copies: u128 = self.items.iter().map(|item| u128::from(item.count)).sum();
        require(copies > 0, || "there are no items to pack".into())?;
        require(copies <= limits::COPIES.into(), || {
            format!("{copies} copies are past the limit of {}", limits::COPIES)
        })?;
        self.validate_rotation(&self.rotation)?;
        for (index, item) in self.items.iter().enumerate() {
            self.validate_item(item).map_err(|cause| InstanceError(format!("{}: {cause}", self.label(index))))?;
        }
        Ok(())
    }

    fn validate_container(&self) -> Result<(), InstanceError> {
        let axes = self.dimensions();
        require((1..=limits::DIMENSIONS).contains(&axes), || {
            format!("the container has {axes} sides, and must have from 1 to {}", limits::DIMENSIONS)
        })?;
        for side in self.container.iter().flatten() {
            require(*side > Decimal::ZERO, || format!("a side of the container is {side}, and must be positive"))?;
        }
        let open = self.container.iter().filter(|side| side.is_none()).count();
        if self.goal == Goal::Strip {
            require(open == 1, || format!("the goal `strip` needs one open side, and the container has {open}"))
        } else {
            require(open == 0, || {
                format!("the goal `{}` needs every side of the container, and one is open", self.goal)
            })
        }
    }

    fn validate_item(&self, item: &Item) -> Result<(), InstanceError> {
        if let Some(rotation) = &item.rotation {
            self.validate_rotation(rotation)?;
        }
        match &item.shape {
            Shape::Box(size) => self.validate_size(size),
            Shape::Union(parts) => {
                require(!parts.is_empty(), || "its list of boxes is empty".into())?;
                require(!matches!(self.rotation_of(item), Rotation::Orders(_)), || {
                    "a list of side orders applies to plain boxes only, and this is a union of boxes".into()
                })?;
                parts.iter().try_for_each(|part| {
                    require(part.at.len() == self.dimensions(), || {
                        format!(
                            "a corner has {} coordinates, and the container has {} sides",
                            part.at.len(),
                            self.dimensions()
                        )
                    })?;
                    self.validate_size(&part.size)
                })
            }
        }
    }

    fn validate_size(&self, size: &[Decimal]) -> Result<(), InstanceError> {
        require(size.len() == self.dimensions(), || {
            format!("it has {} sides, and the container has {}", size.len(), self.dimensions())
        })?;
        size.iter()
            .try_for_each(|side| require(*side > Decimal::ZERO, || format!("a side is {side}, and must be positive")))
    }

    fn validate_rotation(&self, rotation: &Rotation) -> Result<(), InstanceError> {
        let Rotation::Orders(orders) = rotation else { return Ok(()) };
        require(!orders.is_empty(), || "the list of allowed rotations is empty".into())?;
        let axes = self.dimensions();
        orders.iter().try_for_each(|order| {
            require(order.len() == axes && (1..=axes).all(|side| order.contains(&side)), || {
                format!("the rotation {order:?} does not name each side from 1 to {axes} once")
            })
        })
    }
}
