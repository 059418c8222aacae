//! What a model does when it runs: its values, its rules, its parts and its settings.

mod arrays;
mod collections;
mod imports;
mod lint;
mod properties;
mod quantifiers;
mod shorthands;

use ffdevs_engine::{Duration, Ending, Graph, Input, Scenario, Time, Trajectory, explore};
use ffdevs_models::language::compile;

fn at(second: i64, port: &str) -> Input {
    Input::around(Time::from_secs(second), Duration::ZERO, port)
}

fn between(earliest: i64, latest: i64, port: &str) -> Input {
    Input::between(Time::from_secs(earliest), Time::from_secs(latest), port)
}

fn graph(text: &str, settings: &[&str], inputs: &[Input]) -> Graph {
    let settings: Vec<_> = settings.iter().map(|setting| setting.to_string()).collect();
    let model = compile("m.devs", text, &settings).unwrap_or_else(|error| panic!("{error}"));
    explore(&model, &Scenario::new(inputs.to_vec()).until(Time::from_secs(10))).unwrap()
}

/// Each step as its time, its new states and its outputs.
fn story(trajectory: Trajectory) -> String {
    let steps = trajectory.steps().map(|step| {
        let states = step.states().map(|(_, state)| format!(" {state}"));
        let outputs = step.outputs().map(|(port, value)| format!(" {port}!{value}"));
        format!("{} s:{}", step.time(), states.chain(outputs).collect::<String>())
    });
    steps.collect::<Vec<_>>().join("; ")
}

fn stories(text: &str, inputs: &[Input]) -> Vec<String> {
    let graph = graph(text, &[], inputs);
    assert!(graph.is_complete());
    let mut stories: Vec<_> = graph.trajectories().map(story).collect();
    stories.sort();
    stories
}

/// The values that the only trajectory sends, or else why it fails.
fn outcome(graph: &Graph) -> String {
    if let Some(failed) = graph.failures().next() {
        let Ending::Failed(failure) = failed.ending() else { panic!("{failed:?}") };
        return failure.cause.clone();
    }
    let [trajectory] = &graph.trajectories().collect::<Vec<_>>()[..] else { panic!("not one") };
    let outputs = trajectory.steps().flat_map(|step| step.outputs());
    outputs.map(|(_, value)| value.to_string()).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn gives(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        let text = format!(
            "atomic A {{ out y var one = 1 var yes = true var word = \"a\" var second = 1 s
             state a {{ after 1 s -> b {{ y ! {expression} }} }} state b {{}} }}"
        );
        let outcome = outcome(&graph(&text, &[], &[]));
        assert_eq!(outcome.trim_end_matches(" (m.devs, line 2)"), *expected, "{expression}");
    }
}

#[test]
fn operators_bind_in_order_and_group_from_the_left() {
    gives(&[
        ("1 + 2 * 3", "7"),
        ("(1 + 2) * 3", "9"),
        ("10 - 3 -2", "5"),
        ("12 / 2 / 3", "2"),
        ("-one + 3", "2"),
        ("2 - - one", "3"),
        ("not 1 > 2", "true"),
        ("not false and false", "false"),
        ("true or true and false", "true"),
        ("1 < 2 == true", "true"),
    ]);
}

#[test]
fn and_and_or_stop_early() {
    gives(&[
        ("false and 1 / 0 > 0", "false"),
        ("true or one", "true"),
        ("true and 1 / 0 > 0", "division by zero"),
    ]);
}

#[test]
fn integers_truncate_and_never_wrap() {
    let overflow = "overflow: the result is too large for an integer";
    gives(&[
        ("-7 / 2", "-3"),
        ("-7 % 2", "-1"),
        ("7 % -2", "1"),
        ("1 % 0", "division by zero"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("-9223372036854775808 % -1", "0"),
        ("-9223372036854775808 / -1", overflow),
        ("-(-9223372036854775808)", overflow),
        ("9223372036854775807 + 1", overflow),
        ("4294967296 * 4294967296", overflow),
    ]);
}

#[test]
fn an_integer_beside_a_real_is_a_real_and_reals_stay_finite() {
    gives(&[
        ("7 / 2.0", "3.5"),
        ("1.5 * 2", "3.0"),
        ("7.5 % 2", "1.5"),
        ("1 == 1.0", "true"),
        ("2.5e-1 < 1", "true"),
        ("1.0 / 0", "division by zero"),
        ("1e308 * 10", "overflow: the result is too large for a real"),
    ]);
}

#[test]
fn durations_are_exact_to_the_nanosecond() {
    gives(&[
        ("1 h + 1 min + 1s + 1 ms + 1 us + 1 ns", "3661.001001001 s"),
        ("0.1 s * 3 == 0.3 s", "true"),
        ("2 s / 3", "0.666666666 s"),
        ("-2 s / 3", "-0.666666666 s"),
        ("2 s / 3.0", "0.666666667 s"),
        ("2 s / -3.0", "-0.666666667 s"),
        ("3 s / 2 s", "1.5"),
        ("7 s % 2 s", "1 s"),
        ("0.3 * 5 ns", "2 ns"),
        ("-5 ns * 0.3", "-2 ns"),
        ("(1000000 h + 10 ns) * 0.1", "360000000.000000001 s"),
        ("(100000 h + 1 ns) / 0.1", "3600000000.00000001 s"),
        ("1 s * 1e-300", "0 s"),
        ("1 s / 1e300", "0 s"),
        ("0 s * 1e300", "0 s"),
        ("1 s / 1e-300", "overflow: the result is too large for a duration"),
        ("2000000 h * 2", "overflow: the result is too large for a duration"),
        ("1 s / -0.0", "division by zero"),
        ("1 s / 0 s", "division by zero"),
    ]);
}

#[test]
fn any_other_mix_of_kinds_fails_the_branch() {
    gives(&[
        ("word == \"a\" and yes != false", "true"),
        ("one == word", "`==` cannot compare an integer with text"),
        ("yes != one", "`!=` cannot compare a truth value with an integer"),
        ("word < word", "`<` cannot compare text with text"),
        ("second + one", "`+` cannot take a duration and an integer"),
        ("one / second", "`/` cannot take an integer and a duration"),
        ("second * second", "`*` cannot take a duration and a duration"),
        ("-yes", "`-` cannot take a truth value"),
        ("yes and one", "a condition must be true or false, not an integer"),
    ]);
}

#[test]
fn a_failure_names_its_file_and_line() {
    let text = "atomic A { in x var n = 1 s\n state a { on x(v) -> b { n = v } }\n\
                state b { after [n, 2 s] -> a\n on x if elapsed < 1 s / 0 stay } }";
    let cause = |inputs: &[Input]| outcome(&graph(text, &[], inputs));
    let set = |seconds| at(1, "x").value(Duration::from_secs(seconds));
    assert_eq!(cause(&[at(1, "x")]), "a delay must be a duration, not an integer (m.devs, line 3)");
    assert_eq!(cause(&[set(-1)]), "the delay -1 s is negative (m.devs, line 3)");
    assert_eq!(cause(&[set(3)]), "the window [3 s, 2 s] is reversed (m.devs, line 3)");
    assert_eq!(cause(&[set(2), at(2, "x")]), "division by zero (m.devs, line 4)");
}

#[test]
fn actions_run_in_order_and_only_once() {
    let text = "atomic A { out y var n = 1 var m = n + 1
        state a { after 1 s -> b { y ! n; n = n + m  y ! n; m = n * 2 } } state b {} }";
    assert_eq!(stories(text, &[]), ["1 s: b(n = 3, m = 6) y!1 y!3"]);
}

#[test]
fn a_variable_may_be_called_like_a_unit_or_an_operator() {
    let text = "atomic A(more = 2 s) { var s = 0 var or = 0 var h = 0
        state a { after more -> b { or = 1 s = 2 or = 3 s h = 4
        h = 5 } } state b {} }";
    assert_eq!(stories(text, &[]), ["2 s: b(s = 2, or = 3 s, h = 5)"]);
}

#[test]
fn the_first_reaction_that_fits_is_used_and_none_is_no_error() {
    let text = "atomic A { in x, z var n = 0 state a {
        on x(v) if v > 5 stay { n = 1 }  on x(v) if v > 2 stay { n = 2 } } }";
    let inputs = [at(1, "x").value(9), at(2, "x").value(3), at(3, "x"), at(4, "z").value(9)];
    assert_eq!(
        stories(text, &inputs),
        ["1 s: a(n = 1); 2 s: a(n = 2); 3 s: a(n = 2); 4 s: a(n = 2)"]
    );
}

#[test]
fn stay_keeps_the_timer_and_an_arrow_restarts_it() {
    let text = "atomic A { in keep, restart
        state a { after 3 s -> b  on keep stay  on restart -> a } state b {} }";
    assert_eq!(stories(text, &[at(2, "keep")]), ["2 s: a; 3 s: b"]);
    assert_eq!(stories(text, &[at(2, "restart")]), ["2 s: a; 5 s: b"]);
}

#[test]
fn a_delay_sees_the_variables_at_the_end_of_the_step() {
    let text = "atomic A { in go, set var n = 1 state a { on go -> b }
        state b { after n * 1 s -> a  on set(v) stay { n = v } } }";
    let inputs = [at(1, "go"), at(1, "set").value(4), at(2, "set").value(9)];
    assert_eq!(stories(text, &inputs), ["1 s: b(n = 4); 2 s: b(n = 9); 5 s: a(n = 9)"]);
}

#[test]
fn a_comparison_with_elapsed_branches_from_either_side() {
    let below = ["[1, 2) s: yes", "[2, 3] s: no"];
    let above = ["(2, 3] s: yes", "[1, 2] s: no"];
    let at_most = ["(2, 3] s: no", "[1, 2] s: yes"];
    let at_least = ["[1, 2) s: no", "[2, 3] s: yes"];
    for (guards, expected) in [
        (["elapsed < 2 s", "2 s > elapsed"], below),
        (["elapsed > 2 s", "2 s < elapsed"], above),
        (["elapsed <= 2 s", "2 s >= elapsed"], at_most),
        (["elapsed >= 2 s", "2 s <= elapsed"], at_least),
        (["elapsed == 2 s", "not 2 s != elapsed"], ["2 s: yes", "[1, 3] s: no"]),
    ] {
        for guard in guards {
            let text = format!(
                "atomic A {{ in x state a {{ on x if {guard} -> yes  on x -> no }}
                 state yes {{}} state no {{}} }}"
            );
            assert_eq!(stories(&text, &[between(1, 3, "x")]), expected, "{guard}");
        }
    }
}

#[test]
fn elapsed_is_zero_once_a_message_of_the_bag_has_entered_a_state() {
    let text = "atomic A { in enter, ask var before = false var fresh = false state a {
        on enter -> a { before = elapsed == 2 s }  on ask stay { fresh = elapsed == 0 s } } }";
    let (enter, ask) = (at(2, "enter"), at(2, "ask"));
    let both = [enter.clone(), ask.clone()];
    assert_eq!(stories(text, &both), ["2 s: a(before = true, fresh = true)"]);
    assert_eq!(stories(text, &[ask, enter]), ["2 s: a(before = true, fresh = false)"]);
}

#[test]
fn each_confluent_kind_has_its_own_transition() {
    for (kind, n) in
        [("internal_first", 12), ("external_first", 23), ("internal_only", 1), ("external_only", 2)]
    {
        let text = format!(
            "atomic A {{ in x out y var n = 0 confluent {kind}
             state a {{ after 1 s -> b {{ n = n * 10 + 1; y ! n }}  on x -> c {{ n = 2 }} }}
             state b {{ on x stay {{ n = n * 10 + 2 }} }}
             state c {{ after 1 h -> b {{ n = n * 10 + 3; y ! n }} }} }}"
        );
        let state = if kind == "external_only" { "c" } else { "b" };
        assert_eq!(stories(&text, &[at(1, "x")]), [format!("1 s: {state}(n = {n}) y!1")]);
    }
}

#[test]
fn more_than_gives_way_to_a_message_at_the_limit() {
    let text = "atomic A { in x state a { after more than 2 s -> late  on x -> fed }
        state late {} state fed {} }";
    assert_eq!(stories(text, &[between(2, 3, "x")]), ["2 s: fed", "2 s: late; (2, 3] s: late"]);
}

const NESTED: &str = "
    coupled Pair(delay = 1 s) {
      out y
      part there = Hop(delay = delay, gain = 2)
      part back = Hop(delay = delay * 2)
      there.y -> y  back.y -> y
    }
    atomic Hop(delay = 1 s, gain = 0.5) {
      out y
      state a { after delay -> b { y ! delay; y ! gain } }
      state b {}
    }
    coupled Top(base = 2 s) { out y  part network = Pair(delay = base)  network.y -> y }";

const KINDS: &str = "atomic Kinds(n = 1, r = 0.5, b = false, t = \"\", d = 1 s) { out y
    state a { after d -> b { y ! n; y ! r; y ! b; y ! t; y ! d } } state b {} }";

#[test]
fn arguments_pass_down_and_settings_override_them() {
    let sent = |settings: &[&str]| outcome(&graph(NESTED, settings, &[]));
    assert_eq!(sent(&[]), "2 s, 2.0, 4 s, 0.5");
    assert_eq!(sent(&["base=3"]), "3 s, 2.0, 6 s, 0.5");
    assert_eq!(sent(&["network.delay=500ms"]), "0.5 s, 2.0, 1 s, 0.5");
    assert_eq!(sent(&["network.back.delay=1", "network.back.gain=7"]), "1 s, 7.0, 2 s, 2.0");
}

#[test]
fn a_setting_is_read_as_the_kind_of_its_default() {
    let sent = |settings: &[&str]| outcome(&graph(KINDS, settings, &[]));
    let settings = ["n=-3", "r=2", "b=TRUE", "t=12", "Kinds.d = 0.1 min"];
    assert_eq!(sent(&settings), "-3, 2.0, true, \"12\", 6 s");
    assert_eq!(sent(&["t=\"a=b.c\""]), "1, 0.5, false, \"a=b.c\", 1 s");
}

#[test]
fn a_setting_that_does_not_fit_is_refused() {
    for (text, settings, says) in [
        (KINDS, &["n"][..], "there is no `=`"),
        (KINDS, &["n=1.5"], "`n` must be an integer"),
        (KINDS, &["r=inf"], "`r` must be a real"),
        (KINDS, &["b=1"], "`b` must be a truth value"),
        (KINDS, &["d=5sec"], "the units are"),
        (KINDS, &["d=-1"], "the delay -1 s is negative"),
        (KINDS, &["d=1", "Kinds.d=1"], "`Kinds.d` is set twice"),
        (KINDS, &["Other.d=1"], "has no part `Other`"),
        (NESTED, &["bsae=1"], "did you mean `base`?"),
        (NESTED, &["netwrok.delay=1"], "did you mean `network`?"),
        (NESTED, &["network.gain=1"], "did you mean `network.there.gain`?"),
        (NESTED, &["network.back.delay=-1"], "negative, in the part `network.back`"),
    ] {
        let settings: Vec<_> = settings.iter().map(|setting| setting.to_string()).collect();
        let message = compile("m.devs", text, &settings).unwrap_err().to_string();
        assert!(message.contains(says), "no {says:?} in:\n{message}");
    }
}

#[test]
fn each_route_delivers_a_copy() {
    let text = "atomic Count { in x var n = 0 state a { on x stay { n = n + 1 } } }
        coupled C { in x out x part c = Count  x -> c.x  x -> c.x  x -> x }";
    assert_eq!(stories(text, &[at(1, "x").value(7)]), ["1 s: a(n = 2) x!7"]);
}

#[track_caller]
fn refused(text: &str, settings: &[&str], says: &str) {
    let settings: Vec<_> = settings.iter().map(|setting| setting.to_string()).collect();
    let message = compile("m.devs", text, &settings).expect_err(text).to_string();
    assert!(message.contains(says), "no {says:?} in:\n{message}");
}
