//! Each rule of the scheduler, on a model small enough to follow by hand.

use ffdevs_engine::real_time::{Policy, Schedulability, Task};
use ffdevs_engine::{Duration, Explorer, Input, Scenario, Time};
use ffdevs_models::language;

use super::{ANOMALY, TWENTY_WORKERS, compile};

fn until(seconds: i64) -> Scenario {
    Scenario::default().until(Time::from_secs(seconds))
}

fn row(earliest: i64, latest: i64) -> Input {
    Input::between(Time::from_secs(earliest), Time::from_secs(latest), "x")
}

fn answer(text: &str, scenario: &Scenario, policy: &Policy) -> Schedulability {
    Explorer::new(&compile(text), scenario).max_instant_steps(500).schedulability(policy).unwrap()
}

/// The only schedule.
fn tasks(text: &str, scenario: &Scenario, policy: &Policy) -> Vec<String> {
    let line = |task: &Task| {
        let fate = if task.is_dropped() { " dropped" } else { "" };
        format!("{}-{} {} {}{fate}", task.start(), task.finish(), task.state().name(), task.kind())
    };
    answer(text, scenario, policy).schedule().unwrap().iter().map(line).collect()
}

#[test]
fn a_quick_task_can_make_another_late_where_the_worst_costs_do_not() {
    let (model, scenario, policy) = (compile(ANOMALY), until(30), Policy::edf());
    let explorer = Explorer::new(&model, &scenario);
    assert_eq!(explorer.schedule(&policy, None).unwrap().is_schedulable(), Some(true));
    let answer = explorer.schedulability(&policy).unwrap();
    assert_eq!(answer.tasks()[2].slack().unwrap().to_string(), "(-4, 1]");
    let replayed = explorer.schedule(&policy, answer.witness()).unwrap();
    let late: Vec<_> =
        replayed.schedule().unwrap().iter().filter(|it| it.is_missed()).map(Task::part).collect();
    assert_eq!(late, ["urgent"]);
}

#[test]
fn the_overload_model_gives_the_known_responses_and_drops() {
    let scenario = Scenario::new([row(1, 1)]).until(Time::from_secs(20));
    let known = [
        (["10ms", "5ms"], [118.0, 88.5], 318),
        (["100ms", "0s"], [25_640.0, 8_760.0], 354),
        (["10ms", "0s"], [78.7, 49.1], 318),
        (["1ms", "0s"], [7.87, 4.91], 318),
    ];
    for ([sending, moving], responses, dropped) in known {
        let settings = [format!("sending={sending}"), format!("moving={moving}")];
        let model = language::compile("workers.devs", TWENTY_WORKERS, &settings).unwrap();
        for ((policy, millis), dropped) in
            [Policy::precise(), Policy::imprecise()].into_iter().zip(responses).zip([0, dropped])
        {
            let answer =
                Explorer::new(&model, &scenario).schedulability(&policy.no_drift()).unwrap();
            let summary = answer.summary().unwrap();
            let mean = summary.mean_mandatory_response().unwrap().as_attos() as f64 / 1e15;
            assert!((mean / millis - 1.0).abs() < 1e-3, "{mean} ms, not {millis} ms");
            assert_eq!(summary.dropped(), dropped);
        }
    }
}

const BEHIND: &str = "
atomic Hog { state hog { cost output 5 s  after 0 s -> idle }  state idle {} }
atomic Report {
  cost output 1 s, internal 1 s
  optional state one { after 1 s -> two }
  optional state two { after 1 s -> three }
  state three { after 1 s -> done }
  state done {}
}
coupled Both { part hog = Hog  part report = Report }";

#[test]
fn an_overdue_output_is_dropped_unless_it_is_within_the_grace() {
    let second = |policy| tasks(BEHIND, &until(5), &policy).swap_remove(1);
    assert_eq!(second(Policy::imprecise().grace(Duration::from_secs(3))), "5-6 one output dropped");
    assert_eq!(second(Policy::imprecise().grace(Duration::from_secs(4))), "5-7 one output");
    assert_eq!(second(Policy::precise()), "5-7 one output");
}

#[test]
fn a_dropped_task_passes_the_overdue_optional_states_after_it() {
    let policy = Policy::imprecise().skip_runs();
    let passed = ["5-6 one output dropped", "6-6 two passed dropped"];
    assert_eq!(tasks(BEHIND, &until(30), &policy)[1..], [passed[0], passed[1], "7-9 three output"]);
    assert_eq!(
        tasks(BEHIND, &until(30), &policy.no_drift())[1..],
        [passed[0], passed[1], "6-8 three output"]
    );
}

#[test]
fn a_part_that_is_due_with_a_bag_pays_by_its_confluent_kind() {
    let cases = [
        ("internal_first", "1 s", &["1-8 a confluent"][..]),
        ("internal_only", "1 s", &["1-4 a confluent"]),
        ("external_only", "1 s", &["1-6 a confluent", "6-9 a output"]),
        ("internal_first", "more than 1 s", &["1-5 a input", "5-8 a output"]),
    ];
    for (kind, delay, expected) in cases {
        let text = format!(
            "atomic M {{ in x  confluent {kind}  cost output 1 s, internal 2 s, input 4 s
               state a {{ after {delay} -> b }}  state b {{}} }}"
        );
        assert_eq!(tasks(&text, &Scenario::new([row(1, 1)]), &Policy::edf()), expected);
    }
}

/// It is late only if the 2 comes first, and both come while `hog` runs.
const ORDERED: &str = "
atomic Hog { state hog { cost output [1 s, 4 s]  after 0 s -> idle }  state idle {} }
atomic Picky {
  in x
  state idle { on x(v) if v == 2 -> half  on x -> done }
  state half { after 0 s -> done  on x -> late }
  state late { deadline 0 s  cost output 1 s  after 0 s -> done }
  state done {}
}
coupled Both { in x  part hog = Hog  part picky = Picky  x -> picky.x }";

#[test]
fn the_order_of_a_waiting_bag_is_covered_however_its_rows_are_tied() {
    let (one, two, second) = (row(1, 3).clock("c"), row(2, 5).value(2), Duration::from_secs(1));
    let scenarios = [
        (Scenario::new([one.clone(), two.clone()]), false),
        (Scenario::new([row(1, 2).clock("c"), two.clone()]), true),
        (Scenario::new([row(1, 2).clock("c"), two.clone()]).offset("c", -second, second), false),
        (Scenario::new([one.clone(), two.clone().after(0)]), true),
        (Scenario::new([one.after(1), two, row(3, 20).after(0)]), false),
    ];
    let model = compile(ORDERED);
    for (scenario, is_schedulable) in scenarios {
        let scenario = scenario.until(Time::from_secs(9));
        let explorer = Explorer::new(&model, &scenario);
        let answer = explorer.schedulability(&Policy::edf()).unwrap();
        assert_eq!(answer.is_schedulable(), Some(is_schedulable), "{scenario:?}");
        if !is_schedulable {
            let replayed = explorer.schedule(&Policy::edf(), answer.witness()).unwrap();
            assert_eq!(replayed.is_schedulable(), Some(false), "{scenario:?}");
        }
    }
}

#[test]
fn releases_that_stop_advancing_are_cut_though_their_tasks_cost_time() {
    for cost in ["1 s", "[1 s, 2 s]"] {
        let text = format!("atomic Spin {{ state a {{ cost output {cost}  after 0 s -> a }} }}");
        assert_eq!(answer(&text, &until(2000), &Policy::edf()).is_schedulable(), Some(true));
        let cut = answer(&text, &until(2000), &Policy::edf().no_drift());
        assert_eq!(cut.is_schedulable(), None);
        assert!(
            cut.to_json().contains(r#""parts": ["Spin"], "cause": "it seems to go on without end"#)
        );
    }
}

#[test]
fn a_cost_that_cannot_be_worked_out_fails_its_branch() {
    for (cost, cause) in
        [("n * 1 s", "the cost -1 s is negative"), ("[0 s, 2000000 h]", "out of range")]
    {
        let text = format!(
            "atomic M {{ var n = -1  state a {{ cost output {cost}  after [1 s, 2 s] -> a }} }}"
        );
        let answer = answer(&text, &until(5), &Policy::edf());
        assert!(
            answer.is_schedulable().is_none() && answer.to_json().contains(cause),
            "{answer:?}"
        );
    }
}

#[test]
fn periodic_tasks_take_a_few_nodes_a_job_whatever_the_horizon() {
    let text = "
        atomic Task(period = 1 s) { state a { deadline 2 * period  cost output [period / 20, period / 10]  after period -> a } }
        coupled Set { for i in 1 to 4 { part task[i] = Task(period = (i + 2) * 1 s) } }";
    let nodes = |seconds| answer(text, &until(seconds), &Policy::edf().no_drift()).extent().nodes();
    assert!(nodes(600) <= 10 * nodes(60) && nodes(60) < 200, "{} and {}", nodes(60), nodes(600));
}
