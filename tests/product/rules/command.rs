//! Rules as users type them.

use serde_json::{Value, json};

use crate::command::{Folder, assert_has};

const JOBS: &str = "time,port\n1,start\n3,done\n10,start\n30,done\n41,start\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("jobs.csv", JOBS);
    folder
}

fn ends(interval: &Value) -> [f64; 2] {
    ["min", "max"].map(|end| interval[end].as_f64().unwrap())
}

#[test]
fn claims_are_answered_in_the_order_typed() {
    let claims = "--always 'Light is red' --rule 'after button, no button' --never 'Light is white' \
        --rule 'before button, color'";
    let answers = folder().shell(&format!("ffdevs check light.devs light.csv {claims} --json"), 1);
    let texts: Vec<_> = answers.json_lines().iter().map(|it| it["claim"].clone()).collect();
    let expected = [
        "always Light is red",
        "after button, no button",
        "never Light is white",
        "before button, color",
    ];
    assert_eq!(texts, expected);
}

#[test]
fn a_log_alone_starts_with_its_earliest_row_and_a_running_deadline_is_pending() {
    let line =
        "ffdevs check jobs.csv --uncertainty 2s --rule 'after start, done within 30 s' --ordered";
    let answer = folder().shell(&format!("{line} --json"), 0).json();
    assert_eq!(
        [&answer["start"], &answer["until"], &answer["pending"]],
        [&json!(-1), &json!(43), &json!(true)]
    );
    assert_eq!(ends(&answer["pending_at"]), [69.0, 73.0]);
    assert_eq!(ends(&answer["margins"]["measured"]), [0.0, 24.0]);
    assert_eq!(answer["margins"]["closest"][0]["lines"], json!([4, 5]));
    assert_eq!(answer["warnings"], json!([]));
    assert_has(&folder().shell(&format!("{line} --fail-on pending"), 1).out, &["holds so far"]);
}

#[test]
fn the_closest_cases_of_a_long_log_are_its_five_slowest() {
    let (folder, wait) = (folder(), |job: u32| 1 + job * 37 % 1009);
    let rows = (0..1000).map(|job| format!("{0},start\n{0}.{1:04},done\n", 2 * job + 1, wait(job)));
    folder.write("long.csv", format!("time,port\n{}", rows.collect::<String>()));
    let line =
        "ffdevs check long.csv --uncertainty 10us --rule 'after start, done within 1 s' --json";
    let closest = &folder.shell(line, 0).json()["margins"]["closest"];
    let mut jobs: Vec<_> = (0..1000).collect();
    jobs.sort_by_key(|&job| std::cmp::Reverse(wait(job)));
    let expected: Vec<_> = jobs[..5].iter().map(|job| json!([2 * job + 2, 2 * job + 3])).collect();
    let found: Vec<_> =
        closest.as_array().unwrap().iter().map(|case| case["lines"].clone()).collect();
    assert_eq!(found, expected);
}

#[test]
fn every_overdue_row_is_charged_however_many_wait() {
    let folder = folder();
    let rows: String = (1..=200).map(|time| format!("{time},start\n")).collect();
    folder.write("silent.csv", format!("time,port\n{rows}300,done\n"));
    let line = "ffdevs check silent.csv --uncertainty 0.1s --rule 'after start, done within 5 s' --each --json";
    let answer = folder.shell(line, 1).json();
    let violations = answer["violations"].as_array().unwrap();
    assert_eq!(violations.len(), 200);
    assert!(violations.iter().all(|it| it["certain"] == true));
}

#[test]
fn a_failure_past_the_violation_leaves_the_verdict_and_costs_the_margins() {
    let folder = folder();
    let model =
        "atomic M { in start, done  var n = 1  state s { on done stay { n = 1 / (n - 1) } } }";
    folder.write("m.devs", model);
    let line = "ffdevs check m.devs jobs.csv --rule 'after start, done within 1 s'";
    let answer = folder.shell(&format!("{line} --json"), 1).json();
    assert_eq!([&answer["verdict"], &answer["margins"]], [&json!("fails"), &Value::Null]);
    assert_has(&folder.shell(line, 1).out, &["The margins were not measured"]);
}

#[test]
fn events_and_durations_are_read_as_people_write_them() {
    let folder = folder();
    folder.write(
        "odd.csv",
        "time,port\n0,job-start\n0.010,0x1A4\n0.020,0x1A4\n172800,\"Create, Fine\"\n",
    );
    for (rule, status) in [
        ("0x1A4 every 9 to 11 ms", 1),
        ("After job-start , 0x1A4 within 10ms", 0),
        ("after job-start, 0x1A4 within 0.009", 1),
        ("after job-start, no (\"Create, Fine\" or job-start) for 2 d", 0),
        ("after job-start, no \"Create, Fine\" for 2.001d", 1),
        ("at most 1 0x1A4 in 10 ms", 0),
    ] {
        let printed = folder.shell(&format!("ffdevs check odd.csv --rule '{rule}'"), status);
        assert_eq!(printed.err, "", "{rule}");
    }
    folder.shell("ffdevs check odd.csv --until 0.03 --rule '0x1A4 every 9 to 11 ms'", 0);
}

#[test]
fn a_rule_that_cannot_be_read_says_why() {
    let folder = folder();
    for (arguments, words) in [
        ("jobs.csv --rule 'after start done in 5 s'", "the nearest is `after A, B within D`"),
        ("jobs.csv --rule 'from start to done, at mots 5 s'", "`from A to B, at most D`"),
        ("jobs.csv --rule 'at most 2 opne from start to done'", "`at most N open from A to B`"),
        ("jobs.csv --rule ''", "at most N A in D"),
        ("jobs.csv --rule 'after (start or, no done'", "never closed"),
        ("jobs.csv --rule 'after (start done), no done'", "`or` between them"),
        ("jobs.csv --rule 'after start, done within 5 sec'", "the units are"),
        ("jobs.csv --rule 'after start, done within -5 s'", "negative"),
        ("jobs.csv --rule 'after start, done within 60000 d'", "the rule's duration"),
        ("jobs.csv --rule 'start every 2 s to 1 s'", "reversed"),
        ("jobs.csv --rule 'at most 1.5 start in 1 s'", "whole number"),
        ("jobs.csv --rule 'after start, done within limit'", "--set limit="),
        ("jobs.csv --rule 'after start, done within limit' --set limt=1s", "did you mean `limit`"),
        ("jobs.csv --rule 'after start, no Light entered white'", "there is no model"),
        ("jobs.csv --rule 'after start, no done' --never 'x > 1'", "needs a model"),
        ("jobs.csv --port port:start=go --rule 'after og, no go'", "did you mean `go`"),
        ("light.devs light.csv --rule 'after buton, no color'", "did you mean `button`"),
        ("light.devs light.csv --rule 'after button, no Light is white'", "`entered` or `left`"),
    ] {
        assert_has(&folder.shell(&format!("ffdevs check {arguments}"), 2).err, &[words]);
    }
}

#[test]
fn a_rule_that_was_never_tested_is_warned_of() {
    let folder = folder();
    let kinds = |arguments: &str| {
        let answer = folder.shell(&format!("ffdevs check {arguments} --json"), 0).json();
        let warnings = answer["warnings"].as_array().unwrap().iter();
        warnings.map(|it| it["kind"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(kinds("jobs.csv --rule 'after start, no dnoe'"), ["event-has-no-row"]);
    assert_eq!(
        kinds("jobs.csv --rule 'before pay, start'"),
        ["event-has-no-row", "rule-never-triggered"]
    );
    let light = "light.devs light.csv --rule 'after Light entered white, no button for 1 s'";
    assert_eq!(kinds(&format!("{light} --until 7")), ["rows-past-horizon", "rule-never-triggered"]);
    assert_eq!(kinds(&format!("{light} --until 50")), ["rows-past-horizon"]);
}

#[test]
fn a_study_names_its_rules_and_gives_their_parameters() {
    let folder = folder();
    let rules = "[rule]\nquick = 'after start, done within limit'\nalone = 'at most 1 open from start to done'";
    folder.write("jobs.toml", format!("log = 'jobs.csv'\nset = {{ limit = '20s' }}\n{rules}"));
    let answers = folder.run("check jobs.toml --json", 0).json_lines();
    assert_eq!([&answers[0]["name"], &answers[1]["name"]], ["quick", "alone"]);
    assert_eq!(answers[0]["claim"], "after start, done within limit, limit = 20s");
    assert_eq!(
        folder.run("check jobs.toml --set limit=19s --rule quick --json", 1).json()["verdict"],
        "fails"
    );
    folder.run("check jobs.toml --rule alone", 0);
    assert_has(&folder.run("explain jobs.toml", 2).err, &["--rule NAME"]);
    folder.write("bad.toml", "log = 'jobs.csv'\n\nrule = 'after start'");
    assert_has(&folder.run("check bad.toml", 2).err, &["bad.toml:3", "nearest"]);

    // A model and a rule each take the settings that are theirs.
    let door = "ffdevs check door.toml --rule 'from opened to closed, at most";
    folder.shell(&format!("{door} limit'"), 1);
    folder.shell(&format!("{door} limit' --set limit=121s"), 0);
    folder.shell(&format!("{door} own' --set own=121s"), 0);
}

#[test]
fn both_back_ends_give_one_answer_and_a_tree_of_a_rule_can_be_saved() {
    let (folder, flags) =
        (folder(), "jobs.csv --uncertainty 1s --rule 'after start, done within 20 s'");
    let [cloned, forked] = ["clone", "fork"].map(|backend| {
        let mut answer = folder
            .shell(&format!("ffdevs check {flags} --each --json --backend {backend}"), 1)
            .json();
        answer["nodes"].take();
        answer
    });
    assert_eq!(cloned, forked);
    let drawn = folder.shell(&format!("ffdevs explore {flags} --save run.ffd"), 0).out;
    assert_has(&drawn, &["rule timeout", "rule: violated"]);
    assert_eq!(folder.run("show run.ffd", 0).out, drawn);
}

/// Nine rows on one stamp, at `a` and `b` in turn.
fn crowd(folder: &Folder) -> &'static str {
    let rows: String = (0..9).map(|row| format!("0,{}\n", ["a", "b"][row % 2])).collect();
    folder.write("crowd.csv", format!("time,port\n{rows}"));
    "crowd.csv --resolution 1s --stamp floor --until 10"
}

#[test]
fn a_limit_on_the_search_for_rows_leaves_the_verdict() {
    let folder = folder();
    let line = format!(
        "ffdevs check {} --rule 'after a, b within 5 s' --json --max-nodes 300",
        crowd(&folder)
    );
    let plain = folder.shell(&line, 1).json();
    assert_eq!([&plain["verdict"], &plain["complete"]], [&json!("depends"), &json!(true)]);
    let each = folder.shell(&format!("{line} --each"), 1).json();
    assert_eq!([&each["verdict"], &each["complete"]], [&json!("depends"), &json!(false)]);
    assert!(each["pending"].is_boolean());
}

#[test]
fn rows_that_a_rule_does_not_hear_have_plain_times_in_its_witness() {
    let folder = folder();
    folder.write("one.csv", "time,port\n2,a\n2,c\n2,c\n2,c\n");
    let line = "ffdevs check one.csv --resolution 1s --stamp floor --until 4 --rule 'a every 2 s to 2 s' --json";
    assert_eq!(folder.shell(line, 1).json()["witness"]["inputs"], json!([2, 2.5, 2.5, 2.5]));
}

#[test]
fn a_value_that_the_models_own_port_never_sends_is_warned_of() {
    let line =
        "ffdevs check light.devs light.csv --until 120 --rule 'after button, no color(\"whte\")'";
    assert_has(&folder().shell(line, 0).err, &["only ever sends \"white\" and \"red\""]);
}

#[test]
fn accuracy_warns_where_the_horizon_of_all_keys_may_hold_it_back() {
    let folder = folder();
    folder.write("keys.csv", "time,k,port\n0,x,a\n3,y,a\n3.1,y,b\n");
    let line = "ffdevs accuracy keys.csv --group-by k --rule 'after a, b within 5 s' --json";
    let kind = |line: &str| folder.shell(line, 0).json_lines()[0]["warnings"][0]["kind"].clone();
    assert_eq!(kind(line), "default-horizon");
    assert_eq!(kind(&format!("{line} --until 3.1")), Value::Null);
}

#[test]
fn a_property_of_a_log_alone_asks_for_a_model() {
    assert_has(&folder().run("check jobs.csv --never start", 2).err, &["needs a model"]);
}

#[test]
fn a_few_rows_on_one_stamp_do_not_hide_what_is_pending() {
    let folder = folder();
    let model = "atomic Q { in a, b  out y  var n = 0
        state idle { on a -> busy  on b stay { n = n + 1 } }
        state busy {
          after 1 s if n > 0 -> busy { y ! n; n = n - 1 } else -> idle
          on a if elapsed < 500 ms stay { n = n + 1 }
          on b -> idle
        } }";
    folder.write("q.devs", model);
    folder.write("q.csv", "time,port\n0,a\n0,b\n0,b\n0,b\n2,a\n2,a\n");
    let line = "ffdevs check q.devs q.csv --resolution 1s --stamp floor --never 'Q sent y' --json";
    assert_eq!(folder.shell(line, 1).json()["pending"], true);
}
