//! `packproof study report`.

use std::path::{Path, PathBuf};

use crate::cli::exit::{Exit, Failure};
use crate::cli::output;
use crate::study::batch::folder::{Folder, JSON_TABLE};
use crate::study::batch::table;
use crate::study::report::{HeatMap, MOST_RUNS, Measure, Report, Run};

/// Report on a batch, or compare several, in one HTML page and SVG charts
#[derive(clap::Args)]
pub struct Args {
    /// The folder of a batch, or its table.jsonl; further ones are compared with the first
    #[arg(value_name = "BATCH", required = true, num_args = 1..=MOST_RUNS)]
    batches: Vec<PathBuf>,
    /// A folder for report.html and each chart as SVG, or an .html file for the page alone
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// The parameter across the heat map [default: one that varies]
    #[arg(short, long, value_name = "PARAMETER")]
    x: Option<String>,
    /// The parameter up the heat map [default: one that varies]
    #[arg(short, long, value_name = "PARAMETER")]
    y: Option<String>,
    /// What counts as hardness in the heat map
    #[arg(long, value_enum, default_value_t)]
    measure: Measure,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let runs: Vec<Run> = args.batches.iter().map(|path| load(path, &args.batches)).collect::<Result<_, _>>()?;
    let heat_map = HeatMap { x: args.x.clone(), y: args.y.clone(), measure: args.measure };
    let report = Report::new(&runs, &heat_map).map_err(Failure::usage)?;
    let mut page = args.output.clone();
    if !output::is_standard(&page)
        && !page.extension().is_some_and(|own| own.eq_ignore_ascii_case("html") || own == "htm")
    {
        output::make_folder(&page)?;
        report.charts.iter().try_for_each(|(name, svg)| output::save(&page.join(name), svg))?;
        page.push("report.html");
    }
    output::check_target(&page, &[])?;
    output::save(&page, report.page())?;
    let lines = [report.findings, vec![format!("The report is {}.", page.display())]].concat();
    output::summarise(&lines.join("\n"), &[Some(&page)])?;
    Ok(Exit::Success)
}

fn load(path: &Path, all: &[PathBuf]) -> Result<Run, Failure> {
    let table = if path.is_dir() { Folder::open(path)?.path.join(JSON_TABLE) } else { path.to_owned() };
    if path.is_dir() && !table.exists() {
        return Err(Failure::usage("it has no table yet: finish the batch, or merge its shards").in_file(path));
    }
    let rows: Vec<_> = table::read(&table)?.collect::<Result<_, _>>()?;
    if rows.is_empty() {
        return Err(Failure::usage("it has no rows").in_file(&table));
    }
    let is_plain = all.iter().filter(|other| other.file_name() == path.file_name()).count() == 1;
    let label = path.file_name().filter(|_| is_plain).unwrap_or(path.as_os_str());
    Ok(Run { label: label.to_string_lossy().into_owned(), rows })
}
