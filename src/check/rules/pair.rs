use crate::check::claim::{Claim, Refusal, Remaining};
use crate::model::steps::Pair;

pub fn apply(_: &Pair, _: Claim) -> Remaining {
    Err(Refusal::Wrong("this rule is not built yet".into()))
}
