//! Times as answers give them: exact numbers of seconds, and intervals between them.
//!
//! May import: `decimal`, `rational`, `remainder`, `time`.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use crate::decimal::{self, Decimal, ParseTimeError};
use crate::rational::Rational;
use crate::remainder::Remainder;
use crate::time::{Duration, Time};

/// An exact number of seconds.
///
/// Time is dense, so a witness may have to put three events in order within one nanosecond. Nearly
/// all times are decimals of up to 18 places. Only a model that divides a time makes others, such as
/// `10/3`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
// With the alignment of an `i128`, a quarter of it would be padding.
#[repr(Rust, packed(8))]
pub struct Seconds {
    attos: i128,
    rest: Remainder,
}

impl Seconds {
    const PLACES: u32 = 18;

    /// Zero.
    pub const ZERO: Self = Self::from_attos(0);

    /// So many attoseconds (10⁻¹⁸ s).
    pub const fn from_attos(attos: i128) -> Self {
        Self { attos, rest: Remainder::NONE }
    }

    /// The number in attoseconds (10⁻¹⁸ s), rounded down if it is no whole number of them.
    pub const fn as_attos(self) -> i128 {
        self.attos
    }

    #[cold]
    fn compare_rests(self, other: Self) -> Ordering {
        self.rest.fraction().cmp(&other.rest.fraction())
    }
}

#[doc(hidden)]
impl Seconds {
    /// The number of attoseconds in a nanosecond.
    pub const NANO: i128 = 1_000_000_000;

    /// As a duration, rounded down.
    pub const fn whole_nanos(self) -> Duration {
        Duration::from_nanos(self.attos.div_euclid(Self::NANO) as i64)
    }

    /// The number halfway to `other`, to within an attosecond.
    #[inline]
    #[must_use]
    pub fn midpoint(self, other: Self) -> Self {
        if self.is_whole() && other.is_whole() {
            return Self::from_attos(self.as_attos().midpoint(other.attos));
        }
        Self::from_nanos(&(&(&self.nanos() + &other.nanos()) / &2.into()))
    }

    /// Whether it is a whole number of attoseconds.
    #[inline]
    pub fn is_whole(self) -> bool {
        self.rest == Remainder::NONE
    }

    /// Whether a decimal with an end gives it. If not, it displays as a fraction.
    #[inline]
    pub fn is_decimal(self) -> bool {
        self.is_whole() || self.rest.fraction().is_decimal()
    }

    /// So many nanoseconds.
    pub fn from_nanos(nanos: &Rational) -> Self {
        if let Some(whole) = nanos.as_integer() {
            return Duration::from_nanos(whole).into();
        }
        let attos = nanos * &Rational::BILLION;
        Self { attos: attos.saturating_floor(), rest: Remainder::new(&attos - &attos.floor()) }
    }

    /// The number in nanoseconds.
    pub fn nanos(self) -> Rational {
        if !self.is_whole() {
            return &(&Rational::new(self.attos, 1) + &self.rest.fraction()) / &Rational::BILLION;
        }
        match i64::try_from(self.attos / Self::NANO) {
            Ok(whole) if i128::from(whole) * Self::NANO == self.attos => whole.into(),
            _ => Rational::new(self.attos, Self::NANO),
        }
    }

    /// It times a whole number.
    #[must_use]
    pub fn times(self, factor: i128) -> Self {
        if self.is_whole() {
            return Self::from_attos(self.attos * factor);
        }
        Self::from_nanos(&(&self.nanos() * &Rational::new(factor, 1)))
    }
}

impl Ord for Seconds {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.as_attos().cmp(&other.as_attos()) {
            Ordering::Equal if self.rest != other.rest => self.compare_rests(*other),
            order => order,
        }
    }
}

impl PartialOrd for Seconds {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Seconds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Seconds({self})")
    }
}

/// The number of a remainder means nothing to another process, so the fraction itself is sent.
impl serde::Serialize for Seconds {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.as_attos(), (!self.is_whole()).then(|| self.rest.fraction())).serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Seconds {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (attos, rest) = <(i128, Option<Rational>)>::deserialize(deserializer)?;
        Ok(Self { attos, rest: rest.map_or(Remainder::NONE, Remainder::new) })
    }
}

impl From<Duration> for Seconds {
    fn from(duration: Duration) -> Self {
        Self::from_attos(i128::from(duration.as_nanos()) * Self::NANO)
    }
}

impl From<Time> for Seconds {
    fn from(time: Time) -> Self {
        (time - Time::ZERO).into()
    }
}

/// Reads a bare number, as JSON writes it, or a fraction such as `10/3`, within the range of a [`Time`].
impl FromStr for Seconds {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        let attos = match Decimal::split(text.trim()) {
            _ if text.contains('/') => Err(ParseTimeError::TooFine),
            Ok((number, "")) => number.scaled(1, Self::PLACES as i32),
            other => Err(other.err().unwrap_or(ParseTimeError::NotANumber)),
        };
        let seconds = match attos {
            Err(ParseTimeError::TooFine) => {
                Self::from_nanos(&(&text.parse::<Rational>()? * &Rational::BILLION))
            }
            attos => Self::from_attos(attos?),
        };
        let nanos = i64::try_from(seconds.attos / Self::NANO);
        nanos.map(|_| seconds).map_err(|_| ParseTimeError::TooLarge)
    }
}

/// The bare number: `70.25` or, where no decimal gives it, `10/3`.
impl fmt::Display for Seconds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_whole() {
            return decimal::write(out, self.attos, Self::PLACES);
        }
        (&self.nanos() / &Rational::BILLION).fmt(out)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Seconds {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                #[cold]
                fn with_rests(one: Seconds, other: Seconds) -> Seconds {
                    Seconds::from_nanos(&one.nanos().$method(&other.nanos()))
                }
                if other.is_whole() {
                    return Self { attos: self.attos.$method(other.attos), ..self };
                }
                with_rests(self, other)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);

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
