//! Times as answers give them: exact decimals, and intervals between them.
//!
//! May import: `decimal`, `time`.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use crate::decimal::{self, Decimal, ParseTimeError};
use crate::time::{Duration, Time};

/// An exact decimal number of seconds, to 18 places.
///
/// Time is dense, so a witness may have to put three events in order within one nanosecond.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct Seconds(i128);

impl Seconds {
    const PLACES: u32 = 18;

    /// Zero.
    pub const ZERO: Self = Self(0);

    /// So many attoseconds (10⁻¹⁸ s).
    pub const fn from_attos(attos: i128) -> Self {
        Self(attos)
    }

    /// The number in attoseconds (10⁻¹⁸ s).
    pub const fn as_attos(self) -> i128 {
        self.0
    }
}

#[doc(hidden)]
impl Seconds {
    /// The number of attoseconds in a nanosecond.
    pub const NANO: i128 = 1_000_000_000;

    /// As a duration, rounded down.
    pub const fn whole_nanos(self) -> Duration {
        Duration::from_nanos(self.0.div_euclid(Self::NANO) as i64)
    }

    /// The number halfway to `other`.
    #[must_use]
    pub const fn midpoint(self, other: Self) -> Self {
        Self(self.0.midpoint(other.0))
    }
}

impl From<Duration> for Seconds {
    fn from(duration: Duration) -> Self {
        Self(i128::from(duration.as_nanos()) * Self::NANO)
    }
}

impl From<Time> for Seconds {
    fn from(time: Time) -> Self {
        (time - Time::ZERO).into()
    }
}

/// Reads a bare number, as JSON writes it, within the range of a [`Time`].
impl FromStr for Seconds {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        let (number, "") = Decimal::split(text.trim())? else {
            return Err(ParseTimeError::NotANumber);
        };
        let attos = number.scaled(1, Self::PLACES as i32)?;
        i64::try_from(attos / Self::NANO).map(|_| Self(attos)).map_err(|_| ParseTimeError::TooLarge)
    }
}

/// The bare number: `70.25`.
impl fmt::Display for Seconds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(out, self.0, Self::PLACES)
    }
}

impl Add for Seconds {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Seconds {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// The times between two ends, each of which is open or closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub min: Seconds,
    /// The upper end.
    pub max: Seconds,
    /// Whether `min` itself is left out.
    pub min_open: bool,
    /// Whether `max` itself is left out.
    pub max_open: bool,
}

impl Interval {
    /// From `min` to `max`, both included.
    pub fn closed(min: impl Into<Seconds>, max: impl Into<Seconds>) -> Self {
        Self { min: min.into(), max: max.into(), min_open: false, max_open: false }
    }

    /// The least interval that holds both.
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        let (min, min_open) = (self.min, self.min_open).min((other.min, other.min_open));
        let (max, max_closed) = (self.max, !self.max_open).max((other.max, !other.max_open));
        Self { min, max, min_open, max_open: !max_closed }
    }

    /// The times that lie in both, if any do.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let (min, min_open) = (self.min, self.min_open).max((other.min, other.min_open));
        let (max, max_closed) = (self.max, !self.max_open).min((other.max, !other.max_open));
        let is_empty = min > max || (min == max && (min_open || !max_closed));
        (!is_empty).then_some(Self { min, max, min_open, max_open: !max_closed })
    }

    /// Whether `time` lies inside.
    pub fn contains(self, time: impl Into<Seconds>) -> bool {
        let time = time.into();
        self.hull(Self::closed(time, time)) == self
    }
}

#[doc(hidden)]
impl Interval {
    /// The same, with the lower end left out if `min_open`, and the upper if `max_open`.
    #[must_use]
    pub fn opened(self, min_open: bool, max_open: bool) -> Self {
        Self { min_open, max_open, ..self }
    }

    /// The same times, as the fewest intervals, in order.
    pub fn union(intervals: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut intervals: Vec<_> = intervals.into_iter().collect();
        intervals.sort_by_key(|interval| (interval.min, interval.min_open));
        intervals.dedup_by(|next, last| {
            let touches =
                next.min < last.max || (next.min == last.max && !(next.min_open && last.max_open));
            if touches {
                *last = last.hull(*next);
            }
            touches
        });
        intervals
    }
}

/// `(5, 6]`, or the one number where the ends meet.
impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.min == self.max {
            return self.min.fmt(out);
        }
        let left = if self.min_open { '(' } else { '[' };
        let right = if self.max_open { ')' } else { ']' };
        write!(out, "{left}{}, {}{right}", self.min, self.max)
    }
}
