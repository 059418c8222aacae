//! How one log writes its dates: `--date-format`, `--timezone` and `--unix`.

use ffdevs_engine::Duration;
use jiff::fmt::strtime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::Options;
use super::dates::{self, Date, Order};
use super::flags::refusal;
use super::serials;
use super::times::{self, Stamp, Unreadable};
use crate::Diagnostic;

/// The `--date-format` of a spreadsheet's serial numbers, which count days.
const EXCEL: &str = "excel";

pub(super) struct Dialect<'a> {
    order: Option<Order>,
    pattern: Option<&'a str>,
    zone: Option<TimeZone>,
    /// The symbol of the unit in which bare numbers count from 1970.
    pub(super) unix: Option<&'static str>,
}

impl<'a> Dialect<'a> {
    pub(super) fn parse(options: &'a Options) -> Result<Self, Diagnostic> {
        let (order, pattern) = match options.date_format.as_deref().map(str::trim) {
            None => (None, None),
            Some("dmy") => (Some(Order::DayFirst), None),
            Some("mdy") => (Some(Order::MonthFirst), None),
            Some(pattern) if pattern == EXCEL || pattern.contains('%') => (None, Some(pattern)),
            Some(other) => {
                let cause =
                    "expected dmy, mdy, excel, or a pattern such as \"%d %b %Y %H:%M:%S%.f\"";
                return Err(refusal("--date-format", other, cause));
            }
        };
        let zone = options.timezone.as_deref().map(time_zone).transpose()?;
        let unix = options.unix.as_deref().map(unix_unit).transpose()?;
        Ok(Self { order, pattern, zone, unix })
    }

    /// Whether a text that looks like a number is a date all the same, as `20240513` can be.
    pub(super) fn has_pattern(&self) -> bool {
        self.pattern.is_some()
    }

    pub(super) fn has_zone(&self) -> bool {
        self.zone.is_some()
    }

    /// Reads a time of the log that is not a bare number.
    pub(super) fn stamp(&self, text: &str) -> Result<Stamp, Unreadable> {
        match self.pattern {
            Some(EXCEL) => {
                let misfit = || Unreadable::NotThePattern("expected a number of days".into());
                self.usual_stamp(&serials::written(text).ok_or_else(misfit)?)
            }
            Some(pattern) => self.localize(patterned(pattern, text)?),
            None => self.usual_stamp(text),
        }
    }

    /// Reads a time in one of the forms that need no pattern.
    pub(super) fn usual_stamp(&self, text: &str) -> Result<Stamp, Unreadable> {
        match times::stamp(text, self.order)? {
            Stamp::Date(date) => self.localize(date),
            number => Ok(number),
        }
    }

    pub(super) fn since_1970(&self, duration: Duration) -> Result<Stamp, Unreadable> {
        self.localize(Date::since_1970(duration.as_nanos().into(), Some(0)))
    }

    /// Gives a date the offset that the time zone has then.
    pub(super) fn localize(&self, date: Date) -> Result<Stamp, Unreadable> {
        let Some(zone) = &self.zone else { return Ok(Stamp::Date(date)) };
        let civil = date.civil()?;
        if let Some(ahead) = date.zone {
            let instant = Offset::from_seconds(ahead).and_then(|ahead| ahead.to_timestamp(civil));
            let instant = instant.map_err(|_| Unreadable::NoSuchDate)?;
            let ahead = zone.to_offset(instant).seconds();
            let local = instant.as_nanosecond() + i128::from(ahead) * 1_000_000_000;
            return Ok(Stamp::Date(Date::since_1970(local, Some(ahead))));
        }
        match zone.to_ambiguous_timestamp(civil).offset() {
            AmbiguousOffset::Unambiguous { offset } => {
                Ok(Stamp::Date(Date { zone: Some(offset.seconds()), ..date }))
            }
            AmbiguousOffset::Gap { before, after } => Err(Unreadable::SkippedHour(before, after)),
            AmbiguousOffset::Fold { before, after } => Err(Unreadable::RepeatedHour(before, after)),
        }
    }
}

fn time_zone(name: &str) -> Result<TimeZone, Diagnostic> {
    let fixed = dates::zone(name.trim()).ok().flatten();
    let zone = match fixed {
        Some(ahead) => Offset::from_seconds(ahead).map(TimeZone::fixed),
        None => TimeZone::get(name.trim()),
    };
    zone.ok().filter(|zone| !zone.is_unknown()).ok_or_else(|| {
        refusal("--timezone", name, "there is no such time zone")
            .help("give an IANA name such as Europe/Berlin, or UTC, or an offset such as +02:00")
    })
}

fn unix_unit(unit: &str) -> Result<&'static str, Diagnostic> {
    super::heading::symbol(unit.trim())
        .filter(|symbol| symbol.ends_with('s'))
        .ok_or_else(|| refusal("--unix", unit, "expected s, ms, us or ns"))
}

fn patterned(pattern: &str, text: &str) -> Result<Date, Unreadable> {
    let misfit = |error: jiff::Error| Unreadable::NotThePattern(error.to_string().into());
    let read = strtime::parse(pattern, text).map_err(misfit)?;
    if let Some(instant) = read.timestamp() {
        return Ok(Date::since_1970(instant.as_nanosecond(), Some(0)));
    }
    if read.iana_time_zone().is_some() && read.offset().is_none() {
        return Err(Unreadable::UnknownZone);
    }
    // jiff reads a leap second as the one before it. Only then does this change the seconds.
    let probe = || strtime::parse(pattern, text.replace("60", "58")).ok()?.second();
    if read.second() == Some(59) && probe() == Some(58) {
        return Err(Unreadable::PastFiftyNine);
    }
    let civil = read.to_datetime().map_err(misfit)?;
    let nanos = civil.duration_since(dates::EPOCH).as_nanos();
    Ok(Date::since_1970(nanos, read.offset().map(Offset::seconds)))
}
