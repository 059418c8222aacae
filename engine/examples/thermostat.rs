//! Proves a thermostat's deadline, then runs it for a second against a sensor and a heater.

use std::cell::Cell;

use ffdevs_engine::real_time::{Cost, Deadline, Function, Policy};
use ffdevs_engine::*;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Thermostat {
    /// What the heater is still to be told.
    order: Option<bool>,
}

impl Atomic for Thermostat {
    fn ports(&self) -> Ports {
        Ports::new().input("degrees").output("heat")
    }

    fn state(&self) -> State {
        State::new(if self.order.is_some() { "switching" } else { "waiting" })
    }

    fn time_advance(&self) -> Delay {
        self.order.map_or(Delay::PASSIVE, |_| Duration::ZERO.into())
    }

    fn output(&self, context: &mut Context<'_>) {
        context.send("heat", self.order == Some(true));
    }

    fn internal(&mut self, _: &mut Context<'_>) {
        self.order = None;
    }

    fn external(&mut self, bag: Bag<'_>, _: &mut Context<'_>) -> Timer {
        self.order = bag.iter().last().and_then(|it| Some(it.value().as_integer()? < 20));
        Timer::Restart
    }

    fn deadline(&self) -> Deadline {
        Duration::from_millis(50).into()
    }

    fn cost(&self, _: Function) -> Cost {
        Cost::between(Duration::ZERO, Duration::from_millis(1))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (model, policy) = (Model::new("Thermostat", Thermostat::default())?, Policy::edf());
    let reading = Input::between(Time::ZERO, Time::from_secs(1), "degrees");
    let answer = Explorer::new(&model, &Scenario::new([reading])).schedulability(&policy)?;
    assert_eq!(answer.is_schedulable(), Some(true));

    let (degrees, second) = (Cell::new(17), Scenario::default().until(Time::from_secs(1)));
    let run = Explorer::new(&model, &second)
        .wall()
        .sensor("degrees", Duration::from_millis(100), || Some(degrees.get().into()))
        .actuator("heat", |_, on| {
            degrees.set(degrees.get() + if *on == true.into() { 1 } else { -1 })
        })
        .run(&policy)?;
    println!("{run}It is {} degrees.", degrees.get());
    Ok(())
}
