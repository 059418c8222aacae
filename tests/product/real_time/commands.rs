//! `ffdevs rt` and `ffdevs rt-experiment`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use super::ANOMALY;
use crate::command::{Folder, assert_has, finish};

const ECHO: &str = "
atomic Echo {
  in x, hurry
  out y
  var last = 0
  state idle { on x(v) -> answering { last = v }  on hurry -> late }
  state answering { after 0 s -> extra { y ! last } }
  optional state extra { after 0 s -> idle { y ! 0 } }
  state late { deadline 0 s  after 1 ns -> idle }
}";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("anomaly.devs", ANOMALY);
    folder.write("echo.devs", ECHO);
    folder
}

#[test]
fn a_miss_exits_1_and_its_witness_replays_as_a_table_on_both_back_ends() {
    let folder = folder();
    let answers = ["clone", "fork"].map(|backend| {
        let command = format!("rt anomaly.devs --until 30 --policy edf --backend {backend}");
        let printed = folder.run(&format!("{command} --json"), 1);
        folder.write("late.json", &printed.out);
        let table = folder.run(&format!("{command} --witness late.json"), 1).out;
        assert_has(&table, &["7 s    8 s     urgent", "MISSED by 3 s", "R(first) = 3 s"]);
        printed.json()
    });
    assert_eq!(answers[0]["tasks"], answers[1]["tasks"]);
    let response = json!({"min": 1, "max": 6, "min_open": false, "max_open": true});
    assert_eq!(
        (&answers[0]["schedulable"], &answers[0]["tasks"][2]["response"]),
        (&json!(false), &response)
    );
}

#[test]
fn flags_and_files_that_do_not_fit_are_refused() {
    let folder = folder();
    folder.write("dear.json", r#"{"inputs": [], "costs": {"first": [4]}}"#);
    folder.write("costs.csv", "part,state,function,least,most\r\n\r\nfirst,wating,output,1,2\r\n");
    let cases = [
        ("--policy edf --grace 1s", "only the policy `imprecise` has a grace"),
        ("--policy precise --avoid-inversion", "only the policy `edf`"),
        ("--policy edf --speed 2", "add --clock wall"),
        ("--policy edf --clock wall --speed 0", "the speed must be"),
        (
            "--policy edf --witness dear.json",
            "cost 1 of first is 4 s, outside its window of [1, 3] s",
        ),
        ("--policy edf --costs costs.csv", "costs.csv, line 3"),
    ];
    for (flags, cause) in cases {
        assert_has(&folder.run(&format!("rt anomaly.devs --until 30 {flags}"), 2).err, &[cause]);
    }
}

#[test]
fn an_answer_that_is_cut_short_is_neither_yes_nor_no() {
    let answer =
        folder().run("rt anomaly.devs --until 30 --policy edf --max-nodes 1 --json", 3).json();
    assert_eq!((&answer["schedulable"], &answer["complete"]), (&Value::Null, &json!(false)));
}

#[test]
fn one_run_piped_into_another_keeps_text_as_text_and_has_no_bad_line() {
    let folder = folder();
    folder.write(
        "texts.devs",
        r#"atomic Texts { out x
             state a { after 0 s -> b { x ! "007"; x ! ""; x ! " true" } }
             optional state b { deadline 0 s  cost output 1 s  after 0 s -> c { x ! 1 } }
             state c {} }"#,
    );
    folder.write("last.devs", "atomic Last { in x out y state s { on x(v) -> s { send y ! v } } }");
    let piped = |model: &str| {
        let mut command = folder.command(&format!("rt {model} --policy edf --clock wall --json"));
        command.stdout(Stdio::piped());
        command
    };
    let mut first = piped("texts.devs").spawn().unwrap();
    let printed = piped("last.devs").stdin(first.stdout.take().unwrap()).output().unwrap().stdout;
    assert!(first.wait().unwrap().success());
    let lines = printed.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap());
    let mut lines: Vec<Value> = lines.collect();
    let inputs = &lines.pop().unwrap()["inputs"];
    assert_eq!((&inputs["bad_lines"], &inputs["unread_from"]), (&json!(0), &Value::Null));
    assert_eq!(lines.iter().map(|line| &line["value"]).collect::<Vec<_>>(), ["007", "", " true"]);
}

/// Each line is written only once the last has been answered, so nothing rests on timing.
#[cfg(unix)]
#[test]
fn the_wall_clock_answers_lines_as_they_come_and_its_record_replays() {
    let folder = folder();
    let mut command =
        folder.command("rt echo.devs --policy imprecise --clock wall --json --record run");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut lines = BufReader::new(output)
        .lines()
        .map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    let mut times = Vec::new();
    let mut expect = |field: &str, value: Value| {
        let line = lines.next().unwrap();
        assert_eq!(line[field], value, "{line}");
        times.push(line["time"].as_f64().unwrap());
    };
    for (line, value) in
        [("x 7", 7), ("# a comment\nnowhere 1\n{\"port\"\n{\"port\": \"x\", \"value\": 8}", 8)]
    {
        writeln!(input, "{line}").unwrap();
        expect("value", json!(value));
        expect("event", json!("dropped"));
    }
    writeln!(input, "hurry").unwrap();
    expect("event", json!("missed"));
    assert!(times.is_sorted());

    let kill = std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status();
    assert!(kill.unwrap().success());
    let summary = lines.next().unwrap();
    assert_eq!(
        (&summary["summary"]["dropped"], &summary["inputs"]["bad_lines"]),
        (&json!(2), &json!(2))
    );
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), lines.next()), (Some(1), None));
    let complaints =
        ["standard input, line 3", "no input port `nowhere`", "standard input, line 4", "no proof"];
    assert_has(&String::from_utf8(ended.stderr).unwrap(), &complaints);

    let inputs = folder.read("run/inputs.csv");
    let rows: Vec<_> = inputs.lines().map(|line| line.split_once(',').unwrap().1).collect();
    assert_eq!(rows, ["port,value", "x,7", "x,8", "hurry,1"]);
    assert_has(&folder.read("run/costs.csv"), &["Echo,answering,output,", "Echo,idle,input,"]);
    let replay =
        "rt echo.devs run/inputs.csv --costs run/costs.csv --until 1h --policy imprecise --json";
    let replayed = folder.command(replay).output().unwrap();
    let answer: Value = serde_json::from_slice(&replayed.stdout).unwrap();
    assert!(answer["tasks"][0]["response"]["max"].as_f64().unwrap() > 0.0, "{answer}");
}

#[test]
fn the_worked_example_corrects_two_of_the_papers_sums() {
    let folder = folder();
    let printed = folder.run("rt-experiment worked-example", 0).out;
    let words = printed.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(
        &words,
        &["reconstruction", "15 B3 6, passes 4, passes 4", "17 B3 10, fails 6, fails 3"],
    );
    assert_has(&words, &["17 s 19 s B3", "19 s 21 s A4"]);
    assert_has(&folder.read("experiments/worked-example.svg"), &["<svg", "B3 at 17, P = 3"]);
    folder.run("rt experiments/worked-example.devs --until 30 --policy precise", 1);
}

#[test]
fn the_sweeps_compare_with_their_papers_and_draw_their_charts() {
    let folder = folder();
    for (name, length) in [("overload", 20), ("robot", 1)] {
        let printed =
            folder.run(&format!("rt-experiment {name} --length {length} -o charts"), 0).out;
        assert_has(&printed, &["reconstruction", "lowers the mandatory response. Ours agree."]);
        let chart = folder.read(&format!("charts/{name}.svg"));
        assert!(chart.ends_with("</svg>\n") && !chart.contains("NaN"), "{chart}");
    }
}

#[test]
fn the_wall_clock_says_what_it_ignores_and_is_silent_otherwise() {
    let folder = folder();
    folder.write("exact.csv", "time,port,clock\n1,x,c\n");
    folder.write(
        "timed.txt",
        "x 1\n{\"time\": 5, \"port\": \"x\"}\n{\"time\": 6, \"port\": \"x\"}\n7,x\n",
    );
    folder.write("plain.txt", "x 1\n{\"port\": \"x\", \"value\": 2}\n");
    let said = |flags: &str, input: &str| {
        let line = format!("rt echo.devs --policy edf --clock wall --speed 1000 {flags}");
        let input = std::fs::File::open(folder.path(input)).unwrap();
        finish(folder.command(&line).stdin(input), 0).err
    };
    for (flags, ignored) in [
        ("exact.csv --uncertainty 0.5s", "ignores the rows' uncertainty:"),
        ("exact.csv --offset c=0.5s --drift c=1ppm", "ignores the range of --offset and --drift:"),
        ("--uncertainty 0.5s", "ignores --uncertainty 0.5s: there is no log"),
    ] {
        assert_has(&said(flags, "plain.txt"), &[ignored]);
    }
    let timed = said("", "timed.txt");
    assert_has(
        &timed,
        &["line 2: the wall clock ignores the field `time`", "a live line has no time"],
    );
    assert_eq!(timed.matches("ignores").count(), 1, "{timed}");
    for flags in ["", "exact.csv", "exact.csv --offset c=1s..1s"] {
        assert!(!said(flags, "plain.txt").contains("ignores"), "{flags}");
    }
}
