//! `ffdevs lint`.

use std::path::PathBuf;

use clap::Args;
use ffdevs::internal;

use crate::process::status::{self, Outcome, Status};

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs lint light.devs
  ffdevs lint pipeline.devs --set stages=3 --json

Exit status: 0 no warning, 1 at least one warning, 2 the model is refused.")]
pub(crate) struct Lint {
    /// The model, a .devs file
    model: PathBuf,
    /// A parameter of the model or of one part: limit=90s, first.service=1s (repeatable)
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Give the report as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(arguments: &Lint) -> Outcome {
    let lint = internal::lint(&arguments.model, &arguments.settings)?;
    let report = if arguments.json { lint.to_json() } else { lint.to_string() };
    status::print(|out| writeln!(out, "{report}"))?;
    Ok(if lint.warnings() == 0 { Status::Done } else { Status::Violated })
}
