//! A branch that dies is a failed leaf, and nothing more.

use super::command::Folder;

crate::tests![
    an_abort_is_a_failed_leaf,
    a_segfault_is_a_failed_leaf,
    an_exit_is_a_failed_leaf,
    a_kill_is_a_failed_leaf,
    a_hang_is_a_failed_leaf,
    a_refusal_or_an_undeclared_name_is_a_failed_leaf,
    a_crash_at_the_start_names_its_part,
    a_crash_in_a_step_of_thousands_of_rows_keeps_them,
    what_a_model_prints_goes_once_to_standard_error,
];

fn fails(fault: &str, cause: &str, flags: &str) {
    let folder = Folder::new();
    let study = format!("rig.devs rig.csv --until 10 --set probe.fault={fault} --json {flags}");
    let listed = folder.run(&format!("explore {study} --list"));
    let (whole, failed): (Vec<_>, Vec<_>) =
        listed.out.lines().partition(|line| line.contains(r#""complete": true"#));
    assert_eq!(
        (listed.status, whole.len(), failed.len()),
        (3, 1, 1),
        "{}{}",
        listed.out,
        listed.err
    );

    let leaf: serde_json::Value = serde_json::from_str(failed[0]).unwrap();
    let time = leaf["witness"]["inputs"][0].as_f64().unwrap();
    assert_eq!(time < 5.0, fault == "early", "{leaf}");
    folder.write("leaf.json", failed[0]);
    let replayed = folder.run(&format!("simulate {study} --witness leaf.json"));
    assert_eq!(replayed.status, 3);
    for failure in [&leaf["failure"], &replayed.json()["failure"]] {
        assert_eq!(failure["parts"], serde_json::json!(["probe"]), "{failure}");
        assert!(failure["cause"].as_str().unwrap().contains(cause), "{failure}");
    }
}

/// The early branch is the child's, and the late one the parent's.
fn an_abort_is_a_failed_leaf() {
    fails("abort", "aborted (SIGABRT)", "");
    fails("early", "aborted (SIGABRT)", "");
}

fn a_segfault_is_a_failed_leaf() {
    fails("segfault", "SIGSEGV", "");
}

fn an_exit_is_a_failed_leaf() {
    fails("exit", "called exit(7)", "");
    fails("quit", "called exit(0)", "");
}

fn a_kill_is_a_failed_leaf() {
    fails("kill", "was killed by SIGKILL", "");
}

fn a_hang_is_a_failed_leaf() {
    fails("hang", "took over 500ms for one step", "--branch-timeout 500ms");
}

fn a_refusal_or_an_undeclared_name_is_a_failed_leaf() {
    fails("fail", "too late", "");
    fails("slip", "the state `nowhere`", "");
}

fn a_crash_at_the_start_names_its_part() {
    for command in ["explore", "simulate", "at 3"] {
        let ran = Folder::new().run(&format!("{command} rig.devs rig.csv --set twin.fault=start"));
        assert!(ran.status == 3 && ran.err.contains("in twin at 0 s: aborted"), "{}", ran.err);
    }
}

/// It prints with no line end, just before it forks. With four processes it is replayed instead.
fn what_a_model_prints_goes_once_to_standard_error() {
    let folder = Folder::new();
    let explore = "explore rig.devs rig.csv --until 20 --set probe.fault=print --json";
    let ran = folder.run(explore);
    assert_eq!((ran.status, &*ran.err), (0, "<poke>"));
    assert_eq!(ran.json()["trajectories"], "2");
    assert_eq!(folder.run(&format!("{explore} --max-processes 4")).out, ran.out);
}

fn a_crash_in_a_step_of_thousands_of_rows_keeps_them() {
    let folder = Folder::new();
    let rows = "5,0,other\n".repeat(2_000);
    folder.write("rig.csv", &format!("time,uncertainty,port\n{rows}"));
    let ran = folder.run("explore rig.devs rig.csv --set twin.fault=abort");
    assert!(ran.status == 3 && ran.err.contains("1993 more: aborted"), "{}", ran.err);
}
