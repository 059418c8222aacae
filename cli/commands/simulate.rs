//! `ffdevs simulate`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ffdevs::internal::{AnswerInternals, export};
use ffdevs::{ScenarioError, Trajectory, Witness};

use crate::flags::claims::ShownRule;
use crate::flags::search::Limits;
use crate::flags::study::Study;
use crate::print;
use crate::process::status::{self, Outcome, Refusal, Status, say};
use crate::process::stop;

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs simulate light.devs light.csv --until 120
  ffdevs explore light.devs light.csv --until 120 --list --json | head -1 > first.json
  ffdevs simulate light.devs light.csv --until 120 --witness first.json")]
pub(crate) struct Simulate {
    /// Take the times from a witness, or from any JSON answer that holds one (- is standard input)
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    /// Print the run for another program
    #[arg(long, conflicts_with_all = ["json", "rule"])]
    format: Option<Format>,
    #[command(flatten)]
    rule: ShownRule,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Format {
    /// CD++'s .out: time port value
    Cdpp,
    /// Cadmium 2's log: time;model_id;model_name;port_name;data
    Cadmium,
    /// A row for each step
    Csv,
}

/// The most bytes of a witness file. A line of `--list` for a million rows has about half of it.
const LARGEST_WITNESS: u64 = 1_000_000_000;

pub(crate) fn run(arguments: &Simulate) -> Outcome {
    let study = arguments
        .rule
        .load(&arguments.study, || arguments.study.load(&[], arguments.limits.settings()))?;
    let path = arguments.witness.as_deref();
    let witness = path.map(read_witness).transpose()?;
    let answer = study.simulate(witness.as_ref()).map_err(|error| blaming(path, error))?;
    print::remarks(answer.notes(), answer.warnings());
    let run: &Trajectory = &answer;
    if arguments.format == Some(Format::Cdpp) && !export::is_whole_milliseconds(run) {
        say("note: CD++ has whole milliseconds, so some times are rounded down");
    }
    status::print(|out| match arguments.format {
        Some(Format::Cdpp) => export::cdpp(run, out),
        Some(Format::Cadmium) => export::cadmium(study.model(), run, out),
        Some(Format::Csv) => export::csv([run.clone()], out),
        None if arguments.json => run.write_json(out, |others| answer.json_with(others)),
        None => write!(out, "{run}"),
    })?;
    print::shortfall(&answer, "simulate");
    Ok(Status::complete(answer.is_complete()))
}

/// The error, said of the witness's file if it is the witness that does not fit.
pub(super) fn blaming(witness: Option<&Path>, error: ffdevs::Error) -> Refusal {
    match (witness, error.scenario_error()) {
        (Some(path), Some(cause @ ScenarioError::Witness { .. })) => {
            Refusal::new(format_args!("{}: {cause}", path.display()))
                .help("replay it with the model, the scenario and the flags that it came from")
        }
        _ => error.into(),
    }
}

pub(crate) fn read_witness(path: &Path) -> Result<Witness, Refusal> {
    let refuse =
        |cause: &dyn std::fmt::Display| Refusal::new(format_args!("{}: {cause}", path.display()));
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(path).map_err(|error| refuse(&error))?),
    };
    let mut bytes = Vec::new();
    stop::allowance()
        .reading(|| source.take(LARGEST_WITNESS + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(&error))?;
    if bytes.len() as u64 > LARGEST_WITNESS {
        return Err(refuse(&"it is over the limit of 1 GB"));
    }
    // PowerShell's `>` writes UTF-16.
    let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
    if malformed {
        return Err(refuse(&"it is neither UTF-8 nor UTF-16 text"));
    }
    Witness::from_json(&text).map_err(|error| refuse(&error))
}
