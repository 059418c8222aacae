//! The parts of a single run, kept in a fresh process. The run itself stays in the caller, with a
//! stand-in for each part. So it starts from fresh globals, and outlives a crash.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::PartId;
use ffdevs_trees::{State, Text, Value};
use serde::{Deserialize, Serialize};

use super::message::{Order, Report};
use super::pool::{NoAnswer, Pool, Process};
use super::remote_host::serve;
use crate::limits::{LimitGuard, Limits};
use crate::model::{
    Atomic, Bag, Confluent, Context, Cost, Deadline, Delay, Function, Model, PortValue, Ports,
    Sharing, Timer,
};

#[derive(Serialize, Deserialize)]
pub(super) enum Call {
    Look,
    Output,
    Internal,
    External(Vec<PortValue>),
    ConfluentTransition(Vec<PortValue>),
    ConfluentRules(Vec<PortValue>),
    InitialElapsed,
    TimeAdvance,
    DeferredDelay,
    Confluent,
    StateCosts,
    Share(Sharing),
}

/// What a state says for real time.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StateCosts {
    is_optional: bool,
    deadline: Deadline,
    costs: [Cost; 3],
    priority: i64,
    jitter: Duration,
    locks: Vec<Text>,
    ceilings: Vec<(Text, i64)>,
}

impl StateCosts {
    pub(super) fn of(part: &dyn Atomic) -> Self {
        Self {
            is_optional: part.is_optional(),
            deadline: part.deadline(),
            costs: Function::ALL.map(|function| part.cost(function)),
            priority: part.priority(),
            jitter: part.jitter(),
            locks: part.locks(),
            ceilings: part.ceilings(),
        }
    }

    fn failed(cause: &str) -> Self {
        let (is_optional, priority, jitter, locks, ceilings) = Default::default();
        let (deadline, costs) =
            (Deadline::failed(cause), Function::ALL.map(|_| Cost::failed(cause)));
        Self { is_optional, deadline, costs, priority, jitter, locks, ceilings }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    /// The call has a question, and waits for [`Order::Answer`].
    Within(Duration, bool),
    Choose(usize),
    /// For the time elapsed, with `true`, or else for the time itself.
    Clock(bool),
    Sent(Vec<PortValue>),
    /// With the states that it said it entered.
    Moved(State, Timer, Vec<String>),
    /// With whether it reads `elapsed`.
    Lasts(Delay, bool),
    Elapsed(Value),
    Confluent(Confluent),
    StateCosts(Box<StateCosts>),
    /// With the state that the part then shows.
    Shared(Vec<usize>, State),
    Failed(String),
}

/// Stand-ins for the model's parts, in their first states.
pub(crate) fn parts(model: &Model, limits: Limits) -> Vec<Box<dyn Atomic>> {
    let (processes, guard) = (limits.processes, LimitGuard::new(limits));
    let host = Pool::new(processes, 1, &|channel, _| serve(model, channel)).and_then(|mut pool| {
        let process = pool.fresh(&guard).map_err(|_| io::Error::other("the system gave none"))?;
        Ok((process, pool))
    });
    let host = host.map_err(|error| format!("has no process to run in: {error}"));
    let link = Rc::new(RefCell::new(Link { host, guard }));
    let stand_in = |place| -> Box<dyn Atomic> {
        let ports = model.wiring.ports(PartId::new(place)).clone();
        let (state, reads_elapsed, costs) = (None.into(), true.into(), None.into());
        Box::new(RemotePart { place, ports, link: link.clone(), state, reads_elapsed, costs })
    };
    (0..model.parts.len()).map(stand_in).collect()
}

struct Link {
    /// After a failure, every call fails with the same cause.
    host: Result<(Process, Pool), String>,
    guard: LimitGuard,
}

impl Link {
    fn ask(&mut self, order: &Order) -> Result<Reply, String> {
        let (process, pool) = self.host.as_mut().map_err(|cause| cause.clone())?;
        let cause = match pool.ask(process, order, &self.guard) {
            Ok(Report::Replied(Reply::Failed(cause))) | Err(NoAnswer::Died(cause)) => cause,
            Ok(Report::Replied(reply)) => return Ok(reply),
            _ => match self.guard.passed() {
                Some(limit) => format!("was stopped in a step by {limit}"),
                None => "its process sent a damaged message".to_owned(),
            },
        };
        self.host = Err(cause.clone());
        Err(cause)
    }
}

struct RemotePart {
    place: usize,
    ports: Ports,
    link: Rc<RefCell<Link>>,
    /// These are fetched with a call that has a way to fail.
    state: RefCell<Option<State>>,
    reads_elapsed: std::cell::Cell<bool>,
    costs: RefCell<Option<StateCosts>>,
}

impl RemotePart {
    fn call(&self, call: Call) -> Result<Reply, String> {
        self.link.borrow_mut().ask(&Order::Call(self.place, call))
    }

    /// Makes a call, and answers its questions from the context.
    fn converse(&self, call: Call, context: &Context<'_>) -> Result<Reply, String> {
        let mut reply = self.call(call)?;
        loop {
            let answer = match reply {
                Reply::Within(limit, true) => Order::Answer((context.elapsed() < limit).into()),
                Reply::Within(limit, false) => Order::Answer((context.elapsed() <= limit).into()),
                Reply::Clock(true) => Order::Time(context.elapsed_amount()),
                Reply::Clock(false) => Order::Time(context.now()),
                Reply::Choose(among) => Order::Answer(context.choose(among)),
                _ => return Ok(reply),
            };
            reply = self.link.borrow_mut().ask(&answer)?;
        }
    }

    /// Makes a call, and does to the context what the part does to its own.
    fn relay(&self, call: Call, context: &mut Context<'_>) -> Timer {
        self.apply(self.converse(call, context), context)
    }

    fn apply(&self, reply: Result<Reply, String>, context: &mut Context<'_>) -> Timer {
        match reply {
            Ok(Reply::Sent(sent)) => {
                sent.into_iter().for_each(|(port, value)| context.send(port as usize, value));
            }
            Ok(Reply::Moved(state, timer, entered)) => {
                entered.iter().for_each(|name| context.enter(name));
                self.state.replace(Some(state));
                self.costs.take();
                return timer;
            }
            other => context.fail(other.err().unwrap_or_default()),
        }
        Timer::Keep
    }

    fn delay(&self, reply: Result<Reply, String>) -> Delay {
        match reply {
            Ok(Reply::Lasts(delay, reads_elapsed)) => {
                self.reads_elapsed.set(reads_elapsed);
                delay
            }
            other => Delay::failed(other.err().unwrap_or_default()),
        }
    }

    fn costs(&self) -> StateCosts {
        let fetch = || match self.call(Call::StateCosts) {
            Ok(Reply::StateCosts(costs)) => *costs,
            other => StateCosts::failed(&other.err().unwrap_or_default()),
        };
        self.costs.borrow_mut().get_or_insert_with(fetch).clone()
    }

    fn look(&self) {
        if self.state.borrow().is_none()
            && let Ok(Reply::Moved(state, ..)) = self.call(Call::Look)
        {
            self.state.replace(Some(state));
        }
    }
}

impl Atomic for RemotePart {
    fn ports(&self) -> Ports {
        self.ports.clone()
    }

    fn state(&self) -> State {
        self.look();
        self.state.borrow().clone().unwrap_or_else(|| State::new("failed"))
    }

    fn time_advance(&self) -> Delay {
        self.look();
        self.delay(self.call(Call::TimeAdvance))
    }

    /// If this fails, so does the call for the first delay.
    fn initial_elapsed(&self) -> Value {
        match self.call(Call::InitialElapsed) {
            Ok(Reply::Elapsed(elapsed)) => elapsed,
            _ => Duration::ZERO.into(),
        }
    }

    fn deferred_delay(&self, context: &Context<'_>) -> Delay {
        self.delay(self.converse(Call::DeferredDelay, context))
    }

    fn output(&self, context: &mut Context<'_>) {
        self.relay(Call::Output, context);
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        self.relay(Call::Internal, context);
    }

    fn external(&mut self, bag: Bag<'_>, context: &mut Context<'_>) -> Timer {
        self.relay(Call::External(bag.port_values().collect()), context)
    }

    /// If this fails, so does the transition that follows.
    fn confluent(&self) -> Confluent {
        match self.call(Call::Confluent) {
            Ok(Reply::Confluent(kind)) => kind,
            _ => Confluent::default(),
        }
    }

    fn confluent_transition(&mut self, bag: Bag<'_>, context: &mut Context<'_>) {
        self.relay(Call::ConfluentTransition(bag.port_values().collect()), context);
    }

    fn confluent_rules(&mut self, bag: Bag<'_>, context: &mut Context<'_>) -> Option<Confluent> {
        let reply = self.converse(Call::ConfluentRules(bag.port_values().collect()), context);
        if let Ok(Reply::Confluent(kind)) = reply {
            return Some(kind);
        }
        self.apply(reply, context);
        None
    }

    fn share(&mut self, call: &Sharing, context: &Context<'_>) -> Vec<usize> {
        match self.converse(Call::Share(call.clone()), context) {
            Ok(Reply::Shared(changed, state)) => {
                self.state.replace(Some(state));
                return changed;
            }
            other => context.fail(other.err().unwrap_or_default()),
        }
        Vec::new()
    }

    fn reads_elapsed(&self) -> bool {
        self.reads_elapsed.get()
    }

    fn is_optional(&self) -> bool {
        self.costs().is_optional
    }

    fn deadline(&self) -> Deadline {
        self.costs().deadline
    }

    fn cost(&self, function: Function) -> Cost {
        self.costs().costs[function as usize].clone()
    }

    fn priority(&self) -> i64 {
        self.costs().priority
    }

    fn jitter(&self) -> Duration {
        self.costs().jitter
    }

    fn locks(&self) -> Vec<Text> {
        self.costs().locks
    }

    fn ceilings(&self) -> Vec<(Text, i64)> {
        self.costs().ceilings
    }
}
