//! `packproof draw`.

use super::exit::{Exit, Failure};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<Exit, Failure> {
    Err(Failure::usage("this command is not built yet"))
}

/// Fails now, and not after a long run, if no picture of `instance` can be written to `path`.
pub fn check_target(_path: &std::path::Path, _instance: &crate::Instance) -> Result<(), Failure> {
    Ok(())
}

/// Draws `packing`, which may be invalid, with `violations` marked.
pub fn save(
    _path: &std::path::Path,
    _instance: &crate::Instance,
    _packing: &[crate::Layout],
    _violations: &[crate::Violation],
) -> Result<(), Failure> {
    Err(Failure::usage("pictures are not built yet"))
}
