//! Rust parts that cannot be cloned.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicI64, Ordering};

use ffdevs_engine::*;

crate::tests![
    branches_merge_only_where_the_state_is_saved,
    a_panic_is_a_failed_leaf,
    each_single_run_has_fresh_globals,
    a_large_message_does_not_block,
    long_branches_that_outnumber_the_processes_are_not_replayed_for_each_step,
    a_model_that_does_not_repeat_itself_is_reported,
    a_program_with_threads_gets_an_error,
];

/// Each second it shows what a function makes of its count of ticks. It is not `Clone` or `Send`.
struct Ticker {
    ticks: Rc<Cell<i64>>,
    shown: Value,
    tick: fn(i64, &Context) -> Value,
    is_saved: bool,
}

impl Atomic for Ticker {
    fn ports(&self) -> Ports {
        Ports::new()
    }
    fn state(&self) -> State {
        State::new("ticking").with("shown", self.shown.clone())
    }
    fn time_advance(&self) -> Delay {
        Duration::from_secs(1).into()
    }
    fn internal(&mut self, context: &mut Context) {
        self.shown = (self.tick)(self.ticks.replace(self.ticks.get() + 1), context);
    }
    fn save(&self) -> Option<Saved> {
        Saved::of(&(self.ticks.get(), &self.shown)).filter(|_| self.is_saved)
    }
}

fn ticker(is_saved: bool, seconds: i64, tick: fn(i64, &Context) -> Value) -> (Model, Scenario) {
    let make = move || Ticker { ticks: Rc::default(), shown: 0.into(), tick, is_saved };
    let model = Model::new("Ticker", Component::from_factory(Ports::new(), make)).unwrap();
    (model, Scenario::new([]).until(Time::from_secs(seconds)))
}

fn coin(_: i64, context: &Context) -> Value {
    (context.choose(2) == 1).into()
}

fn branches_merge_only_where_the_state_is_saved() {
    for (is_saved, nodes) in [(true, 9), (false, 31)] {
        let (model, scenario) = ticker(is_saved, 4, coin);
        let graph = explore(&model, &scenario).unwrap();
        assert_eq!((graph.count().exact(), graph.nodes()), (Some(16), nodes));
        let cloned = Explorer::new(&model, &scenario).backend(Backend::Clone).explore();
        assert_eq!(cloned.err(), Some(ScenarioError::NeedsFork { part: "Ticker".into() }));
    }
}

fn a_panic_is_a_failed_leaf() {
    let (model, scenario) = ticker(false, 1, |_, context| match context.choose(3) {
        1 => std::panic::resume_unwind(Box::new("one")),
        side => (side as i64).into(),
    });
    let graph = explore(&model, &scenario).unwrap();
    assert_eq!(graph.trajectories().filter(|run| *run.ending() == Ending::Horizon).count(), 2);
    let leaf = graph.failures().next().unwrap();
    assert!(
        matches!(leaf.ending(), Ending::Failed(it) if it.to_string() == "Ticker: panicked: one")
    );
    assert_eq!(
        Explorer::new(&model, &scenario).replay(leaf.witness().unwrap()).unwrap().ending(),
        leaf.ending()
    );
}

fn each_single_run_has_fresh_globals() {
    static CALLS: AtomicI64 = AtomicI64::new(0);
    let (model, scenario) =
        ticker(false, 2, |_, _| (CALLS.fetch_add(1, Ordering::Relaxed) + 1).into());
    for _ in 0..2 {
        let run = simulate(&model, &scenario).unwrap();
        let shown = run.steps().last().unwrap().states().next().unwrap().1.get("shown").cloned();
        assert_eq!(shown, Some(2.into()));
    }
    assert_eq!(CALLS.load(Ordering::Relaxed), 0);
}

fn a_large_message_does_not_block() {
    let (model, scenario) =
        ticker(false, 1, |_, context| ["a", "b"][context.choose(2)].repeat(2_000_000).into());
    let graph = explore(&model, &scenario).unwrap();
    assert!(graph.is_complete() && graph.count().exact() == Some(2));
}

fn long_branches_that_outnumber_the_processes_are_not_replayed_for_each_step() {
    use std::io::Write;
    use std::sync::OnceLock;

    const BRANCHES: usize = 4;
    const SECONDS: usize = 800;
    // All the processes share this file, and add a byte for each transition.
    static TALLY: OnceLock<std::fs::File> = OnceLock::new();
    let tally = TALLY.get_or_init(|| tempfile::tempfile().unwrap());
    let (model, scenario) = ticker(false, SECONDS as i64, |ticks, context| {
        TALLY.get().unwrap().write_all(b".").unwrap();
        (if ticks == 0 { context.choose(BRANCHES) as i64 } else { 0 }).into()
    });
    let graph = Explorer::new(&model, &scenario).max_processes(5).explore().unwrap();
    assert!(graph.is_complete() && graph.count().exact() == Some(BRANCHES as u128));
    // A replay for each step of half the branches would be 200 times the steps.
    let transitions = tally.metadata().unwrap().len() as usize;
    assert!(transitions < 20 * BRANCHES * SECONDS, "{transitions} transitions");
}

fn a_model_that_does_not_repeat_itself_is_reported() {
    let (model, scenario) = ticker(false, 2, |ticks, context| {
        coin(ticks, context);
        std::process::id().into()
    });
    let graph = Explorer::new(&model, &scenario).max_processes(4).explore().unwrap();
    assert!(graph.failures().next().unwrap().early_end().unwrap().contains("did something else"));
}

fn a_program_with_threads_gets_an_error() {
    let (model, scenario) = ticker(false, 1, coin);
    let refusal =
        std::thread::scope(|scope| scope.spawn(|| explore(&model, &scenario).err()).join());
    assert!(
        matches!(refusal.unwrap(), Some(ScenarioError::CannotFork { cause }) if cause.contains("threads"))
    );
    assert!(explore(&model, &scenario).unwrap().is_complete());
}
