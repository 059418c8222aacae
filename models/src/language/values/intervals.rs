//! What the operators and functions do to intervals.
//!
//! Each result holds what the exact operator gives for any values in the operands. An error that
//! only some of those values meet, such as dividing by `[-1, 1]`, goes to the callback `possible`.
//! That either fails this branch, or lets it go on with the other values.

use ffdevs_engine::{Duration, Real, Value};

use super::kind::Kind;
use super::numeric::{self, Numeric};
use super::operator::{Cause, Operator};

pub(crate) type Possible<'a> = &'a dyn Fn(Cause) -> Result<(), Cause>;

/// The least and the greatest number of nanoseconds, with room to overflow.
type Nanos = [i128; 2];

fn nanos(value: &Value) -> Option<Nanos> {
    value.as_durations().map(|(low, high)| [low, high].map(|end| end.as_nanos().into()))
}

fn as_real([low, high]: Nanos) -> Real {
    Real::new(Real::from(low as i64).low(), Real::from(high as i64).high())
        .expect("they are in order")
}

fn durations([low, high]: Nanos, possible: Possible<'_>) -> Result<Value, Cause> {
    let [least, most] = [low, high].map(|end| end.clamp(i64::MIN.into(), i64::MAX.into()));
    if most < low || least > high {
        return Err(Cause::Overflow(Kind::Duration));
    } else if [least, most] != [low, high] {
        possible(Cause::Overflow(Kind::Duration))?;
    }
    Ok(Value::between(Duration::from_nanos(least as i64), Duration::from_nanos(most as i64)))
}

fn reals(real: Real, possible: Possible<'_>) -> Result<Value, Cause> {
    if real.abs().high().is_infinite() {
        possible(Cause::Overflow(Kind::Real))?;
    }
    Ok(real.min(f64::MAX.into()).max(f64::MIN.into()).into())
}

/// Rounds outward to whole nanoseconds.
fn whole(real: Real) -> Nanos {
    // A run scales by the decimal that a real is written as. Past 26 days that can be a nanosecond off.
    let slack = |end: f64| (end.abs() / 2_f64.powi(51)) as i128;
    let [low, high] = [real.low(), real.high()].map(|end| end.clamp(-1e30, 1e30));
    [low.floor() as i128 - slack(low), high.ceil() as i128 + slack(high)]
}

fn can_divide(divisor: Real, possible: Possible<'_>) -> Result<(), Cause> {
    match divisor.contains(0.0) {
        true if divisor.low() == divisor.high() => Err(Cause::DivisionByZero),
        true => possible(Cause::DivisionByZero),
        false => Ok(()),
    }
}

/// Divides, and gives the quotient to `finish`. If the divisor can be 0, the overflow near 0 is not
/// reported as a second error.
fn divide(
    [dividend, divisor]: [Real; 2],
    possible: Possible<'_>,
    finish: fn(Real, Possible<'_>) -> Result<Value, Cause>,
) -> Result<Value, Cause> {
    can_divide(divisor, possible)?;
    let quotient = dividend.quotient(divisor).ok_or(Cause::DivisionByZero)?;
    finish(quotient, if divisor.contains(0.0) { &|_| Ok(()) } else { possible })
}

/// A remainder has its dividend's sign, and is smaller than `size`, the divisor's greatest.
fn remainder<T>([low, high]: [T; 2], size: T, is_exact: bool) -> [T; 2]
where
    T: Copy
        + Default
        + PartialOrd
        + std::ops::Neg<Output = T>
        + std::ops::Sub<Output = T>
        + std::ops::Rem<Output = T>,
{
    let zero = T::default();
    let has_one_sign = low >= zero || high <= zero;
    if is_exact && has_one_sign && high - low < size && low % size <= high % size {
        return [low % size, high % size];
    }
    let least = if low < -size { -size } else { low };
    let most = if high > size { size } else { high };
    [if low < zero { least } else { zero }, if high > zero { most } else { zero }]
}

pub(crate) fn calculate(
    operator: Operator,
    [left, right]: [&Value; 2],
    possible: Possible<'_>,
) -> Result<Value, Cause> {
    use Operator::{Add, Divide, Multiply, Remainder, Subtract};
    let mixed = Cause::Calculate(operator, Kind::of(left), Kind::of(right));
    let scaled = |real, possible: Possible<'_>| durations(whole(real), possible);
    match (operator, nanos(left), nanos(right)) {
        (Add, Some([a, b]), Some([c, d])) => durations([a + c, b + d], possible),
        (Subtract, Some([a, b]), Some([c, d])) => durations([a - d, b - c], possible),
        (Divide, Some(dividend), Some(divisor)) => {
            divide([dividend, divisor].map(as_real), possible, reals)
        }
        (Remainder, Some(dividend), Some([c, d])) => {
            can_divide(as_real([c, d]), possible)?;
            durations(remainder(dividend, c.abs().max(d.abs()), c == d), possible)
        }
        (Multiply, None, Some(_)) if left.as_real().is_some() => {
            calculate(Multiply, [right, left], possible)
        }
        (Multiply | Divide, Some(length), None) => {
            match (right.as_integer().map(i128::from), operator) {
                (Some(0), Divide) => Err(Cause::DivisionByZero),
                (Some(factor), _) => {
                    let [a, b] = length
                        .map(|end| if operator == Divide { end / factor } else { end * factor });
                    durations([a.min(b), a.max(b)], possible)
                }
                (None, Divide) => {
                    divide([as_real(length), right.as_real().ok_or(mixed)?], possible, scaled)
                }
                (None, _) => scaled(as_real(length) * right.as_real().ok_or(mixed)?, possible),
            }
        }
        _ => {
            let (a, b) = left.as_real().zip(right.as_real()).ok_or(mixed)?;
            match operator {
                Add => reals(a + b, possible),
                Subtract => reals(a - b, possible),
                Multiply => reals(a * b, possible),
                Divide => divide([a, b], possible, reals),
                Remainder => {
                    can_divide(b, possible)?;
                    let [low, high] =
                        remainder([a.low(), a.high()], b.abs().high(), b.low() == b.high());
                    reals(Real::new(low, high).unwrap_or(Real::ANY), possible)
                }
            }
        }
    }
}

/// The arguments are of kinds that the function takes.
pub(crate) fn call(
    function: Numeric,
    arguments: &[Value],
    possible: Possible<'_>,
) -> Result<Value, Cause> {
    let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
    if let Some(([a, b], [c, d])) = nanos(first).zip(nanos(last)) {
        let ends = match function {
            Numeric::Min => [a.min(c), b.min(d)],
            Numeric::Max => [a.max(c), b.max(d)],
            _ => [a.max(-b).max(0), b.max(-a)],
        };
        return durations(ends, possible);
    }
    let (a, b) = first.as_real().zip(last.as_real()).ok_or(numeric::mixed(first, last))?;
    let from = |least: f64, cause| {
        let allowed = Real::new(a.low().max(least), a.high()).ok_or(cause)?;
        if allowed == a { Ok(a) } else { possible(cause).map(|()| allowed) }
    };
    let result = match function {
        Numeric::Abs => a.abs(),
        Numeric::Min => a.min(b),
        Numeric::Max => a.max(b),
        Numeric::Exp => a.exp(),
        Numeric::Sqrt => from(0.0, Cause::NegativeRoot)?.sqrt().ok_or(Cause::NegativeRoot)?,
        Numeric::Ln => from(0_f64.next_up(), Cause::NoLogarithm)?.ln().ok_or(Cause::NoLogarithm)?,
    };
    reals(result, possible)
}
