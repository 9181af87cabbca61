use super::cnf::Cnf;
use crate::check::claim::Refusal;
use crate::stop::Ticker;

pub struct Encoded {
    pub cnf: Cnf,
}

impl Encoded {
    pub fn new(_: &crate::check::problem::Problem, _: &mut Ticker) -> Result<Self, Refusal> {
        Err(Refusal::Wrong("this encoding is not built yet".into()))
    }
}
