//! What the operators and functions do to amounts: values that come from times or measurements.
//!
//! Nothing is rounded, so a search and a single run agree to the last digit. What is linear stays
//! one amount. `min`, `max`, `abs` and `%` are linear in pieces, and each piece is a branch.

use ffdevs_engine::internal::{AmountInternals, Range, Rational, Unit};
use ffdevs_engine::{Amount, Judge, Value};

use super::kind::Kind;
use super::numeric::{self, Numeric};
use super::operator::{Cause, Comparison, Operator};

/// A constant whose numerator or denominator has more binary digits than this is rounded, so that a
/// moving average does not slow a long run down. A search gives up well before.
const MOST_BITS: usize = 4_096;
/// The most branches that `%` makes.
const MOST_QUOTIENTS: i64 = 1_000;

/// Compares uncertain amounts. There is none where the run cannot branch, as on loading.
#[derive(Clone, Copy)]
pub(crate) struct Scales<'a>(pub(crate) Option<&'a dyn Judge>);

impl Scales<'_> {
    /// Whether `left < right` if `strict`, or else `left ≤ right`.
    pub(crate) fn precedes(
        self,
        left: &Amount,
        right: &Amount,
        strict: bool,
    ) -> Result<bool, Cause> {
        match (left.as_constant().zip(right.as_constant()), self.0) {
            (Some((left, right)), _) => Ok(if strict { left < right } else { left <= right }),
            (None, Some(judge)) if strict => Ok(judge.is_less(left, right)),
            (None, Some(judge)) => Ok(judge.is_at_most(left, right)),
            (None, None) => Err(Cause::Open),
        }
    }

    fn range(self, amount: &Amount) -> Result<Range, Cause> {
        amount.range().or_else(|| self.0?.range(amount)).ok_or(Cause::Open)
    }

    /// Its billionths, if they are the same in every run of the branch.
    fn constant(self, amount: &Amount) -> Result<Rational, Cause> {
        self.range(amount).ok().and_then(|it| it.as_constant().cloned()).ok_or(Cause::NotLinear)
    }

    pub(crate) fn compare(
        self,
        comparison: Comparison,
        [left, right]: [&Value; 2],
    ) -> Result<bool, Cause> {
        let both = left.to_amount().zip(right.to_amount()).filter(|(a, b)| a.unit() == b.unit());
        let (a, b) = &both.ok_or(Cause::Compare(comparison, Kind::of(left), Kind::of(right)))?;
        Ok(match comparison {
            Comparison::Less => self.precedes(a, b, true)?,
            Comparison::AtMost => self.precedes(a, b, false)?,
            Comparison::Greater => !self.precedes(a, b, false)?,
            Comparison::AtLeast => !self.precedes(a, b, true)?,
            Comparison::Equal => !self.precedes(a, b, true)? && self.precedes(a, b, false)?,
            Comparison::Unequal => self.precedes(a, b, true)? || !self.precedes(a, b, false)?,
        })
    }

    pub(crate) fn calculate(
        self,
        operator: Operator,
        [left, right]: [&Value; 2],
    ) -> Result<Value, Cause> {
        use Unit::{Duration, Number};
        let mixed = Cause::Calculate(operator, Kind::of(left), Kind::of(right));
        let (a, b) = &left.to_amount().zip(right.to_amount()).ok_or(mixed)?;
        let divisor =
            || Some(self.constant(b)?).filter(|it| !it.is_zero()).ok_or(Cause::DivisionByZero);
        finished(match (operator, a.unit(), b.unit()) {
            (Operator::Add, one, other) if one == other => a + b,
            (Operator::Subtract, one, other) if one == other => a - b,
            (Operator::Remainder, one, other) if one == other => {
                self.remainder(a, &divisor()?.abs())?
            }
            (Operator::Multiply, unit, Number) | (Operator::Multiply, Number, unit) => {
                let [first, second] = if a.as_constant().is_some() { [a, b] } else { [b, a] };
                let (factor, rest) = match self.constant(first) {
                    Err(Cause::NotLinear) => (self.constant(second)?, first),
                    factor => (factor?, second),
                };
                rest.scaled(&(&factor / &Rational::BILLION), unit)
            }
            (Operator::Divide, unit, Number) => a.scaled(&(&Rational::BILLION / &divisor()?), unit),
            (Operator::Divide, Duration, Duration) => {
                a.scaled(&(&Rational::BILLION / &divisor()?), Number)
            }
            _ => return Err(mixed),
        })
    }

    /// What is left of an amount after whole multiples of `size`. It has the amount's sign.
    fn remainder(self, amount: &Amount, size: &Rational) -> Result<Amount, Cause> {
        let multiple = |count: &Rational| Amount::constant(amount.unit(), count * size);
        if self.precedes(amount, &multiple(&Rational::ZERO), true)? {
            return self.remainder(&-amount, size).map(|rest| -rest);
        }
        let Range { low, high } = self.range(amount)?;
        let [mut count, most] = [low, high].map(|end| (&end.value / size).floor());
        if &most - &count > MOST_QUOTIENTS.into() {
            return Err(Cause::NotLinear);
        }
        while count < most && !self.precedes(amount, &multiple(&(&count + &Rational::ONE)), true)? {
            count = &count + &Rational::ONE;
        }
        Ok(amount - multiple(&count))
    }

    /// The arguments are of kinds that the function takes.
    pub(crate) fn call(self, function: Numeric, arguments: &[Value]) -> Result<Value, Cause> {
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        let both = first.to_amount().zip(last.to_amount()).filter(|(a, b)| a.unit() == b.unit());
        let (a, b) = both.ok_or(numeric::mixed(first, last))?;
        Ok(Value::Amount(match function {
            Numeric::Min if self.precedes(&a, &b, false)? => a,
            Numeric::Max if !self.precedes(&a, &b, true)? => a,
            Numeric::Min | Numeric::Max => b,
            Numeric::Abs
                if self.precedes(&a, &Amount::constant(a.unit(), Rational::ZERO), true)? =>
            {
                -a
            }
            Numeric::Abs => a,
            _ => {
                let real = Amount::constant(a.unit(), self.constant(&a)?).cut();
                return function.apply(&[real.ok_or(Cause::Overflow(Kind::Real))?]);
            }
        }))
    }
}

/// The result of an operator, unless it is a constant that no plain value could hold.
fn finished(amount: Amount) -> Result<Value, Cause> {
    let Some(constant) = amount.as_constant().filter(|it| it.bits() > 64) else {
        return Ok(amount.into());
    };
    let is_long = constant.bits() > MOST_BITS;
    match amount.cut() {
        None => Err(Cause::Overflow(Kind::of(&amount.into()))),
        Some(_) if is_long && amount.is_duration() => {
            let attos = (constant * &Rational::BILLION).floor();
            Ok(Amount::constant(Unit::Duration, &attos / &Rational::BILLION).into())
        }
        Some(real) if is_long => Ok(real),
        Some(_) => Ok(amount.into()),
    }
}
