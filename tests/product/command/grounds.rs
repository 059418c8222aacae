//! What an answer rests on: its span, what is pending, its warnings, and `--fail-on`.

use serde_json::{Value, json};

use super::{Folder, assert_has};

const WAIT: &str = "--never 'Crosswalk is overdue'";

impl Folder {
    #[track_caller]
    fn answer(&self, line: &str, status: i32) -> Value {
        self.shell(&format!("ffdevs {line} --json"), status).json()
    }
}

fn kinds(answer: &Value) -> Vec<&str> {
    let warnings = answer["warnings"].as_array().unwrap();
    warnings.iter().map(|warning| warning["kind"].as_str().unwrap()).collect()
}

#[test]
fn a_timer_that_runs_at_the_end_of_the_log_is_pending() {
    let (folder, check) = (Folder::with_faults(), "check crosswalk.devs last-press.csv");
    for flags in ["", "--each", "--backend fork", "--likelihood --samples 10"] {
        let answer = folder.answer(&format!("{check} {WAIT} {flags}"), 0);
        let found = ["verdict", "pending", "start", "until"].map(|key| &answer[key]);
        assert_eq!(json!(found), json!(["holds", true, 0, 100]), "{flags}");
        assert_eq!((&answer["pending_at"]["min"], kinds(&answer).len()), (&json!(160), 0));
    }
    assert_eq!(
        folder.shell(&format!("ffdevs {check} {WAIT}"), 0).out,
        "holds so far; if nothing more comes, it is violated at 160 s: \
         never Crosswalk is overdue, from 0 s to 100 s\n"
    );
    let awaited = folder.shell(&format!("ffdevs {check} --eventually 'Crosswalk is overdue'"), 1);
    assert_has(&awaited.out, &["fails so far; if nothing more comes, it comes true at 160 s"]);
    let served = folder.answer(&format!("check crosswalk.devs short-wait.csv {WAIT}"), 0);
    assert_eq!(served["pending"], false);
    // The look ahead has no part in the node limit.
    let nodes = &folder.answer(&format!("{check} {WAIT}"), 0)["nodes"];
    assert_eq!(folder.answer(&format!("{check} {WAIT} --max-nodes {nodes}"), 0)["pending"], true);
}

#[test]
fn a_row_that_falls_after_the_horizon_does_not_come_in_the_look_ahead() {
    let folder = Folder::with_faults();
    folder.write("log.csv", "time,uncertainty,port\n10,0,press\n42,2,walk\n");
    let check = format!("ffdevs check crosswalk.devs log.csv {WAIT} --until");
    assert_has(&folder.shell(&format!("{check} 42"), 0).out, &["it can be violated at 70 s"]);
    assert_has(&folder.shell(&format!("{check} 39"), 0).out, &["it is violated at 70 s"]);
    assert_has(&folder.shell(&format!("{check} 44"), 0).out, &["holds, however the times fall"]);
}

#[test]
fn a_look_ahead_settles_a_cycle_and_says_so_where_it_cannot() {
    let folder = Folder::new();
    let cyclic = "check light.devs light.csv --never 'Light is called and Light is white'";
    assert_eq!(folder.answer(cyclic, 0)["pending"], false);
    folder.write("tick.devs", "atomic T { var n = 0  state s { after 1 s -> s { n = n + 1 } } }");
    assert_eq!(folder.answer("check tick.devs --until 5 --never 'T.n > 500'", 0)["pending"], true);
    let endless = "check tick.devs --until 5 --never 'T.n < 0'";
    assert_eq!(folder.answer(&format!("{endless} --fail-on pending"), 0)["pending"], Value::Null);
    assert_has(&folder.shell(&format!("ffdevs {endless}"), 0).out, &["did not settle"]);
    // A failure after the horizon is none of the run's.
    folder.write(
        "div.devs",
        "atomic T { var n = 8  state s { after 1 s -> s { n = n - 1 + 0 / n } } }",
    );
    let answer = folder.answer("check div.devs --until 5 --never 'T.n > 8'", 0);
    assert_eq!(json!([answer["complete"], answer["pending"]]), json!([true, null]));
}

#[test]
fn a_task_that_is_released_after_the_horizon_is_pending() {
    let (folder, rt) = (Folder::with_faults(), "rt slow-server.devs one-request.csv --policy edf");
    let answer = folder.answer(rt, 0);
    assert_eq!(
        json!([answer["schedulable"], answer["pending"], answer["until"]]),
        json!([true, true, 10])
    );
    assert_eq!(kinds(&answer), ["no-deadline-tested"]);
    let printed = folder.run(&format!("{rt} --fail-on pending"), 1);
    assert_has(&printed.out, &["if nothing more comes, one is missed at 12 s", "does not preempt"]);
    assert_eq!(folder.answer(&format!("{rt} --until 11"), 1)["pending"], false);
    // Only a processor that is busy lets this rule fire.
    folder.write("late.csv", "time,port\n2,a\n");
    let busy = folder.answer("rt busy-processor.devs late.csv --until 20 --policy edf", 1);
    assert_eq!(kinds(&busy), [""; 0]);
}

#[test]
fn a_claim_that_was_never_tested_has_a_warning_beside_its_verdict() {
    let folder = Folder::with_faults();
    folder.write("loose.devs", "import \"crosswalk.devs\"\ncoupled Site { in press, walk, clearance  part c = Crosswalk  press -> c.press  walk -> c.walk }");
    let cases: [(&str, &[&str], &str); 5] = [
        (
            "lower-case-door.devs upper-case-door.csv --never 'D is alarm'",
            &["no-rule-fired", "never-left-first-state"],
            "D never left its first state, `shut`",
        ),
        (
            "light.devs light.csv --never 'Light sent color(\"White\")'",
            &["value-never-sent"],
            "only ever sends \"white\" and \"red\"",
        ),
        (
            "loose.devs last-press.csv --never 'c is overdue'",
            &["port-not-wired"],
            "line 4 goes to the port `clearance`",
        ),
        (
            "crosswalk.devs last-press.csv --until 50 --never 'Crosswalk is overdue'",
            &["rows-past-horizon"],
            "1 of 4 rows is past the horizon",
        ),
        (
            "crosswalk.devs last-press.csv --until 5 --never 'Crosswalk is overdue'",
            &["all-rows-past-horizon", "never-left-first-state"],
            "every row is past the horizon",
        ),
    ];
    for (line, expected, words) in cases {
        for backend in ["clone", "fork"] {
            assert_eq!(
                kinds(&folder.answer(&format!("check {line} --backend {backend}"), 0)),
                expected
            );
        }
        let printed = folder.shell(&format!("ffdevs check {line} --fail-on warnings -o r.html"), 1);
        assert!(printed.out.lines().nth(1).unwrap().starts_with("warning: "), "{}", printed.out);
        for text in [printed.out, printed.err, folder.read("r.html").replace("&quot;", "\"")] {
            assert_has(&text, &[words]);
        }
        let both = folder.shell(&format!("ffdevs check {line} 2>&1"), 0).out;
        assert_eq!(both.matches(words).count(), 1, "{both}");
    }
}

#[test]
fn a_clean_run_has_no_warning_in_any_question() {
    let folder = Folder::with_faults();
    let (clean, deaf) =
        ("light.devs light.csv --until 120", "lower-case-door.devs upper-case-door.csv");
    for question in
        ["explore", "explore --by outputs", "timeline", "explain", "at 120", "compare", "accuracy"]
    {
        assert_eq!(kinds(&folder.answer(&format!("{question} {clean}"), 0)), [""; 0], "{question}");
        assert_eq!(kinds(&folder.answer(&format!("{question} {deaf}"), 0)), ["no-rule-fired"]);
    }
    assert_eq!(kinds(&folder.answer("at 30 light.devs light.csv", 0)), [""; 0]);
    // A part is tested if it counts, or starts its timer again, though its state keeps its name.
    folder.write(
        "count.devs",
        "atomic C { in press  var n = 0  state s { on press stay { n = n + 1 } } }",
    );
    folder.write(
        "dog.devs",
        "atomic C { in press  state s { after 99 s -> t  on press -> s } state t {} }",
    );
    folder.write("one.csv", "time,port\n1,press\n");
    for line in ["count.devs one.csv --never 'C.n > 5'", "dog.devs one.csv --never 'C is t'"] {
        assert_eq!(kinds(&folder.answer(&format!("check {line}"), 0)), [""; 0], "{line}");
    }
    // One run in which a rule fires is enough.
    folder.write(
        "slow.devs",
        "atomic C { in press  state s { on press if elapsed > 1 s -> t } state t {} state u {} }",
    );
    assert_eq!(kinds(&folder.answer("check slow.devs one.csv --never 'C is u'", 0)).len(), 2);
    assert_eq!(
        kinds(&folder.answer("check slow.devs one.csv --never 'C is u' --uncertainty 1ns", 0))
            .len(),
        0
    );
}

#[test]
fn fail_on_picks_what_exits_1() {
    let folder = Folder::with_faults();
    folder.write("log.csv", "time,port\n10,press\n71,walk\n");
    for (flags, fails, depends) in [
        ("", 1, 1),
        ("--fail-on fails", 1, 0),
        ("--fail-on depends", 0, 1),
        ("--fail-on pending,warnings", 0, 0),
        ("--fail-on ''", 0, 0),
    ] {
        let check = format!("ffdevs check crosswalk.devs log.csv {WAIT} {flags}");
        folder.shell(&check, fails);
        folder.shell(&format!("{check} --uncertainty 1"), depends);
    }
    folder.shell(&format!("ffdevs check crosswalk.devs log.csv {WAIT} --fail-on slow"), 2);
    folder.run("explore lower-case-door.devs upper-case-door.csv --fail-on warnings", 1);
}

#[test]
fn every_key_has_its_span_and_its_warnings() {
    let folder = Folder::with_faults();
    let late = "--group-by key --never 'D is late'";
    let silent = folder.shell(&format!("ffdevs check deadline.devs silent-key.csv {late}"), 1);
    assert_has(&silent.out, &["key=a  fails  ", "never D is late, from 0 s to 101 s"]);
    let line =
        format!("ffdevs check deadline.devs other-codes.csv --port ev:START=req,END=done {late}");
    let printed = folder.shell(&format!("{line} --json"), 0);
    assert_has(&printed.err, &["warning: key=b: D never left its first state", "key=c"]);
    let lines = printed.json_lines();
    assert!(kinds(&lines[1]).contains(&"never-left-first-state"));
    assert!(!kinds(&lines[0]).contains(&"never-left-first-state"));
    assert_has(&lines[1]["notes"].to_string(), &["skipped 2 rows"]);
    folder.shell(&format!("{line} --fail-on warnings"), 1);
}

#[test]
fn the_span_is_given_in_the_logs_own_times() {
    let folder = Folder::with_faults();
    let each = format!("ffdevs check crosswalk.devs times-of-day.csv {WAIT} --until 1h --each");
    assert_has(
        &folder.shell(&each, 0).out,
        &["never Crosswalk is overdue, from 00:00:00 to 01:00:00"],
    );
    for (flags, origin) in
        [("", "2025-03-04T00:00:00"), ("--timezone Asia/Kolkata", "2025-03-04T00:00:00+05:30")]
    {
        let answer =
            folder.answer(&format!("check crosswalk.devs dated-wait.csv {WAIT} {flags}"), 0);
        assert_eq!(json!([answer["origin"], answer["start"]]), json!([origin, 21610]));
    }
}

#[test]
fn a_default_start_or_horizon_does_not_hold_accuracy_back_in_silence() {
    let folder = Folder::with_faults();
    let accuracy = |rest: &str| folder.answer(&format!("accuracy crosswalk.devs {rest} {WAIT}"), 0);
    let found = |answer: Value| json!([answer["threshold"], kinds(&answer)]);
    assert_eq!(found(accuracy("dated-wait.csv")), json!([2.500_000_001, []]));
    assert_eq!(
        found(accuracy("short-wait.csv --until 200")),
        json!([18.000_000_001, ["default-start"]])
    );
    assert_eq!(
        found(accuracy("short-wait.csv --until 200 --start 0")),
        json!([18.000_000_001, []])
    );
    assert_eq!(found(accuracy("short-wait.csv --start=-50")), json!([14.000_000_001, []]));
    // The wait can grow far beyond the log's own length.
    folder.write("quick.csv", "time,port\n2025-03-04 06:00:10,press\n2025-03-04 06:00:11,walk\n");
    assert_eq!(found(accuracy("quick.csv --ordered")), json!([29.500_000_001, []]));
    folder.write(
        "fuse.devs",
        "atomic F { in press  state s { after 30 s -> t  on press stay } state t {} }",
    );
    folder.write("one.csv", "time,port\n20,press\n");
    let fuse = folder.answer("accuracy fuse.devs one.csv --never 'F is t'", 0);
    assert_eq!(found(fuse), json!([10, ["default-horizon"]]));
    // At ±5 s the first press is overdue only by the horizon that has moved to 1055 s.
    folder.write("two.csv", "time,port\n1000,press\n1050,press\n");
    let text =
        |rest: &str| folder.shell(&format!("ffdevs accuracy crosswalk.devs {rest} {WAIT}"), 0).out;
    assert!(text("two.csv").ends_with("better than 5 s, from 0 s to 1055 s\n"));
    assert_eq!(text("two.csv --until 1055"), text("two.csv"));
    assert!(text("two.csv --until 1050").ends_with("better than 10 s, from 0 s to 1050 s\n"));
}

#[test]
fn explain_says_what_is_pending() {
    let (folder, line) =
        (Folder::with_faults(), format!("explain crosswalk.devs last-press.csv {WAIT}"));
    let printed = folder.shell(&format!("ffdevs {line} --fail-on pending"), 1);
    assert!(
        printed.out.starts_with("holds so far; if nothing more comes, it is violated at 160 s")
    );
    assert_eq!(folder.answer(&line, 0)["pending"], true);
}

#[test]
fn the_wall_clock_says_that_it_tested_no_deadline() {
    let line = "rt slow-server.devs one-request.csv --policy edf --clock wall --speed 100";
    assert_eq!(json!(kinds(&Folder::with_faults().answer(line, 0))), json!(["no-deadline-tested"]));
}

#[test]
fn the_state_behind_send_is_not_the_users() {
    let (folder, check) = (Folder::with_faults(), "check ping.devs ping.csv --never 'S left busy'");
    assert_eq!(folder.answer(&format!("{check} --until 50"), 0)["verdict"], "holds");
    assert_eq!(folder.answer(check, 1)["verdict"], "fails");
    let stay = folder.answer("explore ping.devs ping.csv --measure go 'S left busy'", 0);
    assert_eq!(stay["delay"]["min"], 100);
}

#[test]
fn control_characters_in_a_log_never_reach_the_terminal() {
    let folder = Folder::new();
    folder.write("echo.devs", "atomic E { in a  out y  var v = \"\"  state s { on a(x) -> t { v = x } } state t { after 1 s -> s { y ! v } } }");
    let evil = "\u{1b}]0;x\u{7}\u{9b}2J\u{202e}\rz";
    let rows = format!("1,a,\"{evil}\",\"k{evil}\",\"c{evil}\"\n3,\"p{evil}\",1,k,c\n");
    folder.write("log.csv", format!("time,port,value,key,source\n{rows}"));
    let kept = "echo.devs log.csv --port port:a=a --until 9";
    let lines = [
        ("explore echo.devs log.csv".to_owned(), 2),
        (format!("explore {kept} --offset nobody=1s"), 2),
        (format!("explore {kept}"), 0),
        (format!("explore {kept} --list --csv"), 0),
        (format!("explore {kept} --list --json"), 0),
        (format!("explore {kept} --group-by key"), 0),
        (format!("explore {kept} --group-by key --json"), 0),
        (format!("at 2 {kept}"), 0),
        (format!("rt {kept} --policy edf"), 0),
        (format!("simulate {kept} --format cadmium"), 0),
        (format!("simulate {kept} --format cdpp"), 0),
    ];
    for (line, status) in lines {
        let printed = folder.run(&line, status);
        let text = printed.out + &printed.err;
        assert!(
            !text.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{202e}', '\r']),
            "{line}: {text:?}"
        );
        assert!(text.contains("2J"), "{line}: {text:?}");
    }
}
