use crate::check::claim::{Claim, Refusal, Remaining};
use crate::model::steps::Exclude;

pub fn apply(_: &Exclude, _: Claim) -> Remaining {
    Err(Refusal::Wrong("this rule is not built yet".into()))
}
