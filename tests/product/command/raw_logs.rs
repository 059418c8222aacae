//! Events from raw logs: `--match`, `--event`, and `inspect`.

use serde_json::json;

use super::{Folder, assert_has};

/// The lines of the rows that meet a condition. Each is found as a violation of a rule.
#[track_caller]
fn meeting(folder: &Folder, file: &str, condition: &str) -> Vec<u64> {
    let rule = "--event never=false --rule 'before it, never' --each --json";
    let line = format!("ffdevs check {file} --event 'it={condition}' {rule}; true");
    let printed = folder.shell(&line, 0);
    assert!(!printed.out.is_empty(), "{}", printed.err);
    let answer = printed.json();
    answer["violations"].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()).collect()
}

fn readings() -> Folder {
    let folder = Folder::new();
    folder.write(
        "r.csv",
        "time;Level;Code;temp;Event Type;elapsed\n1;error;007;80,5;a b;2 s\n2;info;7;;a;1 s\n\
         3;;7;ERR;b;\n4;error;8;79;timed out;3 s\n",
    );
    folder
}

#[test]
fn a_cell_is_text_beside_text_and_a_value_elsewhere() {
    let folder = readings();
    for (condition, lines) in [
        (r#"Code == "007""#, &[2][..]),
        ("Code == 7", &[2, 3, 4]),
        (r#"Level != "error""#, &[3, 4]),
        (r#""" == level"#, &[4]),
        (r#"`Event Type` ~ "^a|out$" and not Level == "info""#, &[2, 5]),
        (r#"contains(["a", "b"], `Event Type`)"#, &[3, 4]),
        (r#"temp != "ERR" and temp > 80"#, &[2]),
        (r#"temp != "ERR" and not temp > 80"#, &[5]),
        ("elapsed >= 2 s or Code % 2 == 1", &[2, 3, 4, 5]),
    ] {
        assert_eq!(meeting(&folder, "r.csv", condition), lines, "{condition}");
    }
    let rows = r#"{"time": 1, "p": true, "e": {"kind": "x"}} {"time": 2, "p": false} {"time": 3}"#;
    folder.write("t.jsonl", rows.replace("} {", "}\n{"));
    assert_eq!(meeting(&folder, "t.jsonl", "p"), [1]);
    assert_eq!(meeting(&folder, "t.jsonl", r#"not p or e.kind == "y""#), [2, 3]);
}

#[test]
fn a_slip_in_a_condition_is_refused_with_the_remedy() {
    let folder = readings();
    for (flag, says) in [
        ("a=temp > 80", &["r.csv, line 4", "`temp` is `ERR`", "`>` cannot compare"][..]),
        ("a=Level == error", &["the column `error`", "double quotes: \"error\""]),
        ("a=Level = \"x\"", &["write `==`"]),
        ("a=true or Level = \"x\"", &["write `==`"]),
        ("a=Event Type == \"x\"", &["backquotes"]),
        ("a=Levl == \"x\"", &["did you mean `Level`?"]),
        ("a=Level", &["line 2", "neither true nor false"]),
        ("a=Level ~ \"(\"", &["`--event a`", "unclosed group"]),
        ("temp >= 80", &["expected NAME=CONDITION"]),
    ] {
        let line = format!("ffdevs check r.csv --event '{flag}' --rule 'after a, no a'");
        assert_has(&folder.shell(&line, 2).err, says);
    }
}

#[test]
fn rows_that_meet_no_event_show_that_the_log_went_on() {
    let folder = Folder::with_faults();
    folder.write("l.csv", "time,key,kind,clock\n1,a,req,x\n2,b,req,x\n50,c,tick,y\n90,d,other,y\n");
    let until = |command: &str, flags: &str| {
        let events = r#"--event 'req=kind == "req"' --where-any kind=req --where-any kind=tick"#;
        let line = format!("ffdevs check {command} {events} {flags} --json; true");
        Vec::from_iter(folder.shell(&line, 0).json_lines().iter().map(|it| it["until"].clone()))
    };
    let alone = "l.csv --rule 'after req, no req'";
    assert_eq!(until(alone, ""), [50]);
    assert_eq!(until(alone, "--uncertainty 1 --offset x=0..100"), [103]);
    assert_eq!(until(alone, "--offset y=-1..3"), [53]);
    let keyed = "deadline.devs l.csv --never 'D is late'";
    assert_eq!(until(keyed, "--group-by key"), [50, 50]);
}

#[test]
fn the_events_of_one_line_have_one_true_time() {
    let folder = Folder::new();
    folder.write("s.log", "[1.0] start done\n[2.0] other\n[7.0] done\n");
    let check = |flags: &str, status| {
        let line = format!("ffdevs check s.log --match a=start --match b=done --clock c {flags}");
        folder.shell(&line, status).out
    };
    for flags in ["--uncertainty 1", "--uncertainty 1 --ordered --offset c=2 --drift c=1%"] {
        assert_has(&check(&format!("{flags} --rule 'after a, b within 0 s'"), 0), &["holds"]);
        assert_has(&check(&format!("{flags} --rule 'before a, b within 0 s'"), 1), &["fails"]);
    }
    let likely = check("--uncertainty 1 --rule 'after a, no b for 0 s' --likelihood", 0);
    assert_has(&likely, &["holds"]);
    let line = "ffdevs accuracy s.log --match a=start --match b=done --until 9 --json \
                --rule 'after a, b within 0 s'";
    assert_eq!(folder.shell(line, 0).json()["threshold"], json!(null));
}

#[test]
fn conditions_test_the_groups_of_patterns_and_a_study_has_both() {
    let folder = Folder::new();
    folder.write(
        "s.log",
        "[1.0] GET took 20\n[2.0] PUT took 900\n[3.0] GET took 700\n[9.0] GET took 1\n",
    );
    let study = r#"
        log = "s.log"
        rule = "after slow, no slow for 2 s"
        match = { get = 'GET took (?<ms>\d+)', any = 'took (?<ms>\d+)' }
        event = ["slow=ms > 500"]
    "#;
    folder.write("s.toml", study);
    let answer = folder.run("check s.toml --each --json", 1).json();
    let [only] = &answer["violations"].as_array().unwrap()[..] else { panic!("{answer}") };
    assert_eq!([&only["input"], &only["line"]], [2, 3]);
    assert_eq!(answer["until"], 9);
}

#[test]
fn an_after_between_other_keys_settles_a_key() {
    let folder = Folder::with_faults();
    let rows = "time,key,port,clock,id,after\n10,a,req,x,,\n11,a,done,y,,\n\
                20,b,req,y,m,\n20,c,req,x,,m\n20,b,done,y,,\n20,c,done,x,,\n\
                30,d,req,x,n,\n30,d,done,y,,n\n";
    folder.write("l.csv", rows);
    let verdict = |flags: &str| {
        let question = "deadline.devs l.csv --group-by key --never 'D is late' --until 99";
        let line =
            format!("ffdevs check {question} --offset x=9 --offset y=9 {flags} --json; true");
        folder.shell(&line, 0).json_lines()[0]["verdict"].clone()
    };
    assert_eq!(verdict(""), "holds");
    assert_eq!(verdict("--after ''"), "depends");
}

#[test]
fn inspect_reads_a_table_and_its_command_runs() {
    let folder = Folder::new();
    let answer = folder.run("inspect door.csv --json", 0).json();
    assert_eq!(answer["keys"], json!([{"column": "Unit", "values": 2}]));
    assert_eq!((&answer["event_column"], &answer["time"]["span"]), (&json!("Event"), &json!(2700)));
    let rows = "ts\tit's kind\n1715612546750\tsay \"hi\"\n1715612546800\t82\u{1b}\n";
    folder.write("my log.tsv", rows);
    let answer = folder.shell("ffdevs inspect 'my log.tsv' --json", 0).json();
    assert_eq!(
        (&answer["time"]["unit"], &answer["time"]["resolution"]),
        (&json!("Unix ms"), &json!(0.01))
    );
    assert_has(&folder.shell(answer["command"].as_str().unwrap(), 0).out, &["holds"]);
    assert!(!folder.shell("ffdevs inspect 'my log.tsv'", 0).out.contains('\u{1b}'));
}

#[test]
fn inspect_finds_the_templates_and_the_key_of_plain_text() {
    let folder = Folder::new();
    let lines = (1..4).map(|job| {
        format!(
            "Dec 10 06:5{job}:00 web app[7]: starting job {job} (try 1)\n\tat a.B\n\
             Dec 10 06:5{job}:0{job} web app[7]: job {job} finished\n"
        )
    });
    folder.write("s.log", lines.collect::<String>());
    let answer = folder.run("inspect s.log --json", 0).json();
    let pattern = r"starting_try=starting job (?<job>[\w.-]+) \(try [\w.-]+\)";
    assert_eq!(answer["events"][0], json!({"name": "starting_try", "count": 3, "match": pattern}));
    let ending = "--resolution 1s --stamp floor --group-by job --rule 'after starting_try, finished within 5 s'";
    assert!(answer["command"].as_str().unwrap().ends_with(ending), "{answer}");
    folder.write("none.txt", "no stamps here\n");
    assert_has(&folder.run("inspect none.txt", 0).out, &["not found"]);
    folder.write("empty.txt", "");
    assert_has(&folder.run("inspect empty.txt", 2).err, &["empty.txt: the file is empty"]);
}

#[test]
fn keys_get_the_note_that_the_log_goes_on() {
    let folder = Folder::new();
    folder.write("s.log", "[1.0] start 7\n[2.0] start 8\n[600.0] idle\n");
    let line = r"ffdevs check s.log --match 'a=start (?<k>\d)' --group-by k --rule 'after a, no a'";
    assert_has(&folder.shell(line, 0).err, &["note: ", "`--until '600.0'` judges the whole log"]);
}

#[test]
fn inspect_groups_by_the_key_that_it_lists() {
    let folder = Folder::new();
    folder.write("k.csv", "time,port,k\n1,send,x\n2,send,y\n3,recv,x\n4,recv,y\n");
    assert_has(&folder.run("inspect k.csv", 0).out, &["--group-by k", "after send, recv"]);
}
