//! From the cells of a row to the interval that holds its true time.

use std::fmt::Display;

use ffdevs_engine::{Duration, ParseTimeError, Time};

use super::doubts::Doubt;
use super::log_reader::OpenLog;
use super::observed::{Fact, Observed};
use super::time_checks::{self, MidnightCheck, UnreadColumn};
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::columns::{Cell, Columns, Record, Unit};
use crate::flags::{End, Flags, Resolution};
use crate::times::{
    Calendar, Date, LIKELY_UNIX, NANOS_PER_DAY, NANOS_PER_SECOND, Notation, Numbers, Numeral,
    Pattern, Stamp, TimeError, floats, notation, serials,
};

const NANOSECOND: Duration = Duration::from_nanos(1);

const TOO_WIDE: &str = "with its uncertainty it is too large";

#[derive(Clone, Copy)]
pub(super) struct RowTime {
    /// The time as written, or the earlier end if the row gives bounds.
    pub(super) logged: Time,
    pub(super) earliest: Time,
    pub(super) latest: Time,
    /// Whether each end is left out.
    pub(super) open: [bool; 2],
}

/// Reads the time cells of one log, row by row.
pub(super) struct TimeReader<'a> {
    log: OpenLog<'a>,

    columns: &'a Columns<'a>,
    flags: &'a Flags<'a>,
    observed: &'a Observed<'a>,
    pub(super) numbers: Numbers,
    /// Whether a heading puts the times in another unit than seconds.
    rescaled: bool,
    /// That of the series whose row is being read.
    history: TimeHistory,
    /// The unread columns that may still raise a doubt. The first row picks them.
    unread: Vec<UnreadColumn>,
    /// For small numbers, large numbers and dates: whether a series has begun with one.
    begun: [bool; 3],
    /// Once a row has had plain seconds and raised no question: its cell of uncertainty, and its radius.
    usual: Option<(String, Duration)>,
}

/// What the times of one series of rows have shown so far.
#[derive(Clone, Default)]
pub(super) struct TimeHistory {
    pub(super) calendar: Calendar,
    /// Whether some time is not written as a time of day.
    pub(super) has_other_times: bool,
    has_rows: bool,
    /// The time that was read last, if it was a date.
    date: Option<Date>,
    /// The first stamp modulo `--resolution`. Later stamps should agree with it.
    phases: Option<[i64; 2]>,
    midnight: MidnightCheck,
}

impl TimeHistory {
    /// `calendar` is that of the logs before this one.
    pub(super) fn new(log: &OpenLog<'_>, calendar: Calendar) -> Self {
        let midnight = MidnightCheck::new(&log.header.headings, log.reading.flags.date.is_some());
        Self { calendar, midnight, ..Self::default() }
    }
}

impl<'a> TimeReader<'a> {
    pub(super) fn new(log: &OpenLog<'a>) -> Self {
        let (OpenLog { header, columns, observed, .. }, flags) = (*log, log.reading.flags);
        let mut times = [columns.time, columns.earliest, columns.latest].into_iter().flatten();
        let rescales = |unit| matches!(unit, Unit::Known(symbol) if symbol != "s");
        Self {
            log: *log,
            columns,
            flags,
            observed,
            numbers: Numbers::new(header.delimiter),
            rescaled: times.any(|column| rescales(header.headings[column].unit))
                || flags.dialect.unix.is_some_and(|unit| unit != "s"),
            history: TimeHistory::default(),
            unread: Vec::new(),
            begun: [false; 3],
            usual: None,
        }
    }

    /// Reads the time of the next row of the series that has this history.
    #[inline]
    pub(super) fn read(
        &mut self,
        record: &Record<'_>,
        history: &mut TimeHistory,
    ) -> Result<RowTime, Diagnostic> {
        self.read_usual(record, history).map_or_else(|| self.read_any(record, history), Ok)
    }

    /// The short way for a row that is like an earlier one but for its seconds. All else that such a row
    /// shows has been noted then.
    #[inline]
    fn read_usual(&mut self, record: &Record<'_>, history: &TimeHistory) -> Option<RowTime> {
        let ((written, radius), column) = self.usual.as_ref().zip(self.columns.time)?;
        let is_alike = history.has_rows
            && history.has_other_times
            && history.calendar == Calendar::Undated
            && record.slack == Duration::ZERO
            && self.columns.uncertainty.is_none_or(|it| record.cell(it) == written);
        let numeral = Numeral::split(record.cell(column)).filter(|_| is_alike)?;
        let logged = Time::ZERO + numeral.plain_seconds()?;
        let (earliest, latest) = logged.checked_sub(*radius).zip(logged.checked_add(*radius))?;
        self.numbers.see(numeral, column, record.line);
        Some(RowTime { logged, earliest, latest, open: [false; 2] })
    }

    /// Sets the short way up, if this row has been read as it would.
    fn note_usual(&mut self, record: &Record<'_>, time: RowTime) {
        let (Columns { date, earliest, latest, .. }, dialect) = (self.columns, &self.flags.dialect);
        let is_simple = [date, earliest, latest].iter().all(|column| column.is_none())
            && !(self.rescaled || dialect.has_pattern() || dialect.unix.is_some())
            && self.unread.is_empty()
            && self.resolution().is_none()
            && record.slack == Duration::ZERO;
        let column = self
            .columns
            .time
            .filter(|&it| is_simple && matches!(self.bare_unit(it), None | Some("s")));
        if column.and_then(|it| Numeral::split(record.cell(it))?.plain_seconds()).is_some() {
            let (written, radius) = self.usual.get_or_insert_default();
            record.given(self.columns.uncertainty).unwrap_or_default().clone_into(written);
            *radius = time.latest - time.logged;
        } else if !is_simple {
            self.usual = None;
        }
    }

    fn read_any(
        &mut self,
        record: &Record<'_>,
        history: &mut TimeHistory,
    ) -> Result<RowTime, Diagnostic> {
        std::mem::swap(&mut self.history, history);
        let row_time = self.interval(record);
        std::mem::swap(&mut self.history, history);
        let row_time = row_time?;
        if !std::mem::replace(&mut history.has_rows, true) {
            let (logged, date) = (row_time.logged, history.date);
            let sort = date.map_or(usize::from(logged >= Time::ZERO + LIKELY_UNIX), |_| 2);
            if !std::mem::replace(&mut self.begun[sort], true) {
                self.unread.extend(time_checks::check_first_row(&self.log, record, logged, date));
            }
        }
        self.unread.retain_mut(|it| !it.raises_doubt(record, self.observed));
        if history.calendar == Calendar::Undated {
            self.note_usual(record, row_time);
        } else {
            self.usual = None;
        }
        Ok(row_time)
    }

    /// When the row ends that began at `start`, unless its cell is empty. That is as uncertain as
    /// the start.
    pub(super) fn read_end(
        &mut self,
        (record, end): (&Record<'_>, End<usize>),
        start: RowTime,
        history: &mut TimeHistory,
    ) -> Result<Option<RowTime>, Diagnostic> {
        let Some(cell) = record.given(Some(end.column)).map(|_| record.at(end.column)) else {
            return Ok(None);
        };
        std::mem::swap(&mut self.history, history);
        let length = match end.is_duration {
            true => self.duration(cell, cell.text).map(Some),
            false => self.time(cell, cell.text).map(|time| {
                time.as_nanos().checked_sub(start.logged.as_nanos()).map(Duration::from_nanos)
            }),
        };
        std::mem::swap(&mut self.history, history);
        let too_large = || self.unreadable(cell, "it is too large");
        let length = length?.ok_or_else(too_large)?;
        if length < Duration::ZERO {
            return Err(self.unreadable(cell, "the row would end before it starts"));
        }
        let later = |time: Time| time.checked_add(length).ok_or_else(too_large);
        let [logged, earliest, latest] = [start.logged, start.earliest, start.latest].map(later);
        Ok(Some(RowTime { logged: logged?, earliest: earliest?, latest: latest?, ..start }))
    }

    fn interval(&mut self, record: &Record<'_>) -> Result<RowTime, Diagnostic> {
        let Columns { time, uncertainty, earliest, latest, .. } = *self.columns;
        let filled =
            |column: Option<usize>| Some(record.at(column?)).filter(|it| !it.text.is_empty());
        let cause = match [time, uncertainty, earliest, latest].map(filled) {
            [Some(time), uncertainty, None, None] => return self.timed(time, uncertainty),
            [None, None, Some(earliest), Some(latest)] => {
                return self.between([earliest, latest].map(|end| (end, end.text)), [false; 2]);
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

    fn timed(
        &mut self,
        cell: Cell<'_>,
        uncertainty: Option<Cell<'_>>,
    ) -> Result<RowTime, Diagnostic> {
        let mut slack = Duration::ZERO;
        let logged = match self.logged_time(cell, cell.text) {
            Err(_) if notation::is_likely(cell.text) && uncertainty.is_some() => {
                let why = "its row has an `uncertainty` too; give one or the other";
                return Err(self.unreadable(cell, why));
            }
            Err(_) if notation::is_likely(cell.text) => return self.notated(cell),
            Err(error) if uncertainty.is_some() || self.has_width() => {
                slack = NANOSECOND;
                self.rounded(cell).ok_or(error)?
            }
            logged => logged?,
        };
        self.observed.mark_if(uncertainty.is_none(), Fact::Uncertainty);
        let radius = match uncertainty {
            Some(cell) => {
                let bare = ["±", "+/-"].iter().find_map(|sign| cell.text.strip_prefix(sign));
                self.radius(cell, bare.map_or(cell.text, str::trim_start))?
            }
            None => self.flags.uncertainty.unwrap_or_default(),
        };
        let too_large = || self.unreadable(cell, TOO_WIDE);
        let radius = radius.checked_add(slack).ok_or_else(too_large)?;
        self.around(cell, logged, radius)
    }

    fn resolution(&self) -> Option<Resolution> {
        self.flags.resolution.or(self.log.header.known.resolution)
    }

    /// Whether the flags make every time an interval.
    fn has_width(&self) -> bool {
        self.resolution().is_some() || self.flags.uncertainty.is_some()
    }

    /// The nanosecond nearest to a time that is refused only for its finer digits, as those of a
    /// capture at 24 MHz are. Its interval is widened, so that it still holds the true time.
    fn rounded(&mut self, cell: Cell<'_>) -> Option<Time> {
        let numeral = Numeral::plain(cell.text).filter(|_| self.flags.dialect.unix.is_none())?;
        let Err(TimeError::Unrounded) = self.stamp(cell, cell.text) else { return None };
        let unit = self.bare_unit(cell.column).unwrap_or("s");
        let nearest = floats::nearest(self.numbers.standard(numeral, ""), unit)?;
        self.observed.doubt(Doubt::Widened, cell.record.line);
        self.history.has_other_times = true;
        self.history.calendar.place(Stamp::Number(nearest)).ok()
    }

    fn notated(&mut self, cell: Cell<'_>) -> Result<RowTime, Diagnostic> {
        let notation = Notation::split(cell.text, self.bare_unit(cell.column));
        let (centre, radius) = match notation.map_err(|why| self.unreadable(cell, why))? {
            Notation::Between { ends: [first, second], open } => {
                return self.between([(cell, &first), (cell, &second)], open);
            }
            Notation::Around { centre, radius } => (centre, self.radius(cell, &radius)?),
            Notation::Standard { centre, radius } => {
                let standard = self.radius(cell, &radius)?;
                let bound = self.covered(standard);
                (centre.into(), bound.map_err(|why| self.unreadable(cell, why))?)
            }
        };
        let logged = self.logged_time(cell, &centre)?;
        self.around(cell, logged, radius)
    }

    /// A standard uncertainty times `--coverage`, rounded up.
    fn covered(&self, standard: Duration) -> Result<Duration, TimeError> {
        let billionths = self.flags.coverage.ok_or(TimeError::NoCoverage)?;
        self.observed.mark(Fact::Coverage);
        let product = u128::from(billionths) * u128::from(standard.as_nanos().unsigned_abs());
        let nanos = i64::try_from(product.div_ceil(NANOS_PER_SECOND as u128));
        Ok(Duration::from_nanos(nanos.map_err(|_| ParseTimeError::TooLarge)?))
    }

    fn around(
        &mut self,
        cell: Cell<'_>,
        logged: Time,
        radius: Duration,
    ) -> Result<RowTime, Diagnostic> {
        let resolution = self.resolution().map(|resolution| {
            let phases = resolution.phases(logged, self.history.date);
            let first = self.history.phases.get_or_insert(phases);
            if first[0] != phases[0] && first[1] != phases[1] && self.flags.resolution.is_some() {
                self.observed.doubt(Doubt::OffStep, cell.record.line);
            }
            self.observed.mark(Fact::Resolution);
            resolution.at(self.history.date, &self.flags.dialect)
        });
        let Resolution { before, after, open, .. } = resolution.unwrap_or_default();
        let earliest = logged.checked_sub(radius).and_then(|time| time.checked_sub(before));
        let earliest = earliest.and_then(|time| time.checked_sub(cell.record.slack));
        let latest = logged.checked_add(radius).and_then(|time| time.checked_add(after));
        let (earliest, latest) =
            earliest.zip(latest).ok_or_else(|| self.unreadable(cell, TOO_WIDE))?;
        Ok(RowTime { logged, earliest, latest, open })
    }

    fn between(
        &mut self,
        ends: [(Cell<'_>, &str); 2],
        open: [bool; 2],
    ) -> Result<RowTime, Diagnostic> {
        let [first, second] = ends;
        let earliest = self.logged_time(first.0, first.1)?;
        let latest = self.time(second.0, second.1)?;
        if earliest > latest {
            let (earliest, latest) = (quoted(first.1), quoted(second.1));
            return Err(Diagnostic::new(format!(
                "the bounds are reversed: the earliest, {earliest}, is after the latest, {latest}"
            )));
        }
        if earliest == latest && open.contains(&true) {
            return Err(self.unreadable(first.0, "the interval is empty"));
        }
        Ok(RowTime { logged: earliest, earliest, latest, open })
    }

    /// Reads the row's main time, and checks it for a wrap at midnight.
    fn logged_time(&mut self, cell: Cell<'_>, text: &str) -> Result<Time, Diagnostic> {
        let time = self.time(cell, text)?;
        let is_clock_time = self.history.date.is_none()
            && (text.contains(':')
                || self.flags.dialect.pattern().is_some_and(Pattern::has_no_day));
        if is_clock_time {
            self.history.midnight.see(time, cell.record, self.observed)?;
        }
        self.history.has_other_times |=
            !is_clock_time || !(0..NANOS_PER_DAY).contains(&time.as_nanos());
        Ok(time)
    }

    fn time(&mut self, cell: Cell<'_>, text: &str) -> Result<Time, Diagnostic> {
        let stamp = self.stamp(cell, text);
        let stamp = stamp.map_err(|why| self.unreadable(cell, why))?;
        let date = if let Stamp::Date(date) = stamp { Some(date) } else { None };
        if let Some(dates) = std::mem::replace(&mut self.history.date, date).zip(date) {
            time_checks::check_day_length(&self.log, dates.into(), cell.record.line);
        }
        self.history.calendar.place(stamp).map_err(|why| self.unreadable(cell, why))
    }

    fn stamp(&mut self, cell: Cell<'_>, text: &str) -> Result<Stamp, TimeError> {
        let dialect = &self.flags.dialect;
        let formatted = |text: &str| {
            self.observed.mark_if(dialect.formats(text), Fact::DateFormat);
            dialect.stamp(text)
        };
        if let Some(date) = self.columns.date {
            let date = cell.record.given(Some(date)).ok_or(TimeError::NoDate)?;
            let together = formatted(&format!("{date} {text}"));
            let count = Numeral::plain(text).filter(|_| together.is_err());
            let Some((count, Ok(Stamp::Date(day)))) = count.map(|it| (it, formatted(date))) else {
                return together;
            };
            return self.counted_from_midnight(day, count, cell);
        }
        let Some(numeral) = Numeral::plain(text).filter(|_| !dialect.has_pattern()) else {
            return formatted(text);
        };
        match (self.amount(numeral, cell), dialect.unix) {
            (Ok(duration), None) => Ok(Stamp::Number(duration)),
            (Ok(duration), Some(_)) => {
                self.observed.mark(Fact::Unix);
                if duration < LIKELY_UNIX {
                    self.observed.doubt(Doubt::TooEarly, cell.record.line);
                } else if numeral.is_abridged() {
                    self.observed.doubt(Doubt::Abridged, cell.record.line);
                }
                dialect.since_1970(duration)
            }
            (Err(TimeError::Number(ParseTimeError::TooLarge)), None) => Err(TimeError::MaybeUnix),
            (Err(TimeError::Number(ParseTimeError::TooFine)), None)
                if serials::looks_like_one(text) =>
            {
                Err(TimeError::MaybeSerial)
            }
            (Err(TimeError::Number(ParseTimeError::TooFine)), _) => Err(TimeError::Unrounded),
            (Err(why), _) => Err(why),
        }
    }

    /// A time of day that is written as a number, beside its date.
    fn counted_from_midnight(
        &mut self,
        day: Date,
        count: Numeral<'_>,
        cell: Cell<'_>,
    ) -> Result<Stamp, TimeError> {
        // `1502` could be seconds, or two minutes past three.
        if count.unit.is_empty() && self.bare_unit(cell.column).is_none() {
            return Err(TimeError::BareTimeOfDay);
        }
        let nanos = self.amount(count, cell)?.as_nanos();
        if day.nanos != 0 || !(0..NANOS_PER_DAY).contains(&nanos) {
            return Err(TimeError::NoSuchDate);
        }
        self.flags.dialect.localize(Date { nanos, zone: None, ..day })
    }

    fn radius(&mut self, cell: Cell<'_>, text: &str) -> Result<Duration, Diagnostic> {
        let radius = Some(self.duration(cell, text)?).filter(|it| *it >= Duration::ZERO);
        radius.ok_or_else(|| self.unreadable(cell, "an uncertainty cannot be negative"))
    }

    fn duration(&mut self, cell: Cell<'_>, text: &str) -> Result<Duration, Diagnostic> {
        let stamp = match Numeral::plain(text) {
            Some(numeral) => self.amount(numeral, cell).map(Stamp::Number),
            None => self.flags.dialect.usual_stamp(text),
        };
        match stamp.map_err(|why| self.unreadable(cell, why))? {
            Stamp::Number(duration) => Ok(duration),
            Stamp::Date(_) => Err(self.unreadable(cell, "expected a duration, not a date")),
        }
    }

    /// The unit that the heading, `--unix` or `--time-unit` gives to a column's bare numbers.
    fn bare_unit(&self, column: usize) -> Option<&'static str> {
        let is_duration = Some(column) == self.columns.uncertainty
            || self.columns.end.is_some_and(|end| end.is_duration && end.column == column);
        let unix = self.flags.dialect.unix.filter(|_| !is_duration);
        match self.columns.headings[column].unit {
            Unit::Known(symbol) => Some(symbol),
            // `uncertainty (%)` is in no unit of time.
            Unit::Unknown if is_duration => None,
            _ => unix.or(self.flags.dialect.unit),
        }
    }

    fn amount(&mut self, numeral: Numeral<'_>, cell: Cell<'_>) -> Result<Duration, TimeError> {
        let (column, line) = (cell.column, cell.record.line);
        let suffix = match (self.bare_unit(column), self.columns.headings[column].unit) {
            _ if !numeral.unit.is_empty() => "",
            (Some(symbol), _) => symbol,
            (None, Unit::Unknown) => return Err(TimeError::UnknownHeadingUnit),
            _ if self.rescaled && !numeral.is_zero() => return Err(TimeError::MissingHeadingUnit),
            (None, Unit::Hinted) => {
                self.observed.doubt(Doubt::HintedUnit(column), line);
                ""
            }
            _ => "",
        };
        self.observed.mark_if(numeral.unit.is_empty(), Fact::TimeUnit);
        self.numbers.see(numeral, column, line);
        match self.numbers.duration(numeral, suffix) {
            Err(ParseTimeError::TooFine) if floats::DIGITS.contains(&numeral.digits()) => {
                let meant = floats::without_noise(self.numbers.standard(numeral, ""), suffix);
                let meant = meant.ok_or(ParseTimeError::TooFine)?;
                self.observed.doubt(Doubt::Noisy, line);
                Ok(meant)
            }
            duration => Ok(duration?),
        }
    }

    fn unreadable(&self, cell: Cell<'_>, why: impl Display) -> Diagnostic {
        let Cell { record, column, text } = cell;
        let date =
            record.given(self.columns.date).filter(|_| Some(column) != self.columns.uncertainty);
        let beside = date.map(|date| format!(", on {}", quoted(date))).unwrap_or_default();
        let (cell, column) = (quoted(text), self.columns.headings[column].quoted());
        Diagnostic::new(format!("cannot use {cell} in the column {column}{beside}: {why}"))
    }
}
