//! From the rows of one or more logs to a scenario, or to one for each file or group of rows.
//!
//! The public functions are here. They add what needs all the rows: the origin of time, the order that
//! `after` columns give, the clocks' offsets and the horizon.
//!
//! May import: `base`, `times`, `flags`, `columns`, `formats`, `rows`.

mod assembly;
mod causes;
mod clock_names;
mod clocks;
mod groups;
mod keys;
mod many;
mod span_links;
mod stream;
mod unused_flags;
mod whole_log;

use std::path::Path;
use std::sync::Arc;

use ffdevs_engine::{Model, Scenario, Warning};

use crate::base::{
    Diagnostic, DiagnosticInternals, Log, LogInternals, Options, OptionsInternals, Remarks, Target,
};
use crate::flags::Flags;
use crate::formats::Source;
use crate::rows::{Facts, LogReader, Rows};
use crate::times::Dialect;
use clock_names::ClockNames;
pub use keys::BETWEEN;
pub use many::{Member, Members, Share, split};
pub use stream::{Fed, Listener, StreamOptions, frame_of, read_as_it_comes};

const COLUMN_FLAGS: [&str; 14] = [
    "time",
    "duration",
    "end",
    "value",
    "source",
    "where",
    "where-any",
    "match",
    "event",
    "port",
    "edges",
    "date",
    "id",
    "after",
];

/// A table that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The rows that were kept, in file order, with the offsets, the start and the horizon.
    pub scenario: Scenario,
    /// What was skipped or assumed. Show these to the user: they can explain an answer.
    pub notes: Vec<String>,
    /// Reasons to doubt that the file was read as it was meant. Show these beside every answer.
    pub warnings: Vec<Warning>,
    ports: Arc<[String]>,
}

impl Table {
    fn new(
        scenario: Scenario,
        Remarks { notes, warnings, .. }: Remarks,
        ports: Arc<[String]>,
    ) -> Self {
        Self { scenario, notes, warnings, ports }
    }

    /// The table of all the rows, whose times in `flags` may be written as in `dialect`.
    fn of(
        rows: Rows,
        flags: &Flags<'_>,
        dialect: &Dialect,
        remarks: Remarks,
    ) -> Result<Self, Diagnostic> {
        let ports = rows.ports.iter().cloned().collect();
        Ok(Self::new(assembly::scenario(rows, flags, dialect)?, remarks, ports))
    }
}

/// What the other ffdevs crates need of a [`Table`].
#[easy_ext::ext(TableInternals)]
pub impl Table {
    /// In order of name: the ports that the kept rows have, and those that the flags or the model
    /// declare. A group has those of its whole file, and shares them with the other groups.
    fn ports(&self) -> &Arc<[String]> {
        &self.ports
    }
}

/// Reads the table at `path`.
///
/// # Errors
///
/// As [`parse`], and if the file cannot be read.
pub fn load(path: &Path, model: &Model, options: &Options) -> Result<Table, Diagnostic> {
    load_logs(&[Log::new(path, options.clone())], model, options)
}

/// Reads several logs as one scenario, with their rows in this order. `options` gives the horizon,
/// the start, the offsets and the drifts. With no logs there are no rows, and only those count.
///
/// Rows that name no clock or source get their file's name, without its folder and its ending, as
/// their clock. If that would give two files one name, the name is the whole path.
///
/// # Errors
///
/// As [`load`], and if a file is given twice with the same flags, or a flag names a column and
/// there is no file.
pub fn load_logs(logs: &[Log], model: &Model, options: &Options) -> Result<Table, Diagnostic> {
    load_for(logs, model.into(), options)
}

/// As [`load_logs`], with or without a model.
pub fn load_for(logs: &[Log], target: Target<'_>, options: &Options) -> Result<Table, Diagnostic> {
    load_together(logs, target, options, true)
}

fn load_together(
    logs: &[Log],
    target: Target<'_>,
    options: &Options,
    needs_all_clocks: bool,
) -> Result<Table, Diagnostic> {
    // Only the scenario's own flags are checked here. A shared `--stamp`, say, may be valid only
    // together with a log's own `--resolution`.
    let common = if logs.is_empty() { options.clone() } else { options.common() };
    let flags = Flags::parse(&common, target)?;
    // A flag that names a column shows that the user meant to give a table.
    let given = common.given();
    if let Some(flag) = COLUMN_FLAGS.iter().find(|flag| given.iter().any(|it| it.0 == **flag)) {
        let does = if *flag == "match" { "picks lines" } else { "names a column" };
        let cause = format!("`--{flag}` {does}, but no scenario file is given");
        return Err(Diagnostic::new(cause));
    }
    let own_flags = logs.iter().map(|log| {
        Flags::parse(&log.options, target)
            .map(|own| Flags { is_one_of_several: logs.len() > 1, ..own })
    });
    let own_flags = own_flags.collect::<Result<Vec<_>, _>>()?;
    let stems: Vec<_> = logs.iter().map(Log::stem).collect();
    let (mut rows, mut remarks, mut uses) = (Rows::default(), Remarks::default(), Vec::new());
    for (place, (log, flags)) in logs.iter().zip(&own_flags).enumerate() {
        let file_name = &log.file_name();
        let repeats = |other: &Log| {
            other.path == log.path && (log.is_standard_input() || other.options == log.options)
        };
        if logs[..place].iter().any(repeats) {
            return Err(Diagnostic::new("it is given twice").in_file(file_name));
        }
        let mut others = logs.iter().zip(&stems).filter(|(other, _)| other.path != log.path);
        let is_unique = others.all(|(_, stem)| *stem != stems[place]);
        let name = (logs.len() > 1).then_some(if is_unique { &*stems[place] } else { file_name });
        let source = Source::of(log).map_err(|error| error.in_file(file_name))?;
        let facts;
        (rows, facts) = LogReader { file_name, name, flags }.add(&source, rows, &mut remarks)?;
        uses.push((&log.options, facts));
    }
    if logs.is_empty() {
        uses.push((options, Facts::default()));
    }
    let mut unused = Remarks::default();
    unused_flags::warn(&uses, &mut unused);
    remarks.append(if let [log] = logs { unused.about(&log.file_name()) } else { unused });
    if logs.len() > 1 {
        unused_flags::warn_of_absent_events(&own_flags, &rows, &mut remarks);
    }
    span_links::add(&mut rows, &flags, &mut remarks);
    rows.remark_on_values(&mut remarks);
    rows.remark_on_shared_source(own_flags.iter().all(|own| own.source.is_some()), &mut remarks);
    if needs_all_clocks {
        ClockNames::of([&rows], &flags).check(&flags)?;
    }
    let dialect = &own_flags.first().unwrap_or(&flags).dialect;
    Table::of(rows, &flags, dialect, remarks)
}

/// Reads a table from its bytes. `file_name` is for messages, and `.ev` in it means CD++.
///
/// # Errors
///
/// If a flag or a kept row is wrong or ambiguous, or names a port that `model` lacks. What
/// depends on all the rows together, such as their order, is checked when the scenario is run.
pub fn parse(
    file_name: &str,
    bytes: &[u8],
    model: &Model,
    options: &Options,
) -> Result<Table, Diagnostic> {
    parse_for(file_name, bytes, model.into(), options)
}

/// As [`parse`], with or without a model.
pub fn parse_for(
    file_name: &str,
    bytes: &[u8],
    target: Target<'_>,
    options: &Options,
) -> Result<Table, Diagnostic> {
    let flags = &Flags::parse(options, target)?;
    let (mut remarks, mut unused) = (Remarks::default(), Remarks::default());
    let reading = LogReader { file_name, name: None, flags };
    let source = Source::of_bytes(bytes).map_err(|error| error.in_file(file_name))?;
    let (mut rows, facts) = reading.add(&source, Rows::default(), &mut remarks)?;
    span_links::add(&mut rows, flags, &mut remarks);
    unused_flags::warn(&[(options, facts)], &mut unused);
    remarks.append(unused.about(file_name));
    ClockNames::of([&rows], flags).check(flags)?;
    Table::of(rows, flags, &flags.dialect, remarks)
}
