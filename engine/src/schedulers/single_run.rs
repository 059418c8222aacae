//! One run, with every time a number.

use std::ops::Range;

use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::internal::{AmountInternals, Event, PartId, RowId};
use ffdevs_trees::{Ending, Limit, Trajectory, Witness};

use super::shared_effects::SharedEffects;
use crate::limits::{LimitGuard, Stall};
use crate::model::Atomic;
use crate::monitor::{Branch, Monitor};
use crate::scenario::{Plan, ScenarioError};
use crate::step::Network;
use crate::time::{ConcreteTimers, Draws};

/// One Parallel DEVS run. `D` draws its uncertain delays and free choices.
pub(crate) struct Run<'a, P: ?Sized, D> {
    plan: &'a Plan<'a>,
    guard: &'a LimitGuard,
    pub(crate) network: Network<P>,
    timers: ConcreteTimers<'a, D>,
    witness: Witness,
    /// The rows still to come, the next last.
    pending: Vec<(Seconds, RowId)>,
    /// The last step's rows and due parts.
    rows: Vec<RowId>,
    due: Vec<PartId>,
    /// The steps so far, the start included.
    steps: usize,
    stall: Stall,
    /// What watches the run, if anything does, and when its clocks started.
    monitor: Option<Box<dyn Monitor + 'a>>,
    clocks: Vec<Seconds>,
}

impl<'a, P: ?Sized + Atomic, D: Draws> Run<'a, P, D> {
    /// A run that has not started, with the inputs and offsets of `witness`.
    pub(crate) fn new(
        plan: &'a Plan<'a>,
        guard: &'a LimitGuard,
        parts: Vec<Box<P>>,
        witness: Witness,
        draws: D,
    ) -> Self {
        let mut pending: Vec<_> =
            witness.inputs.iter().enumerate().map(|(row, &time)| (time, RowId::new(row))).collect();
        pending.sort_by(|one, other| other.cmp(one));
        let (network, timers) = (Network::new(parts), ConcreteTimers::new(&plan.legend, draws));
        let (rows, due, steps, stall, monitor, clocks) = Default::default();
        Self {
            plan,
            guard,
            network,
            timers,
            witness,
            pending,
            rows,
            due,
            steps,
            stall,
            monitor,
            clocks,
        }
    }

    /// The same run, which `monitor` watches and may end.
    pub(crate) fn watched_by(self, monitor: Option<&'a dyn Monitor>) -> Self {
        Self { monitor: monitor.map(|monitor| monitor.duplicate()), ..self }
    }

    /// The time of the last step.
    pub(crate) fn now(&self) -> Seconds {
        self.timers.now
    }

    /// Whether some part's timer is running.
    pub(crate) fn has_timer(&self) -> bool {
        self.timers.next_time().is_some()
    }

    /// The time of the next step, if there is one by the horizon.
    pub(crate) fn next_time(&self) -> Option<Seconds> {
        let alarm = self.monitor.as_ref().and_then(|monitor| monitor.alarm());
        let alarm = alarm.map(|alarm| self.clocks[0] + alarm.after.into());
        let times = [self.timers.next_time(), self.pending.last().map(|(time, _)| *time), alarm];
        times.into_iter().flatten().min().filter(|&next| next <= self.plan.legend.until.into())
    }

    /// Starts the model, or takes its next step. Returns the ending once the run is over. With
    /// `shows`, the step's label gets the touched parts' states.
    pub(crate) fn advance(&mut self, shows: bool) -> Result<Option<Ending>, ScenarioError> {
        self.rows.clear();
        if self.steps > 0
            && let Some(ending) = self
                .consult(self.now(), |monitor, network, branch| {
                    monitor.before_step(network, branch)
                })
                .or_else(|| self.select())
        {
            self.network.rest();
            return Ok(Some(ending));
        }
        let Self { plan, timers, rows, due, steps, monitor, .. } = self;
        let done = self.network.guarded(&plan.legend, |network| {
            if *steps == 0 {
                network.start(plan, timers)?;
            } else if rows.is_empty() && due.is_empty() {
                network.rest();
                network
                    .effect
                    .timeouts
                    .extend(monitor.as_ref().and_then(|it| Some(it.alarm()?.part)));
            } else {
                network.rest();
                network.step(plan, rows, due, timers, |_, _, _| Ok(()))?;
            }
            if shows {
                network.show_states(|_, model| model.state());
            }
            Ok(())
        });
        self.steps += 1;
        if let Some(cause) = self.timers.mismatch.take() {
            return Err(ScenarioError::Witness { cause });
        }
        let after_step =
            || self.consult(self.now(), |monitor, step, branch| monitor.after_step(step, branch));
        let ending = done.err().map(Ending::Failed).or_else(after_step);
        self.network.effect.show_amounts(|_, amount| amount.shown());
        Ok(ending)
    }

    /// Finds the next step's time, rows and due parts, or else the run's ending.
    fn select(&mut self) -> Option<Ending> {
        let limits = &self.guard.limits;
        let Some(next) = self.next_time() else {
            let until = self.plan.legend.until.into();
            let ending = self
                .consult(until, |monitor, parts, branch| Some(monitor.at_horizon(parts, branch)));
            return ending.or(Some(Ending::Horizon));
        };
        let looks = self.steps % LimitGuard::STEPS_PER_LOOK as usize == 1;
        if let Some(limit) = (self.steps >= limits.nodes)
            .then_some(Limit::Nodes)
            .or_else(|| self.guard.look_if(looks))
        {
            return Some(Ending::Cut(limit));
        }
        let has_advanced = std::mem::replace(&mut self.timers.now, next) != next;
        self.rows.extend(
            std::iter::from_fn(|| self.pending.pop_if(|(time, _)| *time == next))
                .map(|(_, row)| row),
        );
        self.timers.due(!self.rows.is_empty(), &mut self.due);
        if has_advanced {
            self.stall.reset();
            return None;
        }
        self.stall.step(&self.plan.legend, &self.due, limits.instant_steps).map(Ending::Failed)
    }

    /// Calls the monitor at this time, if there is one. It may end the run.
    #[inline]
    fn consult(
        &mut self,
        now: Seconds,
        call: impl FnOnce(&mut dyn Monitor, &mut Network<P>, &mut dyn Branch) -> Option<Ending>,
    ) -> Option<Ending> {
        self.monitor.as_ref()?;
        let plan = self.plan;
        let goes_on = self.timers.next_time() == Some(now)
            || self.pending.last().is_some_and(|(time, _)| *time == now);
        let branch = &mut OneRun { plan, now, goes_on, rows: &self.rows, clocks: &mut self.clocks };
        let monitor = self.monitor.as_deref_mut()?;
        let done = self.network.guarded(&plan.legend, |network| Ok(call(monitor, network, branch)));
        done.unwrap_or_else(|failure| Some(Ending::Failed(failure)))
    }

    /// Runs to the end, and keeps no steps.
    pub(crate) fn finish(&mut self) -> Result<Ending, ScenarioError> {
        loop {
            if let Some(ending) = self.advance(false)? {
                return Ok(ending);
            }
        }
    }

    /// The times and choices that the run has used.
    pub(crate) fn into_witness(mut self) -> Witness {
        self.timers.sign(&mut self.witness);
        self.witness
    }

    /// Runs to the end, and keeps every step.
    pub(crate) fn into_trajectory(mut self) -> Result<Trajectory, ScenarioError> {
        let (legend, mut events) = (self.plan.legend.clone(), Vec::new());
        let mut effects = SharedEffects::default();
        loop {
            let ending = self.advance(true)?;
            let (moment, rows, effect) =
                (self.now(), self.rows.clone(), effects.share(&self.network.effect));
            let event = Event { time: Interval::closed(moment, moment), moment, rows, effect };
            if let Some(ending) = ending {
                return Ok(Trajectory::new(legend, events, event, ending, self.into_witness()));
            }
            events.push(event);
        }
    }
}

/// A single run, as its monitor sees it.
struct OneRun<'a> {
    plan: &'a Plan<'a>,
    now: Seconds,
    /// Whether the model's next step is at `now` too.
    goes_on: bool,
    rows: &'a [RowId],
    clocks: &'a mut Vec<Seconds>,
}

impl Branch for OneRun<'_> {
    fn plan(&self) -> &Plan<'_> {
        self.plan
    }

    fn rows(&self) -> &[RowId] {
        self.rows
    }

    fn time(&self) -> Interval {
        Interval::closed(self.now, self.now)
    }

    fn close_instant(&mut self) -> bool {
        !self.goes_on
    }

    fn start_clock(&mut self) {
        self.clocks.push(self.now);
    }

    fn stop_clocks(&mut self, clocks: Range<usize>) {
        self.clocks.drain(clocks);
    }

    fn read_clock(&self, clock: usize) -> Interval {
        let reading = self.now - self.clocks[clock];
        Interval::closed(reading, reading)
    }

    fn is_within(&mut self, _: PartId, limit: Duration, strict: bool) -> bool {
        let (reading, limit) = (self.now - self.clocks[0], Seconds::from(limit));
        if strict { reading < limit } else { reading <= limit }
    }
}
