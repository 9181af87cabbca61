//! Facts about a problem of one dimension.

#[derive(Clone, Debug, Default)]
pub struct LengthFacts {}

impl LengthFacts {
    pub fn footprint(&self) -> usize {
        0
    }
}
