//! Every schedule, as a [`Scheduler`] for the search. A step dispatches a task, or takes rows.
//!
//! Under `edf` with drift, the exact time of a release affects only its own task's response. An
//! uncertain release is then left [`vague`], with no variable, so that different orders of the same
//! tasks merge.

mod clock;
mod saving;
mod vague;
mod waiting;

use ffdevs_intervals::internal::{Bound, Point, Variable};
use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::internal::PartId;
use ffdevs_trees::{Ending, State, Value};

use self::clock::ZoneClock;
use super::dispatch::Dispatch;
use super::processor::{Done, Job, Processor};
use super::rules::Rules;
use crate::model::Atomic;
use crate::schedulers::scheduler::{Outcome, Scheduler, Show};
use crate::step::{Finding, Network, TaskOutcome};
use crate::time::{Chooser, CurrentStep, EncodedState, Script, StateEncoder, TimeState};

/// What a search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// How each output task can turn out.
    TaskOutcomes,
    /// A mandatory task that is late. The branch ends there, as [`Ending::Settled`].
    Miss,
}

pub(crate) struct Schedules<'a> {
    rules: &'a Rules<'a>,
    goal: Goal,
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
    pub(crate) fn new(rules: &'a Rules<'a>, goal: Goal) -> Self {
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
        let (rules, probe) = (self.rules, self.probe);
        let clock = &mut ZoneClock { rules, time_state: &mut self.time_state, chooser, probe };
        let processor = &mut self.processor;
        let Some(job) = Dispatch { processor, network, clock, now, limit }.next()? else {
            return Ok(None);
        };
        clock.chooser.learn(&clock.time_state.current);
        let is_probed = self.probe == Some(job.part);
        let is_told =
            job.is_due && self.goal == Goal::TaskOutcomes && (self.probe.is_none() || is_probed);
        let state = is_told.then(|| network.part(job.part).state());
        let done = self.processor.execute(network, clock, &job)?;
        if let Some(state) = state {
            self.tell(state, &job, &done);
        }
        // A task that is dropped has no response.
        let is_dropped = |part: PartId| self.processor.processes[part].is_dropped;
        if (is_probed && done.has_restarted) || self.probe.is_some_and(is_dropped) {
            return Ok(Some(StepResult::Ended(Ending::Horizon)));
        }
        if let Some(deadline) = job.deadline.filter(|_| self.goal == Goal::Miss && !job.is_optional)
            && self.time_state.require(job.entered.later(deadline.as_nanos()).before(done.finish))
        {
            return Ok(Some(StepResult::Ended(Ending::Settled)));
        }
        if job.is_due && !self.rules.policy.drifts {
            self.pace = job.release.map(|release| self.time_state.zone().earliest(release));
        }
        if !is_early {
            self.forget_unreleased();
        } else if self.has_unreleased() && self.time_state.decide(now.before(done.finish), chooser)
        {
            self.time_passes(chooser, now, None);
        }
        Ok(Some(self.occupy(network, chooser, now, done.finish)))
    }

    /// Reports the outcome of an output task, and of the states that it has passed.
    fn tell(&mut self, state: State, job: &Job<Point>, done: &Done<Point>) {
        let since = |time| self.time_state.zone().difference(done.finish, time);
        let slack = |deadline: Duration| {
            let (taken, deadline) = (since(job.entered), Seconds::from(deadline));
            Interval::closed(deadline - taken.max, deadline - taken.min)
                .opened(taken.max_open, taken.min_open)
        };
        let dropped = |state: &State| TaskOutcome::dropped(job.part, state.clone());
        let outcome = if job.is_dropped {
            dropped(&state)
        } else {
            let (response, slack) = (job.release.map(since), job.deadline.map(slack));
            let Job { part, is_optional, .. } = *job;
            TaskOutcome { part, state, is_optional, is_dropped: false, response, slack }
        };
        let outcomes = done.passed.iter().map(|(state, _)| dropped(state)).chain([outcome]);
        self.time_state.current.findings.extend(outcomes.map(Box::new).map(Finding::Task));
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
