//! `check --follow`, driven through a pipe and through a file. Nothing is timed: a line that takes a
//! minute is taken not to come.

use std::fs::{self, File, OpenOptions};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use fastrand::Rng;
use serde_json::{Value, json};

use super::random::RULES;
use crate::command::{Folder, assert_has};

const ANSWERED: &str = "after start, done within 2 s";

struct Running {
    child: Child,
    lines: Receiver<String>,
}

impl Running {
    fn start(folder: &Folder, arguments: &str, claim: [&str; 2]) -> Self {
        let mut command = folder.command(&format!("check --follow --json {arguments}"));
        command.args(claim).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut child, (sender, lines)) = (command.spawn().unwrap(), channel());
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
        Self { child, lines }
    }

    fn send(&mut self, text: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_ref()).unwrap();
    }

    #[track_caller]
    fn next(&self) -> Value {
        serde_json::from_str(&self.lines.recv_timeout(Duration::from_secs(60)).unwrap()).unwrap()
    }

    /// The line of the next violation.
    #[track_caller]
    fn alarm(&self) -> Value {
        let alarm = self.next();
        assert_eq!(alarm["event"], "violation", "{alarm}");
        alarm["line"].clone()
    }

    fn interrupt(&self) {
        assert!(
            Command::new("kill")
                .args(["-INT", &self.child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
    }

    /// Closes the pipe, and gives the rest of the output and all of standard error.
    #[track_caller]
    fn end(mut self, status: i32) -> (Vec<Value>, String) {
        drop(self.child.stdin.take());
        let mut errors = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(status), "{errors}");
        (self.lines.iter().map(|line| serde_json::from_str(&line).unwrap()).collect(), errors)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn an_alarm_comes_before_the_pipe_closes() {
    let mut running = Running::start(&Folder::new(), "- --group-by id", ["--rule", ANSWERED]);
    running.send("time,id,port\n10,a,start\n11,b,start\n12,b,done\n13,c,sta");
    running.send("rt\n");
    let alarm = running.next();
    assert_eq!(
        (&alarm["key"], &alarm["line"], &alarm["certain"]),
        (&json!({"id": "a"}), &json!(2), &json!(true))
    );
    assert_eq!((&alarm["witness"]["partial"], &alarm["witness"]["to"]), (&json!(true), &json!(12)));
    running.send("14,a,done\n");
    let (answers, _) = running.end(1);
    let verdicts =
        Vec::from_iter(answers.iter().map(|it| (it["verdict"].clone(), it["pending"].clone())));
    assert_eq!(json!(verdicts), json!([["fails", false], ["holds", false], ["holds", true]]));
}

#[test]
fn a_row_that_is_itself_the_violation_needs_no_row_after_it() {
    let mut running = Running::start(&Folder::new(), "-", ["--rule", "after a, no b for 5 s"]);
    running.send("time,port\n1,a\n2,b\n");
    assert_eq!(running.alarm(), 3);
    running.send("2,b\n");
    assert_eq!(running.alarm(), 4);
    assert_eq!(running.end(1).0.len(), 1);
}

#[test]
fn an_answer_at_the_very_deadline_is_waited_for() {
    let mut running = Running::start(&Folder::new(), "-", ["--rule", ANSWERED]);
    running.send("time,port\n1,start\n3,other\n");
    running.send("3,done\n4,start\n7,other\n");
    assert_eq!(running.alarm(), 5);
    assert_eq!(running.end(1).0.len(), 1);
}

#[test]
fn a_property_is_reported_though_no_further_step_comes() {
    let folder = Folder::new();
    folder.write(
        "trap.devs",
        "atomic Trap { in go, tick  state set { on go -> shut }  state shut {} }",
    );
    let mut running = Running::start(
        &folder,
        "trap.devs - --event go=go --uncertainty 0.5",
        ["--never", "Trap is shut"],
    );
    running.send("{\"time\": 1}\n{\"time\": 5, \"go\": true}\n{\"time\": 7}\n");
    let alarm = running.next();
    assert_eq!(
        (&alarm["time"]["min"], &alarm["time"]["max"], &alarm["lines"]),
        (&json!(4.5), &json!(5.5), &json!([2]))
    );
    assert_eq!(running.end(1).0[0]["verdict"], "fails");
}

#[test]
fn the_wall_clock_reports_a_dead_sender() {
    let mut running = Running::start(
        &Folder::new(),
        "- --wall-clock --lateness 0",
        ["--rule", "beat every 0 s to 50 ms"],
    );
    running.send("time,port\n2025-03-04 10:00:00.00,beat\n2025-03-04 10:00:00.04,beat\n");
    assert_eq!(running.alarm(), 3);
    assert_eq!(running.end(1).0[0]["verdict"], "fails");
}

#[test]
fn bad_and_late_rows_are_reported_and_counted_and_the_run_goes_on() {
    let mut running = Running::start(&Folder::new(), "- --lateness 1", ["--rule", ANSWERED]);
    running.send(b"time,port\n10,start\nsoon,done\n9.5,start\n3,start\n10.5,d\xf6ne\n11,\"done\"x\n11,done\n");
    let (answers, errors) = running.end(0);
    assert_has(
        &errors,
        &["line 3: cannot use `soon`", "line 5: the row comes 6 s too late", "line 7: a quote"],
    );
    let warnings = answers[0]["warnings"].to_string();
    assert_has(&warnings, &["late-rows", "1 row came too late", "2 rows could not be used"]);
    assert_eq!(answers[0]["verdict"], "holds");
}

#[test]
fn a_field_that_first_comes_later_is_read() {
    let mut running = Running::start(&Folder::new(), "-", ["--rule", "after a, no b for 5 s"]);
    running.send("{\"time\": 1, \"port\": \"a\"}\n{\"time\": 2, \"port\": \"b\", \"host\": 1}\n");
    assert_eq!(running.next()["certain"], true);
    running.send("{\"time\": 6, \"port\": \"b\", \"uncertainty\": 1}\n");
    let (lines, _) = running.end(1);
    assert_eq!((&lines[0]["line"], &lines[0]["certain"]), (&json!(3), &json!(false)));
}

#[test]
fn a_file_is_followed_through_rotation_and_truncation_until_ctrl_c() {
    let folder = Folder::new();
    let path = folder.path("app.csv");
    let append = |text: &str| {
        OpenOptions::new().append(true).open(&path).unwrap().write_all(text.as_bytes()).unwrap()
    };
    folder.write("app.csv", "time,port\n1,start\n");
    let running = Running::start(&folder, "app.csv", ["--rule", ANSWERED]);
    append("4,done\n10,start\n");
    assert_eq!(running.alarm(), 2);

    // The writer still has the old file open, and the new one has its columns the other way round.
    let mut old = OpenOptions::new().append(true).open(&path).unwrap();
    fs::rename(&path, folder.path("app.csv.1")).unwrap();
    File::create(&path).unwrap();
    old.write_all(b"11,done\n").unwrap();
    append("port,time\nnoise,19\nstart,20\ndone,23\n");
    assert_eq!(running.alarm(), 3);

    // It is longer than before by the time that it is looked at.
    folder.write("app.csv", "time,port\n30,noise\n31,noise\n32,noise\n33,start\n36,done\n");
    assert_eq!(running.alarm(), 5);
    append("40,start\n50,do");
    running.interrupt();
    let (answers, errors) = running.end(1);
    assert_eq!(
        (&answers[0]["until"], &answers[0]["pending"], answers.len()),
        (&json!(40), &json!(true), 1)
    );
    assert_has(&errors, &["the answer is for the rows so far"]);
    assert!(!errors.contains("left out"), "{errors}");
}

#[test]
fn it_ends_by_itself_at_the_horizon_and_is_incomplete_at_a_timeout() {
    let folder = Folder::new();
    folder.write("app.csv", "time,port\n1,start\n2,done\n9,start\n");
    let run = |flags: &str, status| {
        folder
            .shell(
                &format!("ffdevs check app.csv --follow --json --rule '{ANSWERED}' {flags}"),
                status,
            )
            .json()
    };
    assert_eq!(run("--until 5", 0)["verdict"], "holds");
    assert_eq!(run("--timeout 0.2s", 3)["limit"], "timeout");
}

#[test]
fn what_cannot_be_followed_is_refused_by_name() {
    let folder = Folder::new();
    folder.write("linked.csv", "time,port,id,after\n1,a,x,\n2,b,,x\n");
    folder.write("list.json", "[{\"time\": 1, \"port\": \"a\"}]\n");
    folder.write("packed.gz", b"\x1f\x8b\x08");
    let cases = [
        ("linked.csv --drift x=1ppm", "`--drift` cannot be followed"),
        ("linked.csv --offset *=1s", "`--offset *` cannot be followed"),
        ("linked.csv --duration id", "`--duration` cannot be followed"),
        ("linked.csv", "line 3: links between rows cannot be followed"),
        ("linked.csv --backend fork", "fork cannot be followed"),
        ("linked.csv --method interval", "the interval method cannot be followed"),
        ("linked.csv list.json", "only one log"),
        ("linked.csv -o report.html", "a report"),
        ("list.json", "a JSON array cannot be followed"),
        ("packed.gz", "compressed"),
        ("absent.csv", "cannot read the file"),
    ];
    for (arguments, cause) in cases {
        let rule =
            if arguments.contains("duration") { "after start, no end" } else { "after a, no b" };
        let line = format!("set -f; ffdevs check {arguments} --follow --rule '{rule}'");
        assert_has(&folder.shell(&line, 2).err, &[cause]);
    }
}

/// One row in each format that can be followed, with the flags that read it. Some records are two events.
fn written(format: usize, (time, key, events): (u32, u8, &str)) -> (String, &'static str) {
    let has = |port| events.contains(port);
    match format {
        0 => (format!("{time},k{key},\"x\r\ny\",{}\r\n", &events[..1]), ""),
        1 => (
            format!(
                "{{\"time\": {time}, \"id\": {key}, \"a\": {}, \"b\": {}, \"c\": {}}}\n",
                has('a'),
                has('b'),
                has('c')
            ),
            "--event a=a --event b=b --event c=c",
        ),
        _ => (
            format!(
                "2025-03-04 10:{:02}:{:02} job {key}: {events}\nno stamp here\n",
                time / 60,
                time % 60
            ),
            r"--match a=(?<id>\d):\s.*a --match b=(?<id>\d):\s.*b --match c=(?<id>\d):\s.*c",
        ),
    }
}

#[test]
fn random_logs_in_random_pieces_give_the_violations_of_the_whole_file() {
    let (folder, mut count) = (Folder::new(), 0);
    for seed in crate::oracle::seeds(45) {
        let (rng, format) = (&mut Rng::with_seed(seed), seed as usize % 3);
        let (mut text, mut flags, mut now) =
            (["time,id,note,port\r\n", "", ""][format].to_owned(), "", 5);
        for _ in 0..120 {
            now += rng.u32(1..4);
            let (time, events) =
                (now - rng.u32(..3), ["a", "a", "b", "b", "c", "ab", "x"][rng.usize(..7)]);
            let (row, own) = written(format, (time, rng.u8(..3), events));
            (text, flags) = (text + &row, own);
        }
        let times = ["", "--uncertainty 0.5", "--resolution 1s --stamp floor"][rng.usize(..3)];
        let flags = format!("{flags} {times} --each {}", ["", "--group-by id"][rng.usize(..2)]);
        let rule = RULES[rng.usize(..RULES.len())].to_lowercase();
        folder.write("log.txt", &text);
        let whole = folder
            .command(&format!("check log.txt --json {flags}"))
            .args(["--rule", &rule])
            .output()
            .unwrap();

        let mut running =
            Running::start(&folder, &format!("- --lateness 2 {flags}"), ["--rule", &rule]);
        let mut rest = text.as_bytes();
        while let Some(piece) =
            rest.split_off(..rng.usize(1..200).min(rest.len())).filter(|it| !it.is_empty())
        {
            running.send(piece);
            std::thread::sleep(Duration::from_micros(200));
        }
        let (alarms, answers): (Vec<_>, Vec<_>) = running
            .end(whole.status.code().unwrap())
            .0
            .into_iter()
            .partition(|it| it["event"] == "violation");
        let whole = String::from_utf8(whole.stdout).unwrap();
        assert_eq!(answers.len(), whole.lines().count(), "seed {seed}");
        for (ours, theirs) in
            answers.iter().zip(whole.lines().map(|it| serde_json::from_str::<Value>(it).unwrap()))
        {
            for field in ["key", "verdict", "pending", "start", "until", "origin", "margins"] {
                assert_eq!(
                    ours[field], theirs[field],
                    "seed {seed}: {field} of {rule} with {flags}"
                );
            }
            let facts = |all: &mut dyn Iterator<Item = &Value>| {
                let mut all = Vec::from_iter(all.map(|it| {
                    json!([it["input"], it["line"], it["certain"], it["time"]]).to_string()
                }));
                all.sort();
                all
            };
            let expected = facts(&mut theirs["violations"].as_array().unwrap().iter());
            assert_eq!(
                facts(&mut alarms.iter().filter(|it| it["key"] == ours["key"])),
                expected,
                "seed {seed}"
            );
            assert_eq!(
                facts(&mut ours["violations"].as_array().unwrap().iter()),
                expected,
                "seed {seed}"
            );
        }
        count += alarms.len();
    }
    assert!(count > 100, "{count}");
}

#[test]
fn what_would_leave_a_monitor_blind_is_said_at_once() {
    let folder = Folder::new();
    let follow = |log: &str, status| {
        folder.write("log.csv", format!("time,port\n{log}"));
        folder.shell(&format!("ffdevs check - --follow --rule '{ANSWERED}' < log.csv"), status).err
    };
    assert_has(
        &follow("04/03/2024 10:00:00,start\n14/03/2024 10:00:00,done\n", 2),
        &["--date-format"],
    );
    assert_has(&follow("1709546400000,start\n", 2), &["--unix ms"]);
    assert_has(
        &follow("10,start\n11,done\n99999,done\n20,start\n", 0),
        &["too late, after line 4"],
    );
    assert_has(&follow("10,Start\n11,Done\n", 0), &["no row so far is"]);
}
