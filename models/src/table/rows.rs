//! From the cells of a kept row to a measured input.

use std::fmt::Display;

use ffdevs_engine::{Duration, Text, Time, Value};

use super::calendar::Calendar;
use super::columns::Columns;
use super::flags::Flags;
use super::header::Header;
use super::heading::{Heading, Unit};
use super::midnight::MidnightWatch;
use super::names::Names;
use super::numbers::{Numbers, Numeral};
use super::records::Record;
use super::times::{self, Stamp, Unreadable};
use super::values::{DEFAULT_VALUE, Values};
use crate::Diagnostic;
use crate::diagnostic::quoted;

/// A row takes 64 bytes however short its line, so the limit on a file's size is not enough.
const MOST_ROWS: usize = 50_000_000;

/// The source that `--ordered` gives.
const COMMON_SOURCE: &str = "log";

/// An input whose times can still be moved to another origin.
pub(super) struct Row {
    pub(super) earliest: Time,
    pub(super) latest: Time,
    pub(super) port: Text,
    pub(super) value: Value,
    pub(super) source: Option<Text>,
    pub(super) clock: Option<Text>,
    pub(super) line: u32,
}

/// The kept rows in file order, and what their times count from.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) rows: Vec<Row>,
    pub(super) calendar: Calendar,
}

pub(super) struct RowReader<'a> {
    headings: &'a [Heading],
    columns: &'a Columns,
    kept: Rows,
    numbers: Numbers,
    values: Values,
    names: Names,
    default_source: Option<Text>,
    default_uncertainty: Option<Duration>,
    used_default_uncertainty: bool,
    /// Whether a heading puts the times in another unit than seconds.
    rescaled: bool,
    /// The least logged time so far, before any uncertainty.
    earliest_logged: Option<Time>,
    midnight: MidnightWatch,
}

impl<'a> RowReader<'a> {
    pub(super) fn new(header: &'a Header, columns: &'a Columns, flags: &Flags<'_>) -> Self {
        let mut names = Names::default();
        let mut times = [columns.time, columns.earliest, columns.latest].into_iter().flatten();
        let rescales = |unit| matches!(unit, Unit::Known(symbol) if symbol != "s");
        Self {
            headings: &header.headings,
            columns,
            kept: Rows::default(),
            numbers: Numbers::new(header.delimiter),
            values: Values::default(),
            default_source: flags.ordered.then(|| names.share(COMMON_SOURCE)),
            names,
            default_uncertainty: flags.uncertainty,
            used_default_uncertainty: false,
            rescaled: times.any(|column| rescales(header.headings[column].unit)),
            earliest_logged: None,
            midnight: MidnightWatch::new(&header.headings),
        }
    }

    pub(super) fn read(&mut self, record: &Record<'_>, port: Text) -> Result<(), Diagnostic> {
        if self.kept.rows.len() == MOST_ROWS {
            return Err(Diagnostic::new(format!("a scenario may have at most {MOST_ROWS} rows")));
        }
        let (earliest, latest) = self.bounds(record)?;
        let value = match self.columns.value {
            Some(column) => self.values.read(record, column, &mut self.numbers)?,
            None => DEFAULT_VALUE,
        };
        let mut name = |column| record.given(column).map(|name| self.names.share(name));
        let (source, clock) = (name(self.columns.source), name(self.columns.clock));
        let source = source.or_else(|| self.default_source.clone());
        self.kept.rows.push(Row {
            earliest,
            latest,
            port,
            value,
            source,
            clock,
            line: record.line,
        });
        Ok(())
    }

    fn bounds(&mut self, record: &Record<'_>) -> Result<(Time, Time), Diagnostic> {
        let Columns { time, uncertainty, earliest, latest, .. } = *self.columns;
        let filled = |column: Option<usize>| column.filter(|_| record.given(column).is_some());
        let cause = match [time, uncertainty, earliest, latest].map(filled) {
            [Some(time), uncertainty, None, None] => return self.around(record, time, uncertainty),
            [None, None, Some(earliest), Some(latest)] => {
                return self.between(record, earliest, latest);
            }
            [None, _, None, None] => "the row has no time",
            [Some(_), ..] => "the row gives both a `time` and bounds; give one or the other",
            [None, Some(_), ..] => {
                "the row gives both an `uncertainty` and bounds; give one or the other"
            }
            [None, None, Some(_), None] => "the row has an `earliest` time but no `latest`",
            [None, None, None, Some(_)] => "the row has a `latest` time but no `earliest`",
        };
        Err(Diagnostic::new(cause))
    }

    fn around(
        &mut self,
        record: &Record<'_>,
        time: usize,
        uncertainty: Option<usize>,
    ) -> Result<(Time, Time), Diagnostic> {
        let logged = self.logged_time(record, time)?;
        self.used_default_uncertainty |= uncertainty.is_none();
        let uncertainty = match uncertainty {
            Some(column) => self.uncertainty(record, column)?,
            None => self.default_uncertainty.unwrap_or_default(),
        };
        logged
            .checked_sub(uncertainty)
            .zip(logged.checked_add(uncertainty))
            .ok_or_else(|| self.unreadable(record, time, "with its uncertainty it is too large"))
    }

    fn between(
        &mut self,
        record: &Record<'_>,
        earliest: usize,
        latest: usize,
    ) -> Result<(Time, Time), Diagnostic> {
        let bounds = (self.logged_time(record, earliest)?, self.time(record, latest)?);
        if bounds.0 > bounds.1 {
            let [earliest, latest] = [earliest, latest].map(|column| quoted(record.cell(column)));
            return Err(Diagnostic::new(format!(
                "the bounds are reversed: the earliest, {earliest}, is after the latest, {latest}"
            )));
        }
        Ok(bounds)
    }

    /// The time that says on which day the row is.
    fn logged_time(&mut self, record: &Record<'_>, column: usize) -> Result<Time, Diagnostic> {
        let time = self.time(record, column)?;
        self.earliest_logged = Some(self.earliest_logged.map_or(time, |other| other.min(time)));
        if self.kept.calendar.day().is_none() && record.cell(column).contains(':') {
            self.midnight.see(time, record)?;
        }
        Ok(time)
    }

    fn time(&mut self, record: &Record<'_>, column: usize) -> Result<Time, Diagnostic> {
        let stamp =
            self.stamp(record, column).map_err(|why| self.unreadable(record, column, why))?;
        self.kept.calendar.place(stamp).map_err(|why| self.unreadable(record, column, why))
    }

    fn uncertainty(&mut self, record: &Record<'_>, column: usize) -> Result<Duration, Diagnostic> {
        let why = match self.stamp(record, column) {
            Ok(Stamp::Number(uncertainty)) if uncertainty >= Duration::ZERO => {
                return Ok(uncertainty);
            }
            Ok(Stamp::Number(_)) => "an uncertainty cannot be negative".to_owned(),
            Ok(Stamp::Date(_)) => "expected a duration, not a date".to_owned(),
            Err(why) => why.to_string(),
        };
        Err(self.unreadable(record, column, why))
    }

    fn stamp(&mut self, record: &Record<'_>, column: usize) -> Result<Stamp, Unreadable> {
        let mut cell = record.cell(column);
        if Some(column) == self.columns.uncertainty {
            cell = cell.strip_prefix('±').map_or(cell, str::trim_start);
        }
        let numeral = Numeral::split(cell);
        let Some(numeral) = numeral.filter(|numeral| numeral.unit.chars().all(char::is_alphabetic))
        else {
            return times::stamp(cell);
        };
        let suffix = match self.headings[column].unit {
            _ if !numeral.unit.is_empty() => "",
            Unit::Known(symbol) => symbol,
            Unit::Unknown => return Err(Unreadable::UnknownHeadingUnit),
            Unit::Unstated if self.rescaled && !numeral.is_zero() => {
                return Err(Unreadable::MissingHeadingUnit);
            }
            Unit::Unstated => "",
        };
        self.numbers.see(numeral, column, record.line);
        Ok(Stamp::Number(self.numbers.duration(numeral, suffix)?))
    }

    fn unreadable(&self, record: &Record<'_>, column: usize, why: impl Display) -> Diagnostic {
        let (cell, column) = (quoted(record.cell(column)), self.headings[column].quoted());
        Diagnostic::new(format!("cannot use {cell} in the column {column}: {why}"))
    }

    pub(super) fn finish(mut self, notes: &mut Vec<String>) -> Result<Rows, Diagnostic> {
        self.numbers.finish(notes)?;
        self.values.finish(notes);
        self.midnight.finish(notes);
        if let Some([first, second]) = self.names.look_alikes().map(|pair| pair.map(quoted)) {
            notes.push(format!("{first} and {second} are different sources or clocks"));
        }
        let Some(earliest) = self.earliest_logged else { return Ok(self.kept) };
        if self.default_uncertainty.is_some() && !self.used_default_uncertainty {
            notes.push("`--uncertainty` changes nothing, since every row gives its own".into());
        }
        self.kept.count_from_midnight_before(earliest)?;
        Ok(self.kept)
    }
}

impl Rows {
    /// So far dates count from the first row's day, and a later row may be earlier.
    fn count_from_midnight_before(&mut self, earliest: Time) -> Result<(), Diagnostic> {
        let too_far = || Diagnostic::new("the dates are too far apart");
        let shift = self.calendar.start_before(earliest).map_err(|_| too_far())?;
        if shift != Duration::ZERO {
            for row in &mut self.rows {
                let moved = row.earliest.checked_sub(shift).zip(row.latest.checked_sub(shift));
                (row.earliest, row.latest) =
                    moved.ok_or_else(|| too_far().at_line(row.line as usize))?;
            }
        }
        Ok(())
    }
}
