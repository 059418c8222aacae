//! Values that are known only to lie in an interval.

use ffdevs_intervals::{Duration, Real};

use super::amount::{AmountInternals, real};
use super::value::Value;

/// An interval of one number is that number.
impl From<Real> for Value {
    fn from(real: Real) -> Self {
        if real.low() == real.high() { Self::Real(real.low()) } else { Self::Reals(real.into()) }
    }
}

impl Value {
    /// Some duration from one of these to the other.
    pub fn between(one: Duration, other: Duration) -> Self {
        if one == other {
            one.into()
        } else {
            Self::Durations((one.min(other), one.max(other)).into())
        }
    }

    /// The numbers that it can be, if it is an integer, a real or an interval of reals. The ends of
    /// an amount's interval are the nearest floats.
    pub fn as_real(&self) -> Option<Real> {
        match self {
            Self::Integer(integer) => Some((*integer as f64).into()),
            Self::Real(real) => Some((*real).into()),
            Self::Reals(real) => Some(**real),
            Self::Amount(amount) if !amount.is_duration() => {
                amount.range().and_then(|it| Real::new(real(&it.low.value), real(&it.high.value)))
            }
            _ => None,
        }
    }

    /// The shortest and the longest that it can be, if it is a duration or an interval of them.
    /// The ends of an amount's interval are rounded outward.
    pub fn as_durations(&self) -> Option<(Duration, Duration)> {
        match self {
            Self::Duration(duration) => Some((*duration, *duration)),
            Self::Durations(ends) => Some(**ends),
            Self::Amount(amount) if amount.is_duration() => {
                let range = amount.range()?;
                let ends =
                    range.low.value.floor().as_integer().zip(range.high.value.ceil().as_integer());
                ends.map(|(low, high)| (Duration::from_nanos(low), Duration::from_nanos(high)))
            }
            _ => None,
        }
    }
}

#[doc(hidden)]
impl Value {
    /// Whether it is an interval, of reals or of durations.
    #[inline]
    pub fn is_interval(&self) -> bool {
        matches!(self, Self::Reals(_) | Self::Durations(_))
    }

    /// Whether it is an interval, or a list or a tuple with one inside.
    pub fn has_interval(&self) -> bool {
        self.is_interval()
            || self.as_items().is_some_and(|items| items.iter().any(Self::has_interval))
    }

    /// Whether every value that `other` stands for is one that `self` stands for.
    pub fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Amount(ours), _) => {
                let theirs = other.to_amount().filter(|it| it.unit() == ours.unit());
                let ranges = ours.range().zip(theirs.and_then(|it| it.range()));
                ranges.is_some_and(|(ours, theirs)| ours.hull(&theirs) == ours)
            }
            // The interval method cuts durations to nanoseconds, and a single run does not.
            (_, Self::Amount(theirs)) => {
                let cut = theirs.cut().into_iter();
                let above = other.as_durations().filter(|_| theirs.as_constant().is_some());
                cut.chain(above.map(|(_, above)| above.into())).any(|it| self.covers(&it))
            }
            (Self::Reals(ours), Self::Real(_) | Self::Reals(_)) => other
                .as_real()
                .is_some_and(|it| ours.contains(it.low()) && ours.contains(it.high())),
            (Self::Durations(ours), _) => {
                other.as_durations().is_some_and(|theirs| ours.0 <= theirs.0 && theirs.1 <= ours.1)
            }
            (Self::List(ours), Self::List(theirs)) | (Self::Tuple(ours), Self::Tuple(theirs)) => {
                ours.len() == theirs.len() && ours.iter().zip(&**theirs).all(|(a, b)| a.covers(b))
            }
            _ => self == other,
        }
    }

    /// Narrows two numbers, or two durations, to the values for which `self < other` (if `strict`)
    /// or `self ≤ other` can hold. For `[1, 5] ≤ [0, 3]` it gives `[1, 3]` and `[1, 3]`. It is
    /// `None` if no values do, or if the two cannot be compared.
    pub fn preceding(&self, other: &Self, strict: bool) -> Option<(Self, Self)> {
        if let Some((ours, theirs)) = self.as_real().zip(other.as_real()) {
            return ours.preceding(theirs, strict).map(|(a, b)| (a.into(), b.into()));
        }
        let ((a, b), (c, d)) = self.as_durations().zip(other.as_durations())?;
        let gap = Duration::from_nanos(strict.into());
        (a < d || (a == d && !strict))
            .then(|| (Self::between(a, b.min(d - gap)), Self::between(c.max(a + gap), d)))
    }

    /// The value so many eighths of the way up an interval. Any other value is itself.
    #[must_use]
    pub fn at_eighths(&self, eighths: u8) -> Self {
        match self {
            Self::Reals(real) => real.at_eighths(eighths).into(),
            Self::Durations(ends) => {
                let [low, high] = [ends.0, ends.1].map(|end| i128::from(end.as_nanos()));
                Duration::from_nanos((low + (high - low) * i128::from(eighths) / 8) as i64).into()
            }
            _ => self.clone(),
        }
    }

    /// The lower and the upper half of an interval, unless it is too narrow to have them.
    pub fn halves(&self) -> Option<[Self; 2]> {
        let middle = self.at_eighths(4);
        let halves = [self.preceding(&middle, false)?.0, middle.preceding(self, false)?.1];
        (!halves.contains(self)).then_some(halves)
    }
}
