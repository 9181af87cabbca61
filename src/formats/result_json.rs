//! Our result file, `packproof-result/1`.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::ReadError;
use crate::model::{Decimal, Layout, Proof, Solution, Status};

const FORMAT: &str = "packproof-result/1";

#[derive(Serialize, Deserialize)]
struct ResultFile<'a> {
    format: Option<String>,
    status: Option<Status>,
    value: Option<Decimal>,
    lower_bound: Option<Decimal>,
    packing: Cow<'a, [Layout]>,
    proof: Option<Cow<'a, Proof>>,
}

impl Solution {
    /// Reads a `packproof-result/1` document.
    ///
    /// # Errors
    /// Names the place in the text that is wrong, and why.
    pub fn from_json(text: &str) -> Result<Self, ReadError> {
        let file: ResultFile = super::json::parse(text)?;
        if let Some(format) = file.format.filter(|format| format != FORMAT) {
            return Err(ReadError(format!("the format is {format:?}, and this version reads {FORMAT:?}")));
        }
        let proof = file.proof.map(Cow::into_owned).unwrap_or_default();
        Ok(Self {
            status: file.status,
            value: file.value,
            lower_bound: file.lower_bound,
            packing: file.packing.into_owned(),
            proof,
        })
    }

    /// Writes a `packproof-result/1` document.
    pub fn to_json(&self) -> String {
        let file = ResultFile {
            format: Some(FORMAT.into()),
            status: self.status,
            value: self.value,
            lower_bound: self.lower_bound,
            packing: Cow::Borrowed(&self.packing),
            proof: Some(Cow::Borrowed(&self.proof)),
        };
        serde_json::to_string(&file).expect("a solution is plain data") + "\n"
    }
}
