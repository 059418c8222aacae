//! The interval method: between steps each time is an interval of its own.
//!
//! The step is the exact one. Only what is carried from one step to the next differs.

use ffdevs_intervals::internal::{Point, Range, Variable};
use ffdevs_intervals::{Duration, Real};
use ffdevs_trees::internal::{AmountInternals, Domain, PartId, RowId, Unit};
use ffdevs_trees::{Amount, Value};

use super::TimeDomain;
use crate::model::FORGOTTEN;
use crate::scenario::Plan;
use crate::time::state::TimeState;
use crate::time::state::countdowns::{Countdown, Urgency};

pub(super) struct Intervals;

impl TimeDomain for Intervals {
    fn gather(&self, state: &mut TimeState, plan: &Plan<'_>) {
        state.gather_apart(plan);
    }

    fn carry(&self, state: &mut TimeState) {
        state.set_apart();
    }

    fn measured(&self, _: &mut TimeState, _: RowId, value: &Value) -> Result<Value, String> {
        Ok(value.clone())
    }

    fn value(&self, state: &TimeState, amount: Amount) -> Value {
        let interval = |range: Range| match amount.unit() {
            Unit::Duration => whole_nanos(&range).map(|(low, high)| Value::between(low, high)),
            Unit::Number => {
                let nearest = Value::from(Amount::within(Unit::Number, range)).as_real()?;
                Real::new(nearest.low().next_down(), nearest.high().next_up()).map(Value::from)
            }
        };
        amount.cut().or_else(|| interval(state.range(&amount, None).ok()?)).unwrap_or(amount.into())
    }

    fn keep(
        &self,
        state: &mut TimeState,
        _: PartId,
        amount: &Amount,
    ) -> Result<Amount, &'static str> {
        Ok(Amount::within(amount.unit(), state.range(amount, None)?))
    }

    fn elapsed(
        &self,
        state: &TimeState,
        part: PartId,
    ) -> Result<(Duration, Duration), &'static str> {
        let elapsed = state.since(state.timers.get(part).entered.ok_or(FORGOTTEN)?);
        let mut range = Range::closed(elapsed.min.nanos(), elapsed.max.nanos());
        range.high.is_open = elapsed.max_open;
        Ok(whole_nanos(&range).expect("a difference of times is a duration"))
    }

    fn has_intervals(&self) -> bool {
        true
    }
}

/// What the least and the greatest of some nanoseconds are cut to.
fn whole_nanos(Range { low, high }: &Range) -> Option<(Duration, Duration)> {
    let last = if high.is_open { &high.value.ceil() - &1.into() } else { high.value.floor() };
    let [first, last] =
        [low.value.floor(), last].map(|it| it.as_integer().map(Duration::from_nanos));
    first.zip(last)
}

impl TimeState {
    /// Forgets the differences between the variables of the normal form. After a step that has taken
    /// a measurement, each time first gets a variable of its own.
    ///
    /// A step with only timeouts leaves times that are a constant apart on one variable. The paper
    /// does the same, since it runs the coupled model as one atomic model.
    ///
    /// Times that are one and the same stay so: otherwise a state of no duration could last. And
    /// a timer's start stays tied to its end, which keeps `elapsed` within the state's lifetime.
    fn set_apart(&mut self) {
        let (mut times, has_taken_rows) = (Vec::new(), self.has_taken_rows);
        let mut own_variable = |time: &mut Point| {
            if time.variable != Variable::ORIGIN {
                let stays_with = |known: &Point| {
                    known.variable == time.variable
                        && (known.offset == time.offset || !has_taken_rows)
                };
                let place = times.iter().position(stays_with).unwrap_or(times.len());
                times.extend((place == times.len()).then_some(*time));
                time.variable = Variable(place as u32 + 1);
            }
        };
        let (zone, now) = (&self.times.zone, self.now);
        own_variable(&mut self.now);
        self.cursors.iter_mut().for_each(|cursor| own_variable(&mut cursor.anchor));
        self.tied.live.iter_mut().for_each(|live| own_variable(&mut live.value));
        self.marks.iter_mut().for_each(&mut own_variable);
        self.timers.edit(|Countdown { entered, due }| {
            let Some(due) = due else { return entered.iter_mut().for_each(&mut own_variable) };
            let old = due.earliest.variable;
            if due.width == 0 && due.urgency != Urgency::Yields {
                // Intervals that overlap no longer show that the timer has yet to run out.
                let waits = old != Variable::ORIGIN && zone.implies(now.before(due.earliest));
                due.urgency = if waits { Urgency::Later } else { Urgency::Prompt };
            }
            own_variable(&mut due.earliest);
            match entered {
                Some(entered) if entered.variable == old => {
                    entered.variable = due.earliest.variable;
                }
                _ => entered.iter_mut().for_each(&mut own_variable),
            }
        });
        let variables: Vec<_> = times.iter().map(|time| Point { offset: 0, ..*time }).collect();
        self.times.project(&variables, &mut self.spare);
        std::mem::swap(&mut self.times, &mut self.spare);
        Domain::Intervals.carry(&mut self.times);
        let kept = &mut self.current.kept;
        *kept = times.iter().map(|time| kept[time.variable.index() - 1]).collect();
    }

    /// Lists the events in reach, after restoring the constraints that a step relies on and
    /// intervals have lost: what is past is no later than `now`, what is pending is no earlier, and
    /// tied rows keep their ties.
    ///
    /// All of it held in the zone that the intervals were taken from, so it can be met.
    fn gather_apart(&mut self, plan: &Plan<'_>) {
        if let Some(order) = &plan.tied {
            (0..self.tied.live.len()).for_each(|place| self.tie(order, place));
        }
        let past: Vec<_> = self.timers.starts().chain(self.marks.iter().copied()).collect();
        past.into_iter().for_each(|time| self.assume(time.by(self.now)));
        self.gather(plan);
        for place in 0..self.candidates.len() {
            let candidate = self.candidates[place];
            self.assume(self.now.precedes(candidate.latest, !candidate.prompt));
        }
    }
}
