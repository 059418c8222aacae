//! One date, as it is written.
//!
//! jiff knows the calendar, but its parser turns a leap second into the one before it, and
//! passes over a zone where it wants none. Either would move a row in silence.

use jiff::fmt::strtime::BrokenDownTime;
use jiff::{SignedDuration, civil};

use super::numbers::split_digits;
use super::{ClockTime, NANOS_PER_SECOND, TimeError};

pub(crate) const NANOS_PER_DAY: i64 = 86_400 * NANOS_PER_SECOND;

pub(crate) const EPOCH: civil::DateTime = civil::date(1970, 1, 1).at(0, 0, 0, 0);

/// What comes first in a date whose year comes last.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy)]
pub(crate) struct Date {
    /// Counted from 1970-01-01.
    pub(crate) day: i32,
    /// The time of day.
    pub(crate) nanos: i64,
    /// The seconds by which its clock is ahead of UTC, if it says.
    pub(crate) zone: Option<i32>,
}

impl Date {
    /// The local date in `zone` that is so many nanoseconds after 1970-01-01 00:00, local time.
    pub(crate) fn since_1970(nanos: i128, zone: Option<i32>) -> Self {
        let day = i128::from(NANOS_PER_DAY);
        Self { day: nanos.div_euclid(day) as i32, nanos: nanos.rem_euclid(day) as i64, zone }
    }

    pub(crate) fn civil(self) -> Result<civil::DateTime, TimeError> {
        let since = SignedDuration::from_hours(i64::from(self.day) * 24)
            + SignedDuration::from_nanos(self.nanos);
        EPOCH.checked_add(since).map_err(|_| TimeError::NoSuchDate)
    }
}

/// The three numbers that a date such as `2024-05-13` starts with, and what follows them. No other
/// time has one separator twice.
pub(crate) fn split_fields(text: &str) -> Option<([&str; 3], &str)> {
    let (first, rest) = split_digits(text);
    let separator = rest.chars().next().filter(|c| matches!(c, '-' | '/' | '.'))?;
    let (second, rest) = split_digits(&rest[1..]);
    let (third, rest) = split_digits(rest.strip_prefix(separator)?);
    let fields = [first, second, third];
    fields.iter().all(|field| !field.is_empty()).then_some((fields, rest))
}

/// `2024-05-13 15:02:26.500`, `2024-05-13T15:02:26+02:00`, `5/13/2024 3:02 PM`, `2024-05-13`.
pub(crate) fn date(text: &str, order: Option<Order>) -> Result<Date, TimeError> {
    let (fields, rest) = split_fields(text).ok_or(TimeError::NotADate)?;
    on_day(day(fields, order)?, rest)
}

/// ISO 8601 without separators, `20240513T150226.5Z`, if it is one.
pub(crate) fn compact_date(text: &str) -> Option<Result<Date, TimeError>> {
    let (day, rest) = split_digits(text);
    let (time, rest) = split_digits(rest.strip_prefix('T').filter(|_| day.len() == 8)?);
    let time = match time.len() {
        4 => [&time[..2], &time[2..]].join(":"),
        6 => [&time[..2], &time[2..4], &time[4..]].join(":"),
        _ => time.to_owned(),
    };
    Some(date(&format!("{}-{}-{}T{time}{rest}", &day[..4], &day[4..6], &day[6..]), None))
}

/// `13 May 2024 15:02:26`, `May 13, 2024 3:02 PM`, `13/May/2024:15:02:26 +0200`, if it is one.
pub(crate) fn spelt_date(text: &str) -> Option<Result<Date, TimeError>> {
    const PATTERNS: [&str; 9] = [
        "%d %b %Y",
        "%d %B %Y",
        "%d-%b-%Y",
        "%d/%b/%Y",
        "%b %d, %Y",
        "%B %d, %Y",
        "%b %d %Y",
        "%B %d %Y",
        "%a, %d %b %Y",
    ];
    // Most times have no word, and jiff's errors are slow to make.
    text.as_bytes().windows(3).find(|letters| letters.iter().all(u8::is_ascii_alphabetic))?;
    PATTERNS.iter().find_map(|pattern| {
        let (read, length) = BrokenDownTime::parse_prefix(pattern, text).ok()?;
        let date = read.to_date().ok().filter(|date| date.year() >= 1_000)?;
        let rest = text.get(length..)?;
        Some(on_day(days_since_1970(date), rest.strip_prefix(':').unwrap_or(rest)))
    })
}

/// A date whose time of day follows the day at once: syslog's `Dec 10 06:55:46`, which has no year,
/// and `Sun Dec 04 04:47:44 2005`, as C and Apache's error log write it.
#[derive(Clone, Copy)]
pub(super) struct MonthFirst<'a> {
    pub(super) year: Option<i16>,
    pub(super) month: i8,
    pub(super) day: i8,
    /// The time of day, and any zone.
    clock: &'a str,
}

impl<'a> MonthFirst<'a> {
    pub(super) fn split(text: &'a str) -> Option<Self> {
        const WEEKDAYS: [&str; 7] = ["Mon ", "Tue ", "Wed ", "Thu ", "Fri ", "Sat ", "Sun "];
        const MONTHS: [&str; 12] =
            ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
        if !text.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return None;
        }
        let text = WEEKDAYS.iter().find_map(|weekday| text.strip_prefix(weekday)).unwrap_or(text);
        let (month, rest) = text.split_once(' ')?;
        let month = MONTHS.iter().position(|name| name.eq_ignore_ascii_case(month))? as i8 + 1;
        let (day, rest) = split_digits(rest.trim_start());
        let rest = rest.strip_prefix(' ').filter(|rest| split_digits(rest).1.starts_with(':'))?;
        let is_year = |word: &str| word.len() == 4 && split_digits(word).1.is_empty();
        let (clock, year) = match rest.rsplit_once(' ') {
            Some((clock, year)) if is_year(year) => (clock, year.parse().ok()),
            _ => (rest, None),
        };
        Some(Self { year, month, day: day.parse().ok()?, clock })
    }

    /// Its time of day, on this date.
    pub(super) fn on(self, date: civil::Date) -> Result<Date, TimeError> {
        on_day(days_since_1970(date), self.clock)
    }
}

/// The date on `day`, with the time of day and the zone that `rest` gives.
fn on_day(day: i32, rest: &str) -> Result<Date, TimeError> {
    if rest.is_empty() {
        return Ok(Date { day, nanos: 0, zone: None });
    }
    let rest = rest.strip_prefix(['T', 't', ',']).unwrap_or(rest).trim_start();
    let (nanos, rest) = split_time_of_day(rest)?;
    Ok(Date { day, nanos, zone: zone(rest)? })
}

/// Reads the time of day that `text` starts with, and returns what follows it and any spaces.
pub(crate) fn split_time_of_day(text: &str) -> Result<(i64, &str), TimeError> {
    let (mut time, rest) = ClockTime::split(text)?;
    let mut rest = rest.trim_start();
    if let Some((half @ ("AM" | "am" | "PM" | "pm"), after)) = rest.split_at_checked(2) {
        if !(1..=12).contains(&time.hours) {
            return Err(TimeError::NoSuchDate);
        }
        time.hours = time.hours % 12 + if half.starts_with(['P', 'p']) { 12 } else { 0 };
        rest = after.trim_start();
    }
    if time.hours > 23 {
        return Err(TimeError::NoSuchDate);
    }
    Ok((time.duration()?.as_nanos(), rest))
}

fn day(fields: [&str; 3], order: Option<Order>) -> Result<i32, TimeError> {
    let number = |field: &str| field.parse::<i16>().map_err(|_| TimeError::NotADate);
    let (first, second, third) = (number(fields[0])?, number(fields[1])?, number(fields[2])?);
    // As POSIX has it, 69 is 1969 and 68 is 2068.
    let last_year = if fields[2].len() == 2 { 1969 + (third + 31) % 100 } else { third };
    let (year, month, day) = match (fields.map(str::len), order) {
        ([4, 1..=2, 1..=2], _) => (first, second, third),
        ([1..=2, 1..=2, 2 | 4], Some(Order::DayFirst)) => (last_year, second, first),
        ([1..=2, 1..=2, 2 | 4], Some(Order::MonthFirst)) => (last_year, first, second),
        ([1..=2, 1..=2, 4], None) if first == second || first.max(second) > 12 => {
            (third, first.min(second), first.max(second))
        }
        ([1..=2, 1..=2, 2 | 4], None) => return Err(TimeError::AmbiguousDate),
        _ => return Err(TimeError::NotADate),
    };
    let date = civil::Date::new(year, month as i8, day as i8).ok();
    date.map(days_since_1970).ok_or(TimeError::NoSuchDate)
}

pub(super) fn days_since_1970(date: civil::Date) -> i32 {
    (date.duration_since(EPOCH.date()).as_hours() / 24) as i32
}

pub(crate) fn zone(text: &str) -> Result<Option<i32>, TimeError> {
    let (sign, digits) = match text {
        "" => return Ok(None),
        "Z" | "z" | "UTC" | "GMT" => return Ok(Some(0)),
        _ => (text.strip_prefix('+').map(|digits| (1, digits)))
            .or_else(|| text.strip_prefix(['-', '−']).map(|digits| (-1, digits)))
            .ok_or(TimeError::UnknownZone)?,
    };
    let pair = |tens: u8, ones: u8| {
        let both = tens.is_ascii_digit() && ones.is_ascii_digit();
        both.then(|| i32::from(tens - b'0') * 10 + i32::from(ones - b'0'))
    };
    let fields = match *digits.as_bytes() {
        [a, b] => (pair(a, b), Some(0)),
        [a, b, c, d] | [a, b, b':', c, d] => (pair(a, b), pair(c, d)),
        _ => (None, None),
    };
    match fields {
        (Some(hours @ ..24), Some(minutes @ ..60)) => Ok(Some(sign * (hours * 60 + minutes) * 60)),
        _ => Err(TimeError::UnknownZone),
    }
}
