//! One question for many scenarios, and one table of the answers.

use std::path::{Path, PathBuf};

use clap::Args;
use ffdevs::internal::{BatchInternals, StudyInternals, StudyKeys, TableRemarks};
use ffdevs::{Batch, Table};

use super::fail_on::FailOn;
use super::search::Effort;
use super::study::Study;
use crate::process::status::{self, Outcome, Refusal, Status, say};
use crate::{files, print};

#[derive(Args)]
pub(crate) struct Many {
    /// With keys or a folder, list every one, and not only the worst
    #[arg(long, help_heading = "Keys")]
    all: bool,
}

/// What a command line asks for beside a line about each scenario.
#[derive(Default)]
pub(crate) struct Wishes<'a> {
    /// Something that only one scenario can give, such as a listing or a tree.
    pub(crate) needs_one: bool,
    /// A report, which is that of one scenario if `--where` picks one key.
    pub(crate) has_report: bool,
    pub(crate) needs_json: bool,
    pub(crate) outputs: Vec<&'a Path>,
}

impl Many {
    /// The scenarios, if there are to be many.
    pub(crate) fn batch(
        study: &Study,
        effort: &Effort,
        wishes: Wishes<'_>,
    ) -> Result<Option<Batch>, Refusal> {
        let whole = study.resolved()?;
        if !whole.has_many(wishes.needs_one || wishes.has_report) {
            return Ok(None);
        }
        if wishes.needs_one {
            let cause = "many scenarios give one table, with no listing or picture for each";
            return Err(Refusal::new(cause).help("pick one key with --where, or name one file"));
        }
        files::check(&wishes.outputs, &whole.paths())?;
        let batch = Batch::load(whole.clone(), &[], effort.settings())?;
        let mut inputs = batch.files();
        inputs.extend(in_folders(&inputs));
        files::check(&wishes.outputs, &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        Ok(Some(if wishes.needs_json { batch } else { batch.without_json() }))
    }

    /// Prints the table, and gives the worst status of its answers.
    pub(crate) fn print(&self, table: &Table, as_json: bool, fail_on: &FailOn) -> Outcome {
        let worst =
            table.answers().map(|answer| fail_on.status(answer)).fold(Status::Done, Status::and);
        print::remarks(&table.notes(), &[]);
        table.refusal_messages(self.all).into_iter().for_each(say);
        table.warnings().iter().for_each(|warning| print::say_once("warning", warning));
        status::print(|out| match (as_json, self.all) {
            (true, _) => out.write_all(table.to_json_lines().as_bytes()),
            (false, true) => write!(out, "{table:#}"),
            (false, false) => write!(out, "{table}"),
        })?;
        let limit = table.limit.or_else(|| table.answers().find_map(|answer| answer.limit()));
        limit.into_iter().for_each(print::stopped_by);
        if let refused @ 1.. = table.rows.iter().filter(|row| row.answers.is_err()).count() {
            let count = table.rows.len();
            return Err(Refusal::new(format_args!(
                "{refused} of {count} scenarios could not be run"
            )));
        }
        Ok(worst.and(Status::complete(table.limit.is_none())))
    }
}

/// The files in those of these paths that are folders.
fn in_folders(paths: &[PathBuf]) -> Vec<PathBuf> {
    let entries = paths.iter().filter_map(|path| path.read_dir().ok()).flatten();
    entries.filter_map(|entry| Some(entry.ok()?.path())).collect()
}
