//! Small models whose answers can be worked out by hand.

use ffdevs_engine::{
    Claim, Duration, Ending, Explorer, Input, Method, Model, Real, Scenario, ScenarioError, Time,
    Verdict,
};
use ffdevs_models::language;

fn model(inside: &str) -> Model {
    language::compile("m.devs", &format!("atomic M{inside}"), &[]).unwrap()
}

/// Rows at these ports, each between two whole seconds.
fn rows(until: i64, rows: &[(&'static str, i64, i64)]) -> Scenario {
    let inputs = rows
        .iter()
        .map(|&(port, from, to)| Input::between(Time::from_secs(from), Time::from_secs(to), port));
    Scenario::new(inputs).until(Time::from_secs(until))
}

fn reading(value: &str) -> Scenario {
    let input = Input::between(Time::from_secs(1), Time::from_secs(1), "a");
    Scenario::new([input.value(value.parse::<Real>().unwrap())])
}

/// The possible states of the first part at the horizon.
fn at_end(model: &Model, scenario: &Scenario) -> String {
    let states = Explorer::new(model, scenario).final_states().unwrap();
    assert!(states.extent().is_complete(), "{states}");
    Vec::from_iter(states.parts().next().unwrap().1.iter().map(ToString::to_string)).join(", ")
}

fn never(property: &str, model: &Model) -> Claim {
    Claim::Never(language::property(property, model).unwrap())
}

#[test]
fn a_measured_value_is_one_unknown_wherever_it_is_used() {
    let model = model(
        " { in a  var copy = 0.0  var zero = 1.0
            state idle { on a(x) if x + 1 < 21 -> low { copy = x; zero = x - copy }
                         on a(x) -> high { copy = 2 * x } }
            state low {}  state high {} }",
    );
    assert_eq!(
        at_end(&model, &reading("20.3 ± 0.5")),
        "high(copy = [40.0, 41.6], zero = 1.0), low(copy = [19.8, 20.0), zero = 0.0)"
    );
    // The ends are the decimals as written, and not the floats around them.
    let scenario = reading("22.9 ± 0.5");
    for (property, verdict) in
        [("M.copy > 46.8", Verdict::Holds), ("M.copy >= 46.8", Verdict::Depends)]
    {
        let check = Explorer::new(&model, &scenario).check(&never(property, &model)).unwrap();
        assert_eq!(check.verdict(), verdict, "{property}");
    }
}

#[test]
fn a_measured_parameter_has_one_value_for_the_whole_run() {
    let model = model(
        "(period = 2 s ± 0.5 s) { var n = 0  var twice = 2 * period
           state on { after period -> on { n = n + 1 } } }",
    );
    let scenario = rows(6, &[]);
    assert_eq!(
        at_end(&model, &scenario),
        "on(n = 4, twice = 3 s), on(n = 2, twice = (4 s, 5 s]), on(n = 3, twice = (3 s, 4 s])"
    );
    let explorer = Explorer::new(&model, &scenario);
    let check = explorer.check(&never("M.n == 4", &model)).unwrap();
    let witness = check.violation().unwrap().witness().unwrap();
    assert_eq!(witness.parameters["period"], Duration::from_millis(1_500).into());
    let reads_it = never("M.n == 3 and M.period > 2 s", &model);
    assert_eq!(explorer.check(&reads_it).unwrap().verdict(), Verdict::Holds);
}

#[test]
fn a_time_that_no_decimal_gives_is_a_string() {
    let model = model(
        " { in a  var d = 0 s
            state idle { on a if 3 * elapsed == 10 s -> wait { d = elapsed } }
            state wait { after d -> done }  state done {} }",
    );
    let graph = Explorer::new(&model, &rows(9, &[("a", 3, 4)])).explore().unwrap();
    let line = graph.trajectories().find(|it| it.steps().len() == 2).unwrap().to_json();
    for part in
        [r#""min": "20/3", "max": "20/3""#, r#""inputs": ["10/3"]"#, r#""d": {"seconds": "10/3"}"#]
    {
        assert!(line.contains(part), "{line}");
    }
}

#[test]
fn only_what_comes_from_a_time_is_left_uncut() {
    let model = model(
        " { in a  var plain = 1 s  var timed = 0 s
            state idle { on a stay { plain = plain / 3; timed = now / 3 } } }",
    );
    let scenario = rows(2, &[("a", 1, 1)]);
    assert_eq!(at_end(&model, &scenario), "idle(plain = 0.333333333 s, timed = 1/3 s)");
    let run = Explorer::new(&model, &scenario).simulate().unwrap().to_string();
    assert!(run.contains("plain = 0.333333333 s, timed = 1/3 s"), "{run}");
}

#[test]
fn a_model_s_own_now_is_not_the_time() {
    let model =
        model(" { in a  var now = 7  var seen = 0  state idle { on a stay { seen = now } } }");
    assert_eq!(at_end(&model, &rows(2, &[("a", 1, 2)])), "idle(now = 7, seen = 7)");
}

#[test]
fn a_total_has_the_bounds_that_adding_up_its_stretches_gives() {
    let model = model(
        " { in start, stop  var total = 0 s
            state off { on start -> running }
            state running { on stop -> off { total = total + elapsed } } }",
    );
    let stretches =
        (0..300).flat_map(|n| [("start", 10 * n, 10 * n + 1), ("stop", 10 * n + 4, 10 * n + 5)]);
    let scenario = rows(3_000, &Vec::from_iter(stretches));
    assert_eq!(at_end(&model, &scenario), "off(total = [900 s, 1500 s])");
    let explorer = Explorer::new(&model, &scenario);
    assert_eq!(
        explorer.check(&never("M.total > 1500 s", &model)).unwrap().verdict(),
        Verdict::Holds
    );
    let check = explorer.check(&never("M.total > 1499.999 s", &model)).unwrap();
    assert_eq!((check.verdict(), check.extent().nodes() < 700), (Verdict::Depends, true));
    let run = explorer.replay(check.violation().unwrap().witness().unwrap()).unwrap();
    let (_, last) = run.steps().last().unwrap().states().next().unwrap();
    assert!(
        last.get("total").unwrap().as_durations().unwrap().0 > Duration::from_millis(1_499_999)
    );
}

#[test]
fn what_is_not_linear_is_refused_by_name_unless_it_is_exact() {
    for (expression, scenario) in [
        ("1 s / (2 * elapsed)", rows(3, &[("a", 1, 2)])),
        ("sqrt(x + 1)", reading("2 ± 1")),
        ("x * x", reading("2 ± 1")),
    ] {
        let model = model(&format!(
            " {{ in a  var r = 0.0\n state s {{ on a(x) stay {{ r = {expression} }} }} }}"
        ));
        let explorer = Explorer::new(&model, &scenario);
        let claim = never("M.r > 100", &model);
        let errors = [
            explorer.explore().err(),
            explorer.final_states().err(),
            explorer.timeline().err(),
            explorer.check(&claim).err(),
            explorer.explain(None).err(),
            explorer.accuracy(Some(&claim), None).err(),
        ];
        for error in errors {
            let Some(ScenarioError::NeedsInterval { cause }) = error else { panic!("{error:?}") };
            assert!(
                cause.contains(&format!("m.devs, line 2: `{expression}` is not linear")),
                "{cause}"
            );
        }
        assert!(explorer.method(Method::Interval).explore().unwrap().is_complete());
        assert!(Explorer::new(&model, &rows(3, &[("a", 1, 1)])).explore().unwrap().is_complete());
    }
}

#[test]
fn only_the_runs_with_a_negative_delay_fail() {
    let model = model(
        " { in a  var left = 3 s
            state idle { on a -> wait { left = left - elapsed } }
            state wait { after left -> done }  state done {} }",
    );
    let graph = Explorer::new(&model, &rows(9, &[("a", 2, 4)])).explore().unwrap();
    let ends = graph
        .trajectories()
        .map(|it| (it.witness().unwrap().inputs[0].to_string(), it.early_end()));
    let ends = Vec::from_iter(ends);
    assert_eq!(ends.len(), 2);
    assert!(
        ends.iter().any(
            |(time, end)| time == "4" && end.as_ref().is_some_and(|it| it.contains("negative"))
        ),
        "{ends:?}"
    );
}

#[test]
fn a_delay_that_is_halved_for_ever_fails_its_branch() {
    let model = model(
        " { in a  var d = 0 s
            state idle { on a -> bounce { d = elapsed } }
            state bounce { after d -> bounce { d = d / 1000000000 } } }",
    );
    for scenario in [rows(9, &[("a", 1, 2)]), rows(9, &[("a", 1, 1)])] {
        let explorer = Explorer::new(&model, &scenario);
        let graph = explorer.explore().unwrap();
        assert!(graph.failures().any(|it| it.early_end().unwrap().contains("ever longer numbers")));
        assert!(matches!(
            explorer.max_instant_steps(100).simulate().unwrap().ending(),
            Ending::Failed(_)
        ));
    }
}

#[test]
fn a_look_ahead_takes_no_model_that_reads_the_time_for_a_cycle() {
    let model =
        model(" { state tick { after 1 s if now > 200 s -> late else -> tick }  state late {} }");
    let check = Explorer::new(&model, &rows(5, &[])).check(&never("M is late", &model)).unwrap();
    assert_eq!((check.verdict(), check.is_pending()), (Verdict::Holds, Some(true)));
}

#[test]
fn amounts_that_nothing_needs_cost_a_check_no_nodes() {
    let text = "atomic Server { in job  out done  var queued = 0
          state idle { on job -> busy }
          state busy { after 3 s if queued > 0 -> busy { done ! 1; queued = queued - 1 } else -> idle { done ! 1 }
                       on job stay { queued = queued + 1 } } }
        atomic Meter { in job, done  var total = 0 s
          state s { on job stay { total = total - now }  on done stay { total = total + now } } }
        coupled Top { in job  part server = Server  part meter = Meter
          job -> server.job  job -> meter.job  server.done -> meter.done }";
    let model = language::compile("m.devs", text, &[]).unwrap();
    let scenario = rows(400, &Vec::from_iter((0..100).map(|n| ("job", 4 * n, 4 * n + 2))));
    let check =
        Explorer::new(&model, &scenario).check(&never("server.queued > 1", &model)).unwrap();
    assert_eq!(check.verdict(), Verdict::Holds);
    assert!(check.extent().nodes() < 1_000, "{}", check.extent().nodes());
}

#[test]
fn a_property_can_narrow_a_timer_that_might_have_outlasted_the_horizon() {
    let model = model(
        "(p = 2 s ± 500 ms) { in a  var t = 0 s  state s { after p -> s  on a -> s { t = p } } }",
    );
    let check = Explorer::new(&model, &rows(3, &[("a", 1, 1)])).check(&never("M.t > 2 s", &model));
    assert_eq!(check.unwrap().verdict(), Verdict::Depends);
}

#[test]
fn a_row_is_not_certainly_charged_if_its_measured_value_may_be_another() {
    let model = model(" { in a, b  state s {} }");
    let rule = language::rule("after a(80), b within 2 s", &model, &[]).unwrap();
    let scenario = reading("79.5 ± 1").until(Time::from_secs(9));
    let found = Explorer::new(&model, &scenario).episodes(&Claim::Rule(rule)).unwrap();
    assert_eq!(Vec::from_iter(found.violations().iter().map(|it| it.is_certain())), [false]);
}

#[test]
fn parts_are_explored_apart_unless_they_share_a_measured_parameter() {
    let timers = |[parameter, argument]: [&str; 2]| {
        let text = format!(
            "atomic T(d = 3 s ± 1 s) {{ state w {{ after d -> done }}  state done {{}} }}
             coupled C{parameter} {{ for i in 1 to 12 {{ part a[i] = T{argument} }} }}"
        );
        language::compile("m.devs", &text, &[]).unwrap()
    };
    let scenario = rows(3, &[]);
    for (model, verdict) in [
        (timers(["", ""]), Verdict::Depends),
        (timers(["(all = 3 s ± 1 s)", "(d = all)"]), Verdict::Holds),
    ] {
        let explorer = Explorer::new(&model, &scenario).max_nodes(500);
        let check = explorer.check(&never("a[1] is done and a[2] is w", &model)).unwrap();
        assert_eq!(check.verdict(), verdict, "{check}");
        let late =
            Claim::Eventually(language::property("a[1] is done or a[2] is done", &model).unwrap());
        let check = explorer.check(&late).unwrap();
        let run = explorer.replay(check.violation().unwrap().witness().unwrap()).unwrap();
        assert!(
            run.steps().flat_map(|it| it.timeouts()).all(|part| part != "a[1]" && part != "a[2]"),
            "{run}"
        );
    }
}
