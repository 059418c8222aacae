//! One schedule, with every time a number. Its [`Pace`] says whether time is simulated or real.

mod slices;

use std::collections::{BTreeMap, VecDeque};

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Duration, Interval, Seconds, Time};
use ffdevs_trees::internal::PartId;
use ffdevs_trees::{Ending, Failure, State, Value, Witness};

pub(crate) use self::slices::Trace;
use super::clock::{Clock, Release};
use super::decision::Decision;
use super::dispatch::Dispatch;
use super::processor::{Done, Job, Processor};
use super::rules::Rules;
use super::task::{Kind, Task};
use crate::limits::Stall;
use crate::model::{Atomic, Function, TimeQueries, Window};
use crate::scenario::ScenarioError;
use crate::step::Network;
use crate::time::{ConcreteTimers, choice};

/// A message from outside: its time, its port and its value.
pub(crate) type Arrival = (Seconds, u32, Value);

/// How time goes by.
pub(crate) trait Pace {
    fn now(&mut self) -> Seconds;

    /// Waits for the next row or release, or for a live input if that comes first. `false` if
    /// nothing is left to wait for.
    fn wait(&mut self, next: Option<Seconds>) -> bool;

    /// Hands over the live inputs that have come by this time, in order.
    fn listen(&mut self, _by: Seconds, _arrivals: &mut VecDeque<Arrival>) {}

    /// A task starts, in this state.
    fn begin(&mut self, _job: &Job<Seconds>, _state: &State) {}

    fn returned(&mut self, _function: Function) {}

    /// The finish time of the current task, whose declared or drawn cost is `cost`.
    fn finish(&mut self, job: &Job<Seconds>, cost: Seconds) -> Seconds;
}

pub(crate) struct ConcreteClock<'a, W> {
    rules: &'a Rules<'a>,
    pub(crate) pace: W,
    given: Option<&'a Witness>,
    timers: ConcreteTimers<'a, choice::Given<'a>>,
    costs: BTreeMap<PartId, Vec<Seconds>>,
    /// Whether there can be other schedules, because some time, cost or choice so far is uncertain.
    pub(crate) has_rivals: bool,
}

impl<W: Pace> Clock for ConcreteClock<'_, W> {
    type Time = Seconds;

    fn at(time: Time) -> Seconds {
        time.into()
    }

    fn later(time: Seconds, by: Duration) -> Seconds {
        time + by.into()
    }

    fn precedes(&mut self, one: Seconds, other: Seconds, strict: bool) -> bool {
        self.may_precede(one, other, strict)
    }

    fn may_precede(&self, one: Seconds, other: Seconds, strict: bool) -> bool {
        if strict { one < other } else { one <= other }
    }

    fn choose(&mut self, part: PartId, among: usize) -> usize {
        self.has_rivals = true;
        self.timers.choose(part, among)
    }

    fn draw(&mut self, part: PartId, entered: Seconds, window: Window) -> Release<Seconds> {
        let window = Interval::closed(window.shortest, window.longest);
        self.has_rivals |= entered + window.min <= self.rules.plan.legend.until.into();
        Release::At(entered + self.timers.draw(part, window))
    }

    fn returned(&mut self, function: Function) {
        self.pace.returned(function);
    }

    fn finish(&mut self, job: &Job<Seconds>) -> Result<Seconds, String> {
        let window = Interval::closed(job.price().least, job.price().most);
        let mut cost = window.max;
        in_range(job.start + cost)?;
        if window.min < window.max {
            self.has_rivals = true;
            let name = &self.rules.plan.legend.parts[job.part.index()];
            let drawn = self.costs.entry(job.part).or_default();
            let given =
                self.given.and_then(|witness| choice::nth(&witness.costs, name, drawn.len()));
            cost = given.unwrap_or(cost);
            drawn.push(cost);
            if !window.contains(cost) {
                self.timers.mismatch.get_or_insert(format!(
                    "cost {} of {name} is {cost} s, outside its window of {window} s",
                    drawn.len()
                ));
            }
        }
        Ok(self.pace.finish(job, cost))
    }

    fn moved(&mut self, time: Seconds, from: Seconds, to: Seconds) -> Result<Seconds, String> {
        in_range(time - from + to)
    }
}

fn in_range(time: Seconds) -> Result<Seconds, String> {
    let is_in_range = time <= Duration::from_nanos(Bound::RANGE).into();
    is_in_range.then_some(time).ok_or_else(|| super::OUT_OF_RANGE.to_owned())
}

pub(crate) struct Run<'a, W> {
    processor: Processor<'a, Seconds>,
    network: Network<dyn Atomic>,
    pub(crate) clock: ConcreteClock<'a, W>,
    witness: Witness,
    /// The inputs that have not been delivered, in order.
    pending: VecDeque<Arrival>,
    live: VecDeque<Arrival>,
    has_started: bool,
    /// Whether tasks come with the figures of their decisions.
    pub(crate) explains: bool,
    /// The inputs delivered so far, if they are to be kept.
    pub(crate) heard: Option<Vec<Arrival>>,
    /// The release of the last output task (with drift, its start), and the tasks since that moved.
    reached: Seconds,
    stall: Stall,
    pub(crate) trace: Trace,
}

impl<'a, W: Pace> Run<'a, W> {
    /// At a witness's times or, with none, at the midpoints and the worst costs.
    pub(crate) fn new(
        rules: &'a Rules<'a>,
        parts: Vec<Box<dyn Atomic>>,
        given: Option<&'a Witness>,
        pace: W,
    ) -> Result<Self, ScenarioError> {
        let legend = &*rules.plan.legend;
        let witness = choice::times(legend, given)?;
        let rows = witness.inputs.iter().zip(&legend.rows);
        let mut pending: Vec<_> =
            rows.map(|(&time, row)| (time, row.port, row.value.clone())).collect();
        pending.retain(|(time, ..)| *time <= rules.rows_until.into());
        pending.sort_by_key(|(time, ..)| *time);
        let has_rivals = legend.ties.is_some()
            || legend.clocks.iter().any(|clock| clock.least != clock.most)
            || legend.rows.iter().any(|row| {
                row.earliest != row.latest
                    && (row.clock.is_some() || row.earliest <= rules.rows_until)
            });
        let timers = ConcreteTimers::new(legend, choice::Given(legend, given));
        Ok(Self {
            processor: Processor::new(rules, legend.start.into()),
            network: Network::new(parts),
            clock: ConcreteClock { rules, pace, given, timers, costs: BTreeMap::new(), has_rivals },
            witness,
            pending: pending.into(),
            live: VecDeque::new(),
            has_started: false,
            explains: false,
            heard: None,
            reached: Seconds::ZERO,
            stall: Stall::default(),
            trace: Trace::default(),
        })
    }

    /// Starts the model, or runs a task and adds it and the states that it passes, or waits.
    pub(crate) fn advance(
        &mut self,
        tasks: &mut Vec<Task>,
    ) -> Result<Option<Ending>, ScenarioError> {
        let legend = &self.clock.rules.plan.legend;
        let mut network = std::mem::replace(&mut self.network, Network::new(Vec::new()));
        network.rest();
        let done = network.guarded(legend, |network| {
            if std::mem::replace(&mut self.has_started, true) {
                self.step(network, tasks)
            } else {
                self.processor.start(network, &mut self.clock)?;
                self.processor.processes.prune();
                Ok(None)
            }
        });
        self.network = network;
        match self.clock.timers.mismatch.take() {
            Some(cause) => Err(ScenarioError::Witness { cause }),
            None => Ok(done.unwrap_or_else(|failure| Some(Ending::Failed(failure)))),
        }
    }

    fn step(
        &mut self,
        network: &mut Network<dyn Atomic>,
        tasks: &mut Vec<Task>,
    ) -> Result<Option<Ending>, String> {
        let legend = &*self.clock.rules.plan.legend;
        let (now, until) = (self.clock.pace.now(), Seconds::from(legend.until));
        self.take_inputs(network, now);
        if self.clock.rules.runs_in_slices() {
            return self.run_slice(network, tasks);
        }
        let (processor, clock, limit) = (&mut self.processor, &mut self.clock, now.min(until));
        let mut dispatch = Dispatch { processor, network, clock, now, limit };
        let ready = if self.explains { dispatch.ready()? } else { Vec::new() };
        let Some(job) = dispatch.next()? else { return Ok(self.idle(until)) };
        let decision = Decision::new(&ready, now, legend, network);
        let state = network.part(job.part).state();
        self.clock.pace.begin(&job, &state);
        let done = self.processor.execute(network, &mut self.clock, &job)?;
        let task = self.conclude(network, (&job, &done), state, decision);
        let passed: Vec<_> =
            done.passed.into_iter().map(|(state, release)| task.passing(state, release)).collect();
        let stalled = self.note_progress(&task);
        tasks.push(task);
        tasks.extend(passed);
        Ok(stalled.map(Ending::Failed))
    }

    /// Delivers what has come by the finish of a task, which started in `state`, and then its own messages.
    fn conclude(
        &mut self,
        network: &mut Network<dyn Atomic>,
        (job, done): (&Job<Seconds>, &Done<Seconds>),
        state: State,
        decision: Option<Decision>,
    ) -> Task {
        let legend = &self.clock.rules.plan.legend;
        let until = legend.until.into();
        if self.processor.processes[job.part].rests() {
            self.processor.processes.prune();
        }
        self.take_inputs(network, done.finish);
        network.effect.outputs.clear();
        self.processor.flush(network, Some(done.finish).filter(|&finish| finish <= until));
        let outputs = std::mem::take(&mut network.effect.outputs);
        Task::new(legend, job, state, done.finish, outputs, decision)
    }

    fn idle(&mut self, until: Seconds) -> Option<Ending> {
        let releases = self.processor.processes.iter().filter_map(|(_, it)| it.release.time());
        let releases = releases.filter(|&release| release <= until);
        let next = releases.chain(self.pending.front().map(|(time, ..)| *time)).min();
        (!self.clock.pace.wait(next)).then_some(Ending::Horizon)
    }

    /// Delivers the rows and the live inputs that have come by `now`, in order of time.
    fn take_inputs(&mut self, network: &mut Network<dyn Atomic>, now: Seconds) {
        self.clock.pace.listen(now.min(self.clock.rules.plan.legend.until.into()), &mut self.live);
        loop {
            let by = self.live.front().map_or(now, |(time, ..)| *time);
            let is_row = self.pending.front().is_some_and(|(time, ..)| *time <= by);
            let queue = if is_row { &mut self.pending } else { &mut self.live };
            let Some((time, port, value)) = queue.pop_front() else { break };
            self.processor.deliver(network, (None, port, &value), Some(time));
            if let Some(heard) = &mut self.heard {
                heard.push((time, port, value));
            }
        }
    }

    /// The failure of a run whose releases have stopped advancing.
    fn note_progress(&mut self, task: &Task) -> Option<Failure> {
        let Rules { plan, policy, instant_steps, .. } = self.clock.rules;
        if task.kind() == Kind::Input {
            return None;
        }

        let reached = if policy.drifts { task.start() } else { task.release() };
        if std::mem::replace(&mut self.reached, reached) != reached {
            self.stall.reset();
        }
        self.stall.step(&plan.legend, &[task.part], *instant_steps)
    }

    /// The mandatory tasks that wait at `now`, among those that `wanted` picks by part and deadline.
    pub(crate) fn overdue(
        &mut self,
        now: Seconds,
        mut wanted: impl FnMut(PartId, Seconds) -> bool,
    ) -> Vec<Task> {
        let (rules, mut tasks) = (self.clock.rules, Vec::new());
        let (legend, limit) = (&rules.plan.legend, now.min(rules.plan.legend.until.into()));
        for (part, process) in self.processor.processes.iter() {
            let Some((release, deadline)) = process.release.time().zip(process.deadline) else {
                continue;
            };
            let deadline = process.entered + deadline.into();
            let gives_way = process.yields && !process.bag.is_empty();
            if release <= limit && deadline < now && !gives_way && wanted(part, deadline) {
                // A part that cannot be asked fails when its turn comes.
                let _ = self.network.guarded(legend, |network| {
                    let model = network.part(part);
                    let task =
                        || Task::overdue(legend, (part, model.state()), [release, deadline, now]);
                    tasks.extend((!rules.is_optional(model)).then(task));
                    Ok(())
                });
            }
        }
        tasks
    }

    /// The times and costs that it has used.
    pub(crate) fn into_witness(mut self) -> Witness {
        let ConcreteClock { rules, timers, costs, .. } = self.clock;
        timers.sign(&mut self.witness);
        self.witness.costs = choice::by_name(&rules.plan.legend, costs);
        self.witness
    }
}
