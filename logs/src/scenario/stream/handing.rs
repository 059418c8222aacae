//! Hands each row on as soon as it is read.

use std::hash::BuildHasher;

use ffdevs_engine::internal::Arrival;
use ffdevs_engine::{Duration, Text, Time};
use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::{Listener, StreamOptions, frame};
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind, quoted};
use crate::columns::{Places, Record};
use crate::flags::Flags;
use crate::rows::{OpenLog, Row, RowReader, Rows, Selected, Series};
use crate::scenario::clocks::Clocks;
use crate::scenario::keys::key_of;
use crate::times::Calendar;

/// What is known of the log's scenario. It is kept when the log is opened again with more columns.
pub(super) struct Course {
    /// Once the listener has been given the scenario: its calendar, and whether it shows times of day.
    pub(super) frame: Option<(Calendar, bool)>,
    clocks: Clocks,
    /// For each of those, whether a row has had it.
    has_clock: Vec<bool>,
    /// The last port that was looked up, and all others, each with its place among the inputs.
    last_port: Option<(Text, u32)>,
    ports: HashMap<Box<str>, u32>,
    /// The latest time that a record with no row can have.
    pub(super) reach: Option<Time>,
}

impl Course {
    pub(super) fn new(flags: &Flags<'_>, options: &StreamOptions<'_>) -> Self {
        let clocks = Clocks::of(flags, &Rows::default());
        let ports = options.inputs.iter().map(|name| name.as_str().into()).zip(0..).collect();
        Self {
            frame: None,
            has_clock: vec![false; clocks.len()],
            clocks,
            last_port: None,
            ports,
            reach: None,
        }
    }

    /// Gives the listener the scenario that the rows belong to.
    pub(super) fn begin(
        &mut self,
        kind: (Calendar, bool),
        settings: (&Flags<'_>, &Places),
        listener: &mut dyn Listener,
    ) -> Result<(), Diagnostic> {
        listener.begin(frame(&self.clocks, kind, settings)?);
        self.frame = Some(kind);
        Ok(())
    }

    /// A port that the model lacks is its last, which stands for all events that no rule names.
    fn port(&mut self, name: Text) -> u32 {
        match &self.last_port {
            Some((known, port)) if *known == name => *port,
            _ => {
                let port = self.ports.get(&*name).copied().unwrap_or(self.ports.len() as u32 - 1);
                self.last_port.insert((name, port)).1
            }
        }
    }

    /// Warns of a clock with an offset that no row has had, and returns whether there is one.
    pub(super) fn remark_on_clocks(&self, remarks: &mut Remarks) -> bool {
        let absent = self.clocks.iter().zip(&self.has_clock).find(|(_, has_row)| !**has_row);
        if let Some((clock, _)) = absent {
            let message =
                format!("`--offset` names the clock {}, which no row has", quoted(&clock.name));
            remarks.warn(WarningKind::UNUSED_FLAG, message);
        }
        absent.is_some()
    }
}

/// The reader of one opened log.
pub(super) struct Handing<'a> {
    log: OpenLog<'a>,
    pub(super) reader: RowReader<'a>,
    /// All keys have one calendar. Only the levels of `--edges` are kept for each.
    pub(super) series: Series<'a>,
    of_keys: HashMap<Box<str>, Series<'a>>,
    /// For the times of records that come before the first row, and so do not fix time 0.
    early: Series<'a>,
    joined: String,
    /// The key of the last row, as its series has it.
    last_key: u32,
    /// An error that is no fault of one record.
    pub(super) refusal: Option<Diagnostic>,
}

impl<'a> Handing<'a> {
    pub(super) fn new(log: &OpenLog<'a>, course: &Course) -> Self {
        let calendar = course.frame.map_or(Calendar::Undecided, |(calendar, _)| calendar);
        let (series, early) = (Series::new(log, calendar), Series::new(log, calendar));
        let (of_keys, joined, last_key, refusal) = Default::default();
        let reader = RowReader::new(log, Rows::default());
        Self { log: *log, reader, series, of_keys, early, joined, last_key, refusal }
    }

    #[inline]
    pub(super) fn take(
        &mut self,
        (record, choice): (&Record<'_>, Selected<'_>),
        course: &mut Course,
        listener: &mut dyn Listener,
    ) -> Result<(), Diagnostic> {
        match choice {
            Selected::Kept(ports) => return self.keep((record, ports), course, listener),
            Selected::NoEvent if course.frame.is_some() => {
                self.reader.pass(record, &mut self.series)
            }
            Selected::NoEvent => self.pass_early(record, course, listener),
            Selected::FilteredOut | Selected::OtherCode => {}
        }
        if let Some((watermark, width)) = self.series.passed.take() {
            listener.pass(watermark, width);
        }
        Ok(())
    }

    /// Dates count from the midnight before the first row, unless `--start` has the model run before that.
    fn pass_early(
        &mut self,
        record: &Record<'_>,
        course: &mut Course,
        listener: &mut dyn Listener,
    ) {
        self.reader.pass(record, &mut self.early);
        let (calendar, has_start) = (self.early.calendar(), self.log.reading.flags.start.is_some());
        if self.early.passed.is_some() && (calendar == Calendar::Undated || has_start) {
            std::mem::swap(&mut self.series, &mut self.early);
            self.begin((calendar, !self.series.has_other_times()), course, listener);
        }
    }

    fn begin(&mut self, frame: (Calendar, bool), course: &mut Course, listener: &mut dyn Listener) {
        let settings = (self.log.reading.flags, &self.log.header.known.places);
        self.refusal = course.begin(frame, settings, listener).err();
    }

    fn keep(
        &mut self,
        (record, ports): (&Record<'_>, &[Text]),
        course: &mut Course,
        listener: &mut dyn Listener,
    ) -> Result<(), Diagnostic> {
        if !record.is_repeat {
            self.reader.free_rows();
        }
        let (columns, first) = (self.log.columns, self.reader.count());
        let mut joined = std::mem::take(&mut self.joined);
        let key = if columns.groups.is_empty() {
            ""
        } else {
            key_of(record, &columns.groups, &mut joined)
        };
        let number = if key.is_empty() { 0 } else { FixedState::default().hash_one(key) as u32 };
        self.series.key = number;
        let series = if key.is_empty() || columns.edges.is_empty() {
            &mut self.series
        } else {
            let calendar = course.frame.map_or(Calendar::Undecided, |(calendar, _)| calendar);
            self.of_keys.entry(key.into()).or_insert_with(|| Series::new(&self.log, calendar))
        };
        self.reader.read(record, ports, series)?;
        if course.frame.is_none() {
            let frame = (series.calendar(), !series.has_other_times());
            self.begin(frame, course, listener);
        }
        if !self.reader.kept().causes.afters.is_empty() {
            let cause = "links between rows cannot be followed: a later row can narrow every time before it";
            self.refusal = Some(
                Diagnostic::new(cause)
                    .at_line(record.line as usize)
                    .help("`--after ''` leaves them out"),
            );
        }
        let rows = &self.reader.kept().rows[first..];
        for row in rows.iter().filter(|_| self.refusal.is_none()) {
            if let Some(clock) =
                course.clocks.find(row.clock().filter(|_| !course.clocks.is_empty()))
            {
                course.has_clock[clock] = true;
            }
            let Row { earliest, latest, open, port, value, source, clock, line, twin } =
                row.clone();
            let is_twin = std::mem::replace(&mut self.last_key, number) == number && twin == 1;
            let (port, line) = (course.port(port), Some(line));
            listener.row(
                Arrival { earliest, latest, open, port, value, line, source, clock, is_twin },
                key,
            );
        }
        self.joined = joined;
        Ok(())
    }

    /// Whether the whole log would have had another frame than the one that its first row gave.
    pub(super) fn has_other_frame(&self, course: &Course) -> bool {
        let Some((calendar, has_times_of_day)) = course.frame else { return true };
        let first = self.series.earliest_logged;
        let is_moved =
            first.is_none_or(|it| !matches!({ calendar }.start_before(it), Ok(Duration::ZERO)));
        is_moved || has_times_of_day == self.series.has_other_times()
    }

    /// Ends the log, and notes how late its records with no row can be.
    pub(super) fn finish(
        mut self,
        course: &mut Course,
        remarks: &mut Remarks,
    ) -> Result<(), Diagnostic> {
        if let Some((calendar, _)) = course.frame {
            for row in self
                .reader
                .kept()
                .unmatched
                .iter()
                .filter(|it| it.calendar.kind() == calendar.kind())
            {
                let offset = course
                    .clocks
                    .find(row.clock.as_deref())
                    .map_or(0, |it| course.clocks[it].most());
                let nanos =
                    row.calendar.absolute(row.latest) + offset - calendar.absolute(Time::ZERO);
                course.reach = course.reach.max(i64::try_from(nanos).ok().map(Time::from_nanos));
            }
        }
        if self.of_keys.is_empty() {
            return self.reader.finish_whole(self.series, remarks).map(drop);
        }
        self.reader.finish(remarks).map(drop)
    }
}
