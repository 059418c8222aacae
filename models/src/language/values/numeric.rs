//! The functions of numbers, on values that are exact.

use ffdevs_engine::{Duration, Value};

use super::kind::Kind;
use super::operator::{self, Cause, Comparison, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numeric {
    Abs,
    Min,
    Max,
    Sqrt,
    Exp,
    Ln,
}

impl Numeric {
    /// The arguments are of kinds that it takes.
    pub(super) fn apply(self, arguments: &[Value]) -> Result<Value, Cause> {
        let first = &arguments[0];
        match (self, first, operator::real(first)) {
            (Self::Min | Self::Max, ..) => {
                let second = &arguments[1];
                let is_less =
                    Comparison::Less.apply(first, second).map_err(|_| mixed(first, second))?;
                let (chosen, other) =
                    if is_less == (self == Self::Min) { (first, second) } else { (second, first) };
                match (chosen, other) {
                    (Value::Integer(_), Value::Real(_)) => Operator::Add.apply(chosen, &0.0.into()),
                    _ => Ok(chosen.clone()),
                }
            }
            (Self::Abs, Value::Duration(duration), _) if *duration >= Duration::ZERO => {
                Ok(first.clone())
            }
            (Self::Abs, _, Some(0.0..)) => Ok(first.clone()),
            (Self::Abs, ..) => operator::negate(first),
            (Self::Sqrt, _, Some(real @ 0.0..)) => Ok(real.sqrt().into()),
            (Self::Sqrt, ..) => Err(Cause::NegativeRoot),
            // The interval versions are built on the same `libm` functions, whose results are equal
            // on every system.
            (Self::Ln, _, Some(real)) if real > 0.0 => Ok(libm::log(real).into()),
            (Self::Ln, ..) => Err(Cause::NoLogarithm),
            (Self::Exp, _, real) => {
                let power = real.map(libm::exp).filter(|power| power.is_finite());
                power.map(Value::Real).ok_or(Cause::Overflow(Kind::Real))
            }
        }
    }
}

/// The error for a function that is given both a duration and a number.
pub(super) fn mixed(first: &Value, second: &Value) -> Cause {
    Cause::Needed(Kind::of(first).into(), Kind::of(second))
}
