//! Times as logs write them: `71.5`, `250 ms`, `00:01:11.5`, a date, or `71 ± 1 s`.
//!
//! This layer reads one text at a time, and knows nothing of columns or rows.
//!
//! May import: `base`.

mod calendar;
pub(crate) mod dates;
mod dialect;
pub(crate) mod floats;
pub(crate) mod notation;
mod numbers;
mod patterns;
pub(crate) mod serials;
mod stamps;
mod years;

use ffdevs_engine::{Duration, ParseTimeError};
use jiff::tz::Offset;

pub(crate) use calendar::{Calendar, CalendarError};
use dates::MonthFirst;
pub(crate) use dates::{Date, NANOS_PER_DAY, Order};
pub(crate) use dialect::Dialect;
pub(crate) use notation::Notation;
pub(crate) use numbers::{Numbers, Numeral};
use numbers::{decimal, split_digits};
pub(crate) use patterns::Pattern;
pub(crate) use serials::MILLISECOND;
pub(crate) use stamps::{FoundStamp, STAMP_SAMPLE, StampFinder, has_stamp, may_hide_stamp};

pub(crate) const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// 1973, as a Unix time. A time past this is likely a Unix time, since a run that starts at 0
/// hardly waits three years for an input.
pub(crate) const LIKELY_UNIX: Duration = Duration::from_secs(100_000_000);

/// A time before its origin is known.
#[derive(Clone, Copy)]
pub(crate) enum Stamp {
    /// So long after time 0.
    Number(Duration),
    Date(Date),
}

/// Why a text is no time.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TimeError {
    #[error(transparent)]
    Number(ParseTimeError),
    #[error("the units are ns, us, ms, s, min, h and d")]
    UnknownUnit,
    #[error(
        "expected a time such as 00:01:11.5, or a date such as 2024-05-13 15:02:26.500; \
         `--date-format` reads others"
    )]
    NotHoursMinutesSeconds,
    #[error("it is ambiguous: hours and minutes, or minutes and seconds; write all three")]
    TwoFields,
    #[error("minutes and seconds run from 0 to 59")]
    PastFiftyNine,
    #[error("expected a date such as 2024-05-13 15:02:26.500; `--date-format` reads others")]
    NotADate,
    #[error(
        "it is ambiguous which number is the day; give `--date-format dmy` or `--date-format mdy`, \
         or write the year first, as in 2024-05-13"
    )]
    AmbiguousDate,
    #[error("there is no such day or hour")]
    NoSuchDate,
    #[error(
        "it has no year, and the one that it is put in has no such day; `--year` gives that of the first line"
    )]
    NoLeapDay,
    #[error("`--date-format` has no year; give that of the first line with `--year`")]
    NoYear,
    #[error("the zone must be Z, UTC or an offset such as +02:00")]
    UnknownZone,
    #[error(
        "the column's heading has a unit that is none of ns, us, ms, s, min, h and d; \
         `--time-unit` says which is meant"
    )]
    UnknownHeadingUnit,
    #[error(
        "it is ambiguous, since another column of times has a unit in its heading, or by `--unix`, \
         and this one has none; add the unit to the heading, or give `--time-unit`"
    )]
    MissingHeadingUnit,
    #[error("it is too large; if it is a Unix time, give its unit with `--unix ms`, `us` or `ns`")]
    MaybeUnix,
    #[error("it does not fit `--date-format`: {0}")]
    NotThePattern(Box<str>),
    #[error(
        "it has digits finer than a nanosecond; if it is a spreadsheet's date, give \
         `--date-format excel`"
    )]
    MaybeSerial,
    #[error(
        "it has digits finer than a nanosecond; round the column, or give bare times below \
         1000000 s an uncertainty, such as `--uncertainty 1ns`"
    )]
    Unrounded,
    #[error("it has a mark for thousands; save the numbers without one")]
    Grouped,
    #[error("its year has fewer than four digits; `%y` reads one of two")]
    ShortYear,
    #[error("if it counts from midnight, give `--time-unit`; if not, `--date-format`")]
    BareTimeOfDay,
    #[error("its row has no date")]
    NoDate,
    #[error("that local time never came, since the clocks went forward from {0} to {1}")]
    SkippedHour(Offset, Offset),
    #[error(
        "that local time came twice, at {0} and at {1}, since the clocks went back; write the \
         right offset after it"
    )]
    RepeatedHour(Offset, Offset),
    #[error("expected a time such as 71, 71 ± 1 s, [70, 72] or 71.0(5)")]
    NotAnInterval,
    #[error(
        "it is ambiguous whether the unit is that of both numbers; give each its own, as in \
         71 s ± 500 ms, or write (71 ± 1) ms"
    )]
    OneUnit,
    #[error(
        "that is a standard uncertainty, which bounds nothing; say how many of them do with \
         `--coverage K`, such as `--coverage 3`"
    )]
    NoCoverage,
}

/// Whether a time was refused for want of a flag, so that the times after it would be too.
pub fn needs_time_flag(error: &crate::base::Diagnostic) -> bool {
    [TimeError::AmbiguousDate, TimeError::MaybeUnix]
        .iter()
        .any(|it| error.cause().ends_with(&it.to_string()))
}

impl From<ParseTimeError> for TimeError {
    fn from(error: ParseTimeError) -> Self {
        if error == ParseTimeError::UnknownUnit { Self::UnknownUnit } else { Self::Number(error) }
    }
}

/// A number with any unit. Logs, their flags and rules also have `d`, for 24 hours. Models and
/// values do not: there `5d` is text, or a number before a name.
pub fn duration(text: &str) -> Result<Duration, ParseTimeError> {
    let days = text.strip_suffix('d').filter(|count| !count.ends_with(char::is_alphabetic));
    let Some(count) = days else { return text.parse() };
    let hours: Duration = format!("{count} h").parse()?;
    hours.as_nanos().checked_mul(24).map(Duration::from_nanos).ok_or(ParseTimeError::TooLarge)
}

/// Reads any form of time. A bare number is seconds.
pub(crate) fn stamp(text: &str, order: Option<Order>) -> Result<Stamp, TimeError> {
    if dates::split_fields(text).is_some() {
        dates::date(text, order).map(Stamp::Date)
    } else if let Some(stamp @ MonthFirst { year: Some(year), .. }) = MonthFirst::split(text) {
        let date = jiff::civil::Date::new(year, stamp.month, stamp.day);
        stamp.on(date.map_err(|_| TimeError::NoSuchDate)?).map(Stamp::Date)
    } else if let Some(date) = dates::compact_date(text).or_else(|| dates::spelt_date(text)) {
        date.map(Stamp::Date)
    } else if text.contains(':') {
        hours_minutes_seconds(text).map(Stamp::Number)
    } else if is_grouped(text) {
        Err(TimeError::Grouped)
    } else {
        Ok(Stamp::Number(duration(text)?))
    }
}

/// Whether a number has marks for thousands: `1,234.5`, `1.234,5`, `1 234`.
fn is_grouped(text: &str) -> bool {
    let groups: Vec<_> = text.split([',', '.', '\'', ' ', '\u{a0}', '\u{202f}']).collect();
    let is_number = |group: &&str| !group.is_empty() && split_digits(group).1.is_empty();
    let is_decimal = groups.len() == 2 && text.contains([',', '.']);
    !is_decimal && groups.iter().all(is_number) && groups.get(1).is_some_and(|it| it.len() == 3)
}

/// `00:01:11.5`, with any number of hours.
fn hours_minutes_seconds(text: &str) -> Result<Duration, TimeError> {
    let magnitude = text.strip_prefix(['-', '−']);
    match ClockTime::split(magnitude.unwrap_or(text))? {
        (ClockTime { has_seconds: false, .. }, _) => Err(TimeError::TwoFields),
        (time, "") => Ok(if magnitude.is_some() { -time.duration()? } else { time.duration()? }),
        _ => Err(TimeError::NotHoursMinutesSeconds),
    }
}

/// `15:02:26.500` or `15:02`.
pub(crate) struct ClockTime {
    pub(crate) hours: i64,
    /// The time past that hour.
    pub(crate) nanos: i64,
    has_seconds: bool,
}

impl ClockTime {
    /// Reads the clock time that `text` starts with, and returns what follows it.
    pub(crate) fn split(text: &str) -> Result<(Self, &str), TimeError> {
        let (hours, rest) = split_digits(text);
        let (Ok(hours), Some(rest)) = (hours.parse(), rest.strip_prefix(':')) else {
            return Err(TimeError::NotHoursMinutesSeconds);
        };
        let (minutes, rest) = sixtieths(rest)?;
        let nanos = minutes * 60 * NANOS_PER_SECOND;
        let Some(rest) = rest.strip_prefix(':') else {
            return Ok((Self { hours, nanos, has_seconds: false }, rest));
        };
        let (seconds, rest) = sixtieths(rest)?;
        let (digits, rest) = rest.strip_prefix(['.', ',']).map_or(("", rest), split_digits);
        let nanos = nanos + seconds * NANOS_PER_SECOND + fraction(digits)?;
        Ok((Self { hours, nanos, has_seconds: true }, rest))
    }

    pub(crate) fn duration(&self) -> Result<Duration, TimeError> {
        let hours = self.hours.checked_mul(3_600 * NANOS_PER_SECOND);
        let nanos = hours.and_then(|hours| hours.checked_add(self.nanos));
        Ok(Duration::from_nanos(nanos.ok_or(ParseTimeError::TooLarge)?))
    }
}

fn sixtieths(text: &str) -> Result<(i64, &str), TimeError> {
    let (digits, rest) = split_digits(text);
    match digits.parse() {
        Ok(count @ ..60) => Ok((count, rest)),
        Ok(_) => Err(TimeError::PastFiftyNine),
        Err(_) => Err(TimeError::NotHoursMinutesSeconds),
    }
}

/// The nanoseconds that these digits after the decimal mark stand for.
fn fraction(digits: &str) -> Result<i64, ParseTimeError> {
    let (digits, finer) = digits.split_at(digits.len().min(9));
    if finer.bytes().any(|digit| digit != b'0') {
        return Err(ParseTimeError::TooFine);
    }
    Ok(decimal(digits, 9 - digits.len()))
}

/// The symbol of a unit of time, from any usual spelling in lower case.
pub(crate) fn unit_symbol(word: &str) -> Option<&'static str> {
    let of_seconds = ["seconds", "second", "secs", "sec", "s"];
    let prefix = of_seconds.iter().find_map(|ending| word.strip_suffix(ending));
    Some(match (prefix, word) {
        (Some("n" | "nano"), _) | (_, "nano") => "ns",
        (Some("u" | "µ" | "μ" | "micro"), _) | (_, "micro") => "us",
        (Some("m" | "milli"), _) | (_, "milli") => "ms",
        (Some(""), _) => "s",
        (_, "min" | "mins" | "minute" | "minutes") => "min",
        (_, "h" | "hr" | "hrs" | "hour" | "hours") => "h",
        (_, "d" | "day" | "days") => "d",
        _ => return None,
    })
}
