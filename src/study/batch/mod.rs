//! Many instances into one folder of verified results, in flat memory, resumable at any moment.
//!
//! A [`plan`] reads the inputs once and decides what is left to do. A [`pool`] of [`worker`]
//! processes does it, so that a crash costs one instance. Only the parent writes to the [`folder`].
//! `docs/batch.md` specifies the folder, which later releases must go on reading.

pub mod audit;
pub mod folder;
pub mod plan;
pub mod pool;
pub mod row;
pub mod shard;
pub mod table;
pub mod worker;

use std::fmt::Display;
use std::path::Path;

/// Why a whole batch cannot go on, as opposed to one of its instances.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

/// Names the file that a failure is about.
fn about<Cause: Display>(path: &Path) -> impl Fn(Cause) -> Error {
    move |cause| Error(format!("{}: {cause}", path.display()))
}

fn to_line(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("it is plain data") + "\n"
}
