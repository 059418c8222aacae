//! Exact rational numbers. They cannot overflow: one that outgrows two machine words moves to the heap.
//!
//! May import: `decimal`.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::decimal::{Decimal, ParseTimeError};

/// A fraction in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// A number is `Big` only if it cannot be `Small`, so equal numbers have equal forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    /// The numerator, which is not `i64::MIN`, and the denominator, which is positive.
    Small(i64, NonZeroI64),
    Big(Box<RBig>),
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Rational {
    /// 0.
    pub const ZERO: Self = Self(Repr::Small(0, UNIT));
    /// 1.
    pub const ONE: Self = Self(Repr::Small(1, UNIT));
    /// The nanoseconds in a second.
    pub const BILLION: Self = Self(Repr::Small(1_000_000_000, UNIT));

    /// `above / below`, where `below` is not 0.
    pub fn new(above: i128, below: i128) -> Self {
        let small = |number: i128| i64::try_from(number).ok().filter(|it| *it != i64::MIN);
        let Some((above, below)) = small(above).zip(small(below)) else {
            return RBig::from_parts_signed(above.into(), below.into()).into();
        };
        let common = gcd(above.unsigned_abs(), below.unsigned_abs()) as i64 * below.signum();
        Self(Repr::Small(above / common, NonZeroI64::new(below / common).expect("it is not 0")))
    }

    /// The shortest decimal that reads back as this float, which is finite. So `0.1` is a tenth.
    pub fn of_decimal(real: f64) -> Self {
        format!("{real:e}").parse().expect("a finite float is a decimal")
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.big().to_f64().value()
    }

    fn big(&self) -> RBig {
        match &self.0 {
            Repr::Small(above, below) => {
                RBig::from_parts((*above).into(), below.get().unsigned_abs().into())
            }
            Repr::Big(big) => (**big).clone(),
        }
    }

    /// Whether it is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    /// How it compares with 0.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(above, _) => above.cmp(&0),
            Repr::Big(big) => big.numerator().cmp(&IBig::ZERO),
        }
    }

    /// Its size.
    #[must_use]
    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The number, if it is whole and fits.
    #[inline]
    pub fn as_integer(&self) -> Option<i64> {
        if let Repr::Small(whole, UNIT) = self.0 { Some(whole) } else { None }
    }

    /// The greatest whole number that is not above it.
    #[must_use]
    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(above, below) => above.div_euclid(below.get()).into(),
            Repr::Big(big) => RBig::from(big.floor()).into(),
        }
    }

    /// The least whole number that is not below it.
    #[must_use]
    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// It rounded down, and then moved into the range of an `i128`.
    pub(crate) fn saturating_floor(&self) -> i128 {
        match &self.0 {
            Repr::Small(above, below) => above.div_euclid(below.get()).into(),
            Repr::Big(big) => i128::try_from(big.floor()).unwrap_or(if self.sign().is_lt() {
                i128::MIN
            } else {
                i128::MAX
            }),
        }
    }

    /// The binary digits of its numerator or its denominator, whichever has more, or 64 if that is more.
    #[inline]
    pub fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(..) => 64,
            Repr::Big(big) => big.numerator().bit_len().max(big.denominator().bit_len()),
        }
    }

    /// Whether a decimal with an end gives it.
    pub fn is_decimal(&self) -> bool {
        self.places().is_some()
    }

    /// The places of that decimal.
    fn places(&self) -> Option<usize> {
        let mut rest = self.big().into_parts().1;
        let [twos, fives] = [2_u8, 5].map(|prime| rest.remove(&prime.into()).unwrap_or(0));
        rest.is_one().then_some(twos.max(fives))
    }

    /// Appends words that only an equal number would.
    pub fn encode(&self, words: &mut Vec<i64>) {
        match &self.0 {
            Repr::Small(above, below) => words.extend([below.get(), *above]),
            Repr::Big(big) => {
                for bytes in [big.numerator(), big.denominator().as_ibig()].map(IBig::to_le_bytes) {
                    words.push(-(bytes.len() as i64));
                    words.extend(bytes.chunks(8).map(|chunk| {
                        let mut word = [0; 8];
                        word[..chunk.len()].copy_from_slice(chunk);
                        i64::from_le_bytes(word)
                    }));
                }
            }
        }
    }

    /// Takes what [`encode`](Self::encode) wrote off the front of `words`.
    pub fn decode(words: &mut &[i64]) -> Self {
        if let Some(below) = NonZeroI64::new(words[0]).filter(|it| it.is_positive()) {
            return Self(Repr::Small(take(words, 2)[1], below));
        }
        let [above, below] = [(); 2].map(|()| {
            let length = take(words, 1)[0].unsigned_abs() as usize;
            let bytes = take(words, length.div_ceil(8)).iter().flat_map(|it| it.to_le_bytes());
            IBig::from_le_bytes(&Vec::from_iter(bytes.take(length)))
        });
        RBig::from_parts_signed(above, below).into()
    }

    /// Both as pairs that can be multiplied without overflow, unless one is big.
    #[inline]
    fn both_small(&self, other: &Self) -> Option<[i128; 4]> {
        let (&Repr::Small(a, b), &Repr::Small(c, d)) = (&self.0, &other.0) else { return None };
        Some([a, b.get(), c, d.get()].map(i128::from))
    }
}

fn take<'a>(words: &mut &'a [i64], count: usize) -> &'a [i64] {
    words.split_off(..count).expect("`encode` wrote so many")
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(whole: i64) -> Self {
        if whole == i64::MIN { Self::new(whole.into(), 1) } else { Self(Repr::Small(whole, UNIT)) }
    }
}

impl From<RBig> for Rational {
    fn from(big: RBig) -> Self {
        let above = i64::try_from(big.numerator()).ok().filter(|it| *it != i64::MIN);
        let below = i64::try_from(big.denominator()).ok().and_then(NonZeroI64::new);
        Self(above.zip(below).map_or_else(|| Repr::Big(big.into()), |(a, b)| Repr::Small(a, b)))
    }
}

/// Defines an operator by what it does to whole numbers, and to `a / b` and `c / d`.
macro_rules! operator {
    ($name:ident, $method:ident, $whole:expr, $fraction:expr) => {
        impl $name for &Rational {
            type Output = Rational;

            #[inline]
            fn $method(self, other: Self) -> Rational {
                #[inline(never)]
                fn general(one: &Rational, other: &Rational) -> Rational {
                    let fraction: fn([i128; 4]) -> Rational = $fraction;
                    let big = || one.big().$method(other.big()).into();
                    one.both_small(other).map_or_else(big, fraction)
                }
                let whole = self.as_integer().zip(other.as_integer());
                whole
                    .and_then(|(a, b)| $whole(a, b))
                    .map_or_else(|| general(self, other), Into::into)
            }
        }
    };
}

operator!(Add, add, i64::checked_add, |[a, b, c, d]| Rational::new(a * d + c * b, b * d));
operator!(Sub, sub, i64::checked_sub, |[a, b, c, d]| Rational::new(a * d - c * b, b * d));
operator!(Mul, mul, i64::checked_mul, |[a, b, c, d]| Rational::new(a * c, b * d));
// It panics on a divisor of 0.
operator!(Div, div, |a: i64, b: i64| (b.abs() == 1).then(|| a * b), |[a, b, c, d]| {
    Rational::new(a * d, b * c)
});

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(above, below) => Rational(Repr::Small(-above, *below)),
            Repr::Big(big) => (-&**big).into(),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let big = || self.big().cmp(&other.big());
        self.both_small(other).map_or_else(big, |[a, b, c, d]| (a * d).cmp(&(c * b)))
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A decimal where one gives it, such as `3.25`, and otherwise `10/3`.
impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (above, below) = self.big().into_parts();
        let Some(places @ 1..) = self.places() else { return self.big().fmt(out) };
        let digits = (above.unsigned_abs() * UBig::from(10_u8).pow(places) / below).to_string();
        let digits = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        write!(out, "{}{whole}.{fraction}", if self.sign().is_lt() { "-" } else { "" })
    }
}

/// Reads what [`Display`](fmt::Display) writes, and a decimal with a power of ten.
impl FromStr for Rational {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        /// Far more than any number has that ffdevs writes. It keeps bad input from taking long.
        const MOST_DIGITS: usize = 20_000;
        let whole = |digits: &str| match digits.trim() {
            digits if digits.len() > MOST_DIGITS => Err(ParseTimeError::TooFine),
            digits if digits.contains('_') => Err(ParseTimeError::NotANumber),
            digits => IBig::from_str(digits).map_err(|_| ParseTimeError::NotANumber),
        };
        if let Some((above, below)) = text.split_once('/') {
            let below = Some(whole(below)?).filter(|it| *it > IBig::ZERO);
            let below = below.ok_or(ParseTimeError::NotANumber)?;
            return Ok(RBig::from_parts_signed(whole(above)?, below).into());
        }
        let (digits, power) = text.trim().split_once(['e', 'E']).unwrap_or((text.trim(), "0"));
        let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
        let Ok((Decimal { exponent, .. }, "")) = Decimal::split(&format!("1e{power}")) else {
            return Err(ParseTimeError::NotANumber);
        };
        let (digits, exponent) =
            (whole(&format!("{before}{after}"))?, i64::from(exponent) - after.len() as i64);
        if exponent.unsigned_abs() > MOST_DIGITS as u64 {
            return Err(ParseTimeError::TooLarge);
        }
        let scale = UBig::from(10_u8).pow(exponent.unsigned_abs() as usize);
        Ok(if exponent < 0 { RBig::from_parts(digits, scale) } else { (digits * scale).into() }
            .into())
    }
}

/// How a number is sent to another process.
#[derive(serde::Serialize, serde::Deserialize)]
enum Sent {
    Small(i64, NonZeroI64),
    Written(String),
}

impl serde::Serialize for Rational {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Repr::Small(above, below) => Sent::Small(*above, *below),
            Repr::Big(big) => Sent::Written(big.to_string()),
        }
        .serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Rational {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Sent::deserialize(deserializer)? {
            Sent::Small(above, below) => Ok(Self::new(above.into(), below.get().into())),
            Sent::Written(text) => text.parse().map_err(serde::de::Error::custom),
        }
    }
}
