//! `packproof batch merge`.

use std::path::PathBuf;

use crate::cli::exit::{Exit, Failure};
use crate::cli::output;
use crate::study::batch::folder::{CSV_TABLE, Folder, JSON_TABLE};
use crate::study::batch::shard::{Merge, as_ranges};
use crate::study::batch::table::Tally;

/// Join the shards of a batch into its tables, or say which shards are missing
#[derive(clap::Args)]
pub struct Args {
    /// The folder that the shards share, or the folder of each
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder to gather them in [default: the shared folder]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The number of shards, if the folder has been split in more than one way
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    shards: Option<u64>,
    /// Write the tables even if shards are missing
    #[arg(long)]
    partial: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Summary<'a> {
    shards: u64,
    missing: &'a [u64],
    #[serde(flatten)]
    tally: &'a Tally,
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    let target = match (&args.output, &args.folders[..]) {
        (Some(target), _) | (None, [target]) => target,
        _ => return Err(Failure::usage("several folders are merged into a new one: name it with -o")),
    };
    output::check_folder(target)?;
    let mut folders = Vec::new();
    for path in &args.folders {
        // A shard that never started has no folder, and is missing like any other.
        match Folder::open(path) {
            Err(cause) if args.folders.len() > 1 && !Folder::is_one(path) => output::log(&format!("note: {cause}")),
            folder => folders.push(folder?),
        }
    }
    let merge = Merge::new(&folders, args.shards)?;
    let (shards, missing, mut tally, mut lines) = (merge.count, merge.missing(), Tally::default(), Vec::new());
    if !missing.is_empty() {
        lines.push(format!("Missing or unfinished, of {shards} shards: {}", as_ranges(&missing)));
    }
    if missing.is_empty() || args.partial {
        let folder = Folder::create(target)?;
        tally = merge.write(&folder)?;
        if missing.is_empty() {
            folder.sweep();
        }
        let [csv, json] = [CSV_TABLE, JSON_TABLE].map(|name| target.join(name));
        lines.extend([super::describe(&tally), format!("The tables are {} and {}.", csv.display(), json.display())]);
    } else {
        lines.push("Run them and merge again, or write tables without them with --partial.".into());
    }
    let json =
        || serde_json::to_string(&Summary { shards, missing: &missing, tally: &tally }).expect("it is plain data");
    output::print(&if args.json { json() } else { lines.join("\n") })?;
    Ok(super::exit(&tally, missing.is_empty()))
}
