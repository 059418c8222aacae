//! Shared reactions, `send`, tolerances and defaults from other parameters.

use super::{at, between, graph, outcome, refused, stories};

#[test]
fn a_shared_reaction_is_tried_after_a_states_own() {
    let text = "atomic A { in x on x -> c
        state a { on x(v) if v == 1 -> b } state b {} state c { on x stay } }";
    assert_eq!(stories(text, &[at(1, "x"), at(2, "x"), at(3, "x")]), ["1 s: b; 2 s: c; 3 s: c"]);
    assert_eq!(stories(text, &[at(1, "x").value(2)]), ["1 s: c"]);
}

#[test]
fn a_shared_reaction_can_read_elapsed_in_any_state() {
    let text = "atomic A { in x state a {} state late {} on x if elapsed > 2 s -> late }";
    assert_eq!(stories(text, &[between(1, 3, "x")]), ["(2, 3] s: late", "[1, 2] s: a"]);
}

#[test]
fn send_passes_through_a_state_of_no_duration() {
    let text = "atomic A { in x out y
        state a { on x(v) -> b { send y ! v } } state b { after 2 s -> a } }";
    assert_eq!(stories(text, &[at(1, "x").value(7)]), ["1 s: to b; 1 s: b y!7; 3 s: a"]);
}

#[test]
fn no_message_is_lost_or_doubled_while_a_send_is_on_its_way() {
    for kind in ["internal_first", "internal_only", "external_only"] {
        let text = format!(
            "atomic Echo {{ in x out y confluent {kind} state a {{ on x(v) -> a {{ send y ! v }} }} }}
             coupled C {{ in x out y part a = Echo part b = Echo
               x -> a.x  x -> b.x  a.y -> b.x  b.y -> y }}"
        );
        let inputs = [at(1, "x").value(1), at(1, "x").value(2)];
        assert_eq!(outcome(&graph(&text, &[], &inputs)), "1, 2, 1, 2", "{kind}");
    }
}

#[test]
fn a_send_that_would_move_a_timer_or_be_lost_is_refused() {
    let model = |items| format!("atomic A {{ in x out y state a {{}} {items} }}");
    refused(&model("on x stay { send y ! 1 }"), &[], "cannot `stay`");
    refused(&model("confluent external_first on x -> a { send y ! 1 }"), &[], "would lose");
}

#[test]
fn a_tolerance_is_a_duration_or_a_share() {
    for window in ["2 s ± 25%", "2 s +/- 500 ms", "1 s + d ± p %", "2 s ± d / 2", "2 s ± 25.0%"]
    {
        let text = format!(
            "atomic A(d = 1 s, p = 25) {{ state a {{ after {window} if true -> b else -> b }} state b {{}} }}"
        );
        assert_eq!(stories(&text, &[]), ["[1.5, 2.5] s: b"], "{window}");
    }
    let model = |window| format!("atomic A {{ state a {{ after {window} -> a }} }}");
    refused(&model("1 s ± 110%"), &[], "is negative");
    refused(&model("1 s ± 10"), &[], "give the number a unit");
}

#[test]
fn a_default_follows_the_parameters_before_it() {
    let text = "atomic A(n = 1, twice = 2 * n, more = twice + 1) { out y
          state a { after 9 s -> a { y ! more } } }
        coupled C { out y part a = A(n = 5) part b = A(twice = 0) a.y -> y b.y -> y }";
    assert_eq!(outcome(&graph(text, &[], &[])), "11, 1");
    assert_eq!(outcome(&graph(text, &["a.n=2", "b.n=2"], &[])), "5, 1");
}

#[test]
fn a_free_choice_branches_among_the_rules_whose_guards_hold() {
    let text = "atomic A { out y state b {} state c {} state a {} }".replace(
        "state b",
        "state first { after 1 s if false -> a or if 1 > 2 -> a
           else -> b { y ! 1 } or if false -> a or if true -> c { y ! 2 } } state b",
    );
    assert_eq!(stories(&text, &[]), ["1 s: b y!1", "1 s: c y!2"]);
    refused(&text.replace("out y", "out y confluent external_first"), &[], "can have no guard");
    refused(&text.replace("else -> b", "else if true -> b"), &[], "the last rule");
}
