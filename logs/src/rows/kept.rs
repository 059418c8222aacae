//! The rows that have been kept, from one log or several.

use std::collections::BTreeSet;

use ffdevs_engine::{Duration, Text, Time, Value};
use foldhash::HashMap;

use super::observed::Shared;
use super::spans::SpanRows;
use super::value_checks::ValueChecks;
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind, quoted};
use crate::columns::Places;
use crate::times::Calendar;

/// The cells of the columns `id` and `after`, each with the place of its row.
#[derive(Default)]
pub(crate) struct Causes {
    pub(crate) ids: Vec<(usize, Box<str>)>,
    pub(crate) afters: Vec<(usize, Box<str>)>,
    /// Links that no cell states, such as a span's to its parent: the place of a row, and that of a
    /// row which it cannot precede.
    pub(crate) pairs: Vec<(usize, usize)>,
}

/// An input whose times can still be moved to another origin.
#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) earliest: Time,
    pub(crate) latest: Time,
    pub(crate) open: [bool; 2],
    pub(crate) port: Text,
    pub(crate) value: Value,
    pub(crate) source: Option<Text>,
    pub(crate) clock: Option<Text>,
    pub(crate) line: u32,
    /// If its record is an earlier row too, and so has that row's error: how many places
    /// earlier. Otherwise 0.
    pub(crate) twin: u16,
}

impl Row {
    /// The clock that stamped it, which is its source if it names none.
    pub(crate) fn clock(&self) -> Option<&str> {
        self.clock.as_deref().or(self.source.as_deref())
    }
}

/// The latest row of one clock that meets no `--event`.
pub(crate) struct Unmatched {
    pub(crate) calendar: Calendar,
    pub(crate) clock: Option<Text>,
    pub(crate) earliest: Time,
    pub(crate) latest: Time,
}

/// The kept rows of all logs in file order, and what their times count from.
#[derive(Default)]
pub(crate) struct Rows {
    pub(crate) rows: Vec<Row>,
    /// Each file's name, and the place of its first row.
    pub(crate) files: Vec<(Text, usize)>,
    /// For each file, what its rows' lines count.
    pub(crate) places: Vec<Places>,
    /// The ports that the rows have, and those that the flags or the model declare.
    pub(crate) ports: BTreeSet<String>,
    pub(crate) calendar: Calendar,
    /// The name of the calendar's zone, if `--timezone` gave one.
    pub(crate) zone_name: Option<String>,
    pub(crate) causes: Causes,
    pub(crate) spans: SpanRows,
    pub(crate) unmatched: Vec<Unmatched>,
    /// Whether some time is not written as a time of day.
    pub(super) has_other_times: bool,
    /// The least logged time, before any uncertainty.
    pub(super) earliest_logged: Option<Time>,
    /// What each log hands on to the next.
    pub(super) shared: Shared,
    /// With several logs, each one's checks of values. They wait for the numbers of all the logs.
    pub(super) value_checks: Vec<ValueChecks>,
}

/// The places of the earlier rows that have the same error as this one, from the nearest.
pub(crate) fn twins(rows: &[Row], place: usize) -> impl Iterator<Item = usize> {
    let twin =
        |&place: &usize| (rows[place].twin > 0).then(|| place - usize::from(rows[place].twin));
    std::iter::successors(twin(&place), twin)
}

/// The name of the file that the row at `place` is from.
pub(crate) fn file_of(files: &[(Text, usize)], place: usize) -> &Text {
    &files[file_index(files, place)].0
}

fn file_index(files: &[(Text, usize)], place: usize) -> usize {
    files.partition_point(|(_, first)| *first <= place) - 1
}

impl Rows {
    /// `a.csv, line 7`.
    pub(crate) fn name(&self, place: usize) -> String {
        let own = self.places_at(place).name(self.rows[place].line);
        format!("{}, {own}", file_of(&self.files, place))
    }

    /// What the line of the row at `place` counts.
    fn places_at(&self, place: usize) -> &Places {
        &self.places[file_index(&self.files, place)]
    }

    pub(crate) fn refusal(&self, place: usize, cause: impl Into<String>) -> Diagnostic {
        let line = self.rows[place].line as usize;
        Diagnostic::new(cause)
            .in_file(file_of(&self.files, place))
            .at_line(line)
            .among(self.places_at(place))
    }

    /// The clock of each row that has one, and of the rows that count only toward the horizon.
    pub(crate) fn clocks(&self) -> impl Iterator<Item = &str> {
        let unmatched = self.unmatched.iter().filter_map(|row| row.clock.as_deref());
        self.rows.iter().filter_map(Row::clock).chain(unmatched)
    }

    /// Whether every time is written as a time of day, such as `06:00:10`.
    pub(crate) fn has_times_of_day(&self) -> bool {
        !self.rows.is_empty() && !self.has_other_times
    }

    /// Reports on the values of several logs, once all are read.
    pub(crate) fn remark_on_values(&mut self, remarks: &mut Remarks) {
        let files = self.files.iter().zip(&self.places);
        for (checks, ((file, _), places)) in self.value_checks.drain(..).zip(files) {
            let mut own = Remarks { places: places.clone(), ..Remarks::default() };
            checks.finish(&self.shared, &mut own);
            remarks.append(own.about(file));
        }
    }

    /// Reports two files that name the same source. That is right for a log and its continuation,
    /// but two hosts may share a name by chance. `is_meant` says that `--source` named the column.
    pub(crate) fn remark_on_shared_source(&self, is_meant: bool, remarks: &mut Remarks) {
        let mut firsts = HashMap::default();
        let rows = if self.files.len() > 1 { &self.rows[..] } else { &[] };
        let shared = rows.iter().enumerate().find_map(|(place, row)| {
            let (source, file) = (row.source.as_ref()?, file_of(&self.files, place));
            let first = *firsts.entry(source).or_insert(file);
            (first != file).then(|| (first, file, quoted(source)))
        });
        if let Some((first, file, source)) = shared {
            let remedy = if is_meant { "" } else { "; give `--source source` if that is meant" };
            let message = format!(
                "{first} and {file} share the source {source}, so its rows in the first come \
                 before those in the second{remedy}"
            );
            remarks.warn_if(!is_meant, WarningKind::DOUBTFUL_SOURCE, message);
        }
    }

    /// Moves time 0 to the midnight before the earliest row. While reading, it was the first row's
    /// midnight, but the rows need not be sorted.
    pub(crate) fn count_from_first_midnight(&mut self) -> Result<(), Diagnostic> {
        let (calendar, earliest) = (self.calendar, self.earliest_logged);
        self.calendar = self.count_from_midnight(0..self.rows.len(), calendar, earliest)?;
        Ok(())
    }

    /// The same for the rows at these places, which count by `calendar`. Returns their new calendar.
    pub(crate) fn count_from_midnight(
        &mut self,
        places: impl Iterator<Item = usize>,
        mut calendar: Calendar,
        earliest_logged: Option<Time>,
    ) -> Result<Calendar, Diagnostic> {
        const TOO_FAR: &str = "the dates are too far apart";
        let Some(earliest) = earliest_logged else { return Ok(calendar) };
        let shift = calendar.start_before(earliest).map_err(|_| Diagnostic::new(TOO_FAR))?;
        if shift != Duration::ZERO {
            for place in places {
                let row = &mut self.rows[place];
                match row.earliest.checked_sub(shift).zip(row.latest.checked_sub(shift)) {
                    Some(moved) => (row.earliest, row.latest) = moved,
                    None => return Err(self.refusal(place, TOO_FAR)),
                }
            }
        }
        Ok(calendar)
    }
}
