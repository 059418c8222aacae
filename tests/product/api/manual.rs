//! The second example of docs/rust.md.

use ffdevs_engine::*;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Courier {
    is_busy: bool,
}

impl Atomic for Courier {
    fn ports(&self) -> Ports {
        Ports::new().input("take").output("give")
    }
    fn state(&self) -> State {
        State::new(if self.is_busy { "busy" } else { "idle" })
    }
    fn time_advance(&self) -> Delay {
        let trip = Delay::between(Duration::from_secs(1), Duration::from_secs(2));
        if self.is_busy { trip } else { Delay::PASSIVE }
    }
    fn output(&self, context: &mut Context) {
        context.send("give", true);
    }
    fn internal(&mut self, _: &mut Context) {
        self.is_busy = false;
    }
    fn external(&mut self, _: Bag, _: &mut Context) -> Timer {
        self.is_busy = true;
        Timer::Restart
    }
}

#[test]
fn a_coupled_model_is_explored_saved_and_replayed() -> Result<(), Box<dyn std::error::Error>> {
    let relay = Coupled::new(Ports::new().input("parcel").output("delivered"))
        .part("first", Courier { is_busy: false })
        .part("second", Courier { is_busy: false })
        .wire("parcel", "first.take")
        .wire("first.give", "second.take")
        .wire("second.give", "delivered");
    let model = Model::new("Relay", relay)?;

    let parcel = Input::around(Time::from_secs(5), Duration::from_millis(500), "parcel");
    let scenario = Scenario::new([parcel]).until(Time::from_secs(8));

    let explorer = Explorer::new(&model, &scenario).max_nodes(1_000_000);
    let graph = explorer.explore()?;
    assert!(graph.is_complete());
    // The parcel is delivered by 8 s, or it is not.
    assert_eq!(graph.count().exact(), Some(2));
    for trajectory in graph.trajectories() {
        let witness = trajectory.witness().expect("the exact method gives one");
        println!("{}", explorer.replay(witness)?);
    }

    let mut file = Vec::new();
    graph.save(&mut file)?;
    assert_eq!(Graph::load(&file[..])?.to_string(), graph.to_string());
    Ok(())
}
