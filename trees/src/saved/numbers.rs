//! Exact numbers, amounts and sums, to and from the types of version 3.

use ffdevs_intervals::internal::{End, Form, Inequality, Range, Rational, Sign, Variable};

use super::soundness::{Flaw, require};
use super::version_3 as saved;
use super::version_3::{MOST_BITS, MOST_DIGITS, MOST_TERMS};
use crate::base::{Amount, AmountInternals, Frame, Unit};

const TOO_LONG: &str = "a number has too many digits";
const TOO_MANY_TERMS: &str = "a sum has too many terms";

fn write_number(number: &Rational) -> Result<saved::Number, Flaw> {
    require(number.bits() <= MOST_BITS, TOO_LONG)?;
    let written = || saved::Number::Written(number.to_string().into());
    Ok(number.as_integer().map_or_else(written, saved::Number::Whole))
}

fn read_number(number: saved::Number) -> Result<Rational, Flaw> {
    let digits = match number {
        saved::Number::Whole(whole) => return Ok(whole.into()),
        saved::Number::Written(digits) => digits,
    };
    require(digits.len() <= MOST_DIGITS, TOO_LONG)?;
    // With an exponent, a few bytes could ask for a very long number.
    let is_plain = digits.iter().all(|byte| b"-./0123456789".contains(byte));
    let text = str::from_utf8(&digits).ok().filter(|_| is_plain);
    let number: Rational = text.and_then(|it| it.parse().ok()).ok_or("a number cannot be read")?;
    require(number.bits() <= MOST_BITS, TOO_LONG).map(|()| number)
}

pub(super) fn write_amount(amount: &Amount) -> Result<saved::Amount, Flaw> {
    let end = |End { value, is_open }| write_number(&value).map(|number| (number, is_open));
    let ends = amount.range().map(|Range { low, high }| Ok::<_, Flaw>([end(low)?, end(high)?]));
    Ok(saved::Amount { is_duration: amount.is_duration(), ends: ends.transpose()? })
}

pub(super) fn read_amount(amount: saved::Amount) -> Result<Amount, Flaw> {
    let unit = if amount.is_duration { Unit::Duration } else { Unit::Number };
    let Some([low, high]) = amount.ends else {
        return Ok(Amount::linear(unit, Form::default(), Frame::Lost));
    };
    let end = |(number, is_open)| read_number(number).map(|value| End { value, is_open });
    let range = Range { low: end(low)?, high: end(high)? };
    let has_values = range.low.value < range.high.value || range.contains(&range.low.value);
    require(has_values, "an interval is empty")?;
    Ok(Amount::within(unit, range))
}

pub(super) fn write_sum(Inequality { form, sign }: &Inequality) -> Result<saved::Sum, Flaw> {
    require(form.terms().len() <= MOST_TERMS, TOO_MANY_TERMS)?;
    let terms = form.terms().iter().map(|(variable, it)| Ok((variable.0, write_number(it)?)));
    Ok(saved::Sum {
        terms: terms.collect::<Result<_, Flaw>>()?,
        constant: write_number(&form.constant)?,
        sign: match sign {
            Sign::Zero => saved::Sign::Zero,
            Sign::Below => saved::Sign::Below,
            Sign::AtMost => saved::Sign::AtMost,
        },
    })
}

pub(super) fn read_sum(sum: saved::Sum) -> Result<Inequality, Flaw> {
    require(sum.terms.len() <= MOST_TERMS, TOO_MANY_TERMS)?;
    let (mut form, mut last) = (Form::from(read_number(sum.constant)?), 0);
    for (variable, weight) in sum.terms {
        let weight = read_number(weight)?;
        require(last < variable && !weight.is_zero(), "a sum's terms are out of order, or 0")?;
        form.add_term(Variable(variable), weight);
        last = variable;
    }
    let sign = match sum.sign {
        saved::Sign::Zero => Sign::Zero,
        saved::Sign::Below => Sign::Below,
        saved::Sign::AtMost => Sign::AtMost,
    };
    Ok(Inequality { form, sign })
}
