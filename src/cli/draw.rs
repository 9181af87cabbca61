//! `packproof draw`, and `--draw` on other commands.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::exit::{Exit, Failure};
use super::input::{self, InstanceArgs};
use super::output;
use crate::draw::markup::counted;
use crate::draw::{self, Medium};
use crate::{Instance, Layout, Solution, Violation, ViolationKind};

/// Draw a packing, with its violations in red
#[derive(clap::Args)]
pub struct Args {
    /// The picture: .svg, or .html for a page in which three dimensions can be turned (- for standard output)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw only these layouts, counted from 0: one number, or a range such as 500-999
    #[arg(long, value_name = "RANGE", value_parser = range)]
    layouts: Option<RangeInclusive<usize>>,
    /// Do not mark items that are left out
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    instance: InstanceArgs,
    /// The solution file, or - for standard input
    solution: PathBuf,
}

fn range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a number, or a range such as 500-999".into()),
    }
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    output::check_target(&args.output, &[&args.instance.path, &args.solution])?;
    let reading = args.instance.read()?;
    let instance = &reading.instance;
    let medium = medium(&args.output, instance)?;
    // A picture shows the packing alone, so the proof and the claims are not checked.
    let solution = Solution::new(input::drawn_solution(&args.solution, &reading)?.packing);
    let refusal = |cause: String| Err(Failure::usage(cause).in_file(&args.solution));
    let layouts = args.layouts.clone().unwrap_or(0..=usize::MAX);
    match solution.packing.len() {
        0 => return refusal("it holds no packing to draw".into()),
        count if count <= *layouts.start() => return refusal(format!("its last layout is number {}", count - 1)),
        _ => {}
    }
    let mut violations = crate::verify(instance, &solution)?.violations;
    violations.retain(|violation| !(args.partial && violation.kind == ViolationKind::Missing));
    output::save(&args.output, draw::picture(instance, &solution.packing, &violations, layouts, medium))?;
    if !violations.is_empty() {
        let found = counted(violations.len() as u128, "violation");
        output::log(&format!("note: the packing is invalid: {found}, in red in the picture"));
    }
    Ok(Exit::Success)
}

fn medium(path: &Path, instance: &Instance) -> Result<Medium, Failure> {
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("svg") => Ok(Medium::Svg),
        Some("html" | "htm") => Ok(Medium::Html),
        None => Ok(if instance.dimensions() == 3 { Medium::Html } else { Medium::Svg }),
        Some(other) => {
            Err(Failure::usage(format!("cannot draw {}: a picture is .svg or .html, not .{other}", path.display())))
        }
    }
}

/// Fails now, and not after a long run, if no picture of `instance` can be written to `path`.
pub fn check_target(path: &Path, instance: &Instance) -> Result<(), Failure> {
    medium(path, instance).map(drop)
}

/// Draws `packing`, which may be invalid, with `violations` marked.
pub fn save(path: &Path, instance: &Instance, packing: &[Layout], violations: &[Violation]) -> Result<(), Failure> {
    output::save(path, draw::picture(instance, packing, violations, 0..=usize::MAX, medium(path, instance)?))
}
