//! Exit statuses, and what is said with them.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use super::*;

#[test]
fn bad_input_exits_2_with_the_file_the_line_and_the_cause_and_no_answer() {
    let folder = Folder::new();
    folder.write("typo.devs", "atomic A {\n  state idle { after 1 s -> idel }\n}");
    folder.write("port.csv", "time,port\n1,button\n2,buton\n");
    folder.write("early.csv", "time,uncertainty,port\n0.5,1,button\n");
    folder.write("order.csv", "time,port\n5,button\n1,button\n");
    folder.write("short.json", r#"{"inputs": [5]}"#);
    folder.write("two.json", "{\"inputs\": [5, 71]}\n{\"inputs\": [5, 71]}");
    for (arguments, pieces) in [
        ("explore absent.devs --until 1", &["absent.devs"][..]),
        ("explore typo.devs --until 1", &["typo.devs:2", "idel", "idle"]),
        ("explore light.devs port.csv", &["port.csv", "3", "buton"]),
        ("explore light.devs early.csv", &["early.csv, line 2", "--start=-0.5", "--start=0"]),
        ("explore light.devs order.csv --ordered --until 0", &["order.csv, line 3", "line 2"]),
        ("explore light.devs", &["--until"]),
        ("explore light.devs light.csv --set colour=1", &["colour"]),
        ("explore light.devs light.csv --offset gps=1s", &["gps"]),
        ("explore light.devs light.csv --jobs 0", &["--jobs"]),
        ("explore light.devs light.csv --max-memory 12", &["500MB"]),
        ("explore light.devs light.csv -o tree.bmp", &["tree.bmp", ".svg"]),
        ("simulate light.devs light.csv --witness short.json", &["short.json", "does not fit"]),
        ("simulate light.devs light.csv --witness two.json", &["two.json", "more than one"]),
        ("simulate light.devs light.csv --witness light.csv", &["light.csv", "line 1"]),
        ("examples ligth", &["ligth", "light"]),
    ] {
        let printed = folder.run(arguments, 2);
        assert_has(&printed.err, pieces);
        assert_eq!(printed.out, "", "{arguments}");
    }
}

#[test]
fn a_failed_branch_exits_3_and_is_counted_listed_marked_and_replayed() {
    let folder = Folder::new();
    folder.write(
        "half.devs",
        "atomic Half { in x var n = 0 state a { on x if elapsed > 1 s stay { n = 1 / n } } }",
    );
    folder.write("half.csv", "earliest,latest,port\n0,2,x\n");
    let printed = folder.run("explore half.devs half.csv", 3);
    let failure = "fails in Half at (1, 2] s, on line 2 x: division by zero";
    assert_has(&printed.out, &["2 trajectories", "INCOMPLETE", "if Half's elapsed > 1 s", failure]);
    assert_has(&printed.err, &[failure, "witness"]);

    let answer = folder.run("explore half.devs half.csv --json", 3).json();
    assert_eq!(
        (&answer["complete"], &answer["failures"][0]["parts"]),
        (&json!(false), &json!(["Half"]))
    );
    let listed = folder.run("explore half.devs half.csv --list --json", 3).json_lines();
    let marks: Vec<_> =
        listed.iter().map(|run| (run["complete"] == true, run.get("failure").is_some())).collect();
    assert!(
        marks == [(true, false), (false, true)] || marks == [(false, true), (true, false)],
        "{marks:?}"
    );

    folder.write("failure.json", answer["failures"][0].to_string());
    assert_has(
        &folder.run("simulate half.devs half.csv --witness failure.json", 3).out,
        &["division by zero"],
    );
}

#[test]
fn a_limit_exits_3_with_what_was_found_and_the_flag_to_raise() {
    let folder = Folder::new();
    for (flag, value, limit) in [
        ("--max-nodes", "50", "nodes"),
        ("--timeout", "50ms", "timeout"),
        ("--max-memory", "2MB", "memory"),
    ] {
        let printed = folder
            .run(&format!("explore four-generators.devs --until 1000 --json {flag} {value}"), 3);
        assert_eq!(
            (&printed.json()["complete"], &printed.json()["limit"]),
            (&json!(false), &json!(limit))
        );
        assert_ne!(printed.json()["trajectories"], "0");
        assert_has(&printed.err, &[flag]);
    }
    assert_has(
        &folder.run("simulate light.devs --until 1000 --max-nodes 5", 3).out,
        &["cut short by the node limit"],
    );
}

#[test]
fn a_listing_without_end_stops_quietly_when_its_reader_does() {
    let folder = Folder::new();
    folder.write("presses.csv", crate::presses::table(1_000));
    for format in ["", "--json"] {
        let mut command =
            folder.command(&format!("explore light.devs presses.csv --list {format}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
        assert!(!first.unwrap().unwrap().is_empty());
        child.wait_with_output().unwrap().assert().success().stderr("");
    }
}
