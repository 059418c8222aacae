//! Works out expressions and windows, on loading and while running.

use std::borrow::Cow;
use std::fmt;

use ffdevs_engine::internal::{AmountInternals, BEYOND_EXACT};
use ffdevs_engine::{Amount, Duration, Elapsed, Text, Value};
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};
use smallvec::SmallVec;

use super::narrow::{Branch, Clock, Location};
use super::{Expression, Formula, Known, Operation, Window};
use crate::language::syntax::{Source, Spread};
use crate::language::values::{Cause, Connective, Kind, Operator, operator};

/// Why an expression has no value, and on which line. It is boxed to keep results small.
///
/// If the expression is not linear, the text is how it is written.
pub(crate) struct Fault(Box<(Cause, u32, Option<Text>)>);

impl Fault {
    #[cold]
    fn new(cause: Cause, line: u32) -> Self {
        Self(Box::new((cause, line, None)))
    }

    pub(crate) fn cause(&self) -> Cause {
        self.0.0
    }

    /// The message for a run's failure, with the file and the line.
    #[cold]
    pub(crate) fn located(&self, file: &str) -> String {
        match *self.0 {
            (Cause::NotLinear, line, _) => format!("{file}, line {line}: {self}"),
            (_, line, _) => format!("{self} ({file}, line {line})"),
        }
    }
}

/// The cause, without the line.
impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            (cause @ Cause::NotLinear, _, Some(text)) => {
                out.write_str(&cause.to_string().replacen("it", &quoted(text), 1))
            }
            (cause, ..) => cause.fmt(out),
        }
    }
}

/// What the names in an expression stand for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    pub(crate) parameters: &'a [Value],
    pub(crate) variables: &'a [Value],
    pub(crate) message: Option<&'a Value>,
    /// `None` once a message of this bag has entered a state: `elapsed` is then 0.
    pub(crate) elapsed: Option<Elapsed<'a>>,
    /// `None` where the run cannot branch, as on loading. A comparison that intervals leave
    /// undecided is then an error.
    pub(crate) branch: Option<&'a Branch<'a>>,
}

impl<'a> Scope<'a> {
    #[inline]
    pub(crate) fn value(&self, expression: &'a Expression) -> Result<Cow<'a, Value>, Fault> {
        Ok(match expression {
            Expression::Literal(value) => Cow::Borrowed(value),
            Expression::Parameter(place) => {
                self.held(Location::Parameter(*place), &self.parameters[*place])
            }
            Expression::Variable(place) => {
                self.held(Location::Variable(*place), &self.variables[*place])
            }
            Expression::Message => self
                .held(Location::Message, self.message.expect("only a reaction names its message")),
            Expression::Operation { operation, line, text } => {
                Cow::Owned(self.operate(operation, *line, text)?)
            }
        })
    }

    #[inline(never)]
    pub(crate) fn owned(&self, expression: &'a Expression) -> Result<Value, Fault> {
        self.value(expression).map(Cow::into_owned)
    }

    #[inline]
    fn held(&self, location: Location, value: &'a Value) -> Cow<'a, Value> {
        if value.is_interval() {
            Cow::Owned(self.narrowed(location, value))
        } else {
            Cow::Borrowed(value)
        }
    }

    /// The value of arithmetic on integers alone, unless it fails. Most expressions are that, and
    /// this is several times as quick as [`value`](Self::value), which all others are left to.
    #[inline(always)]
    pub(crate) fn integer(&self, expression: &Expression) -> Option<i64> {
        match expression {
            Expression::Literal(value) => value.as_integer(),
            Expression::Parameter(place) => self.parameters[*place].as_integer(),
            Expression::Variable(place) => self.variables[*place].as_integer(),
            Expression::Message => self.message?.as_integer(),
            Expression::Operation { operation, .. } => self.on_integers(operation),
        }
    }

    #[inline(never)]
    fn on_integers(&self, operation: &Operation) -> Option<i64> {
        let Operation::Calculate(operator, left, right) = operation else { return None };
        operator.checked(self.integer(left)?, self.integer(right)?)
    }

    /// Tries the plain operator first, and those of intervals and amounts only if that fails. So a
    /// model with neither pays nothing for them.
    fn operate(
        &self,
        operation: &'a Operation,
        line: u32,
        text: &Option<Text>,
    ) -> Result<Value, Fault> {
        let result = match operation {
            Operation::Not(inner) => Ok(Value::Bool(!self.truth(inner, line)?)),
            Operation::Negate(inner) => match &*self.value(inner)? {
                value if value.is_interval() => {
                    self.calculate(Operator::Multiply, value, &(-1).into())
                }
                Value::Amount(amount) => Ok((-amount).into()),
                value => operator::negate(value),
            },
            Operation::Connect(connective, left, right) => {
                let first = self.truth(left, line)?;
                let settled = first == (*connective == Connective::Or);
                Ok(Value::Bool(if settled { first } else { self.truth(right, line)? }))
            }
            Operation::Compare(comparison, left, right) => {
                let (a, b) = (self.value(left)?, self.value(right)?);
                match comparison.apply(&a, &b) {
                    Err(_) if [&a, &b].iter().any(|it| it.has_amount() || it.has_interval()) => {
                        self.compare(*comparison, [(left, &a), (right, &b)])
                    }
                    exact => exact,
                }
                .map(Value::Bool)
            }
            Operation::Calculate(operator, left, right) => {
                let (a, b) = (self.value(left)?, self.value(right)?);
                match operator.apply(&a, &b) {
                    Err(_) if [&*a, &*b].iter().any(|it| matches!(it, Value::Amount(_))) => {
                        self.scales().calculate(*operator, [&a, &b])
                    }
                    Err(_) if a.is_interval() || b.is_interval() => {
                        self.calculate(*operator, &a, &b)
                    }
                    exact => exact,
                }
            }
            Operation::Call(function, arguments) => {
                let values = arguments.iter().map(|it| self.owned(it));
                let values = values.collect::<Result<SmallVec<[_; 3]>, _>>()?;
                match function.apply(&values) {
                    Err(_) if values.iter().any(|it| it.has_amount() || it.has_interval()) => {
                        self.call(*function, &values)
                    }
                    exact => exact,
                }
            }
            Operation::Field { place, length } => match self.message {
                Some(Value::Tuple(items)) if items.len() == *length => {
                    Ok(self.held(Location::Field(*place), &items[*place]).into_owned())
                }
                _ => Err(Cause::NoTuple(*length)),
            },
            Operation::Elapsed => Ok(self.elapsed_value()),
            Operation::Now => self.read(Clock::Now).ok_or(Cause::Open),
            Operation::Shown(place) => match self.variables[*place] {
                Value::Bool(true) => Ok(self
                    .held(Location::Variable(place + 1), &self.variables[place + 1])
                    .into_owned()),
                _ => Err(Cause::NotShown),
            },
            Operation::CompareElapsed(comparison, limit) => {
                match (self.elapsed, &*self.value(limit)?) {
                    (Some(elapsed), Value::Duration(limit)) => {
                        Ok(Value::Bool(comparison.holds(elapsed, *limit)))
                    }
                    (None, Value::Duration(limit)) => {
                        Ok(Value::Bool(comparison.holds(Duration::ZERO, *limit)))
                    }
                    (_, Value::Durations(ends)) => {
                        self.compare_elapsed(*comparison, limit, **ends).map(Value::Bool)
                    }
                    (_, limit @ Value::Amount(amount)) if amount.is_duration() => self
                        .scales()
                        .compare(*comparison, [&self.elapsed_value(), limit])
                        .map(Value::Bool),
                    (_, other) => Err(Cause::NoLimit(Kind::of(other))),
                }
            }
        };
        result.map_err(|cause| Fault(Box::new((cause, line, text.clone()))))
    }

    #[inline]
    pub(crate) fn truth(&self, condition: &'a Expression, line: u32) -> Result<bool, Fault> {
        if let Some(Operation::Compare(comparison, left, right)) = condition.operation()
            && let Some(left) = self.integer(left)
            && let Some(right) = self.integer(right)
        {
            return Ok(comparison.holds(left, right));
        }
        match &*self.value(condition)? {
            Value::Bool(truth) => Ok(*truth),
            other => Err(Fault::new(Cause::NoCondition(Kind::of(other)), line)),
        }
    }

    /// The least and the greatest duration that a formula can have. An amount must be whole
    /// nanoseconds: any other is [`Cause::Open`].
    fn duration(&self, formula: &'a Formula) -> Result<(Duration, Duration), Fault> {
        let ends = match &*self.value(&formula.expression)? {
            Value::Amount(amount) if amount.is_duration() => {
                let whole = amount.as_constant().and_then(|it| it.as_integer());
                whole.map(Duration::from_nanos).map(|it| (it, it)).ok_or(Cause::Open)
            }
            value => value.as_durations().ok_or_else(|| Cause::NoDelay(Kind::of(value))),
        };
        ends.map_err(|cause| Fault::new(cause, formula.span.line))
    }

    /// The ends of a window as amounts, unless one is an interval or no duration.
    pub(crate) fn amounts(&self, window: &'a Window) -> Result<Option<[Amount; 2]>, Fault> {
        let end = |end: &'a Formula| {
            Ok(self.value(&end.expression)?.to_amount().filter(Amount::is_duration))
        };
        let Some(shortest) = end(&window.shortest)? else { return Ok(None) };
        let longest = window.longest.as_ref().map_or_else(|| Ok(Some(shortest.clone())), end)?;
        let Some(longest) = longest else { return Ok(None) };
        let refuse = |left: &Amount, right: &Amount, cause| {
            let checked = self
                .scales()
                .precedes(left, right, true)
                .and_then(|is_so| if is_so { Err(cause) } else { Ok(()) });
            checked.map_err(|cause| Fault::new(cause, window.span.line))
        };
        // Where the ends are constants, the message has them.
        let [least, most] =
            [&shortest, &longest].map(|end| end.cut()?.as_durations().map(|it| it.0));
        let negative = least.map_or(Cause::NegativeAmount, |it| Cause::Negative(window.noun, it));
        refuse(&shortest, &Duration::ZERO.into(), negative)?;
        if window.longest.is_some() {
            let reversed = least.zip(most).map(|(least, most)| Cause::ReversedWindow(least, most));
            refuse(&longest, &shortest, reversed.unwrap_or(Cause::ReversedAmounts))?;
        }
        Ok(Some([shortest, longest]))
    }

    /// The shortest and the longest duration of a window.
    pub(crate) fn bounds(&self, window: &'a Window) -> Result<(Duration, Duration), Fault> {
        let mut shortest = self.duration(&window.shortest)?;
        let longest = window.longest.as_ref().map_or(Ok(shortest), |end| self.duration(end))?;
        let fail = |cause, is_sure| {
            let outcome = if is_sure { Err(cause) } else { self.possible(cause) };
            outcome.map_err(|cause| Fault::new(cause, window.span.line))
        };
        let mut may_reverse = window.longest.is_some() && longest.0 < shortest.1;
        if let Some([middle, amount]) = window.centre().filter(|_| shortest.0 != shortest.1) {
            let is_never_negative = |expression| {
                let ends = self.value(expression)?.as_durations();
                Ok(ends.is_some_and(|(least, _)| least >= Duration::ZERO))
            };
            may_reverse &= !is_never_negative(amount)?;
            if window.spread == Spread::Share && is_never_negative(middle)? {
                shortest.0 = shortest.0.max(Duration::ZERO);
            }
        }
        if shortest.0 < Duration::ZERO {
            fail(Cause::Negative(window.noun, shortest.0), shortest.1 < Duration::ZERO)?;
        }
        let least = shortest.0.max(Duration::ZERO);
        if may_reverse {
            fail(Cause::ReversedWindow(shortest.1, longest.0), longest.1 < least)?;
        }
        Ok((least, longest.1))
    }

    /// Refuses a negative or reversed window, judging only by the ends whose values are `known` at
    /// this stage.
    ///
    /// An end whose evaluation fails is accepted, since a guard may keep every run out of its
    /// state. `in_part` names the part, if there is one.
    pub(crate) fn check(
        &self,
        source: &Source,
        window: &'a Window,
        known: Known,
        in_part: impl Fn() -> String,
    ) -> Result<(), Diagnostic> {
        let ends = [Some(&window.shortest), window.longest.as_ref()].map(|end| {
            let end = end.filter(|end| end.known <= known)?;
            let (only, _) = self.duration(end).ok().filter(|(low, high)| low == high)?;
            Some((only, end.span))
        });
        if let Some((end, span)) = ends.iter().flatten().find(|(end, _)| *end < Duration::ZERO) {
            let cause = format!("the {} {end} is negative{}", window.noun, in_part());
            return Err(source.error(*span, cause).help("the least is `0 s`"));
        }
        match ends {
            [Some((shortest, _)), Some((longest, _))] if longest < shortest => {
                let cause = format!("{}{}", Cause::ReversedWindow(shortest, longest), in_part());
                Err(source.error(window.span, cause).help("the shorter duration comes first"))
            }
            _ => Ok(()),
        }
    }

    /// Evaluates a formula that the model needs before it can start. A fault here refuses the
    /// model.
    pub(crate) fn at_load(
        &self,
        source: &Source,
        formula: &'a Formula,
        in_part: impl Fn() -> String,
    ) -> Result<Value, Diagnostic> {
        let value = self.owned(&formula.expression);
        value.map_err(|fault| {
            if self.parameters.iter().any(Value::has_amount) && fault.cause() == Cause::Open {
                let text = quoted(source.at(formula.span));
                let cause =
                    format!("{text} makes the start hang on a measured parameter{BEYOND_EXACT}");
                return source.error(formula.span, cause);
            }
            let error = source.error(formula.span, format!("{fault}{}", in_part()));
            if self.parameters.iter().any(Value::is_interval) {
                return error.help(
                    "a first value must be sound for all the values of a measured parameter, since \
                     the start cannot branch: narrow it with --set, or work this out in a rule",
                );
            }
            error
        })
    }
}
