//! Turns each kept record of a log into rows.

mod ends;

use ffdevs_engine::internal::Watermark;
use ffdevs_engine::{Duration, Text, Time, Value};

use super::edges::{Edge, Edges};
use super::kept::{Causes, Row, Rows, Unmatched};
use super::log_reader::{LogReader, OpenLog};
use super::observed::{Fact, Observed};
use super::series::Series;
use super::time_reader::{RowTime, TimeReader};
use super::values::{DEFAULT_VALUE, Values};
use crate::base::{
    Diagnostic, DiagnosticInternals, Interner, LineCount, Remarks, WarningKind, quoted,
};
use crate::columns::{Columns, Record};
use crate::flags::Flags;
use crate::times::{Calendar, Stamp};
use ends::Ends;

/// A row takes 64 bytes however short its line, so the limit on a file's size is not enough.
pub(crate) const MOST_ROWS: usize = 50_000_000;

/// What a log that is alone is called, as a source or a clock.
const LONE_LOG: &str = "log";

/// Turns the kept records of one log into rows.
pub(crate) struct RowReader<'a> {
    log: OpenLog<'a>,
    columns: &'a Columns<'a>,
    flags: &'a Flags<'a>,
    observed: &'a Observed<'a>,
    kept: Rows,
    times: TimeReader<'a>,
    /// The texts among the values.
    texts: Interner,
    names: Interner,
    /// The source of the rows that give none, and the clock of those that give neither.
    own_source: Option<Text>,
    own_clock: Option<Text>,
    /// `--clock`, for the rows that give no clock.
    stated_clock: Option<Text>,
    /// The last rows, which are all that the current record or line has given: the key of each, and
    /// its bounds as [`Calendar::absolute`] counts them.
    of_record: Vec<(u32, [i128; 2])>,
    /// The rows that meet no `--event` and whose time cannot be read.
    untimed: LineCount,
    ends: Option<Ends>,
    /// The last stamp of plain text, where that was not known when the log was opened.
    last_stamp: Option<String>,
    /// For each kind of calendar: the latest time that counts toward the horizon, as
    /// [`Calendar::absolute`] counts it.
    latest: [Option<i128>; Calendar::KINDS],
}

impl<'a> RowReader<'a> {
    /// A reader that adds this log's rows to `kept`.
    pub(crate) fn new(log: &OpenLog<'a>, mut kept: Rows) -> Self {
        kept.files.push((log.reading.file_name.into(), kept.rows.len()));
        kept.places.push(log.header.known.places.clone());
        let OpenLog { reading: &LogReader { name, flags, .. }, columns, observed, .. } = *log;
        let mut names = Interner::default();
        kept.spans.open(log);
        let has_own_clock = name.is_some() || !flags.edges.is_empty();
        let name = name.unwrap_or(LONE_LOG);
        Self {
            log: *log,
            columns,
            flags,
            observed,
            times: TimeReader::new(log),
            kept,
            texts: Interner::default(),
            own_source: flags.ordered.then(|| names.intern(name)),
            own_clock: has_own_clock.then(|| name.into()),
            stated_clock: flags.clock.filter(|it| !it.is_empty()).map(|it| names.intern(it)),
            names,
            of_record: Vec::new(),
            untimed: LineCount::default(),
            ends: None,
            last_stamp: None,
            latest: [None; Calendar::KINDS],
        }
    }

    /// How many rows there are so far.
    pub(crate) fn count(&self) -> usize {
        self.kept.rows.len()
    }

    /// The rows so far.
    pub(crate) fn kept(&mut self) -> &mut Rows {
        &mut self.kept
    }

    /// Frees the rows so far, in a log that is read as it comes. The next record must begin a line.
    #[inline]
    pub(crate) fn free_rows(&mut self) {
        const MOST_SHARED: usize = 10_000;
        self.kept.rows.clear();
        self.kept.causes.ids.clear();
        self.kept.causes.afters.clear();
        [&mut self.texts, &mut self.names].into_iter().for_each(|it| it.keep_at_most(MOST_SHARED));
    }

    /// Tells it the last stamp of plain text that was read as it came.
    pub(crate) fn end_with(&mut self, stamp: Option<String>) {
        self.last_stamp = stamp.filter(|_| self.log.last_stamp.is_some());
    }

    /// Reads a record as an input for each of `ports`. With none it is a sample for `--edges`, and
    /// gives an input for each signal that changed.
    pub(crate) fn read(
        &mut self,
        record: &Record<'_>,
        ports: &[Text],
        series: &mut Series<'a>,
    ) -> Result<(), Diagnostic> {
        let time = self.times.read(record, &mut series.times)?;
        self.reach(series.calendar(), time.latest);
        let earliest = series.earliest_logged.get_or_insert(time.logged);
        *earliest = time.logged.min(*earliest);
        if !record.is_repeat || self.kept.rows.last().is_none_or(|row| row.line != record.line) {
            self.of_record.clear();
        }
        if let Some(end) = self.columns.end {
            return self.keep_start_and_end((record, end), time, series);
        }
        if !ports.is_empty() {
            return ports
                .iter()
                .try_for_each(|it| self.keep(record, time, it.clone(), None, series));
        }
        let name = self.log.reading.name.unwrap_or(LONE_LOG);
        let edges = series.edges.get_or_insert_with(|| Edges::new(self.columns, name).into());
        let edges = edges.read(record, time)?;
        if edges.is_empty() && self.log.header.known.is_watched_to_end {
            self.pass(record, series);
        }
        for Edge { column, port, source } in edges {
            // Two edges in one sample can have come at different times.
            self.of_record.clear();
            self.keep(record, time, port, Some((column, source)), series)?;
        }
        Ok(())
    }

    /// Reads the time of a record that meets no `--event`, for the default horizon.
    pub(crate) fn pass(&mut self, record: &Record<'_>, series: &mut Series<'a>) {
        let Ok(RowTime { earliest, latest, open, .. }) = self.times.read(record, &mut series.times)
        else {
            return self.untimed.add(record.line);
        };
        let width = Duration::from_nanos(latest.as_nanos().saturating_sub(earliest.as_nanos()));
        series.passed = Some((Watermark { time: earliest, is_open: open[0] }, width));
        self.reach(series.calendar(), latest);
        // Only a clock with an offset or a drift changes the horizon.
        let named = self.flags.named_clocks().next().map(|_| self.source_and_clock(record, None));
        let clock = named.and_then(|(source, clock)| clock.or(source));
        let clock = clock.filter(|clock| self.flags.doubts_clock(clock));
        let row = Unmatched { calendar: series.calendar(), clock, earliest, latest };
        match self.kept.unmatched.iter_mut().find(|known| known.clock == row.clock) {
            Some(known) if known.calendar == row.calendar && known.latest < latest => {
                (known.earliest, known.latest) = (earliest, latest);
            }
            Some(known)
                if known.calendar.absolute(known.latest) >= row.calendar.absolute(latest) => {}
            Some(known) => *known = row,
            None => self.kept.unmatched.push(row),
        }
    }

    fn reach(&mut self, calendar: Calendar, time: Time) {
        if self.log.last_stamp.is_some() {
            let latest = &mut self.latest[calendar.kind()];
            *latest = Some(calendar.absolute(time)).max(*latest);
        }
    }

    /// A note for plain text whose stamps go on past its last row.
    fn note_on_end(&self) -> Option<String> {
        let (text, dialect) =
            (self.last_stamp.as_deref().or(self.log.last_stamp)?, &self.flags.dialect);
        let stamp = match dialect.years.aside(|| dialect.stamp(text)).ok()? {
            Stamp::Number(seconds) if !text.contains(':') => match dialect.unix.or(dialect.unit) {
                Some("s") if dialect.unix.is_some() => dialect.since_1970(seconds).ok()?,
                Some("s") | None => Stamp::Number(seconds),
                Some(_) => return None,
            },
            stamp => stamp,
        };
        let mut calendar = Calendar::Undecided;
        let end = calendar.place(stamp).ok()?;
        if calendar.absolute(end) <= self.latest[calendar.kind()]? {
            return None;
        }
        // Another log, or a clock's offset, can put the horizon later than this stamp.
        let is_alone = !self.flags.is_one_of_several && self.flags.named_clocks().next().is_none();
        let or_later = if is_alone { "" } else { ", or a later one," };
        Some(format!(
            "the log goes on to {text}, but only its rows count toward the horizon; \
             `--until '{text}'`{or_later} judges the whole log"
        ))
    }

    /// `signal` is the column and the source of an edge.
    fn keep(
        &mut self,
        record: &Record<'_>,
        RowTime { earliest, latest, open, .. }: RowTime,
        port: Text,
        signal: Option<(usize, Text)>,
        series: &mut Series<'a>,
    ) -> Result<(), Diagnostic> {
        let (place, line) = (self.kept.rows.len(), record.line);
        if place >= MOST_ROWS {
            return Err(Diagnostic::new(format!("a scenario may have at most {MOST_ROWS} rows")));
        }
        let level = signal.as_ref().map(|(level, _)| *level);
        let value = self.value(record, &port, level, series)?;
        let (source, clock) = self.source_and_clock(record, signal.map(|(_, source)| source));

        let bounds = [earliest, latest].map(|end| series.calendar().absolute(end));
        let earlier =
            self.of_record.iter().rev().zip(self.kept.rows.iter().rev()).zip(1..=u16::MAX);
        let mut twins = earlier.filter(|(((_, other), _), _)| *other == bounds);
        let twin = twins.clone().next().map_or(0, |(_, distance)| distance);
        // Two flags of one name are alternatives, so a record that meets both is one input.
        if twins.any(|(((key, _), row), _)| {
            (*key, &row.port, &row.value) == (series.key, &port, &value)
        }) {
            return Ok(());
        }
        self.of_record.push((series.key, bounds));

        let cell = |column, fact| {
            let cell = record.given(column)?;
            self.observed.mark(fact);
            Some((place, cell.into()))
        };
        let id = cell(self.columns.id, Fact::IdCell);
        let Causes { ids, afters, .. } = &mut self.kept.causes;
        // One id names all the rows of a record.
        let is_taken = |(_, id): &(usize, Box<str>)| {
            let mut of_record =
                ids.iter().rev().take_while(|it| it.0 + self.of_record.len() > place);
            twin > 0 && of_record.any(|(_, other)| other == id)
        };
        let id = id.filter(|id| !is_taken(id));
        ids.extend(id);
        afters.extend(cell(self.columns.after, Fact::AfterCell));
        self.kept.rows.push(Row { earliest, latest, open, port, value, source, clock, line, twin });
        self.kept.spans.keep(&self.log, record, place);
        self.observed.mark(Fact::Row);
        Ok(())
    }

    /// `level` is the column of an edge's signal. An edge's value is its new level.
    fn value(
        &mut self,
        record: &Record<'_>,
        port: &Text,
        level: Option<usize>,
        series: &mut Series<'a>,
    ) -> Result<Value, Diagnostic> {
        let Columns { value, ref more_values, .. } = *self.columns;
        if level.is_some() || more_values.is_empty() {
            return self.value_in(value, record, port, level, series);
        }
        let items = value.iter().chain(more_values).map(|&column| {
            let item = self.value_in(Some(column), record, port, None, series)?;
            let name = self.columns.headings[column].quoted();
            let cause = || format!("the value in {name} is uncertain, and so must stand alone");
            if item.is_interval() { Err(Diagnostic::new(cause())) } else { Ok(item) }
        });
        items.collect::<Result<_, _>>().map(Value::Tuple)
    }

    /// The value in one column, unless the row is an edge.
    fn value_in(
        &mut self,
        column: Option<usize>,
        record: &Record<'_>,
        port: &Text,
        level: Option<usize>,
        series: &mut Series<'a>,
    ) -> Result<Value, Diagnostic> {
        if let Some(column) = level.or(column).filter(|&it| self.columns.headings[it].is_text) {
            self.observed.mark(Fact::ValueCell);
            return Ok(Value::Text(self.texts.intern(record.cell(column))));
        }
        let mut values = Values { texts: &mut self.texts, numbers: &mut self.times.numbers };
        if let Some(level) = level {
            return values.measured(record.at(level), None);
        }
        let Some(column) = column else {
            self.observed.see_port(port, false);
            return Ok(DEFAULT_VALUE);
        };

        let value = if self.log.is_cdpp {
            values.of_cdpp(record.at(column))?
        } else {
            values.measured(record.at(column), self.columns.value_uncertainty)?
        };
        let given = record.given(Some(column)).map(|_| &value);
        series.value_checks.get_or_insert_default().see(record.line, port, given, self.observed);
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
                observed.mark_if(self.flags.doubts_clock(name), Fact::NamedClock);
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

    /// Ends a log that is one series. Its rows and those of the logs before it share its calendar.
    pub(crate) fn finish_whole(
        mut self,
        mut series: Series<'a>,
        remarks: &mut Remarks,
    ) -> Result<Rows, Diagnostic> {
        let (kept, name) = (&mut self.kept, self.log.reading.name);
        if matches!(kept.calendar, Calendar::Undecided) {
            kept.zone_name = self.flags.dialect.zone_name();
        }
        kept.calendar = series.calendar();
        kept.has_other_times |= series.has_other_times();
        kept.earliest_logged = kept.earliest_logged.into_iter().chain(series.earliest_logged).min();
        if name.is_some() {
            kept.value_checks.push(*series.value_checks.take().unwrap_or_default());
            kept.shared = self.observed.shared.take();
        }
        if !self.columns.edges.is_empty() {
            let name = name.unwrap_or(LONE_LOG);
            series.edges.get_or_insert_with(|| Edges::new(self.columns, name).into());
        }
        series.finish(&self.log, remarks);
        self.finish(remarks)
    }

    /// The rows, unless a number has turned out ambiguous.
    pub(crate) fn finish(self, remarks: &mut Remarks) -> Result<Rows, Diagnostic> {
        remarks.notes.extend(self.note_on_end());
        self.remark_on_ends(remarks);
        self.times.numbers.finish(remarks)?;
        if let Some(rows) = self
            .untimed
            .described_among("row", &remarks.places)
            .filter(|_| self.flags.until.is_none())
        {
            let message = format!(
                "the horizon leaves out {rows} that no `--event` takes and whose time cannot be \
                 read; mend the time, drop such rows with `--where`, or give `--until`"
            );
            remarks.warn(WarningKind::DOUBTFUL_TIME, message);
        }
        if let Some([first, second]) = self.names.look_alikes().map(|pair| pair.map(quoted)) {
            let message = format!(
                "{first} and {second} are different sources or clocks; if they are one, spell them alike"
            );
            remarks.warn(WarningKind::DOUBTFUL_SOURCE, message);
        }
        Ok(self.kept)
    }
}
