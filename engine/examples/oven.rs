//! An oven whose door pauses it, written with `sigma` and `e` as in a textbook.

use ffdevs_engine::*;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Oven {
    phase: &'static str,
    /// The time that it still has to cook.
    sigma: Amount,
}

impl Atomic for Oven {
    fn ports(&self) -> Ports {
        Ports::new().input("door").output("bell")
    }
    fn state(&self) -> State {
        State::new(self.phase).with("sigma", self.sigma.clone())
    }
    fn time_advance(&self) -> Delay {
        if self.phase == "cooking" { self.sigma.clone().into() } else { Delay::PASSIVE }
    }
    fn output(&self, context: &mut Context) {
        context.send("bell", true);
    }
    fn internal(&mut self, _: &mut Context) {
        (self.phase, self.sigma) = ("done", Duration::ZERO.into());
    }
    fn external(&mut self, _: Bag, context: &mut Context) -> Timer {
        if self.phase == "cooking" {
            self.sigma = &self.sigma - context.elapsed_amount();
            self.phase = "paused";
        } else if self.phase == "paused" {
            self.phase = "cooking";
        }
        Timer::Restart
    }
    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        visit(&mut self.sigma);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let oven = Oven { phase: "cooking", sigma: Duration::from_secs(60).into() };
    let model = Model::new("Oven", oven)?;
    let door = |secs| Input::around(Time::from_secs(secs), Duration::from_secs(1), "door");
    let scenario = Scenario::new([10, 20, 30, 40].map(door)).until(Time::from_secs(100));

    let graph = explore(&model, &scenario)?;
    println!("{graph}");
    // Each of the two pauses lasts from 8 s to 12 s.
    let run = graph.trajectories().next().ok_or("it has no trajectory")?;
    let bell = run.steps().last().ok_or("it has no step")?.time();
    assert_eq!([bell.min, bell.max], [76, 84].map(|secs| Seconds::from(Time::from_secs(secs))));
    Ok(())
}
