//! The questions of the virtual clock, and their answer.

use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{Event, Json, Legend, PartId, WarningInternals};
use ffdevs_trees::{Ending, Limit, Trajectory, Warning, Witness};

use super::job_set::Solved;
use super::task_set::TaskFigures;
use crate::limits::LimitGuard;
use crate::model::{Atomic, NO_AMOUNTS, NO_HEAD_START, Part, head_start};
use crate::questions::explorer::Explorer;
use crate::questions::extent::Extent;
use crate::questions::pending::Pending;
use crate::questions::survey::{Again, Question, Survey};
use crate::scenario::ScenarioError;
use crate::schedulers::real_time::{
    Bounds, Extreme, Goal, Job, Locks, Order, Pace, Policy, Rules, Run, Schedules, Summary, Tally,
    Task, Trace,
};
use crate::step::Finding;
use crate::step::caught;

/// Whether the deadlines are met, over all schedules or over one. It displays as tables.
#[derive(Clone)]
pub struct Schedulability {
    pub(super) legend: Arc<Legend>,
    /// The policy, as its flags.
    pub(super) policy: String,
    pub(super) scope: Scope,
    pub(super) preempts: bool,
    pub(super) has_miss: bool,
    pub(super) has_deadlock: bool,
    /// That of its one schedule. Of all schedules, it has only the witness's deadlock.
    pub(super) trace: Trace,
    pub(super) pending: Pending,
    pub(super) bounds: Vec<Bounds>,
    pub(super) witness: Option<Witness>,
    pub(super) schedule: Option<Vec<Task>>,
    pub(super) summary: Option<Summary>,
    pub(super) extent: Extent,
    /// It has these if it is about a task set.
    pub(super) figures: Option<Arc<TaskFigures>>,
}

/// Which schedules an answer is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    All,
    /// There is only one.
    Only,
    /// One of several.
    One,
    Wall,
}

/// Costs are charged, and waiting takes no time.
struct SimulatedPace(Seconds);

impl Pace for SimulatedPace {
    fn now(&mut self) -> Seconds {
        self.0
    }

    fn wait(&mut self, next: Option<Seconds>) -> bool {
        self.0 = next.unwrap_or(self.0);
        next.is_some()
    }

    fn finish(&mut self, job: &Job<Seconds>, cost: Seconds) -> Seconds {
        self.0 = job.start + cost;
        self.0
    }
}

impl<'a> Explorer<'a> {
    /// The policy, checked against the model and the scenario.
    pub(super) fn rules(&self, policy: &'a Policy) -> Result<Rules<'a>, ScenarioError> {
        let plan = self.plan().and_then(|plan| {
            self.refuse_measured(&plan, "real time")?;
            if plan.wiring.shares_memory {
                let cause =
                    "real time needs costs and deadlines, which a Python model cannot state";
                return Err(ScenarioError::Question { cause: cause.to_owned() });
            }
            let is_ahead = |part: &dyn Part| caught(|| Ok(head_start(part).is_some())) == Ok(true);
            if let Some(place) = self.model.parts.iter().position(|part| is_ahead(&**part)) {
                let cause = format!("{}: {NO_HEAD_START}", self.model.paths[place]);
                return Err(ScenarioError::Question { cause });
            }
            let refuse =
                |place| ScenarioError::Question { cause: format!("{place}: {NO_AMOUNTS}") };
            self.model.measured.computes.as_ref().map(refuse).map_or(Ok(plan), Err)
        });
        Rules::new(plan, policy, self.limits.instant_steps, || self.locks())
    }

    /// The locks that the parts declare. A part that cannot be asked fails when it starts.
    fn locks(&self) -> Locks {
        let of = |part: &dyn Atomic| caught(|| Ok(part.ceilings())).unwrap_or_default();
        match self.model.first_factory() {
            Some(_) => Locks::new(self.parts().iter().flat_map(|part| of(&**part))),
            None => Locks::new(self.model.parts.iter().flat_map(|part| of(&**part))),
        }
    }

    /// Covers every schedule that the uncertain inputs, delays and costs allow.
    pub fn schedulability(&self, policy: &Policy) -> Result<Schedulability, ScenarioError> {
        let rules = self.rules(policy)?;
        let answer = self.all_schedules(&rules)?;
        Ok(Schedulability { pending: self.pending_miss(rules, &answer, None), ..answer })
    }

    pub(super) fn all_schedules(&self, rules: &Rules<'_>) -> Result<Schedulability, ScenarioError> {
        if let Some(only) = self.one_schedule(rules, None, false)? {
            return Ok(only);
        }
        let (plan, mut tally) = (&rules.plan, Tally::default());
        if let Some(Solved { outcomes, witness, extent }) = self.solve_job_set(rules) {
            outcomes.iter().for_each(|outcome| tally.add(outcome));
            let answer = Schedulability::new(rules, Scope::All, tally, extent);
            return Ok(Schedulability { witness, ..answer });
        }
        let mut extent =
            self.survey(plan, &|| Schedules::new(rules, Goal::TaskOutcomes), &mut tally).extent;
        let (mut witness, mut trace) = (None, Trace::default());
        if tally.has_mandatory_miss || tally.has_deadlock {
            let goal = if tally.has_deadlock { Goal::Deadlock } else { Goal::Miss };
            let found = self.for_witness().find(rules, goal);
            witness = found.example.and_then(|run| run.witness().cloned());
            extent.limit = extent.limit.or(found.extent.limit.filter(|_| witness.is_none()));
        }
        if let Some(witness) = witness.as_ref().filter(|_| tally.has_deadlock) {
            let replayed = self.for_witness().one_schedule(rules, Some(witness), true)?;
            trace.deadlock = replayed.and_then(|schedule| schedule.trace.deadlock);
        }
        Ok(Schedulability {
            witness,
            trace,
            ..Schedulability::new(rules, Scope::All, tally, extent)
        })
    }

    /// Searches for a schedule that meets a goal, and so ends as [`Ending::Settled`].
    pub(super) fn find(&self, rules: &Rules<'_>, goal: Goal<'_>) -> Survey {
        let scheduler = || Schedules::new(rules, goal);
        self.survey(&rules.plan, &scheduler, &mut Again(&[Ending::Settled]))
    }

    /// The one schedule at a witness's times, where a delay or a cost that it leaves out is at its
    /// greatest. With no witness, inputs and delays are at their midpoints, and costs at their worst.
    pub fn schedule(
        &self,
        policy: &Policy,
        witness: Option<&Witness>,
    ) -> Result<Schedulability, ScenarioError> {
        let rules = self.rules(policy)?;
        let answer = self.one_schedule(&rules, witness, true)?.expect("rivals are allowed");
        Ok(Schedulability { pending: self.pending_miss(rules, &answer, Some(witness)), ..answer })
    }

    /// `None` as soon as the schedule turns out not to be the only one, unless that is allowed.
    pub(super) fn one_schedule(
        &self,
        rules: &Rules<'_>,
        given: Option<&Witness>,
        allows_rivals: bool,
    ) -> Result<Option<Schedulability>, ScenarioError> {
        let (legend, guard) = (&rules.plan.legend, self.guard());
        let mut run = Run::new(rules, self.parts(), given, SimulatedPace(legend.start.into()))?;
        run.explains = rules.policy.order != Order::Fixed;
        let (mut tasks, mut steps) = (Vec::new(), 0);
        let ending = loop {
            let ending = run.advance(&mut tasks)?;
            if run.clock.has_rivals && !allows_rivals {
                return Ok(None);
            }
            steps += 1;
            let limit = (tasks.len() > self.limits.nodes).then_some(Limit::Nodes);
            let limit =
                limit.or_else(|| guard.look_if(steps % LimitGuard::STEPS_PER_LOOK as usize == 0));
            if let Some(ending) = ending.or(limit.map(Ending::Cut)) {
                break ending;
            }
        };
        let (mut tally, mut summary) = (Tally::default(), Summary::new(legend.start.into()));
        for task in &tasks {
            tally.add_task(task);
            summary.add(task);
        }
        tasks.sort_by_key(Task::start);
        let trace = std::mem::take(&mut run.trace);
        tally.has_deadlock = trace.deadlock.is_some();
        if let Some(deadlock) = &trace.deadlock {
            summary.end = deadlock.time;
        } else if ending == Ending::Horizon {
            summary.end = summary.end.max(legend.until.into());
        }
        let scope = if run.clock.has_rivals { Scope::One } else { Scope::Only };
        let (now, witness) = (run.clock.pace.now(), run.into_witness());
        let extent = extent(legend, ending, now, tasks.len(), &witness);
        Ok(Some(Schedulability {
            witness: (tally.has_mandatory_miss || tally.has_deadlock).then_some(witness),
            trace,
            schedule: Some(tasks),
            summary: Some(summary),
            ..Schedulability::new(rules, scope, tally, extent)
        }))
    }
}

/// Of a single run that has ended so.
pub(super) fn extent(
    legend: &Arc<Legend>,
    ending: Ending,
    now: Seconds,
    tasks: usize,
    witness: &Witness,
) -> Extent {
    let extent = Extent::of_endings(tasks, std::slice::from_ref(&ending));
    let (rows, effect) = Default::default();
    let last = Event { time: Interval::closed(now, now), moment: now, rows, effect };
    let run = || Trajectory::new(legend.clone(), Vec::new(), last, ending, witness.clone());
    Extent { failures: Vec::from_iter(extent.has_failed.then(run)), ..extent }
}

impl Schedulability {
    pub(super) fn new(rules: &Rules<'_>, scope: Scope, tally: Tally, extent: Extent) -> Self {
        Self {
            legend: rules.plan.legend.clone(),
            policy: rules.policy.to_string(),
            scope,
            preempts: rules.policy.preempts,
            has_miss: tally.has_mandatory_miss || tally.has_deadlock,
            has_deadlock: tally.has_deadlock,
            trace: Trace::default(),
            pending: Pending::Unknown,
            bounds: tally.into_bounds(&rules.plan.legend),
            witness: None,
            schedule: None,
            summary: None,
            figures: None,
            extent,
        }
    }

    /// Whether no mandatory deadline can be missed, and no deadlock come. `None` if the answer is incomplete and has no miss.
    pub fn is_schedulable(&self) -> Option<bool> {
        (self.has_miss || (self.extent.is_complete() && !self.lacks_proof()))
            .then_some(!self.has_miss)
    }

    /// Whether it is about a task set, and has no miss, but says nothing of the time after the horizon.
    pub(super) fn lacks_proof(&self) -> bool {
        !self.has_miss && self.figures.as_ref().is_some_and(|figures| !figures.is_proof())
    }

    /// Whether some parts can wait for each other's locks for ever. A schedule is not followed past that.
    pub fn can_deadlock(&self) -> bool {
        self.has_deadlock
    }

    /// Whether, with no more rows, a deadline could still be missed after the horizon, where none
    /// is before it. It is `None` if a short look ahead does not settle that, and on the wall clock.
    pub fn is_pending(&self) -> Option<bool> {
        self.pending.truth()
    }

    /// An entry for each state whose output task can run, be dropped or be passed.
    pub fn tasks(&self) -> &[Bounds] {
        &self.bounds
    }

    /// Times and costs at which a deadlock comes or, if none can, a mandatory deadline is missed. [`Explorer::schedule`] replays them.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    /// The tasks in the order in which they started, if the answer is about one virtual schedule.
    pub fn schedule(&self) -> Option<&[Task]> {
        self.schedule.as_deref()
    }

    /// The papers' measures, if the answer is about one schedule.
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_ref()
    }

    /// How much of the search the answer rests on.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// One line of JSON, as `ffdevs rt --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| self.write(json))
    }

    pub(super) fn write(&self, json: &mut Json) {
        json.key("schedulable").or_null(self.is_schedulable(), Json::plain);
        json.key("preemptive").plain(self.preempts);
        if self.has_deadlock {
            json.key("deadlock").object(|json| self.write_deadlock(json));
        }
        // A run on the wall clock can end at any time.
        let ended = self.summary.as_ref().filter(|_| self.scope == Scope::Wall).map(|it| it.end);
        json.span(&self.legend, ended.unwrap_or(self.legend.until.into()));
        self.pending.write(json);
        self.extent.write(json);
        self.figures.iter().for_each(|figures| figures.write(json));
        json.key("tasks").objects(&self.bounds, |json, bounds| {
            bounds.write(json);
            self.figures.iter().for_each(|figures| figures.write_task(json, bounds.part()));
        });
        if let Some(summary) = &self.summary {
            json.key("summary").object(|json| summary.write(json));
        }
        if let Some(witness) = &self.witness {
            json.key("witness").witness(witness);
        }
        if let Some(tasks) = &self.schedule {
            json.key("schedule").objects(tasks, |json, task| task.write(json));
        }
        if !self.trace.holdings.is_empty() {
            json.key("locks").objects(&self.trace.holdings, |json, holding| {
                json.key("lock").text(&holding.lock);
                json.key("part").text(&self.legend.parts[holding.part.index()]);
                json.key("from").plain(holding.from);
                json.key("to").plain(holding.to);
            });
        }
    }

    /// It has no fields if a limit has kept its witness from being found.
    fn write_deadlock(&self, json: &mut Json) {
        let Some(deadlock) = &self.trace.deadlock else { return };
        json.key("time").plain(deadlock.time);
        json.key("waits").objects(deadlock.links(&self.legend), |json, [part, lock, holder]| {
            json.key("part").text(part);
            json.key("lock").text(lock);
            json.key("holder").text(holder);
        });
    }
}

/// What the other ffdevs crates need of an [`Explorer`].
#[ext(RealTimeSearches)]
pub impl Explorer<'_> {
    /// Times and costs at which an output task of a part goes so far, if the search finds any.
    fn reaching(
        &self,
        policy: &Policy,
        part: &str,
        extreme: &Extreme,
    ) -> Result<Option<Witness>, ScenarioError> {
        let mut rules = self.rules(policy)?;
        rules.needs_releases = true;
        let place = rules.plan.legend.parts.iter().position(|it| it == part);
        let found = place.map(|place| self.find(&rules, Goal::Reach(PartId::new(place), extreme)));
        Ok(found.and_then(|found| found.example?.witness().cloned()))
    }
}

/// What the other ffdevs crates need of a [`Schedulability`].
#[ext(SchedulabilityInternals)]
pub impl Schedulability {
    /// The names and measurements that it speaks of.
    fn legend(&self) -> &Arc<Legend> {
        &self.legend
    }

    /// Whether there is no other schedule than the one that it is about, so that a miss is certain.
    fn is_of_only_schedule(&self) -> bool {
        matches!(self.scope, Scope::Only | Scope::Wall)
    }

    /// A warning if it is schedulable only for want of a deadline.
    fn untested(&self) -> Option<Warning> {
        let is_tested = self.bounds.iter().any(|it| it.slack().is_some() || it.can_drop());
        let message = "no task with a deadline ran, so none could be late";
        (self.is_schedulable() == Some(true) && !is_tested)
            .then(|| Warning::new("no-deadline-tested", message))
    }
}

impl std::fmt::Debug for Schedulability {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.to_json())
    }
}

impl Question for Tally {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Task(outcome) => self.add(&outcome),
            Finding::Deadlock => self.has_deadlock = true,
            _ => {}
        }
    }
}
