//! Branches that fail, and searches that reach a limit.

use super::*;
use ffdevs_engine::internal::GraphInternals;

/// Commits its fault if its input comes after 1 s.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Faulty {
    fault: Fault,
    is_late: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fault {
    Panics,
    Fails,
    SendsInReaction,
    SendsNowhere,
    NegativeDelay,
    DeniesReadingElapsed,
}

impl Atomic for Faulty {
    fn ports(&self) -> Ports {
        Ports::new().input("x").output("y")
    }
    fn state(&self) -> State {
        State::new(if self.is_late { "late" } else { "early" })
    }
    fn time_advance(&self) -> Delay {
        match self.fault {
            Fault::NegativeDelay if self.is_late => secs(-1).into(),
            _ if self.is_late => secs(1).into(),
            _ => Delay::PASSIVE,
        }
    }
    fn output(&self, context: &mut Context) {
        context.send("nowhere", 1);
    }
    fn external(&mut self, _: Bag, context: &mut Context) -> Timer {
        self.is_late = context.elapsed() > secs(1);
        match self.fault {
            Fault::Panics if self.is_late => panic!("out of cheese"),
            Fault::Fails if self.is_late => context.fail("too late"),
            Fault::SendsInReaction if self.is_late => context.send("y", 1),
            _ => {}
        }
        Timer::Restart
    }
    fn reads_elapsed(&self) -> bool {
        self.fault != Fault::DeniesReadingElapsed
    }
}

fn faulty(fault: Fault) -> Model {
    let top = Coupled::new(Ports::new().input("x")).part("bad", Faulty { fault, is_late: false });
    Model::new("Top", top.wire("x", "bad.x")).unwrap()
}

fn failure(trajectory: &Trajectory) -> &Failure {
    match trajectory.ending() {
        Ending::Failed(failure) => failure,
        other => panic!("it ends with {other:?}"),
    }
}

#[test]
fn a_fault_ends_its_own_branch_with_the_part_the_cause_and_a_witness() {
    for (fault, cause) in [
        (Fault::Panics, "out of cheese"),
        (Fault::Fails, "too late"),
        (Fault::SendsInReaction, "only `output` may send"),
        (Fault::SendsNowhere, "no output port \"nowhere\""),
        (Fault::NegativeDelay, "is negative"),
    ] {
        let (model, scenario) = (faulty(fault), until(5, [between(0, 2)]));
        let explorer = Explorer::new(&model, &scenario);
        let graph = explorer.explore().unwrap();
        assert_eq!(
            (graph.count().exact(), graph.is_complete(), graph.limit()),
            (Some(2), false, None)
        );
        assert_eq!(graph.trajectories().filter(|run| *run.ending() == Ending::Horizon).count(), 1);
        let [failed] = &graph.failures().collect::<Vec<_>>()[..] else { panic!("{graph}") };
        assert_eq!(failure(failed).parts, ["bad"]);
        assert!(failure(failed).cause.contains(cause), "{failed}");
        assert_eq!(explorer.replay(failed.witness().unwrap()).unwrap().ending(), failed.ending());
    }
}

#[test]
fn a_model_that_denies_reading_elapsed_and_does_gets_no_wrong_answer() {
    let graph = explore(&faulty(Fault::DeniesReadingElapsed), &until(5, [between(0, 2)])).unwrap();
    assert!(!graph.is_complete());
    assert!(
        graph.trajectories().all(|run| failure(&run).cause.contains("reads_elapsed")),
        "{graph}"
    );
}

#[test]
fn a_loop_in_no_time_is_cut_and_named_whether_or_not_its_states_repeat() {
    for (cycle, longest) in [(2, 0), (i64::MAX, 0), (1, 1)] {
        let model = Ticker { cycle, ..Ticker::new(secs(0), secs(longest)) }.alone();
        let scenario = until(2, []);
        let graph = Explorer::new(&model, &scenario).max_instant_steps(1_000).explore().unwrap();
        assert!(!graph.is_complete());
        let failed = graph.failures().next().unwrap();
        assert_eq!(failure(&failed).parts, ["Ticker"]);
        assert!(failure(&failed).cause.contains("without end"), "{failed}");
    }
    let (model, scenario) = (Ticker::new(secs(0), secs(0)).alone(), until(2, []));
    let run = Explorer::new(&model, &scenario).max_instant_steps(1_000).simulate().unwrap();
    assert_eq!(failure(&run).parts, ["Ticker"]);
}

#[test]
fn each_limit_stops_the_work_and_marks_what_was_found() {
    let tick = Duration::from_nanos(1);
    let (model, scenario) = (Ticker::new(tick, tick).alone(), until(1_000_000, []));
    let explorer = || Explorer::new(&model, &scenario);
    for (explorer, limit) in [
        (explorer().max_nodes(100), Limit::Nodes),
        (explorer().timeout(std::time::Duration::from_millis(20)), Limit::Timeout),
        (explorer().max_memory(1_000_000), Limit::Memory),
    ] {
        let graph = explorer.explore().unwrap();
        assert_eq!(
            (graph.is_complete(), graph.limit(), graph.failures().len()),
            (false, Some(limit), 0)
        );
        assert!(graph.headline().contains("INCOMPLETE"));
        assert_eq!(graph.trajectories().next().unwrap().ending(), &Ending::Cut(limit));
        assert_eq!(explorer.simulate().unwrap().ending(), &Ending::Cut(limit));
    }
}

#[test]
fn a_cut_search_lists_as_many_trajectories_as_it_counts_and_each_can_happen() {
    let (model, scenario) =
        (recorder(), Scenario::new([1, 2, 3].map(|value| between(1, 2).value(value))));
    let labels =
        |run: &Trajectory| run.steps().map(|step| step.inputs().collect()).collect::<Vec<Vec<_>>>();
    let whole = explore(&model, &scenario).unwrap();
    for nodes in 1..=whole.nodes() + 1 {
        let explorer = Explorer::new(&model, &scenario).max_nodes(nodes);
        let graph = explorer.explore().unwrap();
        assert_eq!(graph.count().exact(), Some(graph.trajectories().count() as u128));
        assert!(!graph.is_complete() || graph.count() == whole.count(), "{nodes} nodes");
        for run in graph.trajectories() {
            let replayed = Explorer::new(&model, &scenario).replay(run.witness().unwrap()).unwrap();
            assert!(labels(&replayed).starts_with(&labels(&run)), "{run:?}");
        }
    }
}
