//! One date, as it is written.
//!
//! jiff knows the calendar, but its parser turns a leap second into the one before it, and
//! passes over a zone where it wants none. Either would move a row in silence.

use jiff::civil;

use super::numbers::split_digits;
use super::times::{ClockFace, NANOS_PER_SECOND, Unreadable};

pub(super) const NANOS_PER_DAY: i64 = 86_400 * NANOS_PER_SECOND;

#[derive(Clone, Copy)]
pub(super) struct Date {
    /// Counted from 1970-01-01.
    pub(super) day: i32,
    /// The time of day.
    pub(super) nanos: i64,
    /// The seconds by which its clock is ahead of UTC, if it says.
    pub(super) zone: Option<i32>,
}

/// Whether it starts with three numbers and one separator twice, as no other time does.
pub(super) fn starts_like_a_date(text: &str) -> bool {
    split_fields(text).is_some()
}

fn split_fields(text: &str) -> Option<([&str; 3], &str)> {
    let (first, rest) = split_digits(text);
    let separator = rest.chars().next().filter(|c| matches!(c, '-' | '/' | '.'))?;
    let (second, rest) = split_digits(&rest[1..]);
    let (third, rest) = split_digits(rest.strip_prefix(separator)?);
    let fields = [first, second, third];
    fields.iter().all(|field| !field.is_empty()).then_some((fields, rest))
}

/// `2024-05-13 15:02:26.500`, `2024-05-13T15:02:26+02:00`, `5/13/2024 3:02 PM`, `2024-05-13`.
pub(super) fn date(text: &str) -> Result<Date, Unreadable> {
    let (fields, rest) = split_fields(text).ok_or(Unreadable::NotADate)?;
    let day = day(fields)?;
    if rest.is_empty() {
        return Ok(Date { day, nanos: 0, zone: None });
    }
    let rest = rest.strip_prefix(['T', 't', ',']).unwrap_or(rest).trim_start();
    let (nanos, rest) = split_time_of_day(rest)?;
    Ok(Date { day, nanos, zone: zone(rest)? })
}

/// Reads the time of day that `text` starts with, and returns what follows it and any spaces.
pub(super) fn split_time_of_day(text: &str) -> Result<(i64, &str), Unreadable> {
    let (mut face, rest) = ClockFace::split(text)?;
    let mut rest = rest.trim_start();
    if let Some((half @ ("AM" | "am" | "PM" | "pm"), after)) = rest.split_at_checked(2) {
        if !(1..=12).contains(&face.hours) {
            return Err(Unreadable::NoSuchDate);
        }
        face.hours = face.hours % 12 + if half.starts_with(['P', 'p']) { 12 } else { 0 };
        rest = after.trim_start();
    }
    if face.hours > 23 {
        return Err(Unreadable::NoSuchDate);
    }
    Ok((face.duration()?.as_nanos(), rest))
}

fn day(fields: [&str; 3]) -> Result<i32, Unreadable> {
    let small = |field: &str| field.parse::<i8>().map_err(|_| Unreadable::NoSuchDate);
    let (year, month, day) = match (fields, fields.map(str::len)) {
        ([year, month, day], [4, 1..=2, 1..=2]) => (year, small(month)?, small(day)?),
        ([first, second, year], [1..=2, 1..=2, 4]) => {
            let (first, second) = (small(first)?, small(second)?);
            if first != second && first.max(second) <= 12 {
                return Err(Unreadable::AmbiguousDate);
            }
            (year, first.min(second), first.max(second))
        }
        (_, [1..=2, 1..=2, 2]) => return Err(Unreadable::AmbiguousDate),
        _ => return Err(Unreadable::NotADate),
    };
    let date = year.parse().ok().and_then(|year| civil::Date::new(year, month, day).ok());
    let since_epoch = date.ok_or(Unreadable::NoSuchDate)?.duration_since(civil::date(1970, 1, 1));
    Ok((since_epoch.as_hours() / 24) as i32)
}

fn zone(text: &str) -> Result<Option<i32>, Unreadable> {
    let (sign, digits) = match text {
        "" => return Ok(None),
        "Z" | "z" | "UTC" | "GMT" => return Ok(Some(0)),
        _ => (text.strip_prefix('+').map(|digits| (1, digits)))
            .or_else(|| text.strip_prefix(['-', '−']).map(|digits| (-1, digits)))
            .ok_or(Unreadable::UnknownZone)?,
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
        _ => Err(Unreadable::UnknownZone),
    }
}
