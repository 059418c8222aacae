//! The wall clock: the same scheduler on the monotonic clock, with live inputs and outputs.

mod inbox;
mod ledger;
mod report;
mod spent;
#[cfg(test)]
mod tests;
mod timekeeper;

use std::sync::Arc;

use ffdevs_intervals::{Duration, Seconds, Time};
use ffdevs_trees::{Ending, Limit, Value};

use self::inbox::Inbox;
pub use self::inbox::{Inlet, SendError, Stopper};
use self::ledger::Ledger;
pub use self::report::{TaskInternals, WallRun, WallRunInternals};
use self::spent::{Measures, Scale, Sensor, WallPace};
use self::timekeeper::{Monotonic, Timekeeper};
use super::answer::{Schedulability, Scope, extent};
use crate::questions::explorer::Explorer;
use crate::scenario::{Scenario, ScenarioError};
use crate::schedulers::real_time::{Pace, Policy, Run, Task};

/// A run with no horizon ends after so long, which is still in range.
const ENDLESS: Duration = Duration::from_secs(100 * 365 * 86_400);

type Observer<'a> = Box<dyn FnMut(&Task) + 'a>;

/// A run on the wall clock, and the drivers of its ports.
///
/// The scenario's rows are replayed at their midpoints. Sensors, actuators and observers run on
/// the scheduler's thread, between tasks, so they should be quick.
///
/// ```no_run
#[doc = include_str!("../../../../examples/thermostat.rs")]
/// ```
#[must_use]
pub struct Wall<'a> {
    explorer: Explorer<'a>,
    inbox: Closing,
    speed: f64,
    spends_costs: bool,
    keeps_inputs: bool,
    sensors: Vec<Sensor<'a>>,
    observers: Vec<Observer<'a>>,
    alarms: Vec<Observer<'a>>,
    starters: Vec<Box<dyn FnOnce() + 'a>>,
    /// The first slip in setting it up.
    mismatch: Option<String>,
}

/// Nobody is left waiting to send, however the run ends.
struct Closing(Arc<Inbox>);

impl Drop for Closing {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl<'a> Explorer<'a> {
    /// Sets up a run on the wall clock. Its limits hold there too, with tasks for nodes.
    pub fn wall(&self) -> Wall<'a> {
        let inbox =
            Inbox { ports: self.model.inputs().map(str::to_owned).collect(), ..Inbox::default() };
        let wall = Wall {
            explorer: self.clone(),
            inbox: Closing(Arc::new(inbox)),
            speed: 1.0,
            spends_costs: false,
            keeps_inputs: false,
            sensors: Vec::new(),
            observers: Vec::new(),
            alarms: Vec::new(),
            starters: Vec::new(),
            mismatch: None,
        };
        wall.queue(Wall::QUEUE)
    }
}

impl<'a> Wall<'a> {
    const QUEUE: usize = 1024;

    fn require(mut self, holds: bool, cause: impl ToString) -> Self {
        if !holds {
            self.mismatch.get_or_insert(cause.to_string());
        }
        self
    }

    /// So many of the model's seconds pass in a real one. All times are given in the model's.
    pub fn speed(self, speed: f64) -> Self {
        let cause = "the speed must be from 0.000001 to 1000000";
        Self { speed, ..self }.require((1e-6..=1e6).contains(&speed), cause)
    }

    /// Each function keeps the processor busy for its worst declared cost.
    pub fn spend_costs(self) -> Self {
        Self { spends_costs: true, ..self }
    }

    /// The most live inputs that can wait for the scheduler. The default is 1,024.
    pub fn queue(self, room: usize) -> Self {
        self.inbox.0.lock().room = room;
        self.require(room > 0, "the queue must have room for an input")
    }

    /// The inputs are kept, for [`WallRun::inputs`].
    pub fn keep_inputs(self) -> Self {
        Self { keeps_inputs: true, ..self }
    }

    /// A way in for inputs that come at any time, from other threads.
    pub fn inlet(&self) -> Inlet {
        Inlet::new(&self.inbox.0)
    }

    /// A way to end the run.
    pub fn stopper(&self) -> Stopper {
        Stopper(self.inbox.0.clone())
    }

    /// Calls `read` at the start and then once a period, and sends what it gives to an input port.
    pub fn sensor(
        mut self,
        port: &str,
        period: Duration,
        read: impl FnMut() -> Option<Value> + 'a,
    ) -> Self {
        match self.inbox.0.port(port) {
            Ok(port) => {
                let (next, read) = (Seconds::ZERO, Box::new(read));
                self.sensors.push(Sensor { port, period: period.into(), next, read });
                self.require(period > Duration::ZERO, "a sensor's period must be above 0")
            }
            Err(error) => self.require(false, error),
        }
    }

    /// Calls `write` with the time and the value of each message that leaves by an output port.
    pub fn actuator(self, port: &'a str, mut write: impl FnMut(Seconds, &Value) + 'a) -> Self {
        let is_known = self.explorer.model.outputs().any(|name| name == port);
        let observer = move |task: &Task| {
            let outputs = task.outputs().filter(|(name, _)| *name == port);
            outputs.for_each(|(_, value)| write(task.finish(), value));
        };
        self.observe(observer)
            .require(is_known, format_args!("the model has no output port `{port}`"))
    }

    /// Shows each task to `observer` as it finishes, and so each miss and each drop.
    pub fn observe(mut self, observer: impl FnMut(&Task) + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Shows `alarm` each mandatory task that is [overdue](crate::real_time::Kind::Overdue), once: when another
    /// task has gone before it although its deadline had passed, or when the run ends without it.
    pub fn on_overdue(mut self, alarm: impl FnMut(&Task) + 'a) -> Self {
        self.alarms.push(Box::new(alarm));
        self
    }

    /// Calls `start` once all is ready, just before the clock starts. It is the place to start a
    /// driver's thread: the fork back end refuses to begin beside one.
    pub fn on_start(mut self, start: impl FnOnce() + 'a) -> Self {
        self.starters.push(Box::new(start));
        self
    }

    /// Runs until the horizon, until it is stopped, or until nothing more can happen.
    ///
    /// A scenario with neither inputs nor a horizon sets no end. With a horizon, a run that is
    /// stopped before it is incomplete. A mandatory task that is overdue at the end is a miss.
    pub fn run(self, policy: &Policy) -> Result<WallRun, ScenarioError> {
        self.run_by(policy, Monotonic)
    }

    fn run_by(
        mut self,
        policy: &Policy,
        mut keeper: impl Timekeeper,
    ) -> Result<WallRun, ScenarioError> {
        if let Some(cause) = self.mismatch.take() {
            return Err(ScenarioError::Question { cause });
        }
        let given = self.explorer.scenario;
        let endless: Option<Scenario> = (given.until.is_none() && given.is_empty()).then(|| {
            given.clone().until(given.start.unwrap_or(Time::ZERO).min(Time::ZERO) + ENDLESS)
        });
        let mut explorer = self.explorer.clone();
        explorer.scenario = endless.as_ref().unwrap_or(given);
        let rules = explorer.rules(policy)?;
        if rules.runs_in_slices() {
            let what = if policy.preempts { "preempt" } else { "run a model with locks" };
            let cause = format!(
                "the wall clock cannot {what}: it runs each task's functions to their end, on one \
                 thread. The virtual clock can"
            );
            return Err(ScenarioError::Question { cause });
        }
        let (legend, inbox, parts) = (&rules.plan.legend, &*self.inbox.0, explorer.parts());
        let guard = explorer.guard();
        let pace = WallPace {
            scale: Scale { origin: keeper.now(), start: legend.start.into(), speed: self.speed },
            keeper,
            legend,
            inbox,
            sensors: &mut self.sensors,
            spends_costs: self.spends_costs,
            timeout: None,
            running: None,
            is_cut: false,
            measures: Measures::default(),
        };
        let mut run = Run::new(&rules, parts, None, pace)?;
        run.heard = self.keeps_inputs.then(Vec::new);
        self.starters.drain(..).for_each(|start| start());
        let pace = &mut run.clock.pace;
        pace.scale.origin = pace.keeper.now();
        pace.timeout = guard.limits.timeout.and_then(|it| pace.scale.origin.checked_add(it));

        let mut ledger = Ledger::new(legend, &mut self.observers, &mut self.alarms);
        let mut tasks = Vec::new();
        let ending = loop {
            let ending = run.advance(&mut tasks)?;
            let has_worked = !tasks.is_empty();
            ledger.enter(&mut run, &mut tasks);
            let count = ledger.count;
            let pace = &mut run.clock.pace;
            // Looking at the memory takes long, and a task may be due just after a sleep.
            let limit = guard.look_if(has_worked && count.is_multiple_of(1024));
            let limit = [
                (inbox.lock().is_stopped, Limit::Interrupted),
                (count >= guard.limits.nodes, Limit::Nodes),
                (pace.timeout.is_some_and(|timeout| pace.keeper.now() >= timeout), Limit::Timeout),
            ]
            .into_iter()
            .find_map(|(is_passed, limit)| is_passed.then_some(limit))
            .or(limit);
            match ending.or(limit.map(Ending::Cut)) {
                Some(Ending::Cut(Limit::Interrupted)) if endless.is_some() => {
                    break Ending::Horizon;
                }
                Some(ending) => break ending,
                None => {}
            }
        };
        inbox.close();
        let pace = &mut run.clock.pace;
        let (elapsed, now) = (pace.keeper.now() - pace.scale.origin, pace.now());
        let mut measures = std::mem::take(&mut pace.measures);
        let inputs = run.heard.take().unwrap_or_default();
        measures.overdue = ledger.close(&mut run, now);
        let Ledger { tally, mut summary, count, .. } = ledger;
        let is_at_horizon = ending == Ending::Horizon && endless.is_none();
        summary.end = if is_at_horizon { now.max(legend.until.into()) } else { now };
        let extent = extent(legend, ending, now, count, &run.into_witness());
        let answer = Schedulability {
            summary: Some(summary),
            ..Schedulability::new(&rules, Scope::Wall, tally, extent)
        };
        let (awake, queue) = (elapsed.saturating_sub(measures.asleep), inbox.lock());
        let (held_back, refused, unheard) =
            (queue.held_back, queue.refused, queue.port_values.len());
        Ok(WallRun { answer, measures, inputs, awake, held_back, refused, unheard })
    }
}
