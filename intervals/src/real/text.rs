//! Real intervals as decimal text.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::{Real, around};
use crate::decimal::Decimal;

/// Why a text is no real interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what they are")]
pub enum ParseRealError {
    #[error("expected a number, `20.3 ± 0.5` or `[19.8, 20.8]`, with at most 37 digits")]
    NotANumber,
    #[error("it is beyond the range of a real")]
    TooLarge,
    #[error("the uncertainty is negative")]
    Negative,
    #[error("the lower end is above the upper")]
    Reversed,
}

/// Reads `20.3`, `20.3 ± 0.5`, `20.3 +/- 0.5` or `[19.8, 20.8]`, rounded outward.
impl FromStr for Real {
    type Err = ParseRealError;

    fn from_str(text: &str) -> Result<Self, ParseRealError> {
        let number = |text: &str| match Decimal::split(text.trim()) {
            Ok((number, "")) => Ok(number),
            _ => Err(ParseRealError::NotANumber),
        };
        let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let (low, high) = if let Some((low, high)) = inside.and_then(|ends| ends.split_once(',')) {
            (enclose(number(low)?)?, enclose(number(high)?)?)
        } else if let Some((centre, radius)) = text.split_once('±').or(text.split_once("+/-")) {
            let (centre, radius) = (number(centre)?, number(radius)?);
            if radius.digits < 0 {
                return Err(ParseRealError::Negative);
            }
            (sum(centre, Decimal { digits: -radius.digits, ..radius })?, sum(centre, radius)?)
        } else {
            return enclose(number(text)?);
        };
        Self::new(low.low(), high.high()).ok_or(ParseRealError::Reversed)
    }
}

/// The sum is taken in decimal where it fits, so that it is rounded only once.
fn sum(a: Decimal, b: Decimal) -> Result<Real, ParseRealError> {
    let exponent = a.exponent.min(b.exponent);
    let whole = |number: Decimal| number.scaled(1, exponent.saturating_neg()).ok();
    match whole(a).zip(whole(b)).and_then(|(a, b)| a.checked_add(b)) {
        Some(digits) => enclose(Decimal { digits, exponent }),
        None => finite(enclose(a)? + enclose(b)?),
    }
}

fn finite(real: Real) -> Result<Real, ParseRealError> {
    Some(real).filter(|real| real.abs().high().is_finite()).ok_or(ParseRealError::TooLarge)
}

/// The floats on either side of a decimal.
fn enclose(Decimal { digits, exponent }: Decimal) -> Result<Real, ParseRealError> {
    let written = digits.unsigned_abs().to_string();
    let nearest: f64 = format!("{written}e{exponent}").parse().expect("it is a number");
    // A float has at most 767 digits, and all of them can be printed.
    let side = match format!("{nearest:.767e}").split_once('e') {
        None => return Err(ParseRealError::TooLarge),
        Some(_) if nearest == 0.0 => digits.unsigned_abs().cmp(&0),
        Some((all, power)) => {
            let ours = i64::from(exponent) + written.len() as i64 - 1;
            let by_digits = || -> Ordering {
                written.trim_end_matches('0').cmp(all.replace('.', "").trim_end_matches('0'))
            };
            ours.cmp(&power.parse().expect("it is a power")).then_with(by_digits)
        }
    };
    let size = finite(Real(around(nearest, side)))?;
    Ok(if digits < 0 { -size } else { size })
}

/// The digits that text shows of an end.
pub(super) const SHOWN: usize = 12;

pub(super) fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// `[19.8, 20.8]`, to 12 digits. An end that stops one float short of such a number shows as
/// open: `[19.8, 20.0)`.
impl fmt::Display for Real {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = self.0;
        let (from, to) = (rounded(low, SHOWN), rounded(high, SHOWN));
        if from == to && low < high {
            return write!(out, "[{low:?}, {high:?}]");
        }
        let open = |end: f64, beside: f64| {
            let is_short =
                (beside.is_normal() || beside == 0.0) && rounded(beside, SHOWN) == beside;
            (end.is_finite() && is_short).then_some(beside + 0.0)
        };
        match open(low, low.next_down()) {
            Some(from) => write!(out, "({from:?}, ")?,
            None => write!(out, "[{from:?}, ")?,
        }
        match open(high, high.next_up()) {
            Some(to) => write!(out, "{to:?})"),
            None => write!(out, "{to:?}]"),
        }
    }
}
