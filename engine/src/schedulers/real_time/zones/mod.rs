//! Every schedule, as a [`Scheduler`] for the search. A step dispatches a task or a slice, or takes rows.
//!
//! Under `edf` with drift, the exact time of a release affects only its own task's response. An
//! uncertain release is then left [`vague`], with no variable, so that different orders of the same
//! tasks merge.

mod clock;
mod outcomes;
mod saving;
mod slices;
mod vague;
mod waiting;

use ffdevs_intervals::internal::{Bound, Point, Variable};
use ffdevs_trees::internal::PartId;
use ffdevs_trees::{Ending, Value};

use self::clock::ZoneClock;
pub(crate) use self::outcomes::Goal;
pub use self::outcomes::{Extreme, Measure};
use super::clock::Release;
use super::dispatch::Dispatch;
use super::processor::Processor;
use super::rules::Rules;
use super::slices::Finished;
use crate::model::Atomic;
use crate::schedulers::scheduler::{Outcome, Scheduler, Show};
use crate::step::Network;
use crate::time::{Chooser, CurrentStep, EncodedState, Script, StateEncoder, TimeState};

pub(crate) struct Schedules<'a> {
    rules: &'a Rules<'a>,
    goal: Goal<'a>,
    processor: Processor<'a, Point>,
    time_state: TimeState,
    /// The values in the bags and the outbox, as they were last packed.
    values: Vec<Value>,
    /// When the task under way finishes, if a row may come by then.
    busy: Option<Point>,
    /// The rows that are still to come are after the horizon.
    rows_are_over: bool,
    /// In a probe (see [`vague`]), the part whose response is being found.
    probe: Option<PartId>,
    /// Without drift, the earliest release of the last output task. It stands for the node's time
    /// in detecting stalls: tasks that cost time move the clock on even while their releases stand
    /// still.
    pace: Option<i64>,
    /// The upper bounds of the node's own time against each other variable, or nothing. Idling that
    /// stays within them adds no run: see `is_below_ceiling`.
    ceiling: Vec<(Variable, Bound)>,
}

/// How a step turns out.
enum StepResult {
    /// The branch stands at this time.
    Reached(Point),
    Ended(Ending),
    Impossible,
}

impl<'a> Schedules<'a> {
    pub(crate) fn new(rules: &'a Rules<'a>, goal: Goal<'a>) -> Self {
        let time_state = TimeState::new(&rules.plan);
        let processor = Processor::new(rules, time_state.now());
        let (values, busy, rows_are_over, probe, pace, ceiling) = Default::default();
        Self {
            rules,
            goal,
            processor,
            time_state,
            values,
            busy,
            rows_are_over,
            probe,
            pace,
            ceiling,
        }
    }

    fn until(&self) -> Point {
        Point::exact(self.rules.plan.legend.until.as_nanos())
    }

    /// Runs a step's model code, and puts the branch in normal form again.
    fn turn<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        show: impl Show<P>,
        work: impl FnOnce(&mut Self, &mut Network<P>) -> Result<StepResult, String>,
    ) -> Outcome {
        let (plan, was_probe) = (&self.rules.plan, self.probe.is_some());
        network.rest();
        let result = network.guarded(&plan.legend, |network| {
            let result = work(self, network)?;
            if let StepResult::Reached(_) = result {
                network.show_states(show);
                self.retire_bystanders(network, was_probe);
            }
            Ok(result)
        });
        match result {
            Err(failure) => Outcome::Ended(Ending::Failed(failure)),
            Ok(StepResult::Ended(ending)) => Outcome::Ended(ending),
            Ok(StepResult::Impossible) => Outcome::Impossible,
            Ok(StepResult::Reached(now)) => {
                self.forget_late_timers();
                self.forget_jitter(now);
                self.pack();
                self.time_state.forget_until(plan, now);
                Outcome::Moved
            }
        }
    }

    fn forget_late_timers(&mut self) {
        let until = self.until();
        let zone = self.time_state.zone();
        self.processor.processes.cancel(|process| {
            process.release_window().is_some_and(|[earliest, _]| !zone.allows(earliest.by(until)))
        });
    }

    /// Once a task with jitter is sure to be ready, it no longer matters since when.
    fn forget_jitter(&mut self, now: Point) {
        let (until, zone) = (self.until(), self.time_state.zone());
        for place in 0..self.processor.processes.active().len() {
            let part = self.processor.processes.active()[place];
            let process = &mut self.processor.processes[part];
            let (Some(beat), Release::At(ready)) = (process.beat, &mut process.release) else {
                continue;
            };
            // The rank of a task with a bag hangs on whether it was ready before that came.
            if process.bag.is_empty()
                && zone.implies(ready.by(now))
                && zone.implies(ready.by(until))
            {
                *ready = process.entered.later(beat.as_nanos());
            }
        }
    }

    /// Runs the first task that is ready at `now`, if there is one.
    fn dispatch<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        now: Point,
    ) -> Result<Option<StepResult>, String> {
        let is_early = self.time_state.decide(now.before(self.until()), chooser);
        let limit = if is_early { now } else { self.until() };
        self.time_state.stamp(limit);
        self.approach(chooser, limit);
        chooser.learn(&self.time_state.current);
        if self.rules.runs_in_slices() {
            return self.run_slice(network, chooser, [now, limit]);
        }
        let (rules, probe) = (self.rules, self.probe);
        let clock = &mut ZoneClock { rules, time_state: &mut self.time_state, chooser, probe };
        let processor = &mut self.processor;
        let Some(job) = Dispatch { processor, network, clock, now, limit }.next()? else {
            return Ok(None);
        };
        clock.chooser.learn(&clock.time_state.current);
        let is_probed = self.probe == Some(job.part);
        let is_told = job.is_due && self.goal.reads_states() && (self.probe.is_none() || is_probed);
        let state = is_told.then(|| network.part(job.part).state());
        let done = self.processor.execute(network, clock, &job)?;
        let finished = Finished { job, done, blocked: None };
        if self.judge(state, &finished) {
            return Ok(Some(StepResult::Ended(Ending::Settled)));
        }
        let done = finished.done;
        // A task that is dropped has no response.
        let is_dropped = |part: PartId| self.processor.processes[part].is_dropped;
        if (is_probed && done.has_restarted) || self.probe.is_some_and(is_dropped) {
            return Ok(Some(StepResult::Ended(Ending::Horizon)));
        }
        if !is_early {
            self.forget_unreleased();
        } else if self.has_unreleased() && self.time_state.decide(now.before(done.finish), chooser)
        {
            self.time_passes(chooser, now, None);
        }
        Ok(Some(self.occupy(network, chooser, now, done.finish)))
    }
}

impl Scheduler for Schedules<'_> {
    fn start<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        show: impl Show<P>,
    ) -> Outcome {
        self.turn(network, show, |this, network| {
            // Nothing is open yet, so the script is never asked.
            let (time_state, chooser) = (&mut this.time_state, &mut Script::default());
            let clock = &mut ZoneClock { rules: this.rules, time_state, chooser, probe: None };
            this.processor.start(network, clock)?;
            let start = this.time_state.now();
            this.busy = this.time_state.expects_row_by(&this.rules.plan, start).then_some(start);
            if this.busy.is_none() {
                this.time_state.leave_start();
            }
            Ok(StepResult::Reached(start))
        })
    }

    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        self.time_state.begin();
        self.unpack();
        self.turn(network, show, |this, network| {
            if let Some(finish) = this.busy {
                return Ok(this.await_finish(network, chooser, finish));
            }
            let now = this.time_state.now();
            this.note_ceiling(now);
            match this.dispatch(network, chooser, now)? {
                Some(turn) => Ok(turn),
                None if this.probe.is_some() => Ok(StepResult::Impossible),
                None => this.idle(network, chooser, now),
            }
        })
    }

    fn current(&self) -> &CurrentStep {
        &self.time_state.current
    }

    fn save(&mut self, encoder: &mut StateEncoder) {
        self.time_state.save(encoder);
        encoder.values.clone_from(&self.values);
        encoder.shape.pace = self.pace;
    }

    fn load(&mut self, encoded: &EncodedState) {
        self.time_state.load(encoded);
        self.values.clone_from(&encoded.values);
        self.pace = encoded.shape.pace;
    }
}
