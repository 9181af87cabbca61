//! `packproof study`: a file a subject.

mod report;
mod search;
mod theory;

use super::exit::{Exit, Failure};

/// Study hardness: Kartak's prediction, reports on batches, and a search for 1D instances that defeat rounding up
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    subject: Subject,
}

#[derive(clap::Subcommand)]
enum Subject {
    Count(theory::CountArgs),
    Curve(theory::CurveArgs),
    Predict(Box<theory::PredictArgs>),
    Report(report::Args),
    Search(search::Args),
}

pub fn run(args: &Args) -> Result<Exit, Failure> {
    match &args.subject {
        Subject::Count(args) => theory::count(args),
        Subject::Curve(args) => theory::curve(args),
        Subject::Predict(args) => theory::predict(args),
        Subject::Report(args) => report::run(args),
        Subject::Search(args) => search::run(args),
    }
}
