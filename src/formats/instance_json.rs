//! Our instance file, `packproof-instance/1`.

use serde::{Deserialize, Serialize};

use super::ReadError;
use crate::model::{Cuboid, Decimal, Goal, Instance, Item, Rotation, Shape};

const FORMAT: &str = "packproof-instance/1";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct InstanceFile {
    format: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    goal: Goal,
    container: Vec<Option<Decimal>>,
    rotation: Option<RotationFile>,
    #[serde(default)]
    kerf: Decimal,
    items: Vec<ItemFile>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ItemFile {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<Vec<Decimal>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    boxes: Option<Vec<Cuboid>>,
    count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rotation: Option<RotationFile>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum RotationFile {
    Named(String),
    Orders(Vec<Vec<usize>>),
}

impl RotationFile {
    fn read(self) -> Result<Rotation, ReadError> {
        match self {
            Self::Orders(orders) => Ok(Rotation::Orders(orders)),
            Self::Named(name) => match name.as_str() {
                "none" => Ok(Rotation::None),
                "upright" => Ok(Rotation::Upright),
                "orthogonal" => Ok(Rotation::Orthogonal),
                _ => Err(ReadError(format!("unknown rotation {name:?}"))),
            },
        }
    }

    fn new(rotation: &Rotation) -> Self {
        match rotation {
            Rotation::None => Self::Named("none".into()),
            Rotation::Upright => Self::Named("upright".into()),
            Rotation::Orthogonal => Self::Named("orthogonal".into()),
            Rotation::Orders(orders) => Self::Orders(orders.clone()),
        }
    }
}

impl Instance {
    /// Reads a `packproof-instance/1` document.
    ///
    /// # Errors
    /// Names the place in the text that is wrong, and why.
    pub fn from_json(text: &str) -> Result<Self, ReadError> {
        let file: InstanceFile = serde_json::from_str(text).map_err(|cause| ReadError(cause.to_string()))?;
        if let Some(format) = file.format.filter(|format| format != FORMAT) {
            return Err(ReadError(format!("the format is {format:?}, and this version reads {FORMAT:?}")));
        }
        let item = |item: ItemFile| {
            let shape = match (item.size, item.boxes) {
                (Some(size), None) => Shape::Box(size),
                (None, Some(parts)) => Shape::Union(parts),
                _ => return Err(ReadError("an item needs one of `size` and `boxes`".into())),
            };
            Ok(Item {
                name: item.name,
                shape,
                count: item.count.unwrap_or(1),
                rotation: item.rotation.map(RotationFile::read).transpose()?,
            })
        };
        Ok(Self {
            name: file.name,
            goal: file.goal,
            container: file.container,
            rotation: file.rotation.map(RotationFile::read).transpose()?.unwrap_or_default(),
            kerf: file.kerf,
            items: file.items.into_iter().map(item).collect::<Result<_, _>>()?,
        })
    }

    /// Writes a `packproof-instance/1` document.
    pub fn to_json(&self) -> String {
        let item = |item: &Item| {
            let (size, boxes) = match item.shape.clone() {
                Shape::Box(size) => (Some(size), None),
                Shape::Union(parts) => (None, Some(parts)),
            };
            ItemFile {
                name: item.name.clone(),
                size,
                boxes,
                count: Some(item.count),
                rotation: item.rotation.as_ref().map(RotationFile::new),
            }
        };
        let file = InstanceFile {
            format: Some(FORMAT.into()),
            name: self.name.clone(),
            goal: self.goal,
            container: self.container.clone(),
            rotation: Some(RotationFile::new(&self.rotation)),
            kerf: self.kerf,
            items: self.items.iter().map(item).collect(),
        };
        serde_json::to_string(&file).expect("an instance is plain data") + "\n"
    }
}
