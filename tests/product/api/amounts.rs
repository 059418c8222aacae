//! Rust parts that compute with time and with measured values.

use std::collections::{BTreeMap, BTreeSet};

use ffdevs_engine::*;

use super::textbook::{Processor, line, two_jobs};
use super::{between, secs, until};

fn alone(processor: Processor) -> Model {
    Model::new("Processor", processor).unwrap()
}

/// The rows, timeouts, names of states and output ports of each step.
fn outline(run: &Trajectory) -> Vec<String> {
    let outline = |step: Step| {
        let states: Vec<_> = step.states().map(|(part, state)| (part, state.name())).collect();
        let ports: Vec<_> = step.outputs().map(|(port, _)| port).collect();
        format!(
            "{:?}",
            (Vec::from_iter(step.inputs()), Vec::from_iter(step.timeouts()), states, ports)
        )
    };
    run.steps().map(outline).collect()
}

/// The outline of each trajectory, which its witness must give too.
fn replayed(model: &Model, scenario: &Scenario) -> BTreeSet<Vec<String>> {
    let explorer = Explorer::new(model, scenario);
    let graph = explorer.explore().unwrap();
    assert!(graph.is_complete(), "{graph}");
    let checked = |run: Trajectory| {
        assert_eq!(outline(&explorer.replay(run.witness().unwrap()).unwrap()), outline(&run));
        outline(&run)
    };
    graph.trajectories().map(checked).collect()
}

fn total_over(millis: i64) -> Claim {
    let test = move |states: &[&State], _: &[bool], judge: &dyn Judge| {
        let total = states[0].get("total").and_then(Value::to_amount).ok_or("it is no amount")?;
        Ok(judge.is_less(&Duration::from_millis(millis).into(), &total))
    };
    Claim::Never(Property::comparing("the total is over the limit", ["transducer"], [], test))
}

#[test]
fn a_processor_with_sigma_has_the_trajectories_and_times_of_one_that_keeps_its_timer() {
    let text = "atomic Processor { in x  out y
        state idle { on x -> busy }  state busy { after 3 s -> idle { y ! 1 } } }";
    let kept = ffdevs_models::language::compile("kept.devs", text, &[]).unwrap();
    let sigma = alone(Processor::new(secs(3)));
    let scenario = until(12, [between(1, 2), between(2, 5), between(4, 6), between(7, 8)]);
    let timed = |model| {
        let graph = explore(model, &scenario).unwrap();
        let times = |run: &Trajectory| Vec::from_iter(run.steps().map(|it| it.time().to_string()));
        BTreeSet::from_iter(graph.trajectories().map(|run| (outline(&run), times(&run))))
    };
    assert_eq!(timed(&sigma), timed(&kept));
    assert!(replayed(&sigma, &scenario).len() > 10);
}

#[test]
fn stamps_pass_through_a_queue_and_a_processor_and_add_up_exactly() {
    let (model, scenario) = (line(), two_jobs());
    assert_eq!(replayed(&model, &scenario).len(), 2);
    let graph = explore(&model, &scenario).unwrap();
    let total = |run: Trajectory| {
        let (_, state) = run.steps().last().unwrap().states().last().unwrap();
        format!("{} {}", state.name(), state.get("total").unwrap())
    };
    let totals = BTreeSet::from_iter(graph.trajectories().map(total));
    assert_eq!(Vec::from_iter(totals), ["late (6 s, 6.5 s]", "prompt [5.5 s, 6 s]"]);
}

#[test]
fn a_property_compares_amounts_and_its_witness_replays() {
    let (model, scenario) = (line(), two_jobs());
    let explorer = Explorer::new(&model, &scenario);
    let verdicts =
        [5499, 5500, 6499, 6500].map(|it| explorer.check(&total_over(it)).unwrap().verdict());
    assert_eq!(verdicts, [Verdict::Fails, Verdict::Depends, Verdict::Depends, Verdict::Holds]);

    let check = explorer.check(&total_over(6400)).unwrap();
    let run = explorer.replay(check.violation().unwrap().witness().unwrap()).unwrap();
    let (_, state) = run.steps().last().unwrap().states().last().unwrap();
    let (total, _) = state.get("total").unwrap().as_durations().unwrap();
    assert!(total > Duration::from_millis(6400), "{total}");
}

#[test]
fn the_interval_method_encloses_a_model_with_amounts() {
    let jobs = until(12, [between(1, 2), between(2, 5), between(4, 6)]);
    for (model, scenario) in [(line(), two_jobs()), (alone(Processor::new(secs(3))), jobs)] {
        let graph = Explorer::new(&model, &scenario).method(Method::Interval).explore().unwrap();
        let enclosed = BTreeSet::from_iter(graph.trajectories().map(|run| outline(&run)));
        assert!(enclosed.is_superset(&replayed(&model, &scenario)), "{graph}");
    }
    let (model, scenario) = (line(), two_jobs());
    let explorer = Explorer::new(&model, &scenario).method(Method::Interval);
    assert_eq!(explorer.check(&total_over(20_000)).unwrap().verdict(), Verdict::Holds);
    assert_ne!(explorer.check(&total_over(6499)).unwrap().verdict(), Verdict::Holds);
}

#[test]
fn an_amount_that_is_not_visited_fails_its_branch() {
    let model = alone(Processor { shows_amounts: false, ..Processor::new(secs(9)) });
    let scenario = until(12, [between(1, 2), between(3, 4), between(5, 6)]);
    for method in [Method::Exact, Method::Interval] {
        let graph = Explorer::new(&model, &scenario).method(method).explore().unwrap();
        let cause = graph.failures().next().unwrap().early_end().unwrap();
        assert!(cause.contains("Processor") && cause.contains("visit_amounts"), "{cause}");
        assert!(!graph.is_complete());
    }
}

/// Compares each reading with the last.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Gauge {
    last: Amount,
    trend: &'static str,
    reads_exactly: bool,
}

impl Atomic for Gauge {
    fn ports(&self) -> Ports {
        Ports::new().input("x")
    }
    fn state(&self) -> State {
        State::new(self.trend)
    }
    fn external(&mut self, bag: Bag, context: &mut Context) -> Timer {
        for message in bag.iter() {
            let value = if self.reads_exactly { message.exact_value() } else { message.value() };
            let reading = context.amount(value).unwrap();
            let leaps = context.is_at_most(&(&self.last + Amount::number(0.75)), &reading);
            (self.last, self.trend) = (reading, if leaps { "leapt" } else { "steady" });
        }
        Timer::Keep
    }
    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        visit(&mut self.last);
    }
}

#[test]
fn a_measured_value_is_one_unknown_and_is_never_taken_for_a_plain_one() {
    let gauge = |reads_exactly| {
        Model::new("Gauge", Gauge { last: Amount::number(0.0), trend: "steady", reads_exactly })
    };
    let reading = |time| between(time, time).value(Real::new(0.0, 1.0).unwrap());
    let scenario = until(3, [reading(1), reading(2)]);
    // After a leap to 0.75 or more, there is no room for a second.
    assert_eq!(replayed(&gauge(true).unwrap(), &scenario).len(), 3);
    let refusal = explore(&gauge(false).unwrap(), &scenario).err();
    assert!(matches!(refusal, Some(ScenarioError::NeedsInterval { .. })), "{refusal:?}");
}

#[test]
fn a_measured_parameter_has_one_value_for_the_whole_run() {
    let service = BTreeMap::from([("service".to_owned(), Value::between(secs(2), secs(4)))]);
    let model = alone(Processor::new(secs(3))).measured_exactly(service, |given| {
        Ok(alone(Processor::new(given["service"].to_amount().ok_or("it is no amount")?)))
    });
    // The jobs at 3 s and at 13 s both find it busy, both tie with its timeout, or both find it idle.
    let scenario = until(13, [0, 3, 10, 13].map(|time| between(time, time)));
    assert_eq!(replayed(&model, &scenario).len(), 3);
}
