//! `any` and `all`, over arrays of parts.

use ffdevs_engine::{Claim, Explorer, Model, Scenario, Time, Verdict};
use ffdevs_models::language::{compile, property};

/// Lamp n is on from n s to n + 1.5 s. A cell is on just if it is on the diagonal.
fn model() -> Model {
    let text = "
        atomic Lamp(n = 1) { var queue = [0, 7, 8, 9]
          state off { after n * 1 s -> on } state on { after 1.5 s -> over } state over {} }
        atomic Cell(lit = true) { var on = lit state s {} }
        coupled Top {
          for i in 1 to 3 { part lamp[i] = Lamp(n = i) }
          for i in 1 to 2 { part all[i] = Lamp }
          for i in 0 to 2 { for j in i to 2 { part cell[i][j] = Cell(lit = i == j) } }
          part any = Lamp }";
    compile("m.devs", text, &[]).unwrap()
}

/// The first time at which the property is true.
fn first_true(text: &str) -> Option<String> {
    let (model, scenario) = (model(), Scenario::default().until(Time::from_secs(9)));
    let claim = Claim::Never(property(text, &model).unwrap_or_else(|error| panic!("{error}")));
    let check = Explorer::new(&model, &scenario).check(&claim).unwrap();
    assert_ne!(check.verdict(), Verdict::Unknown);
    check.violation().map(|run| run.last_moment().to_string())
}

#[test]
fn they_range_over_every_part_of_an_array() {
    for (text, time) in [
        ("any lamp[i] is over", Some("2.5")),
        ("all lamp[i] is over", Some("4.5")),
        ("all lamp[i] is on", None),
        ("all not lamp[i] is off", Some("3")),
        ("not any lamp[i] is off and lamp[2] is over", Some("3.5")),
        ("any(lamp[i] entered on and lamp[i].queue[i] == 9)", Some("3")),
        ("any(lamp[i] is on and lamp[j] is on and i != j)", Some("2")),
        ("all any cell[i][j].on", Some("0")),
        ("all cell[i][j].on", None),
        ("any(i < 2 and all cell[i][j].on)", None),
        ("any all cell[i][j].on", Some("0")),
        // Parts may still have these names.
        ("any is on", Some("1")),
        ("all all[k] is over", Some("2.5")),
        ("all[2] is on and any.n == 1", Some("1")),
    ] {
        assert_eq!(first_true(text).as_deref(), time, "{text}");
    }
}

#[test]
fn a_slip_is_refused_with_a_way_out() {
    for (text, says) in [
        ("lamp[i] is on", "no `any` or `all` ranges over `i`"),
        ("any lamp[i] is on and lamp[i].n > 1", "with brackets around all that it covers"),
        ("any lamp[1] is on", "nothing to range over"),
        ("any lump[i] is on", "there is no part such as `lump[i]`"),
        ("any(lamp[i] is on and all[i] is on)", "do not have the same indices"),
        ("any lamp[i] is onn", "did you mean `on`?"),
        ("any lamp[i].n", "true or false"),
    ] {
        let refusal = property(text, &model()).unwrap_err().to_string();
        assert!(refusal.contains(says), "{text}: {refusal}");
    }
}

#[test]
fn independent_parts_are_still_checked_apart() {
    let text = "atomic W(k = 0) { var n = 0 state a { after [1 s, 2 s] -> b } state b {} }
        coupled C { for i in 1 to 40 { part w[i] = W(k = i) } }";
    let model = compile("m.devs", text, &[]).unwrap();
    let scenario = Scenario::default().until(Time::from_secs(9));
    let claim = Claim::Never(property("any w[i].n > 0", &model).unwrap());
    let check = Explorer::new(&model, &scenario).max_nodes(1_000).check(&claim).unwrap();
    assert_eq!(check.verdict(), Verdict::Holds);
}
