//! A workbook keeps numbers, dates and times as floats. These are the decimals that they stand for.
//!
//! Two cells that show the same time must be read as equal, even if a formula left their floats
//! slightly apart. Two that were typed differently must stay different. A "serial" is a
//! spreadsheet's date: a count of days, with the time of day as its fraction.

use ffdevs_engine::{Duration, Seconds};

use super::dates::{Date, NANOS_PER_DAY};

/// Up to here a float holds every whole number.
pub(crate) const LARGEST_EXACT: f64 = 9_007_199_254_740_992.0;

/// The serial of 1970-01-01, in most workbooks and in those that count from 1904.
pub(crate) const EPOCH: i32 = 25_569;
pub(crate) const EPOCH_1904: i32 = 24_107;

pub(crate) const MILLISECOND: i64 = 1_000_000;

const MILLIS_PER_DAY: f64 = 86_400_000.0;

/// A serial below this is a length of time: Excel's calendar is wrong before March 1900.
const FIRST_DATE: f64 = 61.0;

/// The serial of the day after 9999-12-31.
const PAST_DATES: f64 = 2_958_466.0;

fn to_fifteen_digits(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

/// Whether a spreadsheet could have stored the number `meant` as `stored`: some save 15 digits, and
/// a sum or a product is off in the last bits.
fn stands_for(stored: f64, meant: f64) -> bool {
    let last_bit = stored.abs().next_up() - stored.abs();
    (stored - meant).abs() <= 2.0 * last_bit || stored == to_fifteen_digits(meant)
}

pub(crate) fn number(stored: f64) -> String {
    let shortest = stored.to_string();
    let Some((_, fraction)) = shortest.split_once('.') else { return shortest };
    let shown = to_fifteen_digits(stored);
    // A column filled with `=A1+0.1` gathers noise, which is all far below a billionth.
    let billionths: f64 = format!("{stored:.9}").parse().unwrap_or(stored);
    if fraction.len() > 9 && (stored - billionths).abs() <= stored.abs() * 1e-12 {
        let is_as_shown = stands_for(stored, shown) && stored.abs() >= 1e5;
        if is_as_shown { shown } else { billionths }.to_string()
    } else if stands_for(stored, shown) {
        shown.to_string()
    } else {
        shortest
    }
}

/// Whether the serial is a whole number of milliseconds, the finest that Excel shows or takes.
pub(crate) fn is_whole_millis(serial: f64) -> bool {
    stands_for(serial, (serial * MILLIS_PER_DAY).round() / MILLIS_PER_DAY)
}

/// The date, or the hours, minutes and seconds, that a serial stands for, to so many nanoseconds.
/// `epoch` is the serial of 1970-01-01, or none for a length of time.
pub(crate) fn time(serial: f64, epoch: Option<i32>, step: i64) -> Option<String> {
    if serial.is_nan() || serial.abs() >= PAST_DATES {
        return None;
    }
    let steps = (serial.abs().fract() * (NANOS_PER_DAY / step) as f64).round() as i64;
    let nanos = serial.abs() as i128 * i128::from(NANOS_PER_DAY) + i128::from(steps * step);
    if let Some(epoch) = epoch.filter(|_| serial >= FIRST_DATE) {
        let date = Date::since_1970(nanos - i128::from(epoch) * i128::from(NANOS_PER_DAY), None);
        let civil = date.civil().ok()?;
        return Some(if date.nanos == 0 { civil.date().to_string() } else { civil.to_string() });
    }
    let (minutes, rest) = (nanos / 60_000_000_000, (nanos % 60_000_000_000) as i64);
    let (sign, seconds) = (if serial < 0.0 { "-" } else { "" }, Duration::from_nanos(rest));
    let zero = if seconds < Duration::from_secs(10) { "0" } else { "" };
    Some(format!("{sign}{:02}:{:02}:{zero}{}", minutes / 60, minutes % 60, Seconds::from(seconds)))
}

/// Like [`time`], to the millisecond, for a serial that was saved as text or has lost its format.
pub(crate) fn written(text: &str, epoch: i32) -> Option<String> {
    time(text.replace(',', ".").parse().ok()?, Some(epoch), MILLISECOND)
}

/// Whether a number could be the serial of a time between 2000 and 2050, with as many decimals as
/// those have.
pub(crate) fn looks_like_one(text: &str) -> bool {
    text.split_once(['.', ',']).is_some_and(|(days, fraction)| {
        fraction.len() > 6 && days.parse().is_ok_and(|days: u32| (36_526..54_789).contains(&days))
    })
}
