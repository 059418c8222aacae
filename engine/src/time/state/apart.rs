//! The interval method: between steps each time is an interval of its own.
//!
//! The step is the exact one. Only what is carried from one step to the next differs.

use ffdevs_intervals::internal::{Point, Variable};
use ffdevs_intervals::{Duration, Seconds};
use ffdevs_trees::internal::PartId;

use super::TimeState;
use super::countdowns::{Countdown, Urgency};
use crate::model::{ELAPSED_AS_NUMBER, FORGOTTEN};
use crate::scenario::Plan;

impl TimeState {
    /// The whole nanoseconds that can have passed since a part's timer restarted.
    pub(super) fn elapsed(&self, part: PartId) -> Result<(Duration, Duration), &'static str> {
        if !self.encloses {
            return Err(ELAPSED_AS_NUMBER);
        }
        let elapsed = self.since(self.timers.get(part).entered.ok_or(FORGOTTEN)?);
        let last = elapsed.max - Seconds::from_attos(elapsed.max_open.into());
        Ok((elapsed.min.whole_nanos(), last.whole_nanos()))
    }

    /// Forgets the differences between the variables of the normal form. After a step that has taken
    /// a measurement, each time first gets a variable of its own.
    ///
    /// A step with only timeouts leaves times that are a constant apart on one variable. The paper
    /// does the same, since it runs the coupled model as one atomic model.
    ///
    /// Times that are one and the same stay so: otherwise a state of no duration could last. And
    /// a timer's start stays tied to its end, which keeps `elapsed` within the state's lifetime.
    pub(super) fn set_apart(&mut self) {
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
        let (zone, now) = (&self.zone, self.now);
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
        self.zone.project(&variables, &mut self.spare);
        std::mem::swap(&mut self.zone, &mut self.spare);
        self.zone.forget_differences();
        let kept = &mut self.current.kept;
        *kept = times.iter().map(|time| kept[time.variable.index() - 1]).collect();
    }

    /// Lists the events in reach, after restoring the constraints that a step relies on and
    /// intervals have lost: what is past is no later than `now`, what is pending is no earlier, and
    /// tied rows keep their ties.
    ///
    /// All of it held in the zone that the intervals were taken from, so it can be met.
    pub(super) fn gather_apart(&mut self, plan: &Plan<'_>) {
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
