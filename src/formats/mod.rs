//! Reading and writing files: one module a format.

pub(crate) mod atomic;
mod instance_json;
mod pieces;
mod result_json;

/// Why a text could not be read. The message names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ReadError(pub(crate) String);
