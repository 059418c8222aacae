//! Scenario tables and raw logs.
//!
//! A table has a header, then a row for each measured input. A log with columns of its own is
//! read as it is, given [`Options`] that say which column holds what. Where a file can be read in
//! two ways it is refused, or a note or a warning says which way was taken.
//!
//! ```
//! use ffdevs_engine::{Coupled, Duration, Input, Model, Ports, Scenario, Time};
//! use ffdevs_models::table::{self, Options};
//!
//! let model = Model::new("Light", Coupled::new(Ports::new().input("button")))?;
//! let mut options = Options::default();
//! options.until = Some("2 min".into());
//!
//! let csv = b"time,uncertainty,port\n71,0.5,button\n";
//! let table = table::parse("presses.csv", csv, &model, &options)?;
//!
//! let press = Input::around(Time::from_secs(71), Duration::from_millis(500), "button");
//! assert_eq!(table.scenario, Scenario::new([press.line(2)]).until(Time::from_secs(120)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod assembly;
mod assumed;
mod calendar;
mod causes;
mod clock_names;
mod clocks;
mod columns;
mod dates;
mod dialect;
mod doubts;
mod edges;
mod encoding;
mod events;
mod first_row;
mod flags;
mod floats;
mod groups;
mod header;
mod heading;
mod horizon;
mod json;
mod merges;
mod midnight;
mod names;
mod notation;
mod numbers;
mod observed;
mod options;
mod patterns;
mod reading;
mod records;
mod remarks;
mod routing;
mod rows;
mod sections;
mod selection;
mod serials;
mod shape;
mod times;
mod timing;
mod unread;
mod unused_flags;
mod value_watch;
mod values;
mod workbook;

use std::path::{Path, PathBuf};

use ffdevs_engine::{Model, Scenario, Warning};

use crate::Diagnostic;
use clock_names::ClockNames;
pub(crate) use clock_names::check_folder;
pub(crate) use encoding::decode;
use flags::Flags;
pub(crate) use groups::{Groups, groups};
use observed::Facts;
pub use options::Options;
pub(crate) use options::Slot;
use reading::Reading;
pub(crate) use remarks::Remarks;
use rows::Rows;
pub(crate) use values::value;

/// One file of a scenario, and how to read it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Log {
    /// The file. `-` is standard input.
    pub path: PathBuf,
    /// Its own flags. The horizon, the start, offsets and drifts are the scenario's, not a log's.
    pub options: Options,
}

impl Log {
    /// This file, read with these flags.
    pub fn new(path: impl Into<PathBuf>, options: Options) -> Self {
        Self { path: path.into(), options }
    }

    /// What messages call the file.
    #[doc(hidden)]
    pub fn file_name(&self) -> String {
        if self.is_standard_input() {
            "standard input".into()
        } else {
            self.path.display().to_string()
        }
    }

    /// Whether it is `-`.
    fn is_standard_input(&self) -> bool {
        self.path == Path::new("-")
    }

    /// `host-a`, for `logs/host-a.csv.gz`.
    fn stem(&self) -> String {
        let is_packed = self.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz"));
        let path = if is_packed { self.path.with_extension("") } else { self.path.clone() };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        if self.is_standard_input() { "stdin".into() } else { stem.into_owned() }
    }
}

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
}

impl Table {
    fn new(scenario: Scenario, Remarks { notes, warnings }: Remarks) -> Self {
        Self { scenario, notes, warnings }
    }

    /// The same, with these remarks before its own.
    pub(crate) fn after(self, earlier: &Remarks) -> Self {
        let mut remarks = earlier.clone();
        remarks.append(Remarks { notes: self.notes, warnings: self.warnings });
        Self::new(self.scenario, remarks)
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
    load_together(logs, model, options, true)
}

/// Reads one log of a folder. It need not have every clock: [`check_folder`] has looked for them.
pub(crate) fn load_one_of_many(log: &Log, model: &Model) -> Result<Table, Diagnostic> {
    load_together(std::slice::from_ref(log), model, &log.options, false)
}

fn load_together(
    logs: &[Log],
    model: &Model,
    options: &Options,
    needs_all_clocks: bool,
) -> Result<Table, Diagnostic> {
    // Flags that the logs share may be whole only with a log's own.
    let common = if logs.is_empty() { options.clone() } else { options.common() };
    let flags = Flags::parse(&common, model)?;
    flags.check_without_table()?;
    let own_flags = logs.iter().map(|log| Flags::parse(&log.options, model));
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
        let bytes = encoding::read(log).map_err(|error| error.in_file(file_name))?;
        let facts;
        (rows, facts) =
            Reading { file_name, name, model, flags }.add(&bytes, rows, &mut remarks)?;
        uses.push((&log.options, facts));
    }
    if logs.is_empty() {
        uses.push((options, Facts::default()));
    }
    let mut unused = Remarks::default();
    unused_flags::warn(&uses, &mut unused);
    remarks.append(if let [log] = logs { unused.about(&log.file_name()) } else { unused });
    rows.remark_on_shared_source(own_flags.iter().all(|own| own.source.is_some()), &mut remarks);
    if needs_all_clocks {
        ClockNames::of([&rows], &flags).check(&flags)?;
    }
    let dialect = &own_flags.first().unwrap_or(&flags).dialect;
    Ok(Table::new(assembly::scenario(rows, &flags, dialect)?.scenario, remarks))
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
    let flags = &Flags::parse(options, model)?;
    let (mut remarks, mut unused) = (Remarks::default(), Remarks::default());
    let reading = Reading { file_name, name: None, model, flags };
    let (rows, facts) = reading.add(bytes, Rows::default(), &mut remarks)?;
    unused_flags::warn(&[(options, facts)], &mut unused);
    remarks.append(unused.about(file_name));
    ClockNames::of([&rows], flags).check(flags)?;
    Ok(Table::new(assembly::scenario(rows, flags, &flags.dialect)?.scenario, remarks))
}
