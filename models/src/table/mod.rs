//! Scenario tables and raw logs.
//!
//! A table has a header, then a row for each measured input. A log with columns of its own is
//! read as it is, given [`Options`] that say which column holds what. Where a file can be read in
//! two ways it is refused, or a note says which way was taken.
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

mod assembly;
mod calendar;
mod columns;
mod dates;
mod encoding;
mod flags;
mod header;
mod heading;
mod midnight;
mod names;
mod numbers;
mod records;
mod rows;
mod selection;
mod shape;
mod times;
mod values;
mod wording;

use std::path::Path;

use ffdevs_engine::{Model, Scenario};

use crate::Diagnostic;
use columns::Columns;
use flags::Flags;
use records::Record;
use rows::{RowReader, Rows};
use selection::Selection;
use shape::Shape;

/// The flags that say how to read a table, as the user typed them. Messages name the flag.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `--until T`: the horizon.
    pub until: Option<String>,
    /// `--start T`: when the model starts.
    pub start: Option<String>,
    /// Each `--offset CLOCK=2s` or `--offset CLOCK=-1s..3s`.
    pub offsets: Vec<String>,
    /// `--time COLUMN`: the column that holds the times.
    pub time: Option<String>,
    /// `--value COLUMN`: the column that holds the values.
    pub value: Option<String>,
    /// Each `--where COLUMN=VALUE`. A row is kept if all of them hold.
    pub filters: Vec<String>,
    /// Each `--port COLUMN:CODE=PORT,CODE=PORT`. Rows with other codes are skipped.
    pub ports: Vec<String>,
    /// `--uncertainty D`, for the rows that give none.
    pub uncertainty: Option<String>,
    /// `--ordered`: the rows that give no source have the source `log`.
    pub ordered: bool,
}

/// A table that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The rows that were kept, in file order, with the offsets, the start and the horizon.
    pub scenario: Scenario,
    /// What was skipped or assumed. Show these to the user: they can explain an answer.
    pub notes: Vec<String>,
}

/// Reads the table at `path`. With no path there are no rows, and only the flags count.
///
/// # Errors
///
/// As [`parse`], and if the file cannot be read, or a flag names a column and there is no file.
pub fn load(path: Option<&Path>, model: &Model, options: &Options) -> Result<Table, Diagnostic> {
    let Some(path) = path else {
        let flags = Flags::parse(options, model)?;
        flags.check_without_table()?;
        let scenario = assembly::scenario(Rows::default(), &flags)?;
        return Ok(Table { scenario, notes: Vec::new() });
    };
    let file_name = path.display().to_string();
    let bytes = encoding::read(path).map_err(|error| error.in_file(&file_name))?;
    parse(&file_name, &bytes, model, options)
}

/// Reads a table from its bytes. `file_name` is for messages alone.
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
    let flags = Flags::parse(options, model)?;
    let mut notes = Vec::new();
    let rows = read_rows(bytes, model, &flags, &mut notes).map_err(|e| e.in_file(file_name))?;
    let scenario = assembly::scenario(rows, &flags)?;
    let notes = notes.iter().map(|note| format!("{file_name}: {note}")).collect();
    Ok(Table { scenario, notes })
}

fn read_rows(
    bytes: &[u8],
    model: &Model,
    flags: &Flags<'_>,
    notes: &mut Vec<String>,
) -> Result<Rows, Diagnostic> {
    let text = encoding::decode(bytes, notes)?;
    let (header, mut records) = header::find(&text, flags, notes)?;
    let columns = Columns::resolve(&header.headings, flags, notes)
        .map_err(|error| error.at_line(header.line as usize))?;

    let mut shape = Shape::new(&header, &columns);
    let mut selection = Selection::new(&header.headings, &columns, flags, model);
    let mut reader = RowReader::new(&header, &columns, flags);
    let mut record = Record::default();
    while records.read(&mut record)? {
        let at_line = |error: Diagnostic| error.at_line(record.line as usize);
        if shape.is_row(&record).map_err(at_line)?
            && let Some(port) = selection.port_of(&record).map_err(at_line)?
        {
            reader.read(&record, port).map_err(at_line)?;
        }
    }
    shape.finish(notes);
    selection.finish(notes)?;
    reader.finish(notes)
}
