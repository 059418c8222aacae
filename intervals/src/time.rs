//! Instants and durations, in whole nanoseconds.
//!
//! May import: `decimal`.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

use crate::decimal::{self, Decimal, ParseTimeError};

const OVERFLOW: &str = "a time overflowed: the range is 292 years either way";

/// A signed length of time, in whole nanoseconds. The operators panic on overflow.
///
/// It reads from text such as `45 s`, `0.25s` or `1.5 min`. A bare number is seconds.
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
pub struct Duration(i64);

impl Duration {
    /// No time at all.
    pub const ZERO: Self = Self(0);

    /// So many nanoseconds.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// So many milliseconds. Panics on overflow.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis.checked_mul(1_000_000).expect(OVERFLOW))
    }

    /// So many seconds. Panics on overflow.
    pub const fn from_secs(secs: i64) -> Self {
        Self(secs.checked_mul(1_000_000_000).expect(OVERFLOW))
    }

    /// The length in nanoseconds.
    pub const fn as_nanos(self) -> i64 {
        self.0
    }

    /// The sum, unless it overflows.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.0.checked_add(other.0).map(Self)
    }

    /// The difference, unless it overflows.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.0.checked_sub(other.0).map(Self)
    }
}

impl FromStr for Duration {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        let (number, unit) = Decimal::split(text.trim())?;
        let (factor, power) = match unit.trim_start() {
            "ns" => (1, 0),
            "us" | "µs" | "μs" => (1, 3),
            "ms" => (1, 6),
            "s" | "" => (1, 9),
            "min" => (6, 10),
            "h" => (36, 11),
            word if word.chars().all(char::is_alphabetic) => {
                return Err(ParseTimeError::UnknownUnit);
            }
            _ => return Err(ParseTimeError::NotANumber),
        };
        let nanos = number.scaled(factor, power)?;
        i64::try_from(nanos).map(Self).map_err(|_| ParseTimeError::TooLarge)
    }
}

/// Seconds, or a smaller unit below a millisecond: `45 s`, `0.25 s`, `3 us`, `5 ns`.
impl fmt::Display for Duration {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (places, unit) = match self.0.unsigned_abs() {
            1..1_000 => (0, "ns"),
            1_000..1_000_000 => (3, "us"),
            _ => (9, "s"),
        };
        decimal::write(out, self.0.into(), places)?;
        write!(out, " {unit}")
    }
}

impl Add for Duration {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.checked_add(other).expect(OVERFLOW)
    }
}

impl Sub for Duration {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.checked_sub(other).expect(OVERFLOW)
    }
}

impl Neg for Duration {
    type Output = Self;
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl Mul<i64> for Duration {
    type Output = Self;
    fn mul(self, factor: i64) -> Self {
        Self(self.0.checked_mul(factor).expect(OVERFLOW))
    }
}

/// An instant, in whole nanoseconds from time 0. The operators panic on overflow.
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
pub struct Time(Duration);

impl Time {
    /// Time 0.
    pub const ZERO: Self = Self(Duration::ZERO);

    /// So many nanoseconds after time 0.
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(Duration::from_nanos(nanos))
    }

    /// So many milliseconds after time 0. Panics on overflow.
    pub const fn from_millis(millis: i64) -> Self {
        Self(Duration::from_millis(millis))
    }

    /// So many seconds after time 0. Panics on overflow.
    pub const fn from_secs(secs: i64) -> Self {
        Self(Duration::from_secs(secs))
    }

    /// The nanoseconds since time 0.
    pub const fn as_nanos(self) -> i64 {
        self.0.as_nanos()
    }

    /// The instant so much later, unless it overflows.
    pub fn checked_add(self, later: Duration) -> Option<Self> {
        self.0.checked_add(later).map(Self)
    }

    /// The instant so much earlier, unless it overflows.
    pub fn checked_sub(self, earlier: Duration) -> Option<Self> {
        self.0.checked_sub(earlier).map(Self)
    }
}

/// Reads the duration since time 0.
impl FromStr for Time {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        text.parse().map(Self)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Add<Duration> for Time {
    type Output = Self;
    fn add(self, later: Duration) -> Self {
        Self(self.0 + later)
    }
}

impl Sub<Duration> for Time {
    type Output = Self;
    fn sub(self, earlier: Duration) -> Self {
        Self(self.0 - earlier)
    }
}

impl Sub for Time {
    type Output = Duration;
    fn sub(self, other: Self) -> Duration {
        self.0 - other.0
    }
}
