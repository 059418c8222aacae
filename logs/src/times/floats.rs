//! Times that a program printed from floats, with digits finer than a nanosecond.

use std::ops::RangeInclusive;

use ffdevs_engine::Duration;

use super::serials;
use crate::times;

/// How many digits a float has where it is printed in full, as in `0.30000000000000004`.
pub(crate) const DIGITS: RangeInclusive<usize> = 15..=19;

/// From here on, a float's fifteen digits do not reach down to a nanosecond.
const TOO_LONG: Duration = Duration::from_secs(1_000_000);

/// The duration that a bare number of `unit` stands for, if its last digits are only a float's
/// rounding error: `0.30000000000000004` is 0.3.
pub(crate) fn without_noise(number: &str, unit: &str) -> Option<Duration> {
    let meant = serials::number(number.parse().ok()?);
    let duration = times::duration(&(!serials::looks_like_one(&meant)).then(|| meant + unit)?).ok();
    duration.filter(|duration| (-TOO_LONG..TOO_LONG).contains(duration))
}

/// A bare number of `unit`, rounded to whole nanoseconds. The error is below 1 ns.
pub(crate) fn nearest(number: &str, unit: &str) -> Option<Duration> {
    let unit = times::duration(&format!("1 {unit}")).ok()?;
    let nanos = (number.parse::<f64>().ok()? * unit.as_nanos() as f64).round();
    (nanos.abs() < TOO_LONG.as_nanos() as f64).then(|| Duration::from_nanos(nanos as i64))
}
