//! The hooks by which this repository's fuzz targets and benchmarks reach private code. They promise nothing.

use clap::ValueEnum;

use crate::formats::instances::{self, Format};
use crate::formats::number::{self, Notation};
use crate::formats::options::{Constraint, ReadOptions};
use crate::formats::solutions::{self, Context};
use crate::formats::source::Source;
use crate::formats::tables::writing;
use crate::model::{Decimal, Instance, Solution};
#[cfg(feature = "solver")]
pub use crate::solve::lengths::bench::pricing_round;

/// The instances that can be read from `bytes`. `choice` picks a format and flags; 0 is none.
pub fn instances(bytes: &[u8], choice: u8) -> Vec<Instance> {
    let container = ["", "100", "100x?", "10x20x30cm"][usize::from(choice & 3)];
    let options = ReadOptions {
        container: number::sides(container, Notation::PLAIN).ok(),
        ignore: if choice & 4 == 0 { Vec::new() } else { Constraint::value_variants().to_vec() },
        format: usize::from(choice >> 3).checked_sub(1).and_then(|index| Format::value_variants().get(index).copied()),
        ..ReadOptions::default()
    };
    let entries = instances::read(&Source { bytes: bytes.into(), path: None }, &options).unwrap_or_default();
    entries.into_iter().filter_map(|(_, entry)| Some(entry.content.ok()?.instance)).collect()
}

/// The solution of `instance` that can be read from `bytes`.
pub fn solution(bytes: &[u8], instance: &Instance, tolerance: Decimal) -> Option<Solution> {
    let mut context = Context { instance, options: &ReadOptions::default(), tolerance, notes: Vec::new() };
    solutions::read(&Source { bytes: bytes.into(), path: None }, &mut context).ok()
}

/// `instance` as the cut list that `convert` writes.
pub fn cut_list(instance: &Instance) -> Option<Vec<u8>> {
    writing::instance(instance).ok()
}
