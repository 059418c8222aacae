//! The year of stamps that have none, as syslog's `Dec 10 06:55:46`.
//!
//! `--year` is that of the first stamp. Each later one is put at most a month before the one above
//! it, and else after it, so January after December is in the next year.

use std::cell::Cell;

use jiff::civil;

use super::TimeError;
use super::dates::days_since_1970;
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind, refusal};

/// The year without `--year`. No reader takes it for the true one.
const PLACEHOLDER: i16 = 1970;

/// The most days by which a stamp may be before the one above it, and stay in its year.
const MOST_DAYS_BACK: i16 = 31;

const DAYS_IN_LEAP_YEAR: i16 = 366;

/// What the stamps of one log have shown so far.
#[derive(Default)]
pub(crate) struct Years {
    given: Option<i16>,
    last: Cell<Option<civil::Date>>,
    /// The earliest and the latest day.
    span: Cell<Option<[civil::Date; 2]>>,
    /// Two neighbouring stamps that were put in different years, though they are not close.
    leap: Cell<Option<[civil::Date; 2]>>,
    /// Once the log is read, a stamp is from `--start` or `--until`, and is put near the log.
    is_read: Cell<bool>,
}

impl Years {
    pub(super) fn parse(year: Option<&str>) -> Result<Self, Diagnostic> {
        let read = |text: &str| {
            let year = text.trim().parse().ok().filter(|year| (1_000..9_000).contains(year));
            year.ok_or_else(|| refusal("--year", text, "expected four digits, such as 2024"))
        };
        Ok(Self { given: year.map(read).transpose()?, ..Self::default() })
    }

    pub(crate) fn is_given(&self) -> bool {
        self.given.is_some()
    }

    /// The earliest day of the log, counted from 1970-01-01, if some stamp had no year.
    pub(crate) fn first_day(&self) -> Option<i32> {
        self.span.get().map(|[first, _]| days_since_1970(first))
    }

    /// Runs `read`, and forgets the stamps that it has seen.
    pub(crate) fn aside<T>(&self, read: impl FnOnce() -> T) -> T {
        let (last, span, leap) = (self.last.get(), self.span.get(), self.leap.get());
        let result = read();
        self.last.set(last);
        self.span.set(span);
        self.leap.set(leap);
        result
    }

    /// The date of the next stamp.
    pub(super) fn date(&self, month: i8, day: i8) -> Result<civil::Date, TimeError> {
        let own = day_of_leap_year(month, day).ok_or(TimeError::NoSuchDate)?;
        let in_year = |year| civil::Date::new(year, month, day).map_err(|_| TimeError::NoLeapDay);
        let Some((last, [first, latest])) = self.last.get().zip(self.span.get()) else {
            let date = in_year(self.given.unwrap_or(PLACEHOLDER))?;
            self.last.set(Some(date));
            self.span.set(Some([date; 2]));
            return Ok(date);
        };
        if self.is_read.get() {
            let dates = (first.year() - 1..=latest.year() + 1).filter_map(|it| in_year(it).ok());
            let distance =
                |date: &civil::Date| first.duration_since(*date).max(date.duration_since(latest));
            return dates.min_by_key(distance).ok_or(TimeError::NoLeapDay);
        }
        let step = own - day_of_leap_year(last.month(), last.day()).expect("it is a date");
        let years = -(step + MOST_DAYS_BACK).div_euclid(DAYS_IN_LEAP_YEAR);
        let date = in_year(last.year() + years)?;
        let is_close = (-1..=MOST_DAYS_BACK).contains(&(step + years * DAYS_IN_LEAP_YEAR));
        if years != 0 && !is_close && self.leap.get().is_none() {
            self.leap.set(Some([last, date]));
        }
        self.last.set(Some(date));
        self.span.set(Some([first.min(date), latest.max(date)]));
        Ok(date)
    }

    /// Says which years the stamps were put in. `need` is why the true year matters, if it does.
    pub(crate) fn finish(
        &self,
        need: Option<&str>,
        remarks: &mut Remarks,
    ) -> Result<(), Diagnostic> {
        self.is_read.set(true);
        let Some([first, latest]) = self.span.get() else { return Ok(()) };
        if let Some([above, below]) = self.leap.get() {
            let message = format!(
                "the stamps have no year, and the one after {above} is read as {below}; if that is \
                 not meant, sort the log by time"
            );
            remarks.warn(WarningKind::DOUBTFUL_TIME, message);
        }
        if self.is_given() {
            if first.year() != latest.year() {
                remarks.note(format!("the log passes New Year: it runs from {first} to {latest}"));
            }
            return Ok(());
        }
        if let Some(need) = need {
            return Err(Diagnostic::new(format!("the stamps have no year, and {need}"))
                .help("give that of the first line, as in `--year 2024`"));
        }
        let mut marches = (first.year()..=latest.year()).map(|year| civil::date(year, 3, 1));
        if marches.any(|march| first < march && march <= latest) {
            remarks.warn(
                WarningKind::DOUBTFUL_TIME,
                "the stamps have no year, and pass the end of February, which is taken to have 28 \
                 days; give `--year`",
            );
        } else {
            remarks.note(format!(
                "the stamps have no year, so answers show {PLACEHOLDER}; `--year` gives the true one"
            ));
        }
        Ok(())
    }
}

fn day_of_leap_year(month: i8, day: i8) -> Option<i16> {
    civil::Date::new(2000, month, day).ok().map(civil::Date::day_of_year)
}
