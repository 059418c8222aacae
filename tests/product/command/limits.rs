//! `--timeout`, `--max-memory` and signals, on work that would take hours.
//!
//! Nothing here is timed: a command that outlives its limit by a minute is taken not to stop.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::{Folder, assert_has};

const TALLY: &str = "atomic T { in a  var n = 0  var order = 0
  state s { on a(v) stay { n = n + 1; order = (order * 31 + v) % 1000000007 } } }";

/// Each would take hours. `saved.ffd` is small, and has trajectories without end.
const ENDLESS: [&str; 17] = [
    "explore tally.devs burst.csv",
    "explore tally.devs burst.csv --by outputs",
    "explore tally.devs burst.csv --measure a a",
    "explore tally.devs burst.csv --backend fork",
    "explore tally.devs burst.csv --group-by port",
    "explore light.devs presses.csv --list",
    "explore light.devs presses.csv --list --json -o all.csv",
    "check tally.devs burst.csv --never T.n>99 -o report.html",
    "check tally.devs burst.csv --never T.n>99 --each",
    "check tally.devs burst.csv --never T.n>99 --likelihood --samples 100000000",
    "explain tally.devs burst.csv --never T.n>99",
    "accuracy tally.devs burst.csv --never T.n>99",
    "timeline tally.devs burst.csv",
    "compare tally.devs burst.csv",
    "simulate light.devs --until 100000h",
    "rt tally.devs burst.csv --policy edf",
    "show saved.ffd --list -o all.csv",
];

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("tally.devs", TALLY);
    let rows: String = (0..30).map(|value| format!("5,1,a,{value}\n")).collect();
    folder.write("burst.csv", format!("time,uncertainty,port,value\n{rows}"));
    folder.write("presses.csv", crate::presses::table(1_000));
    folder.run("explore light.devs presses.csv --save saved.ffd", 0);
    folder
}

fn start(folder: &Folder, line: &str) -> Child {
    let mut command = folder.command(line);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Its exit code, and what it said.
fn end(mut child: Child, line: &str) -> (Option<i32>, String) {
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if started.elapsed() > Duration::from_secs(60) {
            child.kill().unwrap();
            panic!("`{line}` does not stop");
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let mut said = String::new();
    child.stderr.take().into_iter().for_each(|mut it| drop(it.read_to_string(&mut said)));
    (child.wait().unwrap().code(), said)
}

fn signal(child: &Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Presses Ctrl-C, once the command has a handler for it and has begun its work.
#[cfg(target_os = "linux")]
fn interrupt(child: &Child) {
    let is_caught = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 2 != 0
    };
    while !is_caught() {
        std::thread::sleep(Duration::from_millis(5));
    }
    std::thread::sleep(Duration::from_millis(300));
    signal(child, "INT");
}

#[track_caller]
fn assert_nothing_is_left(folder: &Folder) {
    let names = std::fs::read_dir(folder.path("")).unwrap().map(|it| it.unwrap().file_name());
    let mut names = names.map(|name| name.into_string().unwrap());
    assert_eq!(names.find(|name| name.starts_with('.') || name == "all.csv"), None);
}

#[test]
fn every_command_stops_at_its_timeout() {
    let folder = folder();
    for line in
        ENDLESS.into_iter().chain(["at 9 tally.devs burst.csv", "explore light.devs -", "show -"])
    {
        let (status, said) = end(start(&folder, &format!("{line} --timeout 300ms")), line);
        assert_eq!(status, Some(3), "{line}: {said}");
        assert!(said.contains("the time limit") || line.contains("--group-by"), "{line}: {said}");
        assert_nothing_is_left(&folder);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn every_command_stops_at_ctrl_c() {
    let folder = folder();
    let others =
        ["explore light.devs -", "lint /dev/stdin", "draw /dev/stdin", "rt-experiment overhead"];
    for line in ENDLESS.into_iter().chain(others) {
        let child = start(&folder, line);
        interrupt(&child);
        let (status, said) = end(child, line);
        assert_eq!(status, Some(3), "{line}: {said}");
        assert_has(&said, &["stopped by an interrupt"]);
        assert_nothing_is_left(&folder);
    }
}

#[test]
fn a_violation_that_was_found_before_the_limit_still_exits_1() {
    let folder = folder();
    folder.write("early.csv", folder.read("burst.csv") + "1,0,a,1\n");
    for flags in ["--each", "-o report.html"] {
        let line = format!("check tally.devs early.csv --never T.n>0 --timeout 2s {flags}");
        let (status, said) = end(start(&folder, &line), &line);
        assert_eq!(status, Some(1), "{said}");
        assert_has(&said, &["incomplete"]);
    }
}

#[test]
fn a_listing_gives_its_count_first_and_a_signal_leaves_the_old_file() {
    let folder = folder();
    for name in ["TERM", "KILL"] {
        folder.write("kept.csv", "old");
        let mut child = start(&folder, "explore light.devs presses.csv --list -o kept.csv");
        let mut said = BufReader::new(child.stderr.take().unwrap()).lines();
        assert_has(
            &said.next().unwrap().unwrap(),
            &["kept.csv", "1639878407233252601726305540362240000"],
        );
        std::thread::sleep(Duration::from_millis(100));
        signal(&child, name);
        assert_eq!(end(child, name).0, None);
        assert_eq!(folder.read("kept.csv"), "old");
        assert_nothing_is_left(&folder);
    }
}

#[test]
fn a_log_that_outgrows_the_memory_stops_with_a_message() {
    let folder = Folder::new();
    let mut command = folder.command("check light.devs - --never Light.x --max-memory 40MB --json");
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let (mut log, rows) = (child.stdin.take().unwrap(), "1,button\n".repeat(10_000));
    log.write_all(b"time,port\n").unwrap();
    while log.write_all(rows.as_bytes()).is_ok() {}
    let answer: serde_json::Value = serde_json::from_reader(child.stdout.take().unwrap()).unwrap();
    assert_eq!([&answer["verdict"], &answer["limit"]], ["unknown", "memory"]);
    let (status, said) = end(child, "check");
    assert_eq!(status, Some(3));
    assert_has(&said, &["the memory limit while reading", "--max-memory"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_log_that_outgrows_ulimit_is_no_crash() {
    let folder = Folder::new();
    // The system refuses the memory at once, before any limit of ours is reached.
    let line = "truncate -s 900M big.csv && ulimit -v 500000 && ffdevs explore light.devs big.csv";
    assert_has(&folder.shell(line, 3).err, &["memory"]);
}
