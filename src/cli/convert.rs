//! `packproof convert`.

use super::exit::{Exit, Failure};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<Exit, Failure> {
    Err(Failure::usage("this command is not built yet"))
}
