//! Lists and tuples.

use super::{at, gives, graph, outcome, refused};

#[test]
fn lists_and_tuples_are_built_joined_indexed_and_compared() {
    gives(&[
        ("[one] + [] + [word, 2 s,]", "[1, \"a\", 2 s]"),
        ("(one, [yes])[1][0]", "true"),
        ("-[1, 2][one] + len((1, 2, 3))", "1"),
        ("rest([1, 2, 3])", "[2, 3]"),
        ("replace((1, 2), 0, word)", "(\"a\", 2)"),
        ("(contains([1, 2], 2.0), contains([], 1))", "(true, false)"),
        ("[(1, 2)] == [(1.0, 2)] and [1] != [1, 1] and not [1] == [2]", "true"),
    ]);
}

#[test]
fn an_item_that_is_not_there_fails_the_branch() {
    gives(&[
        ("[1][one]", "there is no item 1 among 1, which count from 0"),
        ("[1][-one]", "there is no item -1 among 1, which count from 0"),
        ("rest([])", "an empty list has no `rest`"),
        ("len(one)", "a list or a tuple is needed here, not an integer"),
        ("[1] == [word]", "`==` cannot compare an integer with text"),
    ]);
}

#[test]
fn a_value_that_grows_without_end_fails_the_branch() {
    let grown = |next: &str| {
        let text =
            format!("atomic A {{ var q = [1] state a {{ after 0.1 s -> a {{ q = {next} }} }} }}");
        outcome(&graph(&text, &[], &[]))
    };
    assert!(grown("q + q").starts_with("a list or tuple holds over 10000 values"));
    assert!(grown("(q, q)").starts_with("a list or tuple holds over 10000 values"));
    assert!(grown("[q]").starts_with("lists and tuples nest over 32 deep"));
}

#[test]
fn a_list_is_a_queue_and_a_setting_can_fill_it() {
    let text = "atomic A(first = [0]) { in x out y var q = first
        on x(v) stay { q = q + [v] }
        state a { after 2 s if len(q) > 0 -> a { y ! q[0]; q = rest(q) } else -> a } }";
    let inputs = [at(1, "x").value(7), at(3, "x").value(8)];
    assert_eq!(outcome(&graph(text, &["first=[(1, 2 s)]"], &inputs)), "(1, 2 s), 7, 8");
    refused(text, &["first=3"], "must be a list");
}

#[test]
fn a_message_is_taken_apart_only_if_it_is_such_a_tuple() {
    let text = |message| {
        format!(
            "atomic S {{ out y state a {{ after 1 s -> b {{ y ! {message} }} }} state b {{}} }}
             atomic R {{ in x out y state a {{ on x(m, n) -> a {{ send y ! m - n }} }} }}
             coupled C {{ out y part s = S part r = R s.y -> r.x r.y -> y }}"
        )
    };
    assert_eq!(outcome(&graph(&text("(5, 3)"), &[], &[])), "2");
    assert!(outcome(&graph(&text("(5, 3, 1)"), &[], &[])).contains("no tuple of 2 values"));
}

#[test]
fn json_has_them_as_arrays() {
    let text = "atomic A { out y state a { after 9 s -> a { y ! [(1, 2 s), []] } } }";
    let json = graph(text, &[], &[]).trajectories().next().unwrap().to_json().replace(' ', "");
    assert!(json.contains(r#""value":[[1,{"seconds":2}],[]]"#), "{json}");
}

#[test]
fn a_call_that_can_never_work_is_refused() {
    for (value, says) in [
        ("lenn([])", "did you mean `len`?"),
        ("len([], 1)", "`len(list)`"),
        ("rest((1, 2))", "a list is needed here, not a tuple"),
        ("[1][1 s]", "an integer is needed here"),
        ("[] + 1", "`list + [value]`"),
        ("[1] < [2]", "cannot compare a list with a list"),
    ] {
        refused(&format!("atomic A {{ var v = {value} state a {{}} }}"), &[], says);
    }
}
