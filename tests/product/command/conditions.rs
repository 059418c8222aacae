//! The conditions on a tree's branches, where order does not set them apart.

use ffdevs_engine::{Bag, Context, Duration, Input, Model, Ports, Scenario, State, Time, Timer};

use super::{Folder, assert_has};

/// It opens at the second quick knock in a row, and shows nothing of the first.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Lock(u32);

impl ffdevs_engine::Atomic for Lock {
    fn ports(&self) -> Ports {
        Ports::new().input("knock")
    }
    fn state(&self) -> State {
        State::new(if self.0 >= 2 { "open" } else { "locked" })
    }
    fn external(&mut self, _: Bag, context: &mut Context) -> Timer {
        self.0 = if context.elapsed() < Duration::from_secs(2) { self.0 + 1 } else { 0 };
        Timer::Restart
    }
}

fn conditions(tree: &str) -> Vec<&str> {
    let mut conditions: Vec<_> =
        tree.lines().filter_map(|it| Some(it.split_once("─ if ")?.1)).collect();
    conditions.sort_unstable();
    conditions
}

fn knocks(millis: &[i64]) -> String {
    let knock = |&at| Input::around(Time::from_millis(at), Duration::from_millis(250), "knock");
    let scenario = Scenario::new(millis.iter().map(knock));
    let graph = ffdevs_engine::explore(&Model::new("Lock", Lock(0)).unwrap(), &scenario);
    graph.unwrap().to_string()
}

#[test]
fn a_condition_reaches_back_to_a_comparison_that_the_labels_hide() {
    assert_eq!(
        conditions(&knocks(&[5000, 7000, 9000])),
        [
            "Lock's elapsed < 2 s at input 2 and then Lock's elapsed < 2 s",
            "Lock's elapsed < 2 s at input 2 and then Lock's elapsed ≥ 2 s, \
             or Lock's elapsed ≥ 2 s at input 2",
        ]
    );
    assert_eq!(
        conditions(&knocks(&[5000, 7000, 8000])),
        ["Lock's elapsed < 2 s at input 2", "Lock's elapsed ≥ 2 s at input 2"]
    );
}

#[test]
fn a_comparison_that_changes_no_label_is_left_out() {
    let folder = Folder::new();
    let model = "atomic M { in x  state a { on x if elapsed < 2 s -> b  on x -> b  after 3 s -> b }
        state b {} }";
    folder.write("m.devs", model);
    folder.write("log.csv", "earliest,latest,port\n1,4,x\n");
    let tree = folder.run("explore m.devs log.csv", 0).out;
    assert_eq!(conditions(&tree)[2], "line 2 comes before M's timeout");
}

#[test]
fn each_way_of_a_free_choice_is_named() {
    let folder = Folder::new();
    let model =
        "atomic Coin { state up { after 1 s -> heads or -> tails } state heads {} state tails {} }";
    folder.write("m.devs", model);
    let tree = folder.run("explore m.devs --until 2", 0).out;
    assert_eq!(
        conditions(&tree),
        ["Coin takes its way 1 (to heads) at 1 s", "Coin takes its way 2 (to tails) at 1 s"]
    );
}

#[test]
fn a_part_that_chooses_twice_has_each_choice_named_by_its_time() {
    let folder = Folder::with_faults();
    let line = "ffdevs check two-choices.devs --until 10 --never 'P is bad' --each";
    assert_has(&folder.shell(line, 1).out, &["if P takes its way 2 (to bad) at 3 s"]);
    for command in ["explain", "explore"] {
        let text = folder.run(&format!("{command} two-choices.devs --until 10"), 0).out;
        assert_has(&text, &["its way 2 (to c) at 1 s", "its way 2 (to bad) at 3 s"]);
    }
}

#[test]
fn a_choice_is_named_by_the_row_that_it_follows_and_several_in_one_step_in_their_order() {
    let folder = Folder::new();
    let model = "atomic M { in x  var n = 0
        state a { on x stay { n = 2 * n } or stay { n = 2 * n + 1 }  on y -> b }  in y
        state b { after 2 s -> c or -> d }  state c {}  state d {} }";
    folder.write("m.devs", model);
    folder.write("log.csv", "earliest,latest,port\n1,1,x\n1,1,x\n3,4,y\n");
    assert_has(
        &folder.run("explain m.devs log.csv --until 9", 0).out,
        &[
            "M takes its way 2, then way 1 (to a) at line 2",
            "M takes its way 2 (to d) 2 s after line 4",
        ],
    );
}
