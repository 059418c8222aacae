//! The wall clock's logic, on a clock that moves only when it is told to.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::time::{Duration as Span, Instant};

use ffdevs_trees::State;

use super::inbox::Queue;
use super::*;
use crate::model::{
    Atomic, Bag, Context, Cost, Coupled, Deadline, Delay, Function, Model, Ports, Timer,
};
use crate::scenario::Input;

enum Happening {
    Send(i64),
    Stop,
}

/// Each sleep ends `oversleep` late. Things happen at their milliseconds, asleep or busy.
struct Fake {
    origin: Instant,
    now: Instant,
    oversleep: Span,
    script: VecDeque<(u64, Happening)>,
    inbox: Arc<Inbox>,
    /// It goes when the script is over.
    inlet: Option<Inlet>,
}

impl Fake {
    fn new(wall: &Wall<'_>, script: impl IntoIterator<Item = (u64, Happening)>) -> Self {
        let (origin, script) = (Instant::now(), VecDeque::from_iter(script));
        let (inbox, inlet) = (wall.inbox.0.clone(), (!script.is_empty()).then(|| wall.inlet()));
        Self { origin, now: origin, oversleep: Span::ZERO, script, inbox, inlet }
    }

    /// Goes on to the next happening, if that is by `deadline`.
    fn happen(&mut self, deadline: Instant) -> bool {
        let next = self.script.front().map(|(millis, _)| self.origin + Span::from_millis(*millis));
        let Some(time) = next.filter(|&time| time <= deadline) else { return false };
        self.now = time;
        match self.script.pop_front().unwrap().1 {
            Happening::Send(value) => {
                self.inbox.lock().port_values.push_back((time, 0, value.into()))
            }
            Happening::Stop => Stopper(self.inbox.clone()).stop(),
        }
        self.inlet.take_if(|_| self.script.is_empty());
        true
    }
}

impl Timekeeper for Fake {
    fn now(&mut self) -> Instant {
        self.now
    }

    fn sleep(&mut self, deadline: Instant, inbox: &Inbox, is_quiet: &dyn Fn(&Queue) -> bool) {
        while is_quiet(&inbox.lock()) {
            if !self.happen(deadline) {
                self.now = deadline + self.oversleep;
                break;
            }
        }
    }

    fn burn(&mut self, deadline: Instant) {
        while self.happen(deadline) {}
        self.now = deadline;
    }
}

/// Sends the sum of its inputs once a period, if it has one, or else at once for each bag.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Adder {
    period: Option<i64>,
    cost: i64,
    deadline: Option<i64>,
    is_optional: bool,
    sum: i64,
    owes: bool,
}

impl Atomic for Adder {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }

    fn state(&self) -> State {
        State::new("adding")
    }

    fn time_advance(&self) -> Delay {
        let delay = self.period.or(self.owes.then_some(0));
        delay.map_or(Delay::PASSIVE, |millis| Duration::from_millis(millis).into())
    }

    fn output(&self, context: &mut Context<'_>) {
        context.send("y", self.sum);
    }

    fn internal(&mut self, _: &mut Context<'_>) {
        self.owes = false;
    }

    fn external(&mut self, bag: Bag<'_>, _: &mut Context<'_>) -> Timer {
        self.sum += bag.iter().filter_map(|message| message.value().as_integer()).sum::<i64>();
        self.owes = true;
        if self.period.is_some() { Timer::Keep } else { Timer::Restart }
    }

    fn is_optional(&self) -> bool {
        self.is_optional
    }

    fn deadline(&self) -> Deadline {
        self.deadline.map_or(Deadline::NONE, |millis| Duration::from_millis(millis).into())
    }

    fn cost(&self, function: Function) -> Cost {
        Duration::from_millis(if function == Function::Output { self.cost } else { 0 }).into()
    }
}

fn alone(adder: Adder) -> Model {
    Model::new("adder", adder).unwrap()
}

fn ticking(period: i64) -> Adder {
    Adder { period: Some(period), ..Adder::default() }
}

fn until(millis: i64) -> Scenario {
    Scenario::default().until(Time::from_millis(millis))
}

fn micros(time: Seconds) -> i128 {
    time.as_attos() / Seconds::NANO / 1000
}

/// The run, and each output's microsecond and value.
fn outputs(wall: Wall<'_>, policy: &Policy, fake: Fake) -> (WallRun, Vec<(i128, i64)>) {
    let seen = std::rc::Rc::new(RefCell::new(Vec::new()));
    let sink = seen.clone();
    let write = move |time, value: &Value| {
        sink.borrow_mut().push((micros(time), value.as_integer().unwrap()))
    };
    (wall.actuator("y", write).run_by(policy, fake).unwrap(), seen.take())
}

#[test]
fn late_wakings_add_up_only_with_drift() {
    let (model, scenario) = (alone(ticking(1)), until(10_000));
    let last = |policy| {
        let wall = Explorer::new(&model, &scenario).wall();
        let fake = Fake { oversleep: Span::from_micros(250), ..Fake::new(&wall, []) };
        let (_, outputs) = outputs(wall, &policy, fake);
        (outputs.len(), outputs.last().unwrap().0)
    };
    assert_eq!(last(Policy::precise().no_drift()), (10_000, 10_000_250));
    assert_eq!(last(Policy::precise()), (8_000, 10_000_000));
}

#[test]
fn an_input_wakes_it_at_once_and_the_run_ends_with_the_last_inlet() {
    let (model, scenario) = (alone(Adder::default()), Scenario::default());
    let wall = Explorer::new(&model, &scenario).wall();
    let fake = Fake::new(&wall, [(7, Happening::Send(1)), (3_600_000, Happening::Send(2))]);
    let (run, outputs) = outputs(wall, &Policy::edf(), fake);
    assert_eq!(outputs, [(7_000, 1), (3_600_000_000, 3)]);
    assert_eq!(run.answer().is_schedulable(), Some(true));
}

#[test]
fn rows_and_live_inputs_that_come_during_a_task_are_one_bag_in_order_of_time() {
    let model = alone(Adder { cost: 10, ..Adder::default() });
    let row =
        |millis, value| Input::around(Time::from_millis(millis), Duration::ZERO, "x").value(value);
    let scenario = Scenario::new([row(5, 100), row(1, 1)]).until(Time::from_secs(1));
    let wall = Explorer::new(&model, &scenario).wall().spend_costs().keep_inputs();
    let fake = Fake::new(&wall, [(3, Happening::Send(10)), (8, Happening::Send(1000))]);
    let (run, outputs) = outputs(wall, &Policy::edf(), fake);
    assert_eq!(outputs, [(11_000, 1), (21_000, 1111)]);
    let times: Vec<_> = run.inputs().map(|(time, ..)| time).collect();
    assert_eq!(times, [1, 3, 5, 8].map(Time::from_millis));
}

#[test]
fn speed_scales_the_sleeps_and_leaves_the_times_in_the_models_seconds() {
    let (model, scenario) = (alone(ticking(1000)), until(2000));
    let wall = Explorer::new(&model, &scenario).wall().speed(100.0);
    let fake = Fake::new(&wall, [(15, Happening::Send(4))]);
    assert_eq!(outputs(wall, &Policy::edf(), fake).1, [(1_000_000, 0), (2_000_000, 4)]);
}

fn overloaded() -> Model {
    let needed = Adder { cost: 6, deadline: Some(17), ..ticking(10) };
    let extra = Adder { is_optional: true, ..needed.clone() };
    let parts =
        Coupled::new(Ports::new()).part("a", needed.clone()).part("b", needed).part("c", extra);
    Model::new("overloaded", parts).unwrap()
}

#[test]
fn spent_costs_give_the_schedule_of_the_virtual_clock() {
    let (model, scenario) = (overloaded(), until(100));
    let explorer = Explorer::new(&model, &scenario);
    for policy in
        [Policy::precise(), Policy::imprecise().no_drift(), Policy::edf().avoid_inversion()]
    {
        let line =
            |task: &Task| (task.part().to_owned(), task.start(), task.finish(), task.alert(false));
        let mut lines = Vec::new();
        let wall = explorer.wall().spend_costs().observe(|task| lines.push(line(task)));
        let fake = Fake::new(&wall, []);
        let run = wall.run_by(&policy, fake).unwrap();
        let charged = explorer.schedule(&policy, None).unwrap();
        assert_eq!(lines, charged.schedule().unwrap().iter().map(line).collect::<Vec<_>>());
        assert_eq!(run.answer().tasks(), charged.tasks());
        assert_eq!(run.answer().is_schedulable(), Some(false));
    }
}

#[test]
fn measured_costs_stand_in_for_the_declared_ones() {
    let (model, scenario) = (alone(Adder { cost: 6, ..ticking(10) }), until(50));
    let wall = Explorer::new(&model, &scenario).wall().spend_costs().speed(2.0);
    let fake = Fake::new(&wall, []);
    let run = wall.run_by(&Policy::edf(), fake).unwrap();
    let (six, none) = (Duration::from_millis(6), Duration::ZERO);
    assert_eq!(
        run.costs().iter().collect::<Vec<_>>(),
        [
            ("adder", "adding", Function::Output, six, six),
            ("adder", "adding", Function::Internal, none, none)
        ]
    );
    let undeclared = alone(ticking(10));
    let policy = Policy::edf().costs(run.costs().clone());
    let answer = Explorer::new(&undeclared, &scenario).schedulability(&policy).unwrap();
    assert_eq!(answer.tasks(), run.answer().tasks());
}

#[test]
fn a_stop_cuts_a_run_short_only_if_it_has_a_horizon() {
    let model = alone(ticking(10));
    for (scenario, limit) in [(until(1000), Some(Limit::Interrupted)), (Scenario::default(), None)]
    {
        let wall = Explorer::new(&model, &scenario).wall();
        let fake = Fake::new(&wall, [(25, Happening::Stop)]);
        let (run, outputs) = outputs(wall, &Policy::edf(), fake);
        assert_eq!((outputs.len(), run.answer().extent().limit()), (2, limit));
    }
}

/// The run, and the words of each alarm.
fn stopped_at(millis: u64, model: &Model, policy: &Policy) -> (WallRun, Vec<String>) {
    let (scenario, mut alarms) = (Scenario::default(), Vec::new());
    let wall = Explorer::new(model, &scenario).wall().spend_costs();
    let fake = Fake::new(&wall, [(millis, Happening::Stop)]);
    let run = wall.on_overdue(|task| alarms.extend(task.alert(false))).run_by(policy, fake);
    (run.unwrap(), alarms)
}

#[test]
fn a_starved_task_is_reported_once_while_it_waits_and_is_a_miss_at_the_end() {
    // The hog's releases keep their beat, and so stay ahead of the other's for long.
    let hog = Adder { cost: 50, ..ticking(1) };
    let starved = Adder { deadline: Some(120), ..ticking(100) };
    let parts = Coupled::new(Ports::new()).part("hog", hog).part("starved", starved);
    let model = Model::new("both", parts).unwrap();
    let (run, alarms) = stopped_at(351, &model, &Policy::precise().no_drift());
    assert_eq!(
        alarms,
        ["0.201 s: starved is 0.081 s past the deadline of `adding`, and is not done"]
    );
    assert_eq!(run.answer().is_schedulable(), Some(false));
    assert_eq!(micros(run.answer().tasks()[1].slack().unwrap().min), -231_000);
    let (run, alarms) = stopped_at(101, &model, &Policy::precise().no_drift());
    assert_eq!((run.answer().is_schedulable(), alarms.len()), (Some(true), 0));
}

#[test]
fn a_task_that_a_stop_cuts_off_has_no_output_and_no_cost_and_may_be_late() {
    let model = alone(Adder { cost: 3000, deadline: Some(1000), ..ticking(10) });
    for (millis, is_in_time) in [(300, true), (2000, false)] {
        let scenario = Scenario::default();
        let wall = Explorer::new(&model, &scenario).wall().spend_costs();
        let fake = Fake::new(&wall, [(millis, Happening::Stop)]);
        let (run, outputs) = outputs(wall, &Policy::edf(), fake);
        assert_eq!((outputs.len(), run.costs().iter().count()), (0, 0));
        assert_eq!(run.answer().is_schedulable(), Some(is_in_time));
    }
}

#[test]
fn a_run_that_goes_quiet_is_still_as_long_as_its_horizon() {
    let model = alone(Adder { cost: 100, owes: true, ..Adder::default() });
    let scenario = until(1000);
    let wall = Explorer::new(&model, &scenario).wall().spend_costs();
    let fake = Fake::new(&wall, []);
    let run = wall.run_by(&Policy::edf(), fake).unwrap();
    assert_eq!(run.answer().summary().unwrap().utilisation(), 0.1);
    assert_eq!(micros(run.stretch().1), 1_000_000);
}

#[test]
fn a_sensor_is_read_once_a_period_and_skipped_readings_are_counted() {
    let (model, scenario) = (alone(Adder { cost: 25, ..ticking(30) }), until(59));
    let wall = Explorer::new(&model, &scenario).wall().spend_costs().keep_inputs();
    let wall = wall.sensor("x", Duration::from_millis(10), || Some(1.into()));
    let fake = Fake::new(&wall, []);
    let (run, _) = outputs(wall, &Policy::edf(), fake);
    let times: Vec<_> = run.inputs().map(|(time, ..)| time).collect();
    assert_eq!(
        (times, run.skipped_readings()),
        ([0, 10, 20, 30, 55].map(Time::from_millis).into(), 1)
    );
}

#[test]
fn a_full_queue_refuses_or_holds_back_and_loses_nothing_in_silence() {
    let (model, scenario) = (alone(Adder::default()), Scenario::default());
    let mut sum = None;
    let wall = Explorer::new(&model, &scenario).wall().queue(2);
    let (inlet, inbox) = (wall.inlet(), wall.inbox.0.clone());
    let sent = [1, 2, 4].map(|value| inlet.try_send("x", value));
    assert_eq!(sent, [Ok(()), Ok(()), Err(SendError::Full)]);
    assert_eq!(inlet.send("z", 1), Err(SendError::UnknownPort("z".into())));
    let sender = std::thread::spawn(move || (0..1000).try_for_each(|_| inlet.send("x", 8)));
    while inbox.lock().held_back == 0 {
        std::thread::yield_now();
    }
    // With no timer, the real clock never has to sleep: the run only waits for the sender.
    let run = wall.actuator("y", |_, value| sum = value.as_integer()).run(&Policy::edf()).unwrap();
    assert_eq!(sender.join().unwrap(), Ok(()));
    assert_eq!((sum, run.refused(), run.unheard()), (Some(8003), 1, 0));
}

#[test]
fn a_slip_in_a_driver_is_refused_before_the_run() {
    let (model, scenario) = (alone(Adder::default()), until(1));
    let wall = || Explorer::new(&model, &scenario).wall();
    let slips = [
        (wall().actuator("x", |_, _| {}), "no output port `x`"),
        (wall().sensor("y", Duration::from_secs(1), || None), "no input port `y`"),
        (wall().sensor("x", Duration::ZERO, || None), "period"),
        (wall().speed(f64::NAN), "speed"),
        (wall().queue(0), "queue"),
    ];
    for (wall, cause) in slips {
        assert!(wall.run(&Policy::edf()).unwrap_err().to_string().contains(cause));
    }
}
