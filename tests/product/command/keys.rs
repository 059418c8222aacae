//! Keys: the text, the totals, each key's parameters, and the questions that take keys.

use std::fmt::Write;

use serde_json::json;

use super::{Folder, assert_has};

/// With ±0.1 s, `a` holds, `b` fails, `c` depends and `d` is pending.
pub(super) const LOG: &str = "time,request,port\n1,a,start\n1.5,a,done\n2,b,start\n4,b,done\n\
    5,c,start\n6,c,done\n5.8,d,start\n";
pub(super) const CHECK: &str = "ffdevs check log.csv --group-by request --uncertainty 0.1 --rule 'after start, done within 1 s'";

pub(super) fn folder() -> Folder {
    let folder = Folder::with_faults();
    folder.write("log.csv", LOG);
    folder
}

/// So many keys, of which key n takes n milliseconds.
fn staircase(keys: usize) -> String {
    (1..=keys).fold("time,request,port\n".to_owned(), |mut log, key| {
        writeln!(log, "{key},r{key},start\n{},r{key},done", (1001 * key) as f64 / 1000.0).unwrap();
        log
    })
}

#[test]
fn the_keys_that_need_a_look_come_first_and_then_the_totals() {
    let folder = folder();
    let expected = "\
request=b  fails    lines 4 and 5, 1.8 to 2.2 s
request=c  depends  lines 6 and 7, 800 ms to 1.2 s
request=d  pending  line 8, unanswered for 200 to 400 ms; a deadline still runs, to [6.7, 6.9] s

4 keys: 1 fails, 1 depends, 2 hold; 1 pending
judged:   after start, done within 1 s, from 0.9 s to 6.1 s
measured: 300 ms to 2.2 s
slowest:  request=b, lines 4 and 5, 1.8 to 2.2 s
          request=c, lines 6 and 7, 800 ms to 1.2 s
          request=a, lines 2 and 3, 300 to 700 ms
          request=d, line 8, unanswered for 200 to 400 ms
";
    for flags in ["--jobs 1", "--jobs 3", "--backend fork"] {
        assert_eq!(folder.shell(&format!("{CHECK} {flags}"), 1).out, expected);
    }
    let all = folder.shell(&format!("{CHECK} --all"), 1).out;
    assert_has(&all, &["\nrequest=a  holds    measured 300 to 700 ms\n"]);
    let each = folder.shell(&format!("{CHECK} --each"), 1).out;
    assert_has(&each, &["fails    1 certain, 0 possible: line 4 start, 1.8 to 2.2 s to line 5\n"]);
}

#[test]
fn json_has_a_line_for_each_key_and_claim() {
    let lines =
        folder().shell(&format!("{CHECK} --rule 'before done, start' --json"), 1).json_lines();
    let told = lines.iter().map(|it| json!([it["key"]["request"], it["verdict"], it["pending"]]));
    let expected = json!([
        ["a", "holds", false],
        ["a", "holds", false],
        ["b", "fails", false],
        ["b", "holds", false],
        ["c", "depends", false],
        ["c", "holds", false],
        ["d", "holds", true],
        ["d", "holds", false],
    ]);
    assert_eq!(json!(Vec::from_iter(told)), expected);
    assert_eq!((&lines[2]["scenario"], &lines[2]["until"]), (&json!("request=b"), &json!(6.1)));
    assert_eq!(lines[2]["witness"]["inputs"].as_array().unwrap().len(), 2);
}

#[test]
fn a_violation_with_no_duration_names_its_line() {
    let folder = folder();
    let line = "ffdevs check log.csv --group-by request --rule 'after start, no done'";
    assert_has(
        &folder.shell(line, 1).out,
        &["request=b  fails  a run violates it at 4 s, by line 5"],
    );
    let line = "ffdevs check deadline.devs silent-key.csv --group-by key --never 'D is late'";
    assert_has(
        &folder.shell(line, 1).out,
        &["key=a  fails  a run violates it at 2 s, after line 2"],
    );
}

#[test]
fn of_very_many_bad_keys_only_the_worst_are_listed() {
    let folder = folder();
    folder.write("log.csv", staircase(1_434));
    let line = "ffdevs check log.csv --group-by request --rule 'after start, done within 335 ms'";
    let out = folder.shell(line, 1).out;
    assert!(out.starts_with("request=r1434  fails  lines 2868 and 2869, 1.434 s\n"), "{out}");
    let totals = "1,434 keys: 1,099 fail, 0 depend, 335 hold; 0 pending";
    assert_has(&out, &["… and 1,063 more, which --all lists", totals, "measured: 1 ms to 1.434 s"]);
    assert_eq!(folder.shell(&format!("{line} --all"), 1).out.matches("  holds  ").count(), 335);
}

#[test]
fn a_warning_that_many_keys_have_takes_one_line() {
    let folder = folder();
    folder.write("log.csv", staircase(300) + "2,x,other\n");
    let line = "ffdevs check log.csv --group-by request --rule 'after other, no done'";
    let printed = folder.shell(line, 0);
    assert_eq!(printed.err.lines().count(), 1, "{}", printed.err);
    assert_has(&printed.err, &["request=r5 and 295 more: `other` never comes"]);
    assert_has(&printed.out, &["301 hold; 0 pending, 300 with a warning"]);
    // These keys begin after the horizon, and each warning names its own line.
    let line = "ffdevs check log.csv --group-by request --rule 'after start, no other' --until 9.5";
    let printed = folder.shell(line, 0);
    assert_eq!(printed.err.matches("past the horizon").count(), 1, "{}", printed.err);
    assert_has(&printed.err, &["291 keys in all"]);
}

#[test]
fn each_file_of_a_folder_has_its_own_ports_and_horizon() {
    let folder = folder();
    std::fs::create_dir(folder.path("logs")).unwrap();
    folder.write("logs/a.csv", "time,port\n1,start\n2,done\n");
    folder.write("logs/b.csv", "time,port\n1,start\n9,other\n");
    let printed = folder.shell("ffdevs check logs --rule 'after start, done within 1 s'", 1);
    assert_has(&printed.out, &["b.csv  fails  line 2, unanswered for 8 s; from 1 s to 9 s"]);
    assert_has(
        &printed.out,
        &["2 files: 1 fails, 0 depend, 1 holds", "each file to its own horizon"],
    );
    assert_has(&printed.err, &["b.csv: no row is the event `done`"]);
}

#[test]
fn a_key_of_a_later_day_says_which_day_its_times_are_of() {
    let folder = folder();
    folder.write(
        "days.csv",
        "time,k,port\n2025-03-04 10:00:00,a,x\n2025-03-06 08:00:00,b,x\n2025-03-06 09:00:00,b,y\n",
    );
    let line = "ffdevs check days.csv --group-by k --rule 'after x, no y' -o v.csv";
    let span = "from 2025-03-04 10:00:00 to 2025-03-06 09:00:00";
    assert_has(&folder.shell(line, 1).out, &["from 2025-03-06 08:00:00 to 09:00:00", span]);
    assert_has(&folder.read("v.csv"), &[",k=b,days.csv,4,true,2025-03-06 09:00:00,"]);
}

const FRAMES: &str = "time,id\n0,a\n0,b\n0.010,a\n0.020,a\n0.020,b\n";
const PERIOD: &str = "ffdevs check frames.csv --group-by id --rule 'frame every least to most'";

fn with_limits(limits: &str, flags: &str, status: i32) -> super::Printed {
    let folder = folder();
    folder.write("frames.csv", FRAMES);
    folder.write("limits.csv", limits);
    folder.shell(&format!("{PERIOD} --set-from limits.csv {flags}"), status)
}

#[test]
fn a_table_gives_each_key_the_parameters_of_its_rule() {
    for limits in [
        "id,least,most\na,9ms,11ms\nb,9ms,11ms\n",
        "\u{feff}Cycle times\r\n\r\nleast (ms);ID;most;\r\n9,0; a ;\"0,011\";\r\n;;;\r\n9;b;11 ms\r\n",
    ] {
        let out = with_limits(limits, "", 1).out;
        assert_has(
            &out,
            &[
                "id=b  fails    lines 3 and 6, 20 ms; also pending; least = 9",
                "1 fails, 0 depend, 1 holds",
            ],
        );
        assert_has(&out, &["judged:   frame every least to most, from 0 s to 0.02 s"]);
    }
    let printed =
        with_limits("id,least,most\na,,11ms\nb,19ms,21ms\n", "--set least=10ms --json", 0);
    assert_has(&printed.err, &["counts only for its empty cells"]);
    assert_has(printed.json_lines()[1]["claim"].as_str().unwrap(), &["least = 19ms, most = 21ms"]);
}

#[test]
fn no_slip_in_a_table_of_parameters_passes_in_silence() {
    for (rows, says) in [
        ("id,least,most\na,9ms,11ms\n", "limits.csv: it has no row for `id=b`"),
        ("id,least,most\na,1,2\nb,1,2\na,1,2\n", "line 4: `id=a` has a row already, on line 2"),
        ("id,least,mots\na,1,2\nb,1,2\n", "did you mean `most`?"),
        ("id,least,most,note\na,1,2,\nb,1,2,slow\n", "no rule has that parameter"),
        ("id,least,most,note\na,1,2,\nb,1,2,\n", "the column `note` is empty"),
        ("id,least,most\na,1,2\nb,1,soon\n", "limits.csv, line 3"),
        ("id,least,most\na,1,2\nb,1,2,5\n", "line 3: `5` is under no heading"),
        ("id,least,least\na,1,2\n", "two columns are called `least`"),
        ("frame,least,most\na,1,2\n", "no line names `id` and a parameter"),
    ] {
        assert_has(&with_limits(rows, "", 2).err, &[says]);
    }
    let spare = "id,least,most\na,0,1\nb,0,1\nc,0,1\n";
    assert_has(&with_limits(spare, "", 0).err, &["no row of the log has id=c (line 4)"]);
    with_limits(spare, "--fail-on warnings", 1);
    assert_has(&with_limits(spare, "-o limits.csv", 2).err, &["it is one of the inputs"]);
}

#[test]
fn a_bad_row_of_parameters_refuses_its_key_alone_wherever_it_stands() {
    for rows in ["a,9,11ms\nb,0,1\n", "b,0,1\na,9,11ms\n", "a,1,soon\nb,0,1\n"] {
        let lines = with_limits(&format!("id,least,most\n{rows}"), "--json", 2).json_lines();
        assert_has(lines[0]["error"].as_str().unwrap(), &["limits.csv, line"]);
        assert_eq!(lines[1]["verdict"], "holds", "{rows}");
    }
}

fn study() -> Folder {
    let folder = folder();
    folder.write("keys.csv", "time,key,port\n0,a,req\n0,b,req\n3,a,done\n3,b,done\n");
    folder.write("limits.csv", "key,limit\na,1s\nb,5s\n");
    folder.write(
        "study.toml",
        "model = 'deadline.devs'\nlog = 'keys.csv'\ngroup-by = 'key'\nset-from = 'limits.csv'\n\
         never = 'D is late'\n",
    );
    folder
}

#[test]
fn a_study_gives_each_key_a_model_and_flags_overrule_it() {
    let folder = study();
    let verdicts = |flags: &str, status| {
        let lines =
            folder.shell(&format!("ffdevs check study.toml --json {flags}"), status).json_lines();
        json!(Vec::from_iter(lines.iter().map(|it| &it["verdict"])))
    };
    assert_eq!(verdicts("", 1), json!(["fails", "holds"]));
    folder.write("other.csv", "key,limit\na,5s\nb,1s\n");
    assert_eq!(verdicts("--set-from other.csv", 1), json!(["holds", "fails"]));
    assert_eq!(verdicts("--set-from ''", 1), json!(["fails", "fails"]));
    assert_eq!(verdicts("--set-from '' --group-by port", 1), json!(["fails", "holds"]));
    folder.write("other.csv", "key,limt\na,5s\nb,1s\n");
    assert_has(&folder.run("check study.toml --set-from other.csv", 2).err, &["`limit`"]);
}

#[test]
fn a_question_for_one_scenario_needs_a_key_and_gets_its_parameters() {
    let folder = study();
    for command in ["explain", "timeline", "simulate", "at 3"] {
        let refusal = folder.run(&format!("{command} study.toml"), 2).err;
        assert_has(&refusal, &["pick a key with `--where key=…`"]);
    }
    assert_has(&folder.run("explore study.toml --list", 2).err, &["--where"]);
    assert_has(&folder.run("simulate study.toml --where key=a", 0).out, &["late"]);
    assert!(!folder.run("simulate study.toml --where key=b", 0).out.contains("late"));
    assert!(!folder.run("explore study.toml --where key=b --list", 0).out.contains("late"));
}

#[test]
fn delays_accuracy_counts_and_estimates_are_given_for_each_key() {
    let folder = folder();
    folder.write("keys.csv", "time,key,port\n1,a,req\n2.5,a,done\n4,b,req\n6,b,done\n");
    let keys = "deadline.devs keys.csv --group-by key";
    let delays = folder.run(&format!("explore {keys} --measure req done"), 0).out;
    assert_has(&delays, &["key=b  2 s\nkey=a  1.5 s\n", "2 with a delay", "measured: 1.5 to 2 s"]);
    let line = format!("ffdevs accuracy {keys} --rule 'after req, done within 3 s' --until 20");
    let thresholds = folder.shell(&format!("{line} --json"), 0).json_lines();
    assert_eq!(
        [&thresholds[0]["threshold"], &thresholds[1]["threshold"]],
        [0.750000001, 0.500000001]
    );
    assert!(folder.shell(&line, 0).out.starts_with("key=b  "));

    let explore = CHECK.replace("check", "explore");
    let counts = folder.shell(&format!("{explore} --json"), 0).json_lines();
    assert_eq!(Vec::from_iter(counts.iter().map(|it| &it["trajectories"])), ["1", "1", "2", "1"]);
    let estimates = folder.shell(&format!("{CHECK} --likelihood --samples 2000 --json"), 1);
    let share = estimates.json_lines()[2]["likelihood"]["estimate"].as_f64().unwrap();
    assert!((0.45..0.55).contains(&share), "{share}");
    assert_has(
        &folder.shell(&format!("{CHECK} --likelihood --samples 50"), 1).out,
        &["; estimate "],
    );
}

#[test]
fn accuracy_warns_where_it_leaves_out_what_other_keys_say_of_a_key() {
    let folder = folder();
    // The row of `b` is known exactly, and in the source's order it bounds the first row of `a`.
    let log = "time,uncertainty,key,port\n1,0.5,a,start\n1.1,0,b,start\n3,0.5,a,done\n";
    folder.write("keys.csv", log);
    let is_loose = |flags: &str| {
        let rule = "--rule 'after start, done within 5 s' --until 20";
        let line = format!("ffdevs accuracy keys.csv --group-by key {rule} --json {flags}");
        let lines = folder.shell(&line, 0).json_lines();
        lines.iter().any(|line| line.to_string().contains(r#""kind":"loose-key""#))
    };
    assert!(is_loose("--ordered") && !is_loose(""));
}
