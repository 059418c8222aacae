//! Decimal text to whole numbers of a small unit and back, with no digit lost.
//!
//! May import: nothing else of this crate.

use std::fmt;

/// Why a text is no time or duration.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseTimeError {
    /// It does not start with a decimal number.
    #[error("expected a number, such as 1.5 or 250 ms")]
    NotANumber,
    /// What follows the number is no unit.
    #[error("the units are ns, us, ms, s, min and h")]
    UnknownUnit,
    /// It would have to be rounded.
    #[error("it has digits finer than a nanosecond")]
    TooFine,
    /// It does not fit.
    #[error("it is too large")]
    TooLarge,
}

/// A decimal number: `digits` times ten to the `exponent`.
#[derive(Clone, Copy)]
pub(crate) struct Decimal {
    pub(crate) digits: i128,
    pub(crate) exponent: i32,
}

impl Decimal {
    /// Reads the number that `text` starts with, and returns what follows it.
    pub(crate) fn split(text: &str) -> Result<(Self, &str), ParseTimeError> {
        let (negative, text) = split_sign(text);
        let (whole, rest) = split_digits(text);
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
        if whole.is_empty() && fraction.is_empty() {
            return Err(ParseTimeError::NotANumber);
        }
        let fraction = fraction.trim_end_matches('0');
        let mut digits = 0_i128;
        for (place, digit) in whole.bytes().chain(fraction.bytes()).enumerate() {
            if digits >= i128::MAX / 10 {
                let in_whole = place < whole.len();
                return Err(if in_whole {
                    ParseTimeError::TooLarge
                } else {
                    ParseTimeError::TooFine
                });
            }
            digits = digits * 10 + i128::from(digit - b'0');
        }
        let (power, rest) = split_exponent(rest);
        let places = i32::try_from(fraction.len()).map_err(|_| ParseTimeError::TooFine)?;
        let digits = if negative { -digits } else { digits };
        Ok((Self { digits, exponent: power.saturating_sub(places) }, rest))
    }

    /// This number times `factor` times ten to the `power`, which must be whole.
    pub(crate) fn scaled(self, factor: i128, power: i32) -> Result<i128, ParseTimeError> {
        let digits = self.digits.checked_mul(factor).ok_or(ParseTimeError::TooLarge)?;
        let exponent = self.exponent.saturating_add(power);
        let scale = 10_i128.checked_pow(exponent.unsigned_abs());
        match (digits, exponent) {
            (0, _) => Ok(0),
            (_, 0..) => scale.and_then(|s| digits.checked_mul(s)).ok_or(ParseTimeError::TooLarge),
            _ => {
                scale.filter(|s| digits % s == 0).map(|s| digits / s).ok_or(ParseTimeError::TooFine)
            }
        }
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn split_exponent(text: &str) -> (i32, &str) {
    let Some((negative, after)) = text.strip_prefix(['e', 'E']).map(split_sign) else {
        return (0, text);
    };
    match split_digits(after) {
        ("", _) => (0, text),
        (digits, rest) => {
            let size = digits.parse().unwrap_or(i32::MAX);
            (if negative { -size } else { size }, rest)
        }
    }
}

/// Writes `count` units of ten to the `-places`, without trailing zeros.
pub(crate) fn write(out: &mut impl fmt::Write, count: i128, mut places: u32) -> fmt::Result {
    let scale = 10_u128.pow(places);
    let (whole, mut fraction) = (count.unsigned_abs() / scale, count.unsigned_abs() % scale);
    write!(out, "{}{whole}", if count < 0 { "-" } else { "" })?;
    if fraction == 0 {
        return Ok(());
    }
    while fraction % 10 == 0 {
        fraction /= 10;
        places -= 1;
    }
    write!(out, ".{fraction:0width$}", width = places as usize)
}
