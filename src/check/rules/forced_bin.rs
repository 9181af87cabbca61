use crate::check::claim::{Claim, Refusal, Remaining};
use crate::model::steps::ForcedBin;

pub fn apply(_: &ForcedBin, _: Claim, _: &mut crate::stop::Ticker) -> Remaining {
    Err(Refusal::Wrong("this rule is not built yet".into()))
}
