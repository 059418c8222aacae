//! One question for many scenarios, and one table of the answers.

use clap::Args;
use ffdevs::internal::{StudyInternals, printable};
use ffdevs::{Batch, Row, Table};

use super::fail_on::FailOn;
use super::search::Effort;
use super::study::Study;
use crate::print;
use crate::process::status::{self, Outcome, Refusal, Status, say};

#[derive(Args)]
pub(crate) struct Many {
    /// Answer for each value of this column apart (repeatable). A folder as SCENARIO does so for each file
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    group_by: Vec<String>,
}

impl Many {
    /// The scenarios, if there are to be many. `is_plain` says that no flag asks for more than a line about each.
    pub(crate) fn batch(
        &self,
        study: &Study,
        effort: &Effort,
        is_plain: bool,
    ) -> Result<Option<Batch>, Refusal> {
        let whole = study.resolved()?;
        if self.group_by.is_empty() && !whole.has_folder() {
            return Ok(None);
        }
        if !is_plain {
            let refusal = Refusal::new(
                "many scenarios give one table, with no listing, estimate or file for each",
            );
            return Err(refusal.help("pick one scenario with --where, or name one file"));
        }
        Ok(Some(Batch::load(whole.clone(), &self.group_by, effort.settings())?))
    }
}

/// Prints the table, and gives the worst status of its answers.
pub(crate) fn print(table: &Table, as_json: bool, fail_on: &FailOn) -> Outcome {
    let worst =
        table.answers().map(|answer| fail_on.status(answer)).fold(Status::Done, Status::and);
    table.rows.iter().for_each(|row| print::remarks(&row.notes, &[]));
    let mut refused = 0;
    for Row { scenario, answers, .. } in &table.rows {
        if let Err(error) = answers {
            say(format_args!("{error}\n  = in: {}", printable(scenario)));
            refused += 1;
        }
    }
    table.warnings().iter().for_each(|warning| print::say_once("warning", warning));
    let lines = if as_json { table.to_json_lines() } else { table.to_string() };
    status::print(|out| out.write_all(lines.as_bytes()))?;
    if refused > 0 {
        let count = table.rows.len();
        return Err(Refusal::new(format_args!("{refused} of {count} scenarios could not be run")));
    }
    table.limit.into_iter().for_each(print::stopped_by);
    Ok(worst.and(Status::complete(table.limit.is_none())))
}
