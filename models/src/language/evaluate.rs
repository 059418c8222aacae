//! Works out expressions and windows, on loading and while running.

use std::borrow::Cow;

use ffdevs_engine::{Duration, Elapsed, Value};
use smallvec::SmallVec;

use super::kind::Kind;
use super::operator::{self, Cause, Connective};
use super::program::{Expression, Formula, Known, Operation, Window};
use super::source::Source;
use crate::Diagnostic;

/// Why an expression has no value, and on which line. It is boxed to keep results small.
pub(super) struct Fault(Box<(Cause, u32)>);

impl Fault {
    #[cold]
    fn new(cause: Cause, line: u32) -> Self {
        Self(Box::new((cause, line)))
    }

    pub(super) fn cause(&self) -> Cause {
        self.0.0
    }

    /// As it is reported from a run.
    #[cold]
    pub(super) fn in_file(&self, file: &str) -> String {
        let (cause, line) = *self.0;
        format!("{cause} ({file}, line {line})")
    }
}

/// What the names in an expression stand for.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    pub(super) parameters: &'a [Value],
    pub(super) variables: &'a [Value],
    pub(super) message: Option<&'a Value>,
    /// `None` once a message of this bag has entered a state: `elapsed` is then 0.
    pub(super) elapsed: Option<Elapsed<'a>>,
}

impl<'a> Scope<'a> {
    #[inline]
    pub(super) fn value(&self, expression: &'a Expression) -> Result<Cow<'a, Value>, Fault> {
        Ok(Cow::Borrowed(match expression {
            Expression::Literal(value) => value,
            Expression::Parameter(place) => &self.parameters[*place],
            Expression::Variable(place) => &self.variables[*place],
            Expression::Message => self.message.expect("only a reaction names its message"),
            Expression::Operation { operation, line } => {
                return self.operate(operation, *line).map(Cow::Owned);
            }
        }))
    }

    fn operate(&self, operation: &'a Operation, line: u32) -> Result<Value, Fault> {
        let result = match operation {
            Operation::Not(inner) => Ok(Value::Bool(!self.truth(inner, line)?)),
            Operation::Negate(inner) => operator::negate(&*self.value(inner)?),
            Operation::Connect(connective, left, right) => {
                let first = self.truth(left, line)?;
                let settled = first == (*connective == Connective::Or);
                Ok(Value::Bool(if settled { first } else { self.truth(right, line)? }))
            }
            Operation::Compare(comparison, left, right) => {
                comparison.apply(&*self.value(left)?, &*self.value(right)?).map(Value::Bool)
            }
            Operation::Calculate(operator, left, right) => {
                operator.apply(&*self.value(left)?, &*self.value(right)?)
            }
            Operation::Call(function, arguments) => {
                let values = arguments.iter().map(|it| self.value(it).map(Cow::into_owned));
                function.apply(&values.collect::<Result<SmallVec<[_; 3]>, _>>()?)
            }
            Operation::Field { place, length } => match self.message {
                Some(Value::Tuple(items)) if items.len() == *length => Ok(items[*place].clone()),
                _ => Err(Cause::NoTuple(*length)),
            },
            Operation::Elapsed => Err(Cause::ElapsedAsNumber),
            Operation::Shown(place) => match self.variables[*place] {
                Value::Bool(true) => Ok(self.variables[place + 1].clone()),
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
                    (_, other) => Err(Cause::NoLimit(Kind::of(other))),
                }
            }
        };
        result.map_err(|cause| Fault::new(cause, line))
    }

    #[inline]
    pub(super) fn truth(&self, condition: &'a Expression, line: u32) -> Result<bool, Fault> {
        match &*self.value(condition)? {
            Value::Bool(truth) => Ok(*truth),
            other => Err(Fault::new(Cause::NoCondition(Kind::of(other)), line)),
        }
    }

    fn duration(&self, formula: &'a Formula) -> Result<Duration, Fault> {
        match &*self.value(&formula.expression)? {
            Value::Duration(duration) => Ok(*duration),
            other => Err(Fault::new(Cause::NoDelay(Kind::of(other)), formula.span.line)),
        }
    }

    /// The shortest and the longest duration of a window.
    pub(super) fn bounds(&self, window: &'a Window) -> Result<(Duration, Duration), Fault> {
        let shortest = self.duration(&window.shortest)?;
        let longest = window.longest.as_ref().map_or(Ok(shortest), |end| self.duration(end))?;
        if shortest < Duration::ZERO {
            Err(Fault::new(Cause::Negative(window.noun, shortest), window.span.line))
        } else if longest < shortest {
            Err(Fault::new(Cause::ReversedWindow(shortest, longest), window.span.line))
        } else {
            Ok((shortest, longest))
        }
    }

    /// Refuses a window that is negative or reversed by the ends that are `known` by now.
    ///
    /// An end that fails passes: a guard may keep every run out of its state. `whose` names the
    /// part, if there is one.
    pub(super) fn check(
        &self,
        source: &Source,
        window: &'a Window,
        known: Known,
        whose: impl Fn() -> String,
    ) -> Result<(), Diagnostic> {
        let ends = [Some(&window.shortest), window.longest.as_ref()].map(|end| {
            let end = end.filter(|end| end.known <= known)?;
            Some((self.duration(end).ok()?, end.span))
        });
        if let Some((end, span)) = ends.iter().flatten().find(|(end, _)| *end < Duration::ZERO) {
            let cause = format!("the {} {end} is negative{}", window.noun, whose());
            return Err(source.error(*span, cause).help("the least is `0 s`"));
        }
        match ends {
            [Some((shortest, _)), Some((longest, _))] if longest < shortest => {
                let cause = format!("{}{}", Cause::ReversedWindow(shortest, longest), whose());
                Err(source.error(window.span, cause).help("the shorter duration comes first"))
            }
            _ => Ok(()),
        }
    }

    /// A value without which the model cannot start, so that a fault is a refusal.
    pub(super) fn settle(
        &self,
        source: &Source,
        formula: &'a Formula,
        whose: impl Fn() -> String,
    ) -> Result<Value, Diagnostic> {
        let value = self.value(&formula.expression).map(Cow::into_owned);
        value.map_err(|fault| source.error(formula.span, format!("{}{}", fault.cause(), whose())))
    }
}
