use crate::check::claim::{Claim, Refusal, Remaining};
use crate::model::steps::Section;

pub fn apply(_: &Section, _: &Claim, _: &mut crate::stop::Ticker) -> Remaining {
    Err(Refusal::Wrong("this rule is not built yet".into()))
}
