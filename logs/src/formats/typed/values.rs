//! Writes a stored value as the text that its column's type gives it, with no digit lost.

use std::fmt::{self, Write};

use jiff::civil::{DateTime, date};
use jiff::fmt::temporal::DateTimePrinter;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use crate::base::{Meaning, Stored};
use crate::times::{NANOS_PER_DAY, NANOS_PER_SECOND};

/// The Julian day, by which INT96 counts, of 1970-01-01.
const JULIAN_1970: i128 = 2_440_588;

/// The widest decimals in use have 32 bytes, and 76 digits.
const MOST_DECIMAL_BYTES: usize = 64;
const MOST_DECIMAL_PLACES: usize = 200;

impl Meaning {
    /// Fails only on a decimal that is too long.
    pub(crate) fn write(self, value: Stored<'_>, out: &mut String) -> fmt::Result {
        match (self, value) {
            (_, Stored::Truth(truth)) => write!(out, "{truth}"),
            (Self::Unsigned, Stored::Int32(number)) => write!(out, "{}", number as u32),
            (_, Stored::Int32(number)) => self.write_integer(number.into(), out),
            (_, Stored::Int64(number)) => self.write_integer(number, out),
            (Self::Decimal { places }, Stored::Int128(it)) => {
                write_decimal(&it.to_be_bytes(), places, out)
            }
            (_, Stored::Int128(number)) => write!(out, "{number}"),
            (_, Stored::Text(text)) => out.write_str(text.trim()),
            (_, Stored::Int96 { day, nanos }) => {
                let midnight = (i128::from(day) - JULIAN_1970) * i128::from(NANOS_PER_DAY);
                write_timestamp(midnight + i128::from(nanos), "", out)
            }
            // The shortest text that gives the same float would end in zeros that are not there.
            (_, Stored::Float(number)) if number.abs() >= 16_777_216.0 => {
                write!(out, "{:?}", f64::from(number))
            }
            (_, Stored::Float(number)) => write!(out, "{number:?}"),
            // Between these, the quick writer and `Debug` both write no exponent, and agree.
            (_, Stored::Double(number)) if (1e-4..1e16).contains(&number.abs()) => {
                out.write_str(zmij::Buffer::new().format_finite(number))
            }
            (_, Stored::Double(number)) => write!(out, "{number:?}"),
            (_, Stored::Bytes(bytes)) => self.write_bytes(bytes, out),
        }
    }

    fn write_integer(self, number: i64, out: &mut String) -> fmt::Result {
        let times = |step: i64| i128::from(number) * i128::from(step);
        match self {
            Self::Unsigned => write!(out, "{}", number as u64),
            Self::Decimal { places } => write_decimal(&number.to_be_bytes(), places, out),
            Self::Date => match since_1970(times(NANOS_PER_DAY)) {
                Some(midnight) => write!(out, "{}", midnight.date()),
                None => write!(out, "day {number} of Unix time"),
            },
            Self::TimeOfDay { step } => write_time_of_day(times(step), out),
            Self::Timestamp { step, is_utc } => {
                write_timestamp(times(step), if is_utc { "Z" } else { "" }, out)
            }
            Self::Duration(unit) => write!(out, "{number} {unit}"),
            _ => out.write_str(itoa::Buffer::new().format(number)),
        }
    }

    fn write_bytes(self, bytes: &[u8], out: &mut String) -> fmt::Result {
        match (self, bytes) {
            (Self::Decimal { places }, _) => write_decimal(bytes, places, out),
            (Self::Float16, &[low, high]) => {
                write!(out, "{:?}", float16(u16::from_le_bytes([low, high])))
            }
            (Self::Uuid, _) => bytes.iter().enumerate().try_for_each(|(place, byte)| {
                write!(out, "{}{byte:02x}", if matches!(place, 4 | 6 | 8 | 10) { "-" } else { "" })
            }),
            (Self::Interval, _) if let &[months, days, millis] = bytes.as_chunks().0 => {
                let [months, days, millis] =
                    [months, days, millis].map(|it| u64::from(u32::from_le_bytes(it)));
                // A month has no one length, so an interval with one is text, and no duration.
                if months > 0 {
                    write!(out, "{months} months and ")?;
                }
                write!(out, "{} ms", days * 86_400_000 + millis)
            }
            _ => match str::from_utf8(bytes) {
                // Old writers do not mark their texts.
                Ok(text) if self == Self::Text || !text.contains(char::is_control) => {
                    out.write_str(text.trim())
                }
                _ => {
                    out.push_str("0x");
                    bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))
                }
            },
        }
    }
}

/// The date and time so many nanoseconds after 1970, if its year has four digits.
fn since_1970(nanos: i128) -> Option<DateTime> {
    let second = NANOS_PER_SECOND;
    // To divide 128 bits is slow, and few times need them.
    let (seconds, nanos) = match i64::try_from(nanos) {
        Ok(nanos) => (nanos / second, nanos % second),
        Err(_) => {
            ((nanos / i128::from(second)).try_into().ok()?, (nanos % i128::from(second)) as i64)
        }
    };
    let time = Timestamp::new(seconds, nanos as i32).map(|it| Offset::UTC.to_datetime(it));
    // A `Timestamp` ends a day before the year 9999 does.
    let time = time.or_else(|_| {
        date(1970, 1, 1).at(0, 0, 0, 0).checked_add(SignedDuration::new(seconds, nanos as i32))
    });
    time.ok().filter(|it| it.year() >= 0)
}

/// A timestamp that no date can show, such as DuckDB's `infinity`, becomes a text that is no time.
fn write_timestamp(nanos: i128, zone: &str, out: &mut String) -> fmt::Result {
    let Some(time) = since_1970(nanos) else {
        return write!(out, "nanosecond {nanos} of Unix time");
    };
    DateTimePrinter::new().print_datetime(&time, &mut *out).map_err(|_| fmt::Error)?;
    out.write_str(zone)
}

/// fastparquet stores durations as times of day, so one may be negative, or longer than a day.
fn write_time_of_day(nanos: i128, out: &mut String) -> fmt::Result {
    let (sign, second) = (if nanos < 0 { "-" } else { "" }, i128::from(NANOS_PER_SECOND));
    let (seconds, nanos) = (nanos.abs() / second, nanos.abs() % second);
    let (hours, minutes) = (seconds / 3_600, seconds / 60 % 60);
    write!(out, "{sign}{hours:02}:{minutes:02}:{:02}.{nanos:09}", seconds % 60)?;
    out.truncate(out.trim_end_matches('0').trim_end_matches('.').len());
    Ok(())
}

/// `bytes` are an integer in two's complement, with its highest byte first.
fn write_decimal(bytes: &[u8], places: usize, out: &mut String) -> fmt::Result {
    if bytes.len() > MOST_DECIMAL_BYTES || places > MOST_DECIMAL_PLACES {
        return Err(fmt::Error);
    }
    let is_negative = bytes.first().is_some_and(|&byte| byte >= 0x80);
    // The decimal digits, lowest first.
    let mut digits = vec![0_u8; places + 1];
    let mut multiply_and_add = |factor: u32, mut carry: u32| {
        for digit in &mut digits {
            carry += u32::from(*digit) * factor;
            (*digit, carry) = ((carry % 10) as u8, carry / 10);
        }
        while carry > 0 {
            digits.push((carry % 10) as u8);
            carry /= 10;
        }
    };
    // The magnitude of a negative number is its flipped bits, plus 1.
    for &byte in bytes {
        multiply_and_add(256, if is_negative { !byte } else { byte }.into());
    }
    multiply_and_add(1, is_negative.into());
    out.extend(is_negative.then_some('-'));
    for (place, digit) in digits.iter().enumerate().rev() {
        out.extend((place + 1 == places).then_some('.'));
        out.push(char::from(b'0' + digit));
    }
    Ok(())
}

fn float16(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1_023));
    let magnitude = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1_024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
