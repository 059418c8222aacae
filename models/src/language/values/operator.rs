//! What the operators do to values.

use std::fmt;

use ffdevs_engine::internal::BEYOND_EXACT;
use ffdevs_engine::{Duration, Value};

use super::collection::{self, MOST_LEVELS, MOST_VALUES};
use super::kind::{Kind, Kinds};

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("division by zero")]
    DivisionByZero,
    #[error("overflow: the result is too large for {0}")]
    Overflow(Kind),
    #[error("`{0}` cannot take {1} and {2}")]
    Calculate(Operator, Kind, Kind),
    #[error("`{0}` cannot compare {1} with {2}")]
    Compare(Comparison, Kind, Kind),
    #[error("`-` cannot take {0}")]
    Negate(Kind),
    #[error("a condition must be true or false, not {0}")]
    NoCondition(Kind),
    #[error("`elapsed` is compared with {0}, not a duration")]
    NoLimit(Kind),
    #[error("a part's state has no such variable")]
    NotShown,
    #[error("{0} is needed here, not {1}")]
    Needed(Kinds, Kind),
    #[error("there is no item {index} among {length}, which count from 0")]
    NoItem { index: i64, length: usize },
    #[error("an empty list has no `rest`")]
    NoRest,
    #[error("the message is no tuple of {0} values")]
    NoTuple(usize),
    #[error("a list or tuple holds over {MOST_VALUES} values")]
    TooManyItems,
    #[error("lists and tuples nest over {MOST_LEVELS} deep")]
    TooManyLevels,
    #[error("it is not linear in the uncertain times and values{BEYOND_EXACT}")]
    NotLinear,
    #[error("an interval leaves this comparison open, and only a rule can branch")]
    Open,
    #[error("`sqrt` cannot take a negative number")]
    NegativeRoot,
    #[error("`ln` cannot take 0 or a negative number")]
    NoLogarithm,
    #[error("a delay must be a duration, not {0}")]
    NoDelay(Kind),
    #[error("the {0} {1} is negative")]
    Negative(&'static str, Duration),
    #[error("the delay is negative")]
    NegativeAmount,
    #[error("the window is reversed")]
    ReversedAmounts,
    #[error("the window [{0}, {1}] is reversed")]
    ReversedWindow(Duration, Duration),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    /// The one that says the same with its sides swapped.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::Unequal => self,
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
        }
    }

    /// Uses the one operator and no three-way comparison, since each question about `elapsed` can
    /// split the branch.
    #[inline]
    pub(crate) fn holds<A: PartialOrd<B>, B>(self, a: A, b: B) -> bool {
        match self {
            Self::Equal => a == b,
            Self::Unequal => a != b,
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
        }
    }

    #[inline]
    pub(crate) fn apply(self, left: &Value, right: &Value) -> Result<bool, Cause> {
        let needs_no_order = matches!(self, Self::Equal | Self::Unequal);
        Ok(match (left, right) {
            (Value::Integer(a), Value::Integer(b)) => self.holds(a, b),
            (Value::Duration(a), Value::Duration(b)) => self.holds(a, b),
            (Value::Bool(a), Value::Bool(b)) if needs_no_order => self.holds(a, b),
            (Value::Text(a), Value::Text(b)) if needs_no_order => self.holds(a, b),
            (Value::List(a), Value::List(b)) | (Value::Tuple(a), Value::Tuple(b))
                if needs_no_order =>
            {
                collection::equal(a, b)? == (self == Self::Equal)
            }
            _ => match real(left).zip(real(right)) {
                Some((a, b)) => self.holds(a, b),
                None => return Err(Cause::Compare(self, Kind::of(left), Kind::of(right))),
            },
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    #[inline]
    pub(crate) fn apply(self, left: &Value, right: &Value) -> Result<Value, Cause> {
        match (left, right) {
            (Value::Integer(a), Value::Integer(b)) => {
                self.on_whole(*a, *b, Kind::Integer).map(Value::Integer)
            }
            _ => self.on_others(left, right),
        }
    }

    fn on_others(self, left: &Value, right: &Value) -> Result<Value, Cause> {
        use Operator::{Add, Divide, Multiply, Remainder, Subtract};
        let nanos = match (self, left, right) {
            (Add | Subtract | Remainder, Value::Duration(a), Value::Duration(b)) => {
                self.on_whole(a.as_nanos(), b.as_nanos(), Kind::Duration)?
            }
            (Add, Value::List(a), Value::List(b)) => {
                return collection::bounded(a.iter().chain(b.iter())).map(Value::List);
            }
            (Divide, Value::Duration(a), Value::Duration(b)) => {
                return self.on_reals(a.as_nanos() as f64, b.as_nanos() as f64);
            }
            (Multiply | Divide, Value::Duration(duration), Value::Integer(factor))
            | (Multiply, Value::Integer(factor), Value::Duration(duration)) => {
                self.on_whole(duration.as_nanos(), *factor, Kind::Duration)?
            }
            (Divide, Value::Duration(_), Value::Real(0.0)) => return Err(Cause::DivisionByZero),
            (Multiply | Divide, Value::Duration(duration), Value::Real(factor))
            | (Multiply, Value::Real(factor), Value::Duration(duration)) => {
                self.scale(duration.as_nanos(), *factor).ok_or(Cause::Overflow(Kind::Duration))?
            }
            _ => {
                let mixed = Cause::Calculate(self, Kind::of(left), Kind::of(right));
                let (a, b) = real(left).zip(real(right)).ok_or(mixed)?;
                return self.on_reals(a, b);
            }
        };
        Ok(Duration::from_nanos(nanos).into())
    }

    #[inline]
    fn on_whole(self, a: i64, b: i64, kind: Kind) -> Result<i64, Cause> {
        // Nothing overflows with a 0 on the right.
        self.checked(a, b).ok_or(if b == 0 { Cause::DivisionByZero } else { Cause::Overflow(kind) })
    }

    #[inline(always)]
    pub(crate) fn checked(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => a.checked_div(b),
            // Only the quotient of the least integer and -1 overflows: their remainder is 0.
            Self::Remainder => (b != 0).then(|| a.wrapping_rem(b)),
        }
    }

    fn on_reals(self, a: f64, b: f64) -> Result<Value, Cause> {
        let result = match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide | Self::Remainder if b == 0.0 => return Err(Cause::DivisionByZero),
            Self::Divide => a / b,
            Self::Remainder => a % b,
        };
        if result.is_finite() { Ok(result.into()) } else { Err(Cause::Overflow(Kind::Real)) }
    }

    /// Multiplies or divides by a real, to the nearest nanosecond, with halves away from zero.
    ///
    /// It works in whole numbers, on the decimal that the real is written as. An `f64` product
    /// would lose nanoseconds beyond 104 days, and the binary 0.1 is not a tenth.
    fn scale(self, nanos: i64, factor: f64) -> Option<i64> {
        let (digits, exponent) = decimal(factor)?;
        let nanos = i128::from(nanos);
        let (above, below, exponent) = match self {
            Self::Divide => (nanos, digits, -exponent),
            _ => (nanos * digits, 1, exponent),
        };
        let shifted =
            |number: i128| number.checked_mul(10_i128.checked_pow(exponent.unsigned_abs())?);
        let (above, below) = match (exponent, shifted(below)) {
            _ if above == 0 => return Some(0),
            (0.., _) => (shifted(above)?, below),
            (_, Some(below)) => (above, below),
            // `above` is less than 2^120, and the divisor is past 2^127.
            (_, None) => return Some(0),
        };
        let rounds_away = (above % below).unsigned_abs() * 2 >= below.unsigned_abs();
        let away = if rounds_away { above.signum() * below.signum() } else { 0 };
        (above / below + away).try_into().ok()
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        })
    }
}

pub(crate) fn negate(value: &Value) -> Result<Value, Cause> {
    match value {
        Value::Real(real) => Ok(Value::Real(-real)),
        Value::Integer(_) | Value::Duration(_) => Operator::Multiply.apply(value, &(-1).into()),
        _ => Err(Cause::Negate(Kind::of(value))),
    }
}

pub(crate) fn real(value: &Value) -> Option<f64> {
    match value {
        Value::Integer(integer) => Some(*integer as f64),
        Value::Real(real) => Some(*real),
        _ => None,
    }
}

/// The shortest decimal that reads back as `real`: at most 17 digits, and their power of ten.
fn decimal(real: f64) -> Option<(i128, i32)> {
    let text = format!("{real:e}");
    let (digits, exponent) = text.split_once('e')?;
    let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    Some((digits.replace('.', "").parse().ok()?, exponent.parse::<i32>().ok()? - places))
}
