//! Prints an answer, and what it rests on: its notes, its warnings, and why it is incomplete.
//!
//! May import: `process`, `files`.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::{Mutex, PoisonError};

use ffdevs::internal::{AnswerInternals, printable, witness_of};
use ffdevs::{Answer, Limit, Warning};

use crate::files::identity;
use crate::process::progress;
use crate::process::status::{self, Refusal, say};

/// Writes a line to standard error, unless it is there already.
pub(crate) fn say_once(label: &str, text: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let line = format!("{label}: {}", printable(text));
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(line.clone()) {
        say(line);
    }
}

/// Writes to standard error those notes and warnings that it has not had yet.
pub(crate) fn remarks(notes: &[String], warnings: &[Warning]) {
    notes.iter().for_each(|note| say_once("note", note));
    warnings.iter().for_each(|warning| say_once("warning", warning.message()));
}

/// The text of a verdict. Where standard error goes elsewhere, and so is out of the reader's sight,
/// the warnings are put under its first line.
pub(crate) fn with_warnings<T>(answer: &Answer<T>, text: impl Display) -> String {
    let mut text = text.to_string();
    if !identity::is_output_shared() {
        let line = |warning: &Warning| format!("warning: {}\n", printable(warning.message()));
        let lines: String = answer.warnings().iter().map(line).collect();
        text.insert_str(text.find('\n').map_or(0, |end| end + 1), &lines);
    }
    text
}

/// Prints an answer as JSON or as this text, and all that it rests on.
pub(crate) fn answer<T>(
    answer: &Answer<T>,
    as_json: bool,
    text: &dyn Display,
) -> Result<(), Refusal> {
    remarks(answer.notes(), answer.warnings());
    let text = if as_json { answer.to_json() + "\n" } else { text.to_string() };
    status::print(|out| out.write_all(text.as_bytes()))?;
    shortfall(answer, "simulate");
    Ok(())
}

/// Says which branches failed and which limit was reached. `replayer` is the command that takes a
/// failure's witness.
pub(crate) fn shortfall<T>(answer: &Answer<T>, replayer: &str) {
    for run in answer.failures() {
        say(format_args!("error: a branch {}", run.early_end().unwrap_or_default()));
        say(format_args!("  = {}", witness_of(run, replayer)));
    }
    if let more @ 1.. = answer.failure_count() - answer.failures().len() {
        say(format_args!("error: branches fail in {more} more ways"));
    }
    answer.limit().into_iter().for_each(stopped_by);
}

pub(crate) fn stopped_by(limit: Limit) {
    say(format_args!("incomplete: stopped by {limit}{}", status::advice(limit)));
    let crowded = progress::crowded();
    if !crowded.is_empty() {
        say(format_args!("  = most branches came from: {}", crowded.join(", ")));
        say(
            "  = help: rows that overlap branch less with --ordered or less uncertainty, and `check` and `at` need far fewer nodes than `explore`",
        );
    }
}
