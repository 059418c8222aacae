//! How a command ends, and what it says on the way.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use ffdevs_engine::{Check, Extent, Limit, Trajectory, Verdict, Witness};
use ffdevs_models::Diagnostic;

/// How a command ends that has given its answer.
#[derive(Clone, Copy)]
pub(crate) enum Status {
    Done = 0,
    Violated = 1,
    Incomplete = 3,
}

impl Status {
    pub(crate) fn of(check: &Check) -> Self {
        match check.verdict() {
            _ if check.is_violated() => Self::Violated,
            Verdict::Holds if check.extent().is_complete() => Self::Done,
            _ => Self::Incomplete,
        }
    }

    /// The status of two answers together. A violation counts even in an incomplete run.
    pub(crate) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Violated, _) | (_, Self::Done) => self,
            _ => other,
        }
    }
}

/// Bad usage or input, as a whole message.
pub(crate) struct Refusal(String);

pub(crate) type Outcome = Result<Status, Refusal>;

impl Refusal {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(format!("error: {cause}"))
    }

    pub(crate) fn help(self, help: impl Display) -> Self {
        Self(format!("{}\n  = help: {help}", self.0))
    }
}

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(diagnostic.to_string())
    }
}

pub(crate) fn conclude(outcome: Outcome) -> ExitCode {
    ExitCode::from(outcome.map_or_else(
        |Refusal(message)| {
            say(message);
            2
        },
        |status| status as u8,
    ))
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub(crate) fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes results to standard output. A reader that has seen enough, such as `head`, is no error.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Refusal> {
    crate::interrupt::release();
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Refusal::new(format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Says why an answer is incomplete, if it is, and gives its status.
pub(crate) fn report(
    limit: Option<Limit>,
    failures: impl ExactSizeIterator<Item = Trajectory>,
) -> Status {
    report_for("simulate", limit, failures)
}

/// The same, where `replayer` is the command that takes a failure's witness.
pub(crate) fn report_for(
    replayer: &str,
    limit: Option<Limit>,
    failures: impl ExactSizeIterator<Item = Trajectory>,
) -> Status {
    const MOST_FAILURES: usize = 5;

    let count = failures.len();
    for trajectory in failures.take(MOST_FAILURES) {
        say(format_args!("error: a branch {}", trajectory.early_end().unwrap_or_default()));
        say(format_args!("  = {}", witness_line(trajectory.witness(), replayer)));
    }
    if count > MOST_FAILURES {
        say(format_args!("error: branches fail in {} more ways", count - MOST_FAILURES));
    }
    if let Some(limit) = limit {
        let raise = |flag| format!(". Raise {flag}, or try an earlier --until");
        let advice = match limit {
            Limit::Nodes => raise("--max-nodes"),
            Limit::Timeout => raise("--timeout"),
            Limit::Interrupted => String::new(),
            Limit::Processes => ". See `ulimit -u` and `ulimit -n`".to_owned(),
            _ => raise("--max-memory"),
        };
        say(format_args!("incomplete: stopped by {limit}{advice}"));
    }
    let crowded = crate::progress::crowded();
    if limit.is_some() && !crowded.is_empty() {
        say(format_args!("  = most branches came from: {}", crowded.join(", ")));
        say(
            "  = help: rows that overlap branch less with --ordered or less uncertainty, and `check` and `at` need far fewer nodes than `explore`",
        );
    }
    if count > 0 || limit.is_some() { Status::Incomplete } else { Status::Done }
}

/// Prints an answer as JSON or as text, and says why it is incomplete, if it is.
pub(crate) fn answer(
    as_json: bool,
    json: impl FnOnce() -> String,
    text: &dyn Display,
    extent: &Extent,
) -> Outcome {
    print(|out| if as_json { writeln!(out, "{}", json()) } else { write!(out, "{text}") })?;
    Ok(report(extent.limit(), extent.failures().iter().cloned()))
}

/// What stands for the witness of a trajectory that has none.
pub(crate) const UNCONFIRMED: &str = "witness: none found, so it may be impossible";

/// A longer witness is not printed as text.
pub(crate) const LONGEST_WITNESS: usize = 400;

/// A witness or, if that is long, how to get it and which command replays it.
pub(crate) fn witness_line(witness: Option<&Witness>, replayer: &str) -> String {
    match witness.map(Witness::to_json) {
        None => UNCONFIRMED.to_owned(),
        Some(witness) if witness.len() <= LONGEST_WITNESS => format!("witness: {witness}"),
        _ => format!("witness: --json gives it, and `{replayer} --witness` replays it"),
    }
}
