//! From records to rows: which records are kept, and the time, port, value and source of each.
//!
//! [`LogReader`] drives one log through its format, and [`RowReader`] reads each kept record. The
//! checks that raise warnings are here too, since most need to see every row.
//!
//! May import: `base`, `times`, `flags`, `columns`, `formats`.

mod assumed;
mod doubts;
mod edges;
mod log_reader;
mod observed;
mod selection;
mod time_checks;
mod time_reader;
mod value_checks;
mod values;

use std::collections::BTreeSet;

use ffdevs_engine::{Duration, Text, Time, Value};
use foldhash::HashMap;

use crate::base::{Diagnostic, DiagnosticInternals, Interner, Remarks, WarningKind, quoted};
use crate::columns::{Columns, Record};
use crate::flags::Flags;
use crate::times::Calendar;
use edges::{Edge, Edges};
pub(crate) use log_reader::{LogReader, OpenLog};
pub(crate) use observed::{Fact, Facts};
use observed::{Observed, Shared};
pub(crate) use selection::Selected;
use time_reader::{RowTime, TimeReader};
use value_checks::ValueChecks;
pub use values::parse_value;
use values::{DEFAULT_VALUE, Values};

/// A row takes 64 bytes however short its line, so the limit on a file's size is not enough.
pub(crate) const MOST_ROWS: usize = 50_000_000;

/// What a log that is alone is called, as a source or a clock.
const LONE_LOG: &str = "log";

/// The cells of the columns `id` and `after`, each with the place of its row.
#[derive(Default)]
pub(crate) struct Causes {
    pub(crate) ids: Vec<(usize, Box<str>)>,
    pub(crate) afters: Vec<(usize, Box<str>)>,
}

/// An input whose times can still be moved to another origin.
pub(crate) struct Row {
    pub(crate) earliest: Time,
    pub(crate) latest: Time,
    pub(crate) open: [bool; 2],
    pub(crate) port: Text,
    pub(crate) value: Value,
    pub(crate) source: Option<Text>,
    pub(crate) clock: Option<Text>,
    pub(crate) line: u32,
}

impl Row {
    /// The clock that stamped it, which is its source if it names none.
    pub(crate) fn clock(&self) -> Option<&str> {
        self.clock.as_deref().or(self.source.as_deref())
    }
}

/// The kept rows of all logs in file order, and what their times count from.
#[derive(Default)]
pub(crate) struct Rows {
    pub(crate) rows: Vec<Row>,
    /// Each file's name, and the place of its first row.
    pub(crate) files: Vec<(Text, usize)>,
    /// The ports that the rows have, and those that the flags or the model declare.
    pub(crate) ports: BTreeSet<String>,
    pub(crate) calendar: Calendar,
    /// The name of the calendar's zone, if `--timezone` gave one.
    pub(crate) zone_name: Option<String>,
    pub(crate) causes: Causes,
    /// Whether some time is not written as a time of day.
    has_other_times: bool,
    /// The least logged time, before any uncertainty.
    earliest_logged: Option<Time>,
    /// What each log hands on to the next.
    shared: Shared,
    /// With several logs, each one's checks of values. They wait for the numbers of all the logs.
    value_checks: Vec<ValueChecks>,
}

/// Turns the kept records of one log, or of one group, into rows.
pub(crate) struct RowReader<'a> {
    columns: &'a Columns<'a>,
    flags: &'a Flags<'a>,
    observed: &'a Observed<'a>,
    kept: Rows,
    times: TimeReader<'a>,
    edges: Edges<'a>,
    /// The texts among the values.
    texts: Interner,
    value_checks: ValueChecks,
    names: Interner,
    /// The source of the rows that give none, and the clock of those that give neither.
    own_source: Option<Text>,
    own_clock: Option<Text>,
    /// `--clock`, for the rows that give no clock.
    stated_clock: Option<Text>,
    has_uncertain_rows: bool,
    is_cdpp: bool,
    is_one_of_several: bool,
}

impl<'a> RowReader<'a> {
    /// A reader that adds this log's rows to `kept`.
    pub(crate) fn new(log: &OpenLog<'a>, mut kept: Rows) -> Self {
        kept.files.push((log.reading.file_name.into(), kept.rows.len()));
        let OpenLog { reading: &LogReader { name, flags, .. }, columns, observed, .. } = *log;
        let mut names = Interner::default();
        let has_own_clock = name.is_some() || !flags.edges.is_empty();
        let name = name.unwrap_or(LONE_LOG);
        Self {
            columns,
            flags,
            observed,
            times: TimeReader::new(log, kept.calendar),
            kept,
            edges: Edges::new(columns, name),
            texts: Interner::default(),
            value_checks: ValueChecks::default(),
            own_source: flags.ordered.then(|| names.intern(name)),
            own_clock: has_own_clock.then(|| name.into()),
            stated_clock: flags.clock.filter(|it| !it.is_empty()).map(|it| names.intern(it)),
            names,
            has_uncertain_rows: false,
            is_cdpp: log.is_cdpp,
            is_one_of_several: log.reading.name.is_some(),
        }
    }

    /// Reads a record as one input for `port`. With no port it is a sample for `--edges`, and gives
    /// an input for each signal that changed.
    pub(crate) fn read(
        &mut self,
        record: &Record<'_>,
        port: Option<Text>,
    ) -> Result<(), Diagnostic> {
        let time = self.times.read(record)?;
        let earliest = self.kept.earliest_logged.get_or_insert(time.logged);
        *earliest = time.logged.min(*earliest);
        if let Some(port) = port {
            return self.keep(record, time, port, None);
        }
        self.has_uncertain_rows |= time.earliest < time.latest;
        for Edge { column, port, source } in self.edges.read(record, time.logged)? {
            self.keep(record, time, port, Some((column, source)))?;
        }
        Ok(())
    }

    /// `signal` is the column and the source of an edge.
    fn keep(
        &mut self,
        record: &Record<'_>,
        RowTime { earliest, latest, open, .. }: RowTime,
        port: Text,
        signal: Option<(usize, Text)>,
    ) -> Result<(), Diagnostic> {
        let (place, line) = (self.kept.rows.len(), record.line);
        if place == MOST_ROWS {
            return Err(Diagnostic::new(format!("a scenario may have at most {MOST_ROWS} rows")));
        }
        let value = self.value(record, &port, signal.as_ref().map(|(level, _)| *level))?;
        let (source, clock) = self.source_and_clock(record, signal.map(|(_, source)| source));
        let cell = |column, fact| {
            let cell = record.given(column)?;
            self.observed.mark(fact);
            Some((place, cell.into()))
        };
        self.kept.causes.ids.extend(cell(self.columns.id, Fact::IdCell));
        self.kept.causes.afters.extend(cell(self.columns.after, Fact::AfterCell));
        self.kept.rows.push(Row { earliest, latest, open, port, value, source, clock, line });
        self.observed.mark(Fact::Row);
        Ok(())
    }

    /// `level` is the column of an edge's signal. An edge's value is its new level.
    fn value(
        &mut self,
        record: &Record<'_>,
        port: &Text,
        level: Option<usize>,
    ) -> Result<Value, Diagnostic> {
        let mut values = Values { texts: &mut self.texts, numbers: &mut self.times.numbers };
        if let Some(level) = level {
            return values.measured(record.at(level), None);
        }
        let Some(column) = self.columns.value else {
            self.observed.see_port(port, false);
            return Ok(DEFAULT_VALUE);
        };

        let value = if self.is_cdpp {
            values.of_cdpp(record.at(column))?
        } else {
            values.measured(record.at(column), self.columns.value_uncertainty)?
        };
        let given = record.given(Some(column)).map(|_| &value);
        self.value_checks.see(record.line, port, given, self.observed);
        Ok(value)
    }

    /// `signal` is the source of an edge. A `source` cell then only names its clock.
    fn source_and_clock(
        &mut self,
        record: &Record<'_>,
        signal: Option<Text>,
    ) -> (Option<Text>, Option<Text>) {
        let observed = self.observed;
        let source = record.given(self.columns.source).map(|name| {
            let known = self.names.get(name);
            observed.mark(Fact::SourceCell);
            observed.mark_if(known.is_some() && signal.is_none(), Fact::SharedSource);
            known.unwrap_or_else(|| self.names.intern(name))
        });
        let clock = record.given(self.columns.clock).map(|name| {
            observed.mark(Fact::ClockCell);
            if !observed.facts().has(Fact::NamedClock) {
                observed
                    .mark_if(self.flags.named_clocks().any(|it| it.1 == name), Fact::NamedClock);
            }
            self.names.intern(name)
        });
        observed.mark_if(clock.is_none(), Fact::Clock);
        observed.mark_if(source.is_none(), Fact::Ordered);
        let clock = clock.or_else(|| self.stated_clock.clone());
        match (signal, source) {
            (None, Some(source)) => (Some(source), clock),
            (signal, source) => (
                signal.or_else(|| self.own_source.clone()),
                clock.or(source).or_else(|| self.own_clock.clone()),
            ),
        }
    }

    /// The rows, and whether they are accepted: a number can turn out ambiguous only at the end.
    pub(crate) fn finish(mut self, remarks: &mut Remarks) -> (Rows, Result<(), Diagnostic>) {
        let has_rows =
            self.kept.files.last().is_some_and(|(_, first)| *first < self.kept.rows.len());
        if matches!(self.kept.calendar, Calendar::Undecided) {
            self.kept.zone_name = self.flags.dialect.zone_name();
        }
        self.kept.calendar = self.times.calendar;
        self.kept.has_other_times |= self.times.has_other_times;
        let outcome = self.times.numbers.finish(remarks);
        if self.is_one_of_several {
            self.kept.value_checks.push(self.value_checks);
            self.kept.shared = self.observed.shared.take();
        } else {
            self.value_checks.finish(&self.observed.shared.borrow(), remarks);
        }
        self.edges.finish(remarks);
        let is_stated = self.has_uncertain_rows || self.flags.uncertainty.is_some();
        if has_rows && !self.flags.edges.is_empty() && !is_stated {
            remarks.note(
                "each edge is taken to be exactly at its sample; `--resolution PERIOD --stamp ceil` \
                 puts it anywhere since the sample before",
            );
        }
        if let Some([first, second]) = self.names.look_alikes().map(|pair| pair.map(quoted)) {
            let message = format!(
                "{first} and {second} are different sources or clocks; if they are one, spell them alike"
            );
            remarks.warn(WarningKind::DOUBTFUL_SOURCE, message);
        }
        (self.kept, outcome)
    }
}

/// The name of the file that the row at `place` is from.
pub(crate) fn file_of(files: &[(Text, usize)], place: usize) -> &Text {
    &files[files.partition_point(|(_, first)| *first <= place) - 1].0
}

impl Rows {
    /// `a.csv, line 7`.
    pub(crate) fn name(&self, place: usize) -> String {
        format!("{}, line {}", file_of(&self.files, place), self.rows[place].line)
    }

    pub(crate) fn refusal(&self, place: usize, cause: impl Into<String>) -> Diagnostic {
        let line = self.rows[place].line as usize;
        Diagnostic::new(cause).in_file(file_of(&self.files, place)).at_line(line)
    }

    /// Whether every time is written as a time of day, such as `06:00:10`.
    pub(crate) fn has_times_of_day(&self) -> bool {
        !self.rows.is_empty() && !self.has_other_times
    }

    /// Reports on the values of several logs, once all are read.
    pub(crate) fn remark_on_values(&mut self, remarks: &mut Remarks) {
        for (checks, (file, _)) in self.value_checks.drain(..).zip(&self.files) {
            let mut own = Remarks::default();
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
