//! A measured value or parameter, as an unknown of the exact method.

use ffdevs_intervals::internal::{Bound, Form, Range, Rational, Variable};

use super::amount::{AmountInternals, Unit};
use super::value::Value;

/// The values of a measurement, as `low + scale × v` billionths, for a variable `v` of a zone that
/// lies from 0 to `width`.
#[derive(Clone, Debug)]
pub struct Measurement {
    /// What it measures.
    pub unit: Unit,
    /// The greatest value of its variable.
    pub width: i64,
    low: Rational,
    scale: Rational,
}

impl Measurement {
    /// That of a value, if it is an interval with two ends.
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Durations(ends) => {
                let [low, high] = [ends.0, ends.1].map(|end| end.as_nanos().into());
                Some(Self::between(Unit::Duration, &Range::closed(low, high)))
            }
            Value::Reals(real) if real.low().is_finite() && real.high().is_finite() => {
                let (low, high) = (real.low(), real.high());
                let mut ends = [written(low, low.next_up()), written(high, high.next_down())];
                if ends[0] >= ends[1] {
                    // It is so narrow that both ends lie next to one short decimal.
                    ends = [low, high].map(|end| written(end, end));
                }
                let [low, high] = ends;
                Some(Self::between(Unit::Number, &Range::closed(low, high)))
            }
            _ => None,
        }
    }

    /// The values from one end of a range to the other, both included.
    pub fn between(unit: Unit, range: &Range) -> Self {
        let (low, length) = (range.low.value.clone(), &range.high.value - &range.low.value);
        let whole = length.as_integer().filter(|it| (1..Bound::RANGE / 4).contains(it));
        let width = whole.unwrap_or(1_000_000_000);
        Self { unit, width, low, scale: &length / &width.into() }
    }

    /// Its value, where this is its variable.
    pub fn form(&self, variable: Variable) -> Form {
        let mut form = Form::from(self.low.clone());
        form.add_term(variable, self.scale.clone());
        form
    }

    /// The value that is so many billionths, as a witness holds it: plain, unless that would change it.
    pub(crate) fn value(&self, billionths: Rational) -> Value {
        exactly(&super::Amount::constant(self.unit, billionths))
    }

    /// Its values, in billionths.
    pub(crate) fn range(&self) -> Range {
        Range::closed(self.low.clone(), &self.low + &(&self.scale * &self.width.into()))
    }
}

/// A constant as a plain value, if that stands for just the same.
pub(crate) fn exactly(amount: &super::Amount) -> Value {
    let plain = amount.cut().filter(|plain| plain.to_amount().as_ref() == Some(amount));
    plain.unwrap_or_else(|| amount.clone().into())
}

/// The decimal that an end was written as, in billionths. Reading rounds an end outward, so the
/// nearest float to that decimal is the end or its neighbour inside.
///
/// Floats tell apart all decimals of up to 15 digits. One with more is lost, and the end stays.
fn written(end: f64, inside: f64) -> Rational {
    let is_short = |real: f64| format!("{real:.14e}").parse() == Ok(real) && !real.is_subnormal();
    let nearest = if is_short(inside) && !is_short(end) { inside } else { end };
    &Rational::of_decimal(nearest) * &Rational::BILLION
}

#[cfg(test)]
mod tests {
    use ffdevs_intervals::Real;

    use super::*;

    #[test]
    fn the_ends_are_the_decimals_that_were_written() {
        for (text, low, high) in [
            ("20.3 ± 0.5", "19.8", "20.8"),
            ("0 ± 0.1", "-0.1", "0.1"),
            ("5 ± 1e-20", "4.999999999999999", "5.000000000000001"),
            ("[0, 1e-12]", "0", "1e-12"),
            ("[-2.5e20, 0.7]", "-2.5e20", "0.7"),
        ] {
            let found = Measurement::of(&text.parse::<Real>().unwrap().into()).unwrap();
            let [low, high] =
                [low, high].map(|it| &it.parse::<Rational>().unwrap() * &Rational::BILLION);
            assert_eq!(found.range(), Range::closed(low, high), "{text}");
        }
    }
}
