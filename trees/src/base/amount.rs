//! Durations and numbers that are followed exactly, though they may be uncertain.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::internal::{Form, Range, Rational, Variable};
use ffdevs_intervals::{Duration, Interval, Seconds};

use super::value::Value;

/// A duration or a number that is exact, and may be uncertain: a constant plus multiples of
/// uncertain times and measured values. It is cheap to clone.
///
/// Amounts are added and subtracted, and multiplied or divided by an integer, and nothing is
/// rounded. To mix a duration with a number panics, as does division by zero. Only a transition's
/// context can compare two, since the answer may split the run. `==` says whether two are written
/// alike, as a model's `Eq` needs.
///
/// In an answer, an uncertain amount is the [interval](Self::interval) of its values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Amount(Arc<(Unit, Body)>);

/// What an amount measures. Either kind is counted in billionths, so a duration is in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Unit {
    /// A length of time.
    Duration,
    /// A real number.
    Number,
}

/// What is known of an amount.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Body {
    /// It is this form.
    Linear(Form, Frame),
    /// It lies in this range, which has more than one number.
    Within(Range),
}

/// What the variables of an amount's form stand for. In any frame, it can also have
/// [parameters](AmountInternals::parameter).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Frame {
    /// It has no other variable, and so means the same at all times.
    Timeless,
    /// The variables of the step with this stamp. They are renamed when that step is over.
    Step(u64),
    /// The amounts that its part keeps between steps, counted from 1.
    Kept,
    /// It was computed from amounts of different frames, and means nothing.
    Lost,
    /// It was computed from an amount that the search has chosen not to follow.
    Unfollowed,
}

impl Frame {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Timeless, only) | (only, Self::Timeless) => only,
            (Self::Lost, _) | (_, Self::Lost) => Self::Lost,
            (Self::Unfollowed, _) | (_, Self::Unfollowed) => Self::Unfollowed,
            _ => {
                if self == other {
                    self
                } else {
                    Self::Lost
                }
            }
        }
    }
}

/// The variable of the first measured parameter. No zone has so many.
const FIRST_PARAMETER: u32 = 1 << 31;

/// The place of the measured parameter that a variable stands for, if it does.
pub fn parameter_of(variable: Variable) -> Option<usize> {
    variable.0.checked_sub(FIRST_PARAMETER).map(|place| place as usize)
}

impl Amount {
    /// The values that it can have, in seconds if it is a duration. It has them in an answer, and
    /// wherever it is a constant.
    pub fn interval(&self) -> Option<Interval> {
        self.range().map(|range| range.to_interval())
    }

    /// Whether it is a duration, and not a number.
    pub fn is_duration(&self) -> bool {
        self.unit() == Unit::Duration
    }

    /// This number, exactly as its shortest decimal: `0.1` is a tenth. It panics unless that is finite.
    pub fn number(number: f64) -> Self {
        Self::constant(Unit::Number, &Rational::of_decimal(number) * &Rational::BILLION)
    }

    fn combined(&self, other: &Self, factor: i64) -> Self {
        assert_eq!(self.unit(), other.unit(), "a duration and a number cannot be added");
        let (Body::Linear(ours, frame), Body::Linear(theirs, other_frame)) =
            (self.body(), other.body())
        else {
            return Self::linear(self.unit(), Form::default(), Frame::Lost);
        };
        Self::linear(
            self.unit(),
            ours.clone().plus(theirs, &factor.into()),
            frame.with(*other_frame),
        )
    }
}

/// What the other ffdevs crates need of an [`Amount`].
#[ext(AmountInternals)]
pub impl Amount {
    /// A form in a frame.
    fn linear(unit: Unit, form: Form, frame: Frame) -> Self {
        let body = match frame {
            Frame::Lost | Frame::Unfollowed => Body::Linear(Form::default(), frame),
            _ if form.variables().all(|it| parameter_of(it).is_some()) => {
                Body::Linear(form, Frame::Timeless)
            }
            _ => Body::Linear(form, frame),
        };
        Self(Arc::new((unit, body)))
    }

    /// So many billionths.
    fn constant(unit: Unit, billionths: Rational) -> Self {
        Self::linear(unit, billionths.into(), Frame::Timeless)
    }

    /// Some amount in a range of billionths.
    fn within(unit: Unit, range: Range) -> Self {
        match range.as_constant() {
            Some(constant) => Self::constant(unit, constant.clone()),
            None => Self(Arc::new((unit, Body::Within(range)))),
        }
    }

    /// The measured parameter at this place among those of the legend.
    fn parameter(unit: Unit, place: usize) -> Self {
        Self::linear(unit, Variable(FIRST_PARAMETER + place as u32).into(), Frame::Timeless)
    }

    /// What it measures.
    #[inline]
    fn unit(&self) -> Unit {
        self.0.0
    }

    /// What is known of it.
    #[inline]
    fn body(&self) -> &Body {
        &self.0.1
    }

    /// Its billionths, if it is a constant.
    #[inline]
    fn as_constant(&self) -> Option<&Rational> {
        if let Body::Linear(form, Frame::Timeless) = self.body() {
            form.as_constant()
        } else {
            None
        }
    }

    /// Its values in billionths, if it is a constant or a range.
    fn range(&self) -> Option<Range> {
        match self.body() {
            Body::Within(range) => Some(range.clone()),
            _ => self.as_constant().map(|it| Range::closed(it.clone(), it.clone())),
        }
    }

    /// It times a constant, as an amount of this unit.
    fn scaled(&self, factor: &Rational, unit: Unit) -> Self {
        match self.body() {
            Body::Linear(form, frame) => Self::linear(unit, form.times(factor), *frame),
            Body::Within(_) => Self::linear(unit, Form::default(), Frame::Lost),
        }
    }

    /// A constant as a plain value: a duration cut to whole nanoseconds, or the nearest real.
    fn cut(&self) -> Option<Value> {
        let constant = self.as_constant()?;
        Some(match self.unit() {
            Unit::Duration => Duration::from_nanos(constant.floor().as_integer()?).into(),
            Unit::Number => Some(real(constant)).filter(|it| it.is_finite())?.into(),
        })
    }

    /// A constant or a range as an answer shows it. That is a plain value, unless a duration would
    /// have to be cut.
    fn shown(&self) -> Value {
        let is_fine =
            self.is_duration() && self.as_constant().is_none_or(|it| it.as_integer().is_none());
        (!is_fine).then(|| self.cut()).flatten().unwrap_or_else(|| self.clone().into())
    }
}

/// The float that is nearest to so many billionths.
pub(crate) fn real(billionths: &Rational) -> f64 {
    (billionths / &Rational::BILLION).to_f64()
}

impl From<Duration> for Amount {
    fn from(duration: Duration) -> Self {
        Self::constant(Unit::Duration, duration.as_nanos().into())
    }
}

impl From<Seconds> for Amount {
    fn from(seconds: Seconds) -> Self {
        Self::constant(Unit::Duration, seconds.nanos())
    }
}

impl From<&Amount> for Amount {
    fn from(amount: &Amount) -> Self {
        amount.clone()
    }
}

/// Defines the operators, for an amount or for a reference to one.
macro_rules! operators {
    ($($left:ty),*) => {$(
        impl<T: Into<Amount>> Add<T> for $left {
            type Output = Amount;
            fn add(self, other: T) -> Amount {
                self.combined(&other.into(), 1)
            }
        }

        impl<T: Into<Amount>> Sub<T> for $left {
            type Output = Amount;
            fn sub(self, other: T) -> Amount {
                self.combined(&other.into(), -1)
            }
        }

        impl Mul<i64> for $left {
            type Output = Amount;
            fn mul(self, factor: i64) -> Amount {
                self.scaled(&factor.into(), self.unit())
            }
        }

        impl Div<i64> for $left {
            type Output = Amount;
            fn div(self, divisor: i64) -> Amount {
                assert_ne!(divisor, 0, "division by zero");
                self.scaled(&Rational::new(1, divisor.into()), self.unit())
            }
        }

        impl Neg for $left {
            type Output = Amount;
            fn neg(self) -> Amount {
                self * -1
            }
        }
    )*};
}

operators!(Amount, &Amount);

/// `10/3 s`, `[1 s, 2.5 s)` or `[19.8, 20.0)`.
impl fmt::Display for Amount {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |billionths: &Rational| match (self.unit(), billionths.as_integer()) {
            (Unit::Duration, Some(nanos)) => Duration::from_nanos(nanos).to_string(),
            (Unit::Duration, None) => {
                format!("{} s", for_people(&(billionths / &Rational::BILLION)))
            }
            (Unit::Number, _) => format!("{:?}", real(billionths)),
        };
        match (self.body(), self.as_constant()) {
            (_, Some(constant)) => out.write_str(&end(constant)),
            (Body::Within(Range { low, high }), _) => {
                let (left, right) =
                    (['[', '('][usize::from(low.is_open)], [']', ')'][usize::from(high.is_open)]);
                write!(out, "{left}{}, {}{right}", end(&low.value), end(&high.value))
            }
            _ if self.is_duration() => out.write_str("an uncertain duration"),
            _ => out.write_str("an uncertain number"),
        }
    }
}

/// The number itself or, if that is too long to read, its first digits: `3.141592654…`.
pub(crate) fn for_people(number: &Rational) -> String {
    Some(number.to_string())
        .filter(|text| text.len() <= 32)
        .unwrap_or_else(|| format!("{:.9}…", number.to_f64()))
}

impl Value {
    /// Calls `visit` on the amount that it is, or on each one that it holds.
    #[inline]
    pub fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        match self {
            Self::Amount(amount) => visit(amount),
            _ if self.has_amount() => {
                *self = self.map_amounts(&mut |amount| {
                    let mut amount = amount.clone();
                    visit(&mut amount);
                    amount.into()
                });
            }
            _ => {}
        }
    }
}

#[doc(hidden)]
impl Value {
    /// The same, with what `convert` makes of each amount in it.
    #[must_use]
    pub fn map_amounts(&self, convert: &mut dyn FnMut(&Amount) -> Self) -> Self {
        match self {
            Self::Amount(amount) => convert(amount),
            Self::List(items) if self.has_amount() => {
                Self::List(items.iter().map(|it| it.map_amounts(convert)).collect())
            }
            Self::Tuple(items) if self.has_amount() => {
                Self::Tuple(items.iter().map(|it| it.map_amounts(convert)).collect())
            }
            _ => self.clone(),
        }
    }

    /// The amount that it is or, for a duration or a finite number, the one that is equal to it.
    pub fn to_amount(&self) -> Option<Amount> {
        Some(match *self {
            Self::Amount(ref amount) => amount.clone(),
            Self::Duration(duration) => duration.into(),
            Self::Integer(whole) => {
                Amount::constant(Unit::Number, &Rational::from(whole) * &Rational::BILLION)
            }
            Self::Real(real) if real.is_finite() => Amount::number(real),
            _ => return None,
        })
    }
}
