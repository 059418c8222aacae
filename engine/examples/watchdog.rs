//! A watchdog that barks after 5 s without a kick, and a log that cannot say whether it did.

use ffdevs_engine::*;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Watchdog {
    barked: bool,
}

impl Atomic for Watchdog {
    fn ports(&self) -> Ports {
        Ports::new().input("kick").output("bark")
    }
    fn state(&self) -> State {
        State::new(if self.barked { "barked" } else { "armed" })
    }
    fn time_advance(&self) -> Delay {
        if self.barked { Delay::PASSIVE } else { Duration::from_secs(5).into() }
    }
    fn output(&self, context: &mut Context) {
        context.send("bark", true);
    }
    fn internal(&mut self, _: &mut Context) {
        self.barked = true;
    }
    fn external(&mut self, _: Bag, context: &mut Context) -> Timer {
        // A kick within a second of the last is a bounce, and does not count.
        if context.elapsed() < Duration::from_secs(1) { Timer::Keep } else { Timer::Restart }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::new("Watchdog", Watchdog { barked: false })?;
    let kick = |secs| Input::around(Time::from_secs(secs), Duration::from_millis(500), "kick");
    let scenario = Scenario::new([kick(3), kick(8)]).until(Time::from_secs(10));

    let graph = explore(&model, &scenario)?;
    println!("{graph}");
    // The second kick comes in time, ties with the bark, or is late.
    assert_eq!(graph.count().exact(), Some(3));
    Ok(())
}
