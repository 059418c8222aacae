//! A measured value as text: `20.3 ± 0.5`, `[19.8, 20.8]`, `3 s ± 100 ms`.

use ffdevs_engine::{Duration, Real, Value};

/// The two numbers, each in plain decimals with any unit after it.
#[derive(Clone, Copy)]
pub enum Measurement<'a> {
    /// A centre and a radius.
    Around(&'a str, &'a str),
    /// A lower and an upper end.
    Between(&'a str, &'a str),
}

impl<'a> Measurement<'a> {
    /// The two numbers of a text, if it has one of the forms above.
    pub fn split(text: &'a str) -> Option<Self> {
        if let Some(inside) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            return inside
                .split_once(',')
                .map(|(low, high)| Self::Between(low.trim(), high.trim()));
        }
        let (centre, radius) = text.split_once('±').or(text.split_once("+/-"))?;
        Some(Self::Around(centre.trim(), radius.trim()))
    }

    /// An interval of reals, rounded outward.
    pub fn reals(self) -> Result<Value, String> {
        let (text, exact) = match self {
            Self::Around(centre, radius) => (
                format!("{centre} ± {radius}"),
                radius.parse().is_ok_and(|it: f64| it == 0.0).then_some(centre),
            ),
            Self::Between(low, high) => (format!("[{low}, {high}]"), (low == high).then_some(low)),
        };
        let real = text.parse::<Real>().map_err(|error| error.to_string())?;
        // One number means what it does anywhere else: the nearest float.
        Ok(exact.and_then(|only| only.parse().ok()).map_or(real.into(), Value::Real))
    }

    /// An interval of durations. A bare number is seconds.
    pub fn durations(self) -> Result<Value, String> {
        let read = |text: &str| text.parse::<Duration>().map_err(|error| error.to_string());
        let (Self::Around(first, second) | Self::Between(first, second)) = self;
        let unit = |text: &'a str| &text[text.trim_end_matches(char::is_alphabetic).len()..];
        if matches!([unit(first), unit(second)], ["", other] | [other, ""] if !matches!(other, "" | "s"))
        {
            return Err("give both numbers their unit".to_owned());
        }
        let (first, second) = (read(first)?, read(second)?);
        let (low, high) = match self {
            Self::Around(..) if second < Duration::ZERO => {
                return Err("the uncertainty is negative".to_owned());
            }
            Self::Around(..) => {
                first.checked_sub(second).zip(first.checked_add(second)).ok_or("it is too large")?
            }
            Self::Between(..) if second < first => {
                return Err("the lower end is above the upper".to_owned());
            }
            Self::Between(..) => (first, second),
        };
        Ok(Value::between(low, high))
    }
}
