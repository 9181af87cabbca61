use crate::check::claim::{Claim, Refusal, Remaining};
use crate::model::steps::Sweep;

pub fn apply(_: &Sweep, _: &Claim, _: &mut crate::stop::Ticker) -> Remaining {
    Err(Refusal::Wrong("this rule is not built yet".into()))
}
