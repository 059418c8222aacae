//! `ffdevs inspect`.

use std::path::PathBuf;

use clap::Args;
use ffdevs::Options;
use ffdevs::internal::Inspection;

use crate::print;
use crate::process::status::{self, Outcome, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs inspect server.log
  ffdevs inspect events.csv --json")]
pub(crate) struct Inspect {
    /// A log in any format that `check` reads, or plain text (- is standard input)
    log: PathBuf,
    /// The column that holds the times [default: the likeliest]
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// The sheet of a workbook [default: the first that holds a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Give the answer as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(Inspect { log, time, sheet, json }: Inspect) -> Outcome {
    let mut options = Options::default();
    (options.time, options.sheet) = (time, sheet);
    let inspection = Inspection::of(&log, options)?;
    print::remarks(inspection.notes(), &[]);
    let answer = if json { inspection.to_json() + "\n" } else { inspection.to_string() };
    status::print(|out| out.write_all(answer.as_bytes()))?;
    Ok(Status::Done)
}
