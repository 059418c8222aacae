//! What lint finds, and that it never denies what a run shows.

use std::collections::BTreeMap;

use ffdevs_engine::real_time::Policy;
use ffdevs_engine::{Explorer, Scenario, Time, explore};
use ffdevs_models::examples;
use ffdevs_models::internal::lint_text;
use ffdevs_models::language::compile;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::between;

fn report(text: &str) -> Value {
    let lint = lint_text("m.devs", text, &[]).unwrap_or_else(|error| panic!("{error}"));
    serde_json::from_str(&lint.to_json()).unwrap()
}

/// Each as its line, level and kind.
fn findings(text: &str) -> Vec<String> {
    let brief =
        |it: &Value| format!("{} {} {}", it["line"], it["level"], it["kind"]).replace('"', "");
    report(text)["findings"].as_array().unwrap().iter().map(brief).collect()
}

fn class(text: &str) -> Value {
    report(text)["models"][0]["class"].clone()
}

fn bounds(text: &str) -> Value {
    let output = &report(text)["models"][0]["outputs"][0];
    json!([output["bound"], output["bound_with_one_bag"]])
}

fn ready(name: &str) -> &'static str {
    examples::find(name).unwrap().model()
}

#[test]
fn no_ready_model_has_a_warning() {
    for example in examples::all() {
        let lint = lint_text(example.name(), example.model(), &[]).unwrap();
        assert_eq!(lint.warnings(), 0, "{lint}");
    }
}

#[test]
fn states_and_rules_that_can_never_be_used_are_found() {
    let text = "atomic A(fast = false) { in x var n = 0
        state a { after 5 s -> a { n = (n + 1) % 3 }
          on x if fast -> b
          on x if n == 3 or elapsed > 5 s -> b
          on x if n == 2 and elapsed >= 5 s -> a
          on x stay
          on x -> a }
        state b { on x -> a } }";
    let dead = [3, 4, 7].map(|line| format!("{line} warning dead-rule"));
    assert_eq!(findings(text), [&dead[..], &["8 warning unreachable-state".into()]].concat());
}

#[test]
fn what_only_a_waiting_task_comes_to_is_not_denied() {
    let busy = include_str!("../../../../tests/faults/busy-processor.devs");
    assert_eq!(findings(busy), ["3 note dead-rule", "4 note unreachable-state"]);
    let text = lint_text("m.devs", busy, &[]).unwrap().to_string();
    assert!(!text.contains("never") && !text.contains("at most 0"), "{text}");
    assert!(text.contains("under `rt --no-drift` it can send more"), "{text}");

    // With no costs it is likely a slip, though the wall clock can still make a task wait.
    let plain = "atomic A { in x state a { after 3 s -> a  on x if elapsed > 3 s -> a } }";
    assert_eq!(findings(plain), ["1 warning dead-rule"]);
    assert!(report(plain)["findings"][0]["message"].to_string().contains("except under `rt`"));
}

#[test]
fn a_cycle_whose_tasks_cost_time_says_so() {
    let message = |cost: &str| {
        let text = format!("atomic A {{ state a {{ {cost} after 0 s -> a }} }}");
        report(&text)["findings"][0]["message"].to_string()
    };
    assert!(message("cost output 1 s").contains("under `rt`") && !message("").contains("`rt`"));
}

#[test]
fn what_one_part_can_do_is_not_denied_for_another() {
    let text = "atomic A(on = false) { state a { after 1 s if on -> b else -> a } state b {} }
        coupled C { part off = A part on = A(on = true) }";
    assert_eq!(findings(text), [""; 0]);
}

#[test]
fn a_distant_count_and_a_delay_from_before_a_stay_are_not_denied() {
    let text = "atomic A { in x var n = 0 var d = 9 s
        state a { after d -> a { d = 9 s }
          on x if n == 1000000 -> b
          on x if d == 1 s and elapsed > 5 s -> a
          on x stay { n = n + 1; d = 1 s } }
        state b {} }";
    assert_eq!(findings(text), [""; 0]);
}

#[test]
fn loose_ports_are_found_through_every_level() {
    let text = "atomic A { in x out y state a {} }
        coupled Inner { in x out y
          for i in 1 to 9 { part a[i] = A x -> a[i].x a[i].y -> y } }
        coupled C { in x
          out y part inner = Inner inner.y -> y }";
    let text = lint_text("m.devs", text, &[]).unwrap().to_string();
    assert!(text.contains("m.devs:3: warning: nothing is wired to the input `x` of `inner.a[1]`"));
    assert!(text.contains("and 4 more\nm.devs:4: warning: the input `x` of `C` leads nowhere"));
    assert!(text.ends_with("2 warnings, 0 notes"), "{text}");
}

#[test]
fn a_cycle_of_timeouts_is_a_warning_unless_something_may_end_it() {
    let cycle = |rules| {
        findings(&format!(
            "atomic A {{ in x var n = 0 state a {{ on x(v) if v == 1 -> b {{ n = 0 }} {rules} }}"
        ))
    };
    assert_eq!(cycle("} state b { after [0 s, 1 s] -> b }"), ["1 warning zero-time-cycle"]);
    let counting = "} state b { after 0 s if n < 9 -> b { n = n + 1 } else -> a }";
    assert_eq!(cycle(counting), [""; 0]);
    assert_eq!(findings(ready("syndevs-m-infinity")), ["12 note zero-time-cycle"]);
}

#[test]
fn a_loop_between_parts_is_found_only_if_it_needs_no_time() {
    let ring = |guard: &str, delay: &str| {
        findings(&format!(
            "atomic A {{ in x out y state a {{ on x(v) {guard} -> b }}
               state b {{ after {delay} -> a {{ y ! 1 }} }} }}
             coupled C {{ part p = A part q = A p.y -> q.x q.y -> p.x }}"
        ))
    };
    assert_eq!(ring("", "0 s"), ["3 warning zero-time-loop"]);
    assert_eq!(ring("if v > 1", "0 s"), ["3 note zero-time-loop"]);
    assert_eq!(ring("", "1 ns"), [""; 0]);
}

#[test]
fn external_only_sends_twice_where_a_message_keeps_the_timer() {
    let model = |delay, reaction| {
        findings(&format!(
            "atomic A {{ in x out y confluent external_only
               state a {{ after {delay} -> a {{ y ! 1 }} {reaction} }} }}"
        ))
    };
    assert_eq!(model("1 s", ""), ["2 warning sent-twice"]);
    assert_eq!(model("1 s", "on x -> a"), [""; 0]);
    assert_eq!(model("more than 1 s", ""), [""; 0]);
}

#[test]
fn the_papers_models_get_the_papers_classes() {
    for name in ["passive", "storage", "binary-counter", "infinite-counter", "accumulator", "light"]
    {
        assert_eq!(class(ready(name)), "ff-devs", "{name}");
    }
    for name in ["generator", "processor", "schedule-preserving-light"] {
        assert_eq!(class(ready(name)), "exact", "{name}");
    }
    let model = |action| format!("atomic A {{ in x var v = 0 state a {{ on x {action} }} }}");
    assert_eq!(class(&model("-> a { v = elapsed < 1 s }")), "ff-devs");
    assert_eq!(class(&model("stay { v = elapsed < 1 s }")), "exact");
    assert_eq!(class(&model("-> a { v = elapsed }")), "linear");
}

/// The class of each definition, followed by its reasons.
fn classes(text: &str) -> Vec<String> {
    let brief = |it: &Value| format!("{} {}", it["class"], it["reasons"]).replace('"', "");
    report(text)["models"].as_array().unwrap().iter().map(brief).collect()
}

#[test]
fn a_linear_model_has_the_line_at_which_it_computes() {
    assert_eq!(classes(ready("microwave")), ["linear [line 16 uses `elapsed` as a number]"]);
    assert_eq!(classes(ready("pump"))[1], "linear [line 25 uses `now` as a number]");
    assert!(classes(ready("gpt")).iter().all(|it| it.starts_with("linear")));
    assert_eq!(
        classes("atomic A(n = 2,\n d = 1 s ± 5 ms) { state a { after n * d -> a } }"),
        ["linear [line 2 has the measured parameter `d`]"]
    );
    assert_eq!(class("atomic A(now = 1 s) { in x state a { on x if now > 0 s -> a } }"), "ff-devs");
}

#[test]
fn only_what_is_not_linear_in_uncertain_amounts_is_of_the_interval_class() {
    assert_eq!(
        classes(ready("speed-trap")),
        ["interval [line 9 has `3.6 * distance / (elapsed / 1 s)`, which is not linear in what \
          may be uncertain]"]
    );
    // `late` gets its amount from a rule that is written after the one that uses it.
    let model = |expression| {
        format!(
            "atomic A(k = 3.0, g = 2.0 ± 0.5) {{ in x, y
               var v = 0 var late = 0 s var t = 0 s var q = [1 s] var pair = (1, 1 s)
               state a {{ on x -> a {{ v = {expression} }}
                 on y -> a {{ late = t; t = elapsed; q = q + [now]; pair = (2, t) }} }} }}"
        )
    };
    for linear in [
        "k * late / 2 - now % 1 s",
        "max(abs(late), t) * sqrt(k)",
        "q[0] / len(q)",
        "pair[0] * pair[1]",
        "g * k",
    ] {
        assert_eq!(class(&model(linear)), "linear", "{linear}");
    }
    for curved in
        ["1 s / late", "1 s % t", "g * rest(q)[0]", "g * pair[1]", "g * -g < 1", "ln(g)", "exp(g)"]
    {
        assert_eq!(class(&model(curved)), "interval", "{curved}");
    }
    for rest in [
        "{ state a { after g * g * 1 s -> a } }",
        "{ var v = g * g state a {} }",
        "{ in x state a { on x if elapsed < 1 s / g -> a } }",
        "{ in x var v = 0 state a { after 1 s -> a  confluent on x -> a { v = g * g } } }",
    ] {
        assert_eq!(class(&format!("atomic A(g = 2.0 ± 0.5) {rest}")), "interval", "{rest}");
        assert_ne!(class(&format!("atomic A(g = 2.0) {rest}")), "interval", "{rest}");
    }
}

#[test]
fn an_amount_is_followed_through_wires() {
    let model = |speed| {
        format!(
            "atomic Meter {{ in x var v = 0.0 state a {{ on x(n, t) -> a {{ v = {speed} }} }} }}
             atomic Relay {{ in x out y state a {{ on x(m) -> a {{ send y ! m }} }} }}
             atomic Watch {{ out y state a {{ after [1 s, 2 s] -> a {{ y ! (1, now) }} }} }}
             coupled All {{ part m = Meter part r = Relay part w = Watch w.y -> r.x r.y -> m.x }}"
        )
    };
    assert_eq!(
        classes(&model("t / n")),
        [
            "linear [line 1 reads a message at `x`, which may be uncertain]",
            "linear [line 2 reads a message at `x`, which may be uncertain]",
            "linear [line 3 uses `now` as a number]",
        ]
    );
    assert_eq!(class(&model("1 s / t")), "interval");
}

#[test]
fn nothing_is_sure_that_hangs_on_now_or_on_an_amount() {
    let text = "atomic A(d = 2 s ± 1 s) { in x out y var t = 0 s
        state a { on x if now > 5 s -> b { t = now } on x if d > 2.5 s -> c on x -> e }
        state b { on x if t > 0 s -> a on x -> a }
        state c { after now -> c { y ! 1 } on x if elapsed > 1 s -> a }
        state e { after 0 s if now < 1 s -> e else -> a } }";
    assert_eq!(findings(text), ["5 note zero-time-cycle"]);
    assert_eq!(bounds(text), json!([null, null]));
}

#[test]
fn the_bound_counts_the_timeout_that_enters_a_chain() {
    let burst = "atomic A { out y var n = 0 var total = 0
        state wait { after 1 s -> burst { y ! 0; n = 0; total = total + 1 } }
        state burst { after 0 s if n < 3 -> burst { y ! 1; y ! 2; n = n + 1 } else -> wait } }";
    assert_eq!(bounds(burst), json!([7, 7]));
    assert_eq!(bounds(ready("syndevs-m")), json!([1, 1]));
    assert_eq!(bounds(ready("syndevs-m-infinity")), json!([null, null]));
    assert_eq!(bounds(ready("storage")), json!([null, 1]));
}

/// A model with one rule on each line. `fired` shows the line of the last that was used.
fn models() -> impl Strategy<Value = String> {
    let guards = &["", "if n == 0", "if n > 1", "if n == 1 or d > 1 s", "if not (n < 3)"][..];
    let actions = &["", "n = (n + 1) % 4", "n = 0", "d = 0 s", "d = 3 s", "n = n + 1"][..];
    let delays = &["", "0 s", "2 s", "d", "[1 s, 2 s]", "more than 1 s"][..];
    let timed = &["", "if elapsed > 2 s", "if elapsed == 2 s", "if elapsed < 0 s", "if v == n"][..];
    let kinds = &["internal_first", "external_first", "internal_only", "external_only"][..];
    let timeout = (select(guards), 0..4, select(actions), 0..3_usize);
    let reaction = (prop_oneof![select(guards), select(timed)], 0..6, select(actions));
    let state = (select(delays), [timeout.clone(), timeout], prop::collection::vec(reaction, 0..3));
    (select(kinds), prop::collection::vec(state, 4)).prop_map(|(kind, states)| {
        let mut lines = vec![format!(
            "atomic A {{ in x out y confluent {kind} var n = 0 var d = 1 s var fired = 0"
        )];
        for (place, (delay, timeouts, reactions)) in states.into_iter().enumerate() {
            lines.push(format!("state s{place} {{"));
            let heads = [format!("after {delay} {}", timeouts[0].0), "else".to_owned()];
            for (head, (_, to, action, sends)) in heads.iter().zip(timeouts) {
                let (line, sends) = (lines.len() + 1, "y ! 1;".repeat(sends));
                let rule = format!("{head} -> s{to} {{ {sends} fired = {line}; {action} }}");
                lines.extend((!delay.is_empty()).then_some(rule));
            }
            for (guard, to, action) in reactions {
                let target = if to < 4 { format!("-> s{to}") } else { "stay".to_owned() };
                lines.push(format!(
                    "on x(v) {guard} {target} {{ fired = {}; {action} }}",
                    lines.len() + 1
                ));
            }
            lines.push("}".to_owned());
        }
        lines.join("\n") + "}"
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_run_does_what_lint_denies(text in models(), times in [0..5_i64, 0..5, 0..5]) {
        let report = report(&text);
        let findings = report["findings"].as_array().unwrap();
        // Such a model may count for ever within one instant.
        prop_assume!(findings.iter().all(|it| it["kind"] != "zero-time-cycle"));
        let denies = |kind: &str, line: usize| findings.iter().any(|it| it["kind"] == kind && it["line"] == line);
        let inputs = times.map(|time| between(time, time + 1, "x"));
        let scenario = Scenario::new(inputs.to_vec()).until(Time::from_secs(5));
        let graph = explore(&compile("m.devs", &text, &[]).unwrap(), &scenario).unwrap();
        for trajectory in graph.trajectories().take(200) {
            let mut sent = BTreeMap::<_, u64>::new();
            for step in trajectory.steps() {
                for (_, state) in step.states() {
                    let line = text.lines().position(|it| it == format!("state {} {{", state.name()));
                    prop_assert!(!denies("unreachable-state", line.unwrap() + 1), "{text}");
                    let fired = state.get("fired").unwrap().as_integer().unwrap();
                    prop_assert!(!denies("dead-rule", fired as usize), "{text}");
                }
                if step.time().min == step.time().max {
                    *sent.entry(step.time().to_string()).or_default() += step.outputs().count() as u64;
                }
            }
            let bound = report["models"][0]["outputs"][0]["bound_with_one_bag"].as_u64();
            prop_assert!(sent.values().all(|sent| bound.is_none_or(|it| *sent <= it)), "{text}");
        }
    }

    #[test]
    fn no_schedule_does_what_lint_denies_for_rt(text in models(), times in [0..9_i64, 0..9, 0..9]) {
        let text = text.replacen(" var n", " cost input 1 s, internal 3 s var n", 1) + "
            atomic Hog { state s { cost output 4 s after 1 s -> s } }
            coupled C { in x out y part a = A part hog = Hog x -> a.x a.y -> y }";
        let report = report(&text);
        let findings = report["findings"].as_array().unwrap();
        let denies = |kind: &str, line: usize| {
            findings.iter().any(|it| it["kind"] == kind && it["line"] == line && it["level"] == "warning")
        };
        let inputs = times.map(|time| between(time, time, "x"));
        let scenario = Scenario::new(inputs.to_vec()).until(Time::from_secs(30));
        let model = compile("m.devs", &text, &[]).unwrap();
        let answer = Explorer::new(&model, &scenario).schedule(&Policy::precise(), None).unwrap();
        for task in answer.schedule().unwrap().iter().filter(|task| task.part() == "a") {
            let line = text.lines().position(|it| it == format!("state {} {{", task.state().name()));
            prop_assert!(!denies("unreachable-state", line.unwrap() + 1), "{text}");
            let fired = task.state().get("fired").unwrap().as_integer().unwrap();
            prop_assert!(!denies("dead-rule", fired as usize), "{text}");
        }
    }
}
