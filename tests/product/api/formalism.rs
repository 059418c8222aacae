//! A confluent function of its own, and time that has elapsed before the start, in Rust.

use ffdevs_engine::real_time::Policy;
use ffdevs_engine::*;

use super::textbook::Referee;
use super::{between, secs, until};

#[test]
fn a_confluent_function_takes_just_the_ties_and_repeats_the_choice_of_the_output() {
    let (model, scenario) =
        (Model::new("R", Referee::default()).unwrap(), until(4, [between(2, 4)]));
    let explorer = Explorer::new(&model, &scenario);
    let graph = explorer.explore().unwrap();
    assert!(graph.is_complete() && graph.count().exact() == Some(6), "{graph}");
    let mut ties = Vec::new();
    for run in graph.trajectories().filter(|run| run.steps().len() == 1) {
        for run in [&run, &explorer.replay(run.witness().unwrap()).unwrap()] {
            let step = run.steps().next().unwrap();
            let (state, sent) = (step.states().next().unwrap().1, step.outputs().next().unwrap().1);
            assert_eq!((state.name(), state.get("n")), ("tie", Some(sent)));
            ties.push([step.time().min, step.time().max]);
        }
    }
    assert_eq!(ties, [[Seconds::from(secs(3)); 2]; 4]);
}

/// Lasts 5 s, and has no confluent function though it says so.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Begun(Value);

impl Atomic for Begun {
    fn ports(&self) -> Ports {
        Ports::new().input("x")
    }
    fn state(&self) -> State {
        State::new("begun")
    }
    fn initial_elapsed(&self) -> Value {
        self.0.clone()
    }
    fn time_advance(&self) -> Delay {
        secs(5).into()
    }
    fn confluent(&self) -> Confluent {
        Confluent::Custom
    }
}

#[test]
fn a_slip_in_either_names_the_part() {
    let scenario = until(1, [between(0, 0)]);
    for (elapsed, cause) in [
        (secs(6).into(), "beyond its first delay, 5 s"),
        (secs(-1).into(), "negative"),
        (3.into(), "no duration"),
        (secs(5).into(), "no `confluent_transition`"),
    ] {
        let model = Model::new("Begun", Begun(elapsed)).unwrap();
        let found = explore(&model, &scenario).unwrap().failures().next().unwrap();
        for run in [found, simulate(&model, &scenario).unwrap()] {
            let end = run.early_end().unwrap();
            assert!(end.contains("Begun") && end.contains(cause), "{end}");
        }
    }
    let model = Model::new("Begun", Begun(secs(1).into())).unwrap();
    let refusal = Explorer::new(&model, &scenario).schedulability(&Policy::edf()).err().unwrap();
    assert_eq!(refusal.to_string(), "Begun: real time takes no initial elapsed time");
}
