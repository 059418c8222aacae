//! `ffdevs simulate`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ffdevs_engine::internal::ExplorerInternals;
use ffdevs_engine::{Ending, Explorer, Limit, ScenarioError, Trajectory, Witness};
use ffdevs_models::internal::export;

use crate::loading::Loaded;
use crate::search::Limits;
use crate::status::{self, Outcome, Refusal, say};
use crate::study::Study;
use crate::watchdog;

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs simulate light.devs light.csv --until 120
  ffdevs explore light.devs light.csv --until 120 --list --json | head -1 > first.json
  ffdevs simulate light.devs light.csv --until 120 --witness first.json")]
pub(crate) struct Simulate {
    /// Take the times from a witness, or from any JSON answer that holds one (- is standard input)
    #[arg(long, value_name = "FILE")]
    pub(crate) witness: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Print the run for another program
    #[arg(long, conflicts_with = "json")]
    pub(crate) format: Option<Format>,
    #[command(flatten)]
    pub(crate) study: Study,
    #[command(flatten)]
    pub(crate) limits: Limits,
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
    let Loaded { model, scenario, grounds } = arguments.study.load(&[])?;
    let witness = arguments.witness.as_deref().map(read_witness).transpose()?;
    let explorer = arguments.limits.apply(Explorer::new(&model, &scenario));
    let trajectory = match arguments.witness.as_ref().zip(witness) {
        None => explorer.simulate().map_err(|error| arguments.study.refuse(&error))?,
        Some((path, witness)) => {
            let trajectory = explorer.replay(&witness).map_err(|error| match error {
                ScenarioError::Witness { .. } => misfit(path, &error),
                _ => arguments.study.refuse(&error),
            })?;
            note_missing_delays(&witness, &trajectory);
            trajectory
        }
    };
    let trajectory = shortened(trajectory);
    let grounds = grounds.with(explorer.unused_rows()).told();
    if arguments.format == Some(Format::Cdpp) && !export::is_whole_milliseconds(&trajectory) {
        say("note: CD++ has whole milliseconds, so some times are rounded down");
    }
    status::print(|out| match arguments.format {
        Some(Format::Cdpp) => export::cdpp(&trajectory, out),
        Some(Format::Cadmium) => export::cadmium(&model, &trajectory, out),
        Some(Format::Csv) => export::csv([trajectory.clone()], out),
        None if arguments.json => writeln!(out, "{}", grounds.json(&trajectory.to_json())),
        None => write!(out, "{trajectory}"),
    })?;
    let limit = if let Ending::Cut(limit) = trajectory.ending() { Some(*limit) } else { None };
    let failed = matches!(trajectory.ending(), Ending::Failed(_));
    Ok(status::report(limit, failed.then_some(trajectory).into_iter()))
}

/// A run that the timeout or Ctrl-C has stopped would take far longer to print than it has run.
fn shortened(run: Trajectory) -> Trajectory {
    const MOST_STEPS: usize = 5_000;
    let is_stopped = matches!(run.ending(), Ending::Cut(Limit::Timeout | Limit::Interrupted));
    if !is_stopped || run.steps().len() <= MOST_STEPS {
        return run;
    }
    say(format_args!("note: only the first {MOST_STEPS} of {} steps are given", run.steps().len()));
    // Even to free them would take long.
    std::mem::ManuallyDrop::new(run).first_steps(MOST_STEPS)
}

pub(crate) fn misfit(path: &Path, error: &ScenarioError) -> Refusal {
    Refusal::new(format_args!("{}: {error}", path.display()))
        .help("replay it with the model, the scenario and the flags that it came from")
}

pub(crate) fn read_witness(path: &Path) -> Result<Witness, Refusal> {
    let refuse =
        |cause: &dyn std::fmt::Display| Refusal::new(format_args!("{}: {cause}", path.display()));
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(path).map_err(|error| refuse(&error))?),
    };
    let mut bytes = Vec::new();
    watchdog::reading(|| source.take(LARGEST_WITNESS + 1).read_to_end(&mut bytes))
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

fn note_missing_delays(given: &Witness, trajectory: &Trajectory) {
    for (part, used) in trajectory.witness().iter().flat_map(|witness| &witness.delays) {
        let given = given.delays.get(part).map_or(0, Vec::len);
        if given < used.len() {
            say(format_args!(
                "note: the witness has {given} of the {} delays of {part}; the rest are at their longest",
                used.len()
            ));
        }
    }
}
