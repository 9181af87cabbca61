//! The data of rules that hold in one dimension only.

use serde::{Deserialize, Serialize};

/// A subset-row cut: at most one bin holds two or more of three single items.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cut {
    pub kinds: [usize; 3],
    pub weight: u64,
}

/// Takes out a bin that some solution has, if there is any solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ForcedBin {
    /// One entry a copy, starting with the item whose bin is forced.
    pub kinds: Vec<usize>,
}
