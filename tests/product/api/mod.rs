//! The engine as a Rust user sees it.

mod amounts;
mod coupling;
mod failures;
mod formalism;
mod manual;
mod refusals;
mod scale;
mod textbook;

use ffdevs_engine::*;

fn secs(seconds: i64) -> Duration {
    Duration::from_secs(seconds)
}

/// An input at the port `x`.
fn between(earliest: i64, latest: i64) -> Input {
    Input::between(Time::from_secs(earliest), Time::from_secs(latest), "x")
}

fn until(horizon: i64, inputs: impl IntoIterator<Item = Input>) -> Scenario {
    Scenario::new(inputs).until(Time::from_secs(horizon))
}

/// Sends its count each time that it is due, and counts modulo `cycle`. It ignores its input.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Ticker {
    period: (Duration, Duration),
    count: i64,
    cycle: i64,
}

impl Ticker {
    fn new(shortest: Duration, longest: Duration) -> Self {
        Self { period: (shortest, longest), count: 0, cycle: i64::MAX }
    }

    fn alone(self) -> Model {
        Model::new("Ticker", self).unwrap()
    }
}

impl Atomic for Ticker {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }
    fn state(&self) -> State {
        State::new("ticking").with("count", self.count)
    }
    fn time_advance(&self) -> Delay {
        Delay::between(self.period.0, self.period.1)
    }
    fn output(&self, context: &mut Context) {
        context.send("y", self.count);
    }
    fn internal(&mut self, _: &mut Context) {
        self.count = (self.count + 1) % self.cycle;
    }
}

/// Keeps every value that it is given, in order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Recorder(Vec<String>);

impl Atomic for Recorder {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }
    fn state(&self) -> State {
        State::new(self.0.join(" "))
    }
    fn external(&mut self, bag: Bag, _: &mut Context) -> Timer {
        self.0.extend(bag.iter().map(|message| message.value().to_string()));
        Timer::Keep
    }
}

fn recorder() -> Model {
    Model::new("Recorder", Recorder::default()).unwrap()
}
