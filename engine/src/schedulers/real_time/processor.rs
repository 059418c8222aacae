//! The one processor: each part's timer and bag, and the running of a task.

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::PartId;
use ffdevs_trees::{State, Value};

use super::clock::{Clock, Release, Span};
use super::dispatch::Waiting;
use super::processes::Processes;
use super::rules::Rules;
use super::slices::Started;
use crate::model::{
    Atomic, Confluent, CostRange, Function, NO_HEAD_START, PortValue, TimeQueries, Timer,
    head_start, sum,
};
use crate::step::Network;

/// What the scheduler knows of one part.
#[derive(Clone)]
pub(super) struct Process<T> {
    pub(super) entered: T,
    /// When its output task becomes ready. Without jitter that is its release.
    pub(super) release: Release<T>,
    /// With jitter, how long after the entry the task counts as released.
    pub(super) beat: Option<Duration>,
    pub(super) deadline: Option<Duration>,
    pub(super) yields: bool,
    pub(super) reads_elapsed: bool,
    pub(super) is_dropped: bool,
    pub(super) bag: Vec<PortValue>,
    /// When the bag's first message came.
    pub(super) arrival: T,
    /// Its task, if that has started and not finished. All the above then stays as it was at the start.
    pub(super) started: Option<Box<Started<T>>>,
    /// For how long its task has waited while one of a lower rank ran.
    pub(super) blocked: Option<Span<T>>,
}

impl<T: Copy> Process<T> {
    pub(super) fn passive(start: T) -> Self {
        Self {
            entered: start,
            release: Release::Never,
            deadline: None,
            yields: false,
            reads_elapsed: false,
            is_dropped: false,
            bag: Vec::new(),
            arrival: start,
            beat: None,
            started: None,
            blocked: None,
        }
    }

    /// The release of its output task, unless it has none or that is vague.
    #[inline]
    pub(super) fn released<C: Clock<Time = T>>(&self) -> Option<T> {
        self.beat.map_or(self.release.time(), |beat| Some(C::later(self.entered, beat)))
    }

    /// Whether it has neither a release nor a bag, and so no task to come.
    pub(super) fn rests(&self) -> bool {
        matches!(self.release, Release::Never) && self.bag.is_empty()
    }
}

/// A task that has been dispatched.
#[derive(Clone, Copy)]
pub(crate) struct Job<T> {
    pub(crate) part: PartId,
    pub(crate) start: T,
    /// Whether the part's timer is due, so that this is an output or a confluent task.
    pub(super) is_due: bool,
    pub(super) has_bag: bool,
    pub(super) is_optional: bool,
    pub(super) is_dropped: bool,
    /// The release of its output or, for an input task, the arrival of its bag. A vague release has
    /// none.
    pub(super) release: Option<T>,
    pub(super) entered: T,
    pub(super) deadline: Option<Duration>,
    /// The cost of each [`Function`] that it runs.
    pub(crate) prices: [Option<CostRange>; 3],
    /// When it has finished, if it has run in slices.
    pub(super) finish: Option<T>,
}

impl<T> Job<T> {
    pub(super) fn price(&self) -> CostRange {
        total(self.prices)
    }
}

pub(super) fn total(prices: [Option<CostRange>; 3]) -> CostRange {
    prices.into_iter().flatten().fold(CostRange::default(), CostRange::plus)
}

/// A task that has run. Its messages are still in the outbox.
pub(super) struct Done<T> {
    pub(super) finish: T,
    pub(super) has_restarted: bool,
    /// The optional states that it has passed, with their releases.
    pub(super) passed: Vec<(State, T)>,
}

pub(super) struct Processor<'a, T> {
    pub(super) rules: &'a Rules<'a>,
    pub(super) processes: Processes<T>,
    /// What the last task has sent. It arrives when that finishes.
    pub(super) outbox: Vec<PortValue>,
    pub(super) sender: PartId,
    pub(super) queue: Vec<Waiting<T>>,
    /// The part whose task has the processor between two slices.
    pub(super) running: Option<PartId>,
    /// Who holds each lock.
    pub(super) holders: Vec<Option<PartId>>,
}

impl<'a, T: Copy> Processor<'a, T> {
    pub(super) fn new(rules: &'a Rules<'a>, start: T) -> Self {
        let processes = Processes::new(rules.plan.legend.parts.len(), start);
        let (outbox, queue, running) = Default::default();
        let holders = vec![None; rules.locks.len()];
        Self { rules, processes, outbox, sender: PartId::new(0), queue, running, holders }
    }

    /// Enters every part's first state.
    pub(super) fn start<P: ?Sized + Atomic, C: Clock<Time = T>>(
        &mut self,
        network: &mut Network<P>,
        clock: &mut C,
    ) -> Result<(), String> {
        (0..self.processes.len()).map(PartId::new).try_for_each(|part| {
            network.touched.push(part);
            // A part that is made in another process has not been asked before.
            if head_start(network.part(part)).is_some() {
                return Err(NO_HEAD_START.to_owned());
            }
            self.enter(network, clock, part, C::at(self.rules.plan.legend.start))
        })
    }

    fn enter<P: ?Sized + Atomic, C: Clock<Time = T>>(
        &mut self,
        network: &mut Network<P>,
        clock: &mut C,
        part: PartId,
        time: T,
    ) -> Result<(), String> {
        let (model, plan) = (network.part(part), &self.rules.plan);
        let (mut window, process) = (model.time_advance().0?, self.processes.activate(part));
        self.rules.locks.of(model)?;
        process.beat = None;
        if let Some(window) = &mut window
            && let jitter = model.jitter()
            && jitter != Duration::ZERO
        {
            if jitter < Duration::ZERO {
                return Err(format!("the jitter {jitter} is negative"));
            } else if window.shortest < window.longest {
                return Err("a state with jitter needs an exact delay".to_owned());
            }
            (process.beat, window.longest) = (Some(window.shortest), sum(window.longest, jitter));
        }
        process.release = match window {
            None => Release::Never,
            Some(window) if window.shortest < window.longest => clock.draw(part, time, window),
            Some(window) => Release::At(C::later(time, window.shortest)),
        };
        process.entered = time;
        process.deadline = model.deadline().0?;
        process.yields = window.is_some_and(|window| window.yields);
        process.reads_elapsed = model.reads_elapsed() && !plan.wiring.ports(part).inputs.is_empty();
        process.is_dropped = false;
        Ok(())
    }

    /// Delivers a message at `time`. With no time it is after the horizon, so no part gets it, but
    /// it can still be an output of the model.
    pub(super) fn deliver<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        (sender, port, value): (Option<PartId>, u32, &Value),
        time: Option<T>,
    ) {
        let before = network.touched.len();
        network.deliver(&self.rules.plan, sender, (port, value.clone()));
        for receiver in network.touched.drain(before..) {
            if let Some(time) = time {
                let process = self.processes.activate(receiver);
                let (bag, arrival) = match &mut process.started {
                    Some(started) => (&mut started.next_bag, &mut started.next_arrival),
                    None => (&mut process.bag, &mut process.arrival),
                };
                if bag.is_empty() {
                    *arrival = time;
                }
                bag.extend(network.messages.bag(receiver, &[]).port_values());
            }
            network.messages.empty(receiver);
        }
        network.messages.port_values.clear();
    }

    /// Delivers the messages that the last task has sent.
    pub(super) fn flush<P: ?Sized + Atomic>(&mut self, network: &mut Network<P>, time: Option<T>) {
        let mut outbox = std::mem::take(&mut self.outbox);
        for (port, value) in outbox.drain(..) {
            self.deliver(network, (Some(self.sender), port, &value), time);
        }
        self.outbox = outbox;
    }

    /// What the part's next task pays for each function.
    pub(super) fn prices<P: ?Sized + Atomic>(
        &self,
        network: &mut Network<P>,
        part: PartId,
        is_due: bool,
    ) -> Result<[Option<CostRange>; 3], String> {
        let (model, process) = (network.part(part), &self.processes[part]);
        let kind = Confluent::of(model, is_due, !process.bag.is_empty());
        let price = |function, is_paid: bool| {
            is_paid.then(|| self.rules.price(part, model, function)).transpose()
        };
        Ok([
            price(Function::Output, is_due && !process.is_dropped)?,
            price(Function::Internal, kind != Confluent::ExternalOnly)?,
            price(Function::Input, kind != Confluent::InternalOnly)?,
        ])
    }

    /// The part's next task, if that starts now.
    pub(super) fn job<P: ?Sized + Atomic, C: Clock<Time = T>>(
        &self,
        network: &mut Network<P>,
        (part, is_due): (PartId, bool),
        start: T,
    ) -> Result<Job<T>, String> {
        let process = &self.processes[part];
        Ok(Job {
            part,
            start,
            is_due,
            has_bag: !process.bag.is_empty(),
            is_optional: is_due && self.rules.is_optional(network.part(part)),
            is_dropped: is_due && process.is_dropped,
            release: if is_due { process.released::<C>() } else { Some(process.arrival) },
            entered: process.entered,
            deadline: process.deadline.filter(|_| is_due),
            prices: self.prices(network, part, is_due)?,
            finish: None,
        })
    }

    /// Runs a task's functions, and enters the state that they lead to.
    pub(super) fn execute<P: ?Sized + Atomic, C: Clock<Time = T>>(
        &mut self,
        network: &mut Network<P>,
        clock: &mut C,
        job: &Job<T>,
    ) -> Result<Done<T>, String> {
        let (Rules { plan, policy, .. }, part) = (self.rules, job.part);
        network.touched.push(part);
        network.effect.timeouts.extend(job.is_due.then_some(part));
        let process = &mut self.processes[part];
        let entered = process.reads_elapsed.then_some(process.entered);
        let queries = &mut TaskQueries { clock, start: job.start, entered, is_paid: true };
        self.sender = part;
        if job.is_due && !job.is_dropped {
            network.messages.port_values.clear();
            network.output(plan, part, queries)?;
            self.outbox.append(&mut network.messages.port_values);
            queries.returned(Function::Output);
        }
        network.messages.hand(part, &mut process.bag);
        let has_restarted = network.transition(plan, part, job.is_due, queries)? == Timer::Restart;
        let passed = match job.release {
            Some(release) if policy.skips_runs && job.is_dropped && !job.has_bag => {
                self.skip_run(network, clock, job, release)?
            }
            _ => Vec::new(),
        };
        let finish = job.finish.map_or_else(|| clock.finish(job), Ok)?;
        if has_restarted {
            let release = passed.last().map(|(_, release)| *release).or(job.release);
            self.enter(network, clock, part, release.filter(|_| !policy.drifts).unwrap_or(finish))?;
        }
        Ok(Done { finish, has_restarted, passed })
    }

    /// Passes the optional states that are overdue at the start of a dropped task.
    fn skip_run<P: ?Sized + Atomic, C: Clock<Time = T>>(
        &self,
        network: &mut Network<P>,
        clock: &mut C,
        job: &Job<T>,
        mut release: T,
    ) -> Result<Vec<(State, T)>, String> {
        let Rules { plan, policy, instant_steps, .. } = self.rules;
        let mut passed = Vec::new();
        while network.part(job.part).is_optional() {
            let Some(window) = network.part(job.part).time_advance().0? else { break };
            let overdue = C::later(release, sum(window.longest, policy.grace));
            release = C::later(release, window.longest);
            if !clock.precedes(overdue, job.start, true)
                || !clock.precedes(release, C::at(plan.legend.until), false)
            {
                break;
            }
            if passed.len() >= *instant_steps {
                return Err(format!(
                    "seems to pass optional states without end (the limit is {instant_steps} steps)"
                ));
            }
            passed.push((network.part(job.part).state(), release));
            let queries =
                &mut TaskQueries { clock, start: job.start, entered: None, is_paid: false };
            network.transition(plan, job.part, true, queries)?;
        }
        Ok(passed)
    }
}

/// Answers the questions of a task's functions.
struct TaskQueries<'a, C: Clock> {
    clock: &'a mut C,
    start: C::Time,
    entered: Option<C::Time>,
    /// Whether the clock is told when a function returns. The transitions of passed states cost
    /// nothing.
    is_paid: bool,
}

impl<C: Clock> TimeQueries for TaskQueries<'_, C> {
    fn within(&mut self, _: PartId, limit: Duration, strict: bool) -> Option<bool> {
        Some(self.clock.precedes(self.start, C::later(self.entered?, limit), strict))
    }

    fn choose(&mut self, part: PartId, among: usize) -> usize {
        self.clock.choose(part, among)
    }

    fn returned(&mut self, function: Function) {
        if self.is_paid {
            self.clock.returned(function);
        }
    }
}
