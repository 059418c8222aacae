//! Arrays of parts, and loops.

use ffdevs_models::language::{compile, property};

use super::{at, graph, outcome, refused};

fn coupled(items: &str) -> String {
    format!(
        "atomic Add(k = 0) {{ in x out y state a {{ on x(v) -> a {{ send y ! v * 10 + k }} }} }}
         coupled C(n = 3) {{ in x out y {items} }}"
    )
}

const CHAIN: &str = "x -> p[1].x  p[n].y -> y
    for i in 2 to n { p[i - 1].y -> p[i].x }
    for i in 1 to n { part p[i] = Add(k = i) }";

#[test]
fn loops_make_parts_and_wires_for_the_parameters_as_set() {
    let sent = |settings| outcome(&graph(&coupled(CHAIN), settings, &[at(1, "x")]));
    assert_eq!(sent(&[]), "1123");
    assert_eq!(sent(&["n=1"]), "11");
    assert_eq!(sent(&["n=5", "p[4].k=9"]), "112395");
}

#[test]
fn a_part_of_an_array_is_known_by_its_indices() {
    let text = coupled("for i in 0 to 1 { for j in i to 1 { part p[i][j] = Add } }");
    let model = compile("m.devs", &text, &[]).unwrap();
    assert_eq!(model.parts().collect::<Vec<_>>(), ["p[0][0]", "p[0][1]", "p[1][1]"]);
    assert!(property("p[0][1] is a and p[1][1].k == 0", &model).is_ok());
    assert_eq!(property("p[1][0] is a", &model).unwrap_err().cause(), "there is no part `p[1][0]`");
}

#[test]
fn an_index_that_does_not_fit_is_refused() {
    refused(&coupled(CHAIN), &["p[4].k=1"], "there is no part `p[4]`");
    refused(&coupled(CHAIN), &["p.k=1"], "there is no part `p`");
    refused(&coupled(CHAIN), &["n=0"], "there is no part `p[1]`");
    for (items, says) in [
        ("for i in 1 to n { part p = Add }", "`p` is given twice"),
        ("part p[-1] = Add", "negative index"),
        ("part p[1] = Add x -> p.x", "is an array of parts"),
        ("part p = Add x -> p[1].x", "is one part"),
        ("part p[1] = Add p[1].y -> p[n - 2].x", "`p[1]` is wired to itself"),
        ("for n in 1 to 2 {}", "hides the parameter"),
        ("for i in 1 to 2 s {}", "an integer is needed"),
        ("for i in 1 to 2 {} part p[i] = Add", "no parameter or variable `i`"),
        ("part p = Add(k = [1 s][0])", "must be an integer, not a duration"),
    ] {
        refused(&coupled(items), &[], says);
    }
}

#[test]
fn a_loop_that_is_too_long_is_refused_before_it_runs() {
    refused(&coupled(CHAIN), &["n=9223372036854775807"], "too large");
}
