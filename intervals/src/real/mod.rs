//! Intervals of real numbers, rounded outward.
//!
//! May import: `decimal`, `time`.

#[cfg(any(
    target_arch = "aarch64",
    all(target_arch = "x86_64", target_feature = "avx", target_feature = "fma")
))]
#[path = "hardware.rs"]
mod rounded;
#[cfg(not(any(
    target_arch = "aarch64",
    all(target_arch = "x86_64", target_feature = "avx", target_feature = "fma")
)))]
#[path = "portable.rs"]
mod rounded;
mod text;

use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};

pub use self::text::ParseRealError;
use crate::time::Duration;

/// The lower and the upper end of an interval that is not empty.
type Ends = [f64; 2];

/// A real number that is known to lie between two floats, both included.
///
/// Every operation gives an interval that holds the result for any numbers in its operands.
///
/// ```
/// use ffdevs_intervals::Real;
///
/// let celsius: Real = "20.3 ± 0.5".parse()?;
/// let fahrenheit = celsius * "1.8".parse()? + Real::from(32.0);
/// assert_eq!(fahrenheit.to_string(), "[67.64, 69.44]");
/// # Ok::<(), ffdevs_intervals::ParseRealError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Real(Ends);

impl Real {
    /// Any number.
    pub const ANY: Self = Self([f64::NEG_INFINITY, f64::INFINITY]);

    /// The numbers from `low` to `high`, unless there are none. An infinite end is no bound.
    pub fn new(low: f64, high: f64) -> Option<Self> {
        let has_numbers = low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY;
        has_numbers.then(|| Self::of([low, high]))
    }

    /// The two zeros are made one, so that equal intervals have equal bits.
    fn of(ends: Ends) -> Self {
        Self(ends.map(|end| end + 0.0))
    }

    /// The lower end.
    pub fn low(self) -> f64 {
        self.0[0]
    }

    /// The upper end.
    pub fn high(self) -> f64 {
        self.0[1]
    }

    /// Whether `number` lies inside.
    pub fn contains(self, number: f64) -> bool {
        self.low() <= number && number <= self.high()
    }

    /// The quotient, unless the divisor can be 0.
    pub fn checked_div(self, divisor: Self) -> Option<Self> {
        self.quotient(divisor).filter(|_| !divisor.contains(0.0))
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(self) -> Self {
        let [low, high] = self.0;
        Self::of([low.max(-high).max(0.0), high.max(-low)])
    }

    /// The lesser of two numbers.
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        Self([self.low().min(other.low()), self.high().min(other.high())])
    }

    /// The greater of two numbers.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// The square root, unless the number can be negative.
    pub fn sqrt(self) -> Option<Self> {
        (self.low() >= 0.0).then(|| Self::of(rounded::sqrt(self.0)))
    }

    /// The exponential.
    #[must_use]
    pub fn exp(self) -> Self {
        self.increasing(libm::exp).max(Self::from(0.0))
    }

    /// The natural logarithm, unless the number can be 0 or less.
    pub fn ln(self) -> Option<Self> {
        (self.low() > 0.0).then(|| self.increasing(libm::log))
    }

    /// Applies an increasing function of libm, since inari has `exp` and `ln` only through GMP.
    ///
    /// libm is within one unit in the last place. So moving each end outward by four floats
    /// encloses both the true value and libm's own, for any argument in the interval.
    fn increasing(self, function: fn(f64) -> f64) -> Self {
        let outward = |end, step: fn(f64) -> f64| (0..4).fold(function(end), |end, _| step(end));
        Self::of([outward(self.low(), f64::next_down), outward(self.high(), f64::next_up)])
    }

    /// The number of seconds from `shortest` to `longest`.
    pub fn seconds(shortest: Duration, longest: Duration) -> Self {
        let [one, other] = [shortest, longest].map(|end| Self::from(end.as_nanos()));
        let nanos = Self([one.low().min(other.low()), one.high().max(other.high())]);
        nanos.quotient(Self::from(1e9)).expect("the divisor is not 0")
    }

    /// The shortest and the longest duration of so many seconds, rounded outward to nanoseconds,
    /// unless one is out of range.
    pub fn to_durations(self) -> Option<(Duration, Duration)> {
        let [low, high] = (self * Self::from(1e9)).0;
        let whole =
            |nanos: f64| (nanos.abs() < 2_f64.powi(63)).then(|| Duration::from_nanos(nanos as i64));
        whole(low.floor()).zip(whole(high.ceil()))
    }
}

#[doc(hidden)]
impl Real {
    /// A number inside, so many eighths of the way up, in few digits where that is possible.
    ///
    /// It is never an end that only rounding outward has added to a measurement.
    pub fn at_eighths(self, eighths: u8) -> f64 {
        let [low, high] = self.0.map(|end| end.clamp(f64::MIN, f64::MAX));
        let inward = |end, next| if text::rounded(end, 15) == end { end } else { next };
        let (low, high) = (inward(low, low.next_up()), inward(high, high.next_down()));
        if low >= high {
            // Nothing lies between the ends, so take the one with few digits. For `0.1`, that is
            // the float which the text `0.1` reads as.
            return if text::rounded(low, 15) == low { low } else { high }
                .clamp(self.0[0], self.0[1]);
        }
        let share = f64::from(eighths) / 8.0;
        let number = (low * (1.0 - share) + high * share).clamp(low, high);
        Some(text::rounded(number, 15))
            .filter(|short| (low..=high).contains(short))
            .unwrap_or(number)
    }

    /// Divides by every number in `divisor` except 0. It is `None` if the divisor is exactly 0.
    pub fn quotient(self, divisor: Self) -> Option<Self> {
        rounded::divide(self.0, divisor.0).map(Self::of)
    }

    /// Narrows two intervals to the values for which `self < other` (if `strict`) or `self ≤ other`
    /// can hold. For `[1, 5] ≤ [0, 3]` it gives `[1, 3]` and `[1, 3]`. A model's real is a float,
    /// so `< c` ends at the float before `c`.
    pub fn preceding(self, other: Self, strict: bool) -> Option<(Self, Self)> {
        let (most, least) = match strict {
            true => (other.high().next_down(), self.low().next_up()),
            false => (other.high(), self.low()),
        };
        Self::new(self.low(), self.high().min(most))
            .zip(Self::new(other.low().max(least), other.high()))
    }
}

/// Exactly that number. An infinity or a NaN gives [`Real::ANY`].
impl From<f64> for Real {
    fn from(number: f64) -> Self {
        Self::new(number, number).unwrap_or(Self::ANY)
    }
}

impl From<i64> for Real {
    fn from(integer: i64) -> Self {
        let nearest = integer as f64;
        Self(around(nearest, i128::from(integer).cmp(&(nearest as i128))))
    }
}

/// The floats on either side of a number, given the nearest and which side of it the number is on.
fn around(nearest: f64, side: std::cmp::Ordering) -> Ends {
    [
        if side.is_lt() { nearest.next_down() } else { nearest },
        if side.is_gt() { nearest.next_up() } else { nearest },
    ]
}

impl Eq for Real {}

impl Hash for Real {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.map(f64::to_bits).hash(hasher);
    }
}

impl Neg for Real {
    type Output = Self;
    fn neg(self) -> Self {
        Self::of([-self.high(), -self.low()])
    }
}

impl Add for Real {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::of(rounded::add(self.0, other.0))
    }
}

impl Sub for Real {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Mul for Real {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::of(rounded::multiply(self.0, other.0))
    }
}
