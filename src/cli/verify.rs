//! `packproof verify`.

use std::path::PathBuf;

use super::exit::{Exit, Failure};
use super::input::{self, InstanceArgs};
use super::output;
use crate::Status;

/// Check a packing and its proof, ours or another tool's
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    instance: InstanceArgs,
    /// The solution file, or - for standard input
    solution: PathBuf,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let instance = args.instance.load()?;
    let verdict = crate::verify(&instance, &input::load_solution(&args.solution, &instance)?)?;
    for violation in &verdict.violations {
        output::print(&violation.message)?;
    }
    Ok(match verdict.status {
        _ if !verdict.is_valid() => Exit::Invalid,
        Status::Unknown => Exit::Undecided,
        _ => Exit::Success,
    })
}
