//! The arguments that name an instance or a solution, and the flags that override a file.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use encoding_rs::Encoding;

use super::exit::Failure;
use super::flags::{self, Sides};
use super::output;
use crate::formats::draft::{self, Constraint, ReadOptions, Reading};
use crate::formats::instances::{self, Format};
use crate::formats::number::{Length, Mark, Unit};
use crate::formats::packingsolver;
use crate::formats::solutions::{self, Context};
use crate::formats::source::Source;
use crate::{Decimal, Goal, Instance, ReadError, Rotation, Solution};

#[derive(clap::Args)]
pub struct InstanceArgs {
    /// The instance file, or - for standard input
    #[arg(value_name = "INSTANCE")]
    pub path: PathBuf,
    #[command(flatten)]
    pub flags: InstanceFlags,
}

/// The flags that complete or override an instance file.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct InstanceFlags {
    /// The question: fit, bins or strip [default: the file's, or else bins]
    #[arg(long, value_parser = draft::goal_named, help_heading = HEADING)]
    goal: Option<Goal>,
    /// The container's sides, such as 2440x1220; ? is the open side of a strip
    #[arg(long, value_name = "SIDES", value_parser = flags::sides, help_heading = HEADING)]
    container: Option<Sides>,
    /// The turns allowed: none, upright, orthogonal, or side orders such as [[1,2,3],[2,1,3]]
    #[arg(long, value_parser = draft::rotation_from_text, help_heading = HEADING)]
    rotation: Option<Rotation>,
    /// The least gap between two items, such as 3.2 or 1/8
    #[arg(long, value_name = "LENGTH", value_parser = flags::length, allow_negative_numbers = true, help_heading = HEADING)]
    kerf: Option<Length>,
    /// The instance file's layout [default: told from its content]
    #[arg(long, value_enum, help_heading = HEADING)]
    format: Option<Format>,
    /// One instance of a file that holds many, by its name or its number from 1
    #[arg(long, value_name = "NAME|NUMBER", help_heading = HEADING)]
    pick: Option<String>,
    /// Go on without these constraints, which packproof does not model
    #[arg(long, value_name = "CONSTRAINT", value_enum, value_delimiter = ',', help_heading = HEADING)]
    ignore: Vec<Constraint>,
    /// The unit of lengths that name none; those that name another are converted to it
    #[arg(long, value_enum, help_heading = HEADING)]
    unit: Option<Unit>,
    /// The decimal mark of a table, where its numbers do not show it
    #[arg(long, value_name = "MARK", value_enum, help_heading = HEADING)]
    decimal: Option<Mark>,
    /// The encoding of text that is not UTF-8 or UTF-16, such as windows-1250
    #[arg(long, value_name = "NAME", value_parser = flags::encoding, help_heading = HEADING)]
    encoding: Option<&'static Encoding>,
}

const HEADING: &str = "Instance";

/// One instance of a file.
#[cfg(feature = "solver")]
pub struct Named {
    /// Its own name; or else the file's, with its number if the file holds several.
    pub name: String,
    /// The instance with the flags applied. It has passed `Instance::validate`.
    pub instance: Result<Instance, Failure>,
    /// What its reader passed over or assumed.
    pub notes: Vec<String>,
}

impl InstanceFlags {
    /// Every instance of a file, or the one that `--pick` names. One that is wrong loses no other.
    #[cfg(feature = "solver")]
    pub fn load_all(&self, path: &Path) -> Result<Vec<Named>, Failure> {
        let entries = instances::read(&open_instance(path)?, &self.options()).map_err(in_file(path))?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let several = entries.len() > 1;
        let named = |(number, entry): (usize, draft::Entry<Reading>)| {
            let name = entry
                .name
                .unwrap_or_else(|| if several || number > 1 { format!("{stem}#{number}") } else { stem.to_string() });
            match entry.content {
                Ok(reading) => Named { name, instance: Ok(reading.instance), notes: reading.notes },
                Err(cause) => Named { name, instance: Err(in_file(path)(cause)), notes: Vec::new() },
            }
        };
        Ok(entries.into_iter().map(named).collect())
    }

    pub fn options(&self) -> ReadOptions {
        let Self { goal, container, rotation, kerf, format, pick, ignore, unit, decimal, encoding } = self.clone();
        let container = container.map(|sides| sides.0);
        ReadOptions { goal, container, rotation, kerf, format, pick, ignore, unit, decimal, encoding, wants_one: false }
    }
}

impl InstanceArgs {
    /// The instance with the flags applied. It has passed `Instance::validate`.
    #[cfg(feature = "solver")]
    pub fn load(&self) -> Result<Instance, Failure> {
        Ok(self.read()?.instance)
    }

    /// That instance, with what else the file says.
    pub fn read(&self) -> Result<Reading, Failure> {
        let reading =
            instances::read_one(&open_instance(&self.path)?, &self.flags.options()).map_err(in_file(&self.path))?;
        log_notes(&self.path, &reading.notes);
        Ok(reading)
    }

    /// A solution of the instance that `reading` gave, read with the same flags and in the same unit.
    pub fn solution(&self, path: &Path, reading: &Reading, tolerance: Decimal) -> Result<Solution, Failure> {
        let options = ReadOptions { unit: reading.unit, ..self.flags.options() };
        read_solution(path, &reading.instance, &options, tolerance)
    }
}

/// A solution to draw, in the unit of the instance. Constraints that only it mentions get a note.
pub fn drawn_solution(path: &Path, reading: &Reading) -> Result<Solution, Failure> {
    let ignore = Constraint::value_variants().to_vec();
    let options = ReadOptions { ignore, unit: reading.unit, ..ReadOptions::default() };
    read_solution(path, &reading.instance, &options, Decimal::ZERO)
}

fn read_solution(
    path: &Path,
    instance: &Instance,
    options: &ReadOptions,
    tolerance: Decimal,
) -> Result<Solution, Failure> {
    let mut context = Context { instance, options, tolerance, notes: Vec::new() };
    let solution = solutions::read(&open(path)?, &mut context).map_err(in_file(path))?;
    log_notes(path, &context.notes);
    Ok(solution)
}

/// PackingSolver's instance can also be named by its folder, or by its file of bins.
fn open_instance(path: &Path) -> Result<Source, Failure> {
    open(packingsolver::items_file(path).as_deref().unwrap_or(path))
}

fn open(path: &Path) -> Result<Source, Failure> {
    static TAKEN: AtomicBool = AtomicBool::new(false);
    if !output::is_standard(path) {
        return Source::open(path).map_err(in_file(path));
    }
    if TAKEN.swap(true, Ordering::Relaxed) {
        return Err(Failure::usage("only one of the files can come from standard input"));
    }
    Source::read(std::io::stdin().lock(), 0).map_err(in_file(path))
}

fn in_file(path: &Path) -> impl Fn(ReadError) -> Failure {
    move |cause| Failure::usage(cause.to_string()).in_file(path)
}

fn log_notes(path: &Path, notes: &[String]) {
    for note in notes {
        output::log(&format!("note: {}", Failure::usage(note).in_file(path).message));
    }
}
