//! From the cells of a kept row to a measured input.

use ffdevs_engine::{Duration, Text, Time, Value};
use foldhash::HashMap;

use super::calendar::Calendar;
use super::causes::Causes;
use super::columns::Columns;
use super::edges::{Edge, Edges};
use super::flags::Flags;
use super::header::Header;
use super::names::Names;
use super::records::Record;
use super::timing::{Span, Timing};
use super::values::{DEFAULT_VALUE, Values};
use crate::Diagnostic;
use crate::diagnostic::quoted;

/// A row takes 64 bytes however short its line, so the limit on a file's size is not enough.
pub(super) const MOST_ROWS: usize = 50_000_000;

/// What a log that is alone is called, as a source or a clock.
const LONE_LOG: &str = "log";

/// An input whose times can still be moved to another origin.
pub(super) struct Row {
    pub(super) earliest: Time,
    pub(super) latest: Time,
    pub(super) open: [bool; 2],
    pub(super) port: Text,
    pub(super) value: Value,
    pub(super) source: Option<Text>,
    pub(super) clock: Option<Text>,
    pub(super) line: u32,
}

/// The kept rows of all logs in file order, and what their times count from.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) rows: Vec<Row>,
    /// Each file's name, and the place of its first row.
    pub(super) files: Vec<(Text, usize)>,
    pub(super) calendar: Calendar,
    pub(super) causes: Causes,
    /// The least logged time, before any uncertainty.
    earliest_logged: Option<Time>,
}

pub(super) struct RowReader<'a> {
    columns: &'a Columns,
    flags: &'a Flags<'a>,
    kept: Rows,
    timing: Timing<'a>,
    edges: Edges<'a>,
    values: Values,
    names: Names,
    /// The source of the rows that give none, and the clock of those that give neither.
    own_source: Option<Text>,
    own_clock: Option<Text>,
    /// `--clock`, for the rows that give no clock.
    stated_clock: Option<Text>,
    has_uncertain_rows: bool,
    is_one_of_several: bool,
}

impl<'a> RowReader<'a> {
    /// `name` is what the log is called, if it is one of several.
    pub(super) fn new(
        header: &'a Header,
        columns: &'a Columns,
        flags: &'a Flags<'a>,
        name: Option<&str>,
        kept: Rows,
    ) -> Self {
        let mut names = Names::default();
        let is_one_of_several = name.is_some();
        let has_own_clock = is_one_of_several || !flags.edges.is_empty();
        let name = name.unwrap_or(LONE_LOG);
        Self {
            columns,
            flags,
            timing: Timing::new(header, columns, flags, kept.calendar),
            kept,
            edges: Edges::new(&header.headings, columns, flags, name),
            values: Values::default(),
            own_source: flags.ordered.then(|| names.share(name)),
            own_clock: has_own_clock.then(|| name.into()),
            stated_clock: flags.clock.map(|clock| names.share(clock)),
            names,
            has_uncertain_rows: false,
            is_one_of_several,
        }
    }

    /// Takes a row that is one input for `port` or, with none, a sample of a capture.
    pub(super) fn read(
        &mut self,
        record: &Record<'_>,
        port: Option<Text>,
    ) -> Result<(), Diagnostic> {
        let span = self.span(record)?;
        if let Some(port) = port {
            return self.keep(record, span, port, self.columns.value, None);
        }
        self.has_uncertain_rows |= span.earliest < span.latest;
        for Edge { column, port, source } in self.edges.read(record, span.logged)? {
            self.keep(record, span, port, Some(column), Some(source))?;
        }
        Ok(())
    }

    fn span(&mut self, record: &Record<'_>) -> Result<Span, Diagnostic> {
        let span = self.timing.span(record)?;
        let earliest = self.kept.earliest_logged.get_or_insert(span.logged);
        *earliest = span.logged.min(*earliest);
        Ok(span)
    }

    fn keep(
        &mut self,
        record: &Record<'_>,
        Span { earliest, latest, open, .. }: Span,
        port: Text,
        value: Option<usize>,
        signal: Option<Text>,
    ) -> Result<(), Diagnostic> {
        let (place, line) = (self.kept.rows.len(), record.line);
        if place == MOST_ROWS {
            return Err(Diagnostic::new(format!("a scenario may have at most {MOST_ROWS} rows")));
        }
        let value = match value {
            Some(column) => {
                let radius = self.columns.value_uncertainty.filter(|_| signal.is_none());
                self.values.measured(record, column, radius, &mut self.timing.numbers)?
            }
            None => DEFAULT_VALUE,
        };
        let mut name = |column| record.given(column).map(|name| self.names.share(name));
        let (source, clock) = (name(self.columns.source), name(self.columns.clock));
        let clock = clock.or_else(|| self.stated_clock.clone());
        let (source, clock) = match (signal, source) {
            (None, Some(source)) => (Some(source), clock),
            (signal, source) => (
                signal.or_else(|| self.own_source.clone()),
                clock.or(source).or_else(|| self.own_clock.clone()),
            ),
        };
        let cell = |column| record.given(column).map(|cell| (place, cell.into()));
        self.kept.causes.ids.extend(cell(self.columns.id));
        self.kept.causes.afters.extend(cell(self.columns.after));
        self.kept.rows.push(Row { earliest, latest, open, port, value, source, clock, line });
        Ok(())
    }

    pub(super) fn finish(mut self, notes: &mut Vec<String>) -> Result<Rows, Diagnostic> {
        let has_rows =
            self.kept.files.last().is_some_and(|(_, first)| *first < self.kept.rows.len());
        self.kept.calendar = self.timing.calendar;
        // The zone of a lone log changes no answer.
        if self.is_one_of_several || self.flags.dialect.has_zone() {
            self.timing.note_zone_in_heading(notes);
        }
        self.timing.finish(has_rows, notes)?;
        self.values.finish(notes);
        self.edges.finish(notes);
        let is_stated = self.has_uncertain_rows || self.flags.uncertainty.is_some();
        if has_rows && !self.flags.edges.is_empty() && !is_stated {
            notes.push(
                "each edge is taken to be exactly at its sample; `--resolution PERIOD --stamp ceil` \
                 puts it anywhere since the sample before"
                    .into(),
            );
        }
        if let Some([first, second]) = self.names.look_alikes().map(|pair| pair.map(quoted)) {
            notes.push(format!("{first} and {second} are different sources or clocks"));
        }
        Ok(self.kept)
    }
}

/// The name of the file that the row at `place` is from.
pub(super) fn file_of(files: &[(Text, usize)], place: usize) -> &Text {
    &files[files.partition_point(|(_, first)| *first <= place) - 1].0
}

impl Rows {
    /// `a.csv, line 7`.
    pub(super) fn name(&self, place: usize) -> String {
        format!("{}, line {}", file_of(&self.files, place), self.rows[place].line)
    }

    pub(super) fn refusal(&self, place: usize, cause: impl Into<String>) -> Diagnostic {
        let line = self.rows[place].line as usize;
        Diagnostic::new(cause).in_file(file_of(&self.files, place)).at_line(line)
    }

    /// A note if two files name one source: a log and its sequel may, but so may two hosts by chance.
    pub(super) fn shared_source(&self) -> Option<String> {
        let mut firsts = HashMap::default();
        self.files.get(1)?;
        self.rows.iter().enumerate().find_map(|(place, row)| {
            let (source, file) = (row.source.as_ref()?, file_of(&self.files, place));
            let first = *firsts.entry(source).or_insert(file);
            (first != file).then(|| {
                let source = quoted(source);
                format!("{first} and {file} share the source {source}, so its rows in the first come before those in the second")
            })
        })
    }

    /// So far dates count from the first row's day, and a later row may be earlier.
    pub(super) fn count_from_first_midnight(&mut self) -> Result<(), Diagnostic> {
        const TOO_FAR: &str = "the dates are too far apart";
        let Some(earliest) = self.earliest_logged else { return Ok(()) };
        let shift = self.calendar.start_before(earliest).map_err(|_| Diagnostic::new(TOO_FAR))?;
        if shift != Duration::ZERO {
            for place in 0..self.rows.len() {
                let row = &mut self.rows[place];
                match row.earliest.checked_sub(shift).zip(row.latest.checked_sub(shift)) {
                    Some(moved) => (row.earliest, row.latest) = moved,
                    None => return Err(self.refusal(place, TOO_FAR)),
                }
            }
        }
        Ok(())
    }
}
