//! Parts that compute with time, as a textbook writes them. The fork back end's tests use them too.

use std::collections::VecDeque;

use ffdevs_engine::*;

/// Takes `service` for a job, and drops those that come meanwhile. It passes the job's value on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Processor {
    pub(crate) service: Amount,
    /// The job, and the time that it still needs.
    pub(crate) work: Option<(Value, Amount)>,
    pub(crate) shows_amounts: bool,
}

impl Processor {
    pub(crate) fn new(service: impl Into<Amount>) -> Self {
        Self { service: service.into(), work: None, shows_amounts: true }
    }
}

impl Atomic for Processor {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }
    fn state(&self) -> State {
        State::new(if self.work.is_some() { "busy" } else { "idle" })
    }
    fn time_advance(&self) -> Delay {
        self.work.as_ref().map_or(Delay::PASSIVE, |(_, sigma)| sigma.clone().into())
    }
    fn output(&self, context: &mut Context) {
        self.work.iter().for_each(|(job, _)| context.send("y", job.clone()));
    }
    fn internal(&mut self, _: &mut Context) {
        self.work = None;
    }
    fn external(&mut self, bag: Bag, context: &mut Context) -> Timer {
        let first = bag.iter().next().unwrap().exact_value().clone();
        self.work = Some(match self.work.take() {
            Some((job, sigma)) => (job, sigma - context.elapsed_amount()),
            None => (first, self.service.clone()),
        });
        Timer::Restart
    }
    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        if let Some((job, sigma)) = self.work.as_mut().filter(|_| self.shows_amounts) {
            job.visit_amounts(visit);
            visit(sigma);
        }
    }
}

/// Stamps each job with the time at which it came, and passes the stamps on, one every 2 s.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Queue(VecDeque<Amount>);

impl Atomic for Queue {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }
    fn state(&self) -> State {
        State::new("queueing").with("length", self.0.len() as i64)
    }
    fn time_advance(&self) -> Delay {
        if self.0.is_empty() { Delay::PASSIVE } else { Duration::from_secs(2).into() }
    }
    fn output(&self, context: &mut Context) {
        context.send("y", self.0[0].clone());
    }
    fn internal(&mut self, _: &mut Context) {
        self.0.pop_front();
    }
    fn external(&mut self, bag: Bag, context: &mut Context) -> Timer {
        let timer = if self.0.is_empty() { Timer::Restart } else { Timer::Keep };
        self.0.extend(bag.iter().map(|_| context.now()));
        timer
    }
    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        self.0.iter_mut().for_each(visit);
    }
}

/// Adds up the times since the stamps that it is given, and is `late` once that is over 6 s.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Transducer {
    total: Amount,
    is_late: bool,
}

impl Atomic for Transducer {
    fn ports(&self) -> Ports {
        Ports::new().input("x")
    }
    fn state(&self) -> State {
        State::new(if self.is_late { "late" } else { "prompt" }).with("total", self.total.clone())
    }
    fn external(&mut self, bag: Bag, context: &mut Context) -> Timer {
        for message in bag.iter() {
            self.total =
                &self.total + context.now() - context.amount(message.exact_value()).unwrap();
        }
        self.is_late = context.is_less(&Duration::from_secs(6).into(), &self.total);
        Timer::Keep
    }
    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        visit(&mut self.total);
    }
}

/// A queue, a processor that takes 0.5 s, and a transducer that adds up the turnaround times.
pub(crate) fn line() -> Model {
    let line = Coupled::new(Ports::new().input("x"))
        .part("queue", Queue::default())
        .part("processor", Processor::new(Duration::from_millis(500)))
        .part("transducer", Transducer { total: Duration::ZERO.into(), is_late: false })
        .wire("x", "queue.x")
        .wire("queue.y", "processor.x")
        .wire("processor.y", "transducer.x");
    Model::new("Line", line).unwrap()
}

/// Two jobs, from 0.5 s to 1.5 s apart. The second waits, and the turnarounds add up to 7 s less that gap.
pub(crate) fn two_jobs() -> Scenario {
    let job = |secs| Input::around(Time::from_secs(secs), Duration::from_millis(250), "x");
    Scenario::new([job(1), job(2)]).until(Time::from_secs(10))
}

/// Sends a free choice every 5 s, the first time after 3 s. A message at just that time is a tie.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Referee {
    /// What the last transition was, and the choice or the number of messages that it had.
    last: (&'static str, i64),
}

impl Atomic for Referee {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }
    fn state(&self) -> State {
        State::new(self.last.0).with("n", self.last.1)
    }
    fn initial_elapsed(&self) -> Value {
        Duration::from_secs(2).into()
    }
    fn time_advance(&self) -> Delay {
        Duration::from_secs(5).into()
    }
    fn output(&self, context: &mut Context) {
        context.send("y", context.choose(2) as i64);
    }
    fn internal(&mut self, context: &mut Context) {
        self.last = ("timeout", context.choose(2) as i64);
    }
    fn external(&mut self, bag: Bag, _: &mut Context) -> Timer {
        self.last = ("message", bag.iter().len() as i64);
        Timer::Keep
    }
    fn confluent(&self) -> Confluent {
        Confluent::Custom
    }
    fn confluent_transition(&mut self, _: Bag, context: &mut Context) {
        assert!(context.elapsed() == Duration::from_secs(5));
        self.last = ("tie", context.choose(2) as i64);
    }
}
