//! Comparisons that intervals leave undecided. Each answer is a branch, in which the compared
//! values are narrowed to fit it. With `x` in `[1, 5]`, `x < 3` is true in a branch where `x` is
//! below 3, and false in one where it is at least 3.

use std::cell::{Cell, RefCell};

use ffdevs_engine::internal::{ContextAmounts, ContextInternals};
use ffdevs_engine::{Context, Duration, Judge, Value};

use super::evaluate::Scope;
use super::{Expression, Operation};
use crate::language::values::{Cause, Comparison, Function, Kind, Operator, Scales, intervals};

/// Something that holds a value, and so can be narrowed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Location {
    Parameter(usize),
    Variable(usize),
    Message,
    Field(usize),
}

impl Location {
    fn of(expression: &Expression) -> Option<Self> {
        Some(match (expression, expression.operation()) {
            (Expression::Parameter(place), _) => Self::Parameter(*place),
            (Expression::Variable(place), _) => Self::Variable(*place),
            (Expression::Message, _) => Self::Message,
            (_, Some(Operation::Field { place, .. })) => Self::Field(*place),
            (_, Some(Operation::Shown(place))) => Self::Variable(place + 1),
            _ => return None,
        })
    }
}

/// The parameters that a part has narrowed, in order. They are part of its state.
pub(crate) type Parameters = Vec<(usize, Value)>;

/// A time that a rule can read.
#[derive(Clone, Copy)]
pub(crate) enum Clock {
    Elapsed,
    /// `elapsed`, once a message of the bag has entered a state.
    Restarted,
    Now,
}

/// What settles the questions of a branch.
pub(crate) trait Run {
    /// An answer to a question that intervals leave open.
    fn split(&self) -> bool;

    fn judge(&self) -> Option<&dyn Judge> {
        None
    }

    fn read(&self, _clock: Clock) -> Option<Value> {
        None
    }
}

impl Run for Context<'_> {
    fn split(&self) -> bool {
        ContextInternals::split(self, ())
    }

    fn judge(&self) -> Option<&dyn Judge> {
        Some(self)
    }

    fn read(&self, clock: Clock) -> Option<Value> {
        Some(self.as_value(match clock {
            Clock::Elapsed => self.elapsed_amount(),
            Clock::Restarted => Duration::ZERO.into(),
            Clock::Now => self.now(),
        }))
    }
}

/// A run outside any transition. It has no time, and the function gives its answers.
pub(crate) struct Timeless<'a, F>(pub(crate) F, pub(crate) Option<&'a dyn Judge>);

impl<F: Fn() -> bool> Run for Timeless<'_, F> {
    fn split(&self) -> bool {
        self.0()
    }

    fn judge(&self) -> Option<&dyn Judge> {
        self.1
    }
}

/// One branch of a transition: how it answers undecided comparisons, and what they have narrowed.
pub(crate) struct Branch<'a> {
    run: &'a dyn Run,
    narrowed: RefCell<Vec<(Location, Value)>>,
}

impl<'a> Branch<'a> {
    #[inline]
    pub(crate) fn new(run: &'a dyn Run, parameters: &Parameters) -> Self {
        let mut narrowed = Vec::new();
        for (place, value) in parameters {
            narrowed.push((Location::Parameter(*place), value.clone()));
        }
        Self { run, narrowed: RefCell::new(narrowed) }
    }

    /// Writes the narrowed intervals of variables back into the variables.
    #[inline(always)]
    pub(crate) fn commit(&self, variables: &mut [Value]) {
        #[cold]
        fn write(narrowed: &mut Vec<(Location, Value)>, variables: &mut [Value]) {
            narrowed.retain(|(location, value)| {
                let Location::Variable(place) = location else { return true };
                variables[*place] = value.clone();
                false
            });
        }
        if !self.narrowed.borrow().is_empty() {
            write(&mut self.narrowed.borrow_mut(), variables);
        }
    }

    /// Ends the branch. Narrowed parameters are saved in `parameters`, and a narrowed message is
    /// forgotten.
    #[inline]
    pub(crate) fn finish(self, parameters: &mut Parameters) {
        let narrowed = self.narrowed.into_inner();
        if !narrowed.is_empty() {
            parameters.clear();
            for (location, value) in narrowed {
                if let Location::Parameter(place) = location {
                    parameters.push((place, value));
                }
            }
            parameters.sort_by_key(|(place, _)| *place);
        }
    }
}

/// The truth of a condition in every branch, or `None` if they differ.
pub(crate) fn in_all_branches<E>(
    judge: &dyn Judge,
    truth: impl Fn(&Branch<'_>) -> Result<bool, E>,
) -> Result<Option<bool>, E> {
    /// With more branches than this, it is taken to be open.
    const MOST_BRANCHES: usize = 4096;
    let (answers, mut known) = (RefCell::new(Vec::new()), None);
    for _ in 0..MOST_BRANCHES {
        let given = Cell::new(0);
        let split = || {
            let (answers, place) = (&mut *answers.borrow_mut(), given.replace(given.get() + 1));
            answers.resize(answers.len().max(place + 1), true);
            answers[place]
        };
        let found = Some(truth(&Branch::new(&Timeless(split, Some(judge)), &Vec::new()))?);
        known = Some(known.map_or(found, |known: Option<bool>| known.filter(|_| known == found)));
        let answers = &mut *answers.borrow_mut();
        let Some(last) = answers.iter().rposition(|&answer| answer) else {
            return Ok(known.flatten());
        };
        answers.truncate(last);
        answers.push(false);
    }
    Ok(None)
}

impl Scope<'_> {
    /// An interval, as far as this branch has narrowed it.
    #[cold]
    pub(crate) fn narrowed(&self, location: Location, interval: &Value) -> Value {
        let all = self.branch.map(|branch| branch.narrowed.borrow());
        let known = all.iter().flat_map(|all| all.iter()).find(|(it, _)| *it == location);
        known.map_or(interval, |(_, value)| value).clone()
    }

    fn narrow(&self, expression: &Expression, value: Value) {
        if let Some((branch, location)) = self.branch.zip(Location::of(expression)) {
            let narrowed = &mut *branch.narrowed.borrow_mut();
            narrowed.retain(|(known, _)| *known != location);
            narrowed.push((location, value));
        }
    }

    fn split(&self) -> Result<bool, Cause> {
        self.branch.map(|branch| branch.run.split()).ok_or(Cause::Open)
    }

    /// Handles an error that only some values of an interval meet: one branch fails, and the other
    /// goes on. Where the run cannot branch, it fails.
    pub(crate) fn possible(&self, cause: Cause) -> Result<(), Cause> {
        if self.split() == Ok(false) { Ok(()) } else { Err(cause) }
    }

    pub(crate) fn elapsed_value(&self) -> Value {
        let clock = if self.elapsed.is_some() { Clock::Elapsed } else { Clock::Restarted };
        self.read(clock).unwrap_or(Duration::ZERO.into())
    }

    pub(crate) fn read(&self, clock: Clock) -> Option<Value> {
        self.branch?.run.read(clock)
    }

    pub(crate) fn scales(&self) -> Scales<'_> {
        Scales(self.branch.and_then(|branch| branch.run.judge()))
    }

    /// Whether the first is less than the second. Both are left as the answer narrows them.
    fn less(&self, first: &mut Value, second: &mut Value) -> Result<bool, Cause> {
        let (answer, (a, b)) = match (first.preceding(second, true), second.preceding(first, false))
        {
            (Some(yes), Some(_)) if self.split()? => (true, yes),
            (Some(_), None) => return Ok(true),
            (Some(_), Some((b, a))) => (false, (a, b)),
            (None, _) => return Ok(false),
        };
        for (value, narrowed) in [(first, a), (second, b)] {
            if value.is_interval() {
                *value = narrowed;
            }
        }
        Ok(answer)
    }

    /// A comparison of two expressions, of which one has an interval or an amount.
    #[cold]
    pub(crate) fn compare(
        &self,
        comparison: Comparison,
        sides: [(&Expression, &Value); 2],
    ) -> Result<bool, Cause> {
        let [mut left, mut right] = sides.map(|(_, value)| value.clone());
        let answer = self.order(comparison, &mut left, &mut right)?;
        // A variable that is compared with itself would be narrowed both ways at once.
        if Location::of(sides[0].0) != Location::of(sides[1].0) {
            for ((expression, old), new) in sides.into_iter().zip([left, right]) {
                if new != *old {
                    self.narrow(expression, new);
                }
            }
        }
        Ok(answer)
    }

    fn order(
        &self,
        comparison: Comparison,
        left: &mut Value,
        right: &mut Value,
    ) -> Result<bool, Cause> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        if let Some((ours, theirs)) = left.as_items().zip(right.as_items())
            && is_equality
            && Kind::of(left) == Kind::of(right)
        {
            let pairs = ours.iter().zip(&**theirs).filter(|_| ours.len() == theirs.len());
            let differs = pairs.map(|(a, b)| self.equal(a, b)).find(|equal| *equal != Ok(true));
            let is_equal = differs.unwrap_or(Ok(ours.len() == theirs.len()))?;
            return Ok(is_equal == (comparison == Comparison::Equal));
        }
        if [&*left, &*right].iter().any(|it| matches!(it, Value::Amount(_))) {
            return self.scales().compare(comparison, [left, right]);
        }
        // The midpoints have the kinds of the intervals, and are refused just as those would be.
        let exact = comparison.apply(&left.at_eighths(4), &right.at_eighths(4))?;
        if !left.is_interval() && !right.is_interval() {
            return Ok(exact);
        }
        Ok(match comparison {
            Comparison::Less => self.less(left, right)?,
            Comparison::Greater => self.less(right, left)?,
            Comparison::AtMost => !self.less(right, left)?,
            Comparison::AtLeast => !self.less(left, right)?,
            _ => {
                (self.less(left, right)? || self.less(right, left)?)
                    == (comparison == Comparison::Unequal)
            }
        })
    }

    fn equal(&self, left: &Value, right: &Value) -> Result<bool, Cause> {
        self.order(Comparison::Equal, &mut left.clone(), &mut right.clone())
    }

    /// `elapsed` against a limit that is an interval. Between its ends, either answer can be right.
    #[cold]
    pub(crate) fn compare_elapsed(
        &self,
        comparison: Comparison,
        limit: &Expression,
        (mut low, mut high): (Duration, Duration),
    ) -> Result<bool, Cause> {
        let mut within = |order: Comparison| {
            let is = |end| {
                self.elapsed
                    .map_or(order.holds(Duration::ZERO, end), |elapsed| order.holds(elapsed, end))
            };
            let answer = is(low) || (is(high) && self.split()?);
            let (least, most) = self.elapsed_value().as_durations().unwrap_or((low, high));
            if answer {
                low = least.clamp(low, high)
            } else {
                high = most.clamp(low, high)
            }
            Ok(answer)
        };
        let answer = match comparison {
            Comparison::Less | Comparison::AtMost => within(comparison)?,
            Comparison::Greater => !within(Comparison::AtMost)?,
            Comparison::AtLeast => !within(Comparison::Less)?,
            _ => {
                (within(Comparison::Less)? || !within(Comparison::AtMost)?)
                    == (comparison == Comparison::Unequal)
            }
        };
        self.narrow(limit, Value::between(low, high));
        Ok(answer)
    }

    #[cold]
    pub(crate) fn calculate(
        &self,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Result<Value, Cause> {
        intervals::calculate(operator, [left, right], &|cause| self.possible(cause))
    }

    /// A call with an interval or an amount among its arguments.
    #[cold]
    pub(crate) fn call(&self, function: Function, arguments: &[Value]) -> Result<Value, Cause> {
        function.check(arguments)?;
        match (function, arguments[0].as_items()) {
            (Function::Numeric(function), _) if arguments.iter().any(Value::has_amount) => {
                self.scales().call(function, arguments)
            }
            (Function::Numeric(function), _) => {
                intervals::call(function, arguments, &|cause| self.possible(cause))
            }
            (Function::Contains, Some(items)) => {
                let mut found = items.iter().map(|item| self.equal(item, &arguments[1]));
                found.find(|found| *found != Ok(false)).unwrap_or(Ok(false)).map(Value::Bool)
            }
            _ => function.apply(arguments),
        }
    }
}
