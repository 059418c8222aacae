//! `check` on a file that is long enough to be read as a stream.

use std::fmt::Write;

use ffdevs::internal::{ClaimKind, FileCheck, StudyClaims, check_file};
use ffdevs::{Answer, Checked, Detail, LoadedStudy, Options, Settings, Study};
use serde_json::Value;

use crate::command::{Folder, assert_has};

const ROWS: usize = 6_000;
const ANSWERED: &str = "after start, done within 2 s";

/// A `start` every 10 s with its `done` 1 s later, and a wide column that makes the file long.
fn requests(stamp: impl Fn(usize) -> String) -> String {
    let mut text = "time,port,note\n".to_owned();
    for row in 0..ROWS {
        let port = ["start", "done", "noise"][row % 3];
        writeln!(text, "{},{port},{}", stamp(10 * (row / 3) + row % 3 + 5), "x".repeat(40))
            .unwrap();
    }
    text
}

fn plain() -> String {
    requests(|seconds| seconds.to_string())
}

fn study(
    folder: &Folder,
    model: Option<&str>,
    claim: (ClaimKind, &str),
    flags: impl Fn(&mut Options),
) -> Study {
    let mut study =
        model.map_or_else(Study::default, |name| Study::open(&folder.path(name)).unwrap());
    let mut options = Options::default();
    flags(&mut options);
    study.replace_claims(&[(claim.0, claim.1.to_owned())]);
    study.add_log(folder.path("log.txt"), &Options::default());
    study.overrule(&[], &options);
    study
}

/// Whether the study is answered as a stream. If so, the answer must be that of the whole file.
#[track_caller]
fn is_streamed(study: Study) -> bool {
    let FileCheck::Answered(answers) =
        check_file(study.clone(), &Settings::default(), true).unwrap()
    else {
        return false;
    };
    let whole = LoadedStudy::load(study, Settings::default()).unwrap();
    let theirs = whole.check(&whole.claims().unwrap()[0], Detail::VerdictOnly).unwrap();
    let facts = |answer: &Answer<Checked>| {
        let mut json: Value = serde_json::from_str(&answer.to_json()).unwrap();
        json["nodes"].take();
        json["witness"] = json["witness"]["inputs"].as_array().map(Vec::len).into();
        json
    };
    assert_eq!(facts(&answers[0]), facts(&theirs));
    true
}

#[test]
fn a_long_file_is_answered_as_a_stream_just_as_it_is_whole() {
    let folder = Folder::new();
    let dated =
        requests(|it| format!("2025-03-04 {:02}:{:02}:{:02}", it / 3_600, it / 60 % 60, it % 60));
    let json = |line: &str| {
        let cells = Vec::from_iter(line.split(','));
        let extra = if cells[0] == "15005" { ", \"extra\": {\"deep\": [1]}" } else { "" };
        format!(
            "{{\"time\": {}, \"port\": \"{}\", \"note\": \"{}\"{extra}}}\n",
            cells[0], cells[1], cells[2]
        )
    };
    let logs = [
        plain(),
        format!("\u{feff}A title\n{}", plain().replace('\n', "\r\n").trim_end()),
        plain().replace("\n9006,done,", "\n9007.2,done,"),
        plain().replace("\n9006,done,x", "\n# a comment\n8000,done,\"a\nb\"\n9006,done,x"),
        plain().lines().skip(1).map(json).collect(),
        dated.clone(),
    ];
    for (place, log) in logs.iter().enumerate() {
        folder.write("log.txt", log);
        for (rule, flags) in [
            (ANSWERED, 0),
            (ANSWERED, 1),
            ("from start to done, no noise", 2),
            ("before done, begin", 3),
        ] {
            let flags = |options: &mut Options| match flags {
                1 => options.uncertainty = Some("0.4".into()),
                2 => {
                    (options.uncertainty, options.until) =
                        (Some("0.6".into()), Some("15000".into()))
                }
                _ => {}
            };
            assert!(
                is_streamed(study(&folder, None, (ClaimKind::Rule, rule), flags)),
                "{place}: {rule}"
            );
        }
    }
    folder.write("log.txt", dated.replace(',', " ") + "2025-03-04 23:00:00 the end\n");
    let patterns =
        |options: &mut Options| options.matches = vec!["start=start".into(), "done=done".into()];
    assert!(is_streamed(study(&folder, None, (ClaimKind::Rule, ANSWERED), patterns)));
}

#[test]
fn a_model_is_checked_as_a_stream_too() {
    let folder = Folder::new();
    folder.write("log.txt", crate::presses::table(14_000));
    let claims = [
        (ClaimKind::Never, "Light is red and Light sent color(\"white\")"),
        (ClaimKind::Always, "Light is red or Light is white"),
        (ClaimKind::Rule, "after button, Light entered white within 10 min"),
    ];
    for claim in claims {
        assert!(is_streamed(study(&folder, Some("light.devs"), claim, |_| ())), "{}", claim.1);
    }
}

#[test]
fn a_file_that_a_stream_might_misread_is_read_whole() {
    let folder = Folder::new();
    let logs = [
        plain() + "6.5,start,far out of order\n",
        plain() + "soon,start,\n",
        plain() + &"30000±1,start,\n".repeat(9),
        plain().replace("time,port,note", "time,port,after"),
    ];
    for (place, log) in logs.iter().enumerate() {
        folder.write("log.txt", log);
        assert!(!is_streamed(study(&folder, None, (ClaimKind::Rule, ANSWERED), |_| ())), "{place}");
    }
    folder.write("log.txt", &logs[0]);
    let line = format!("cat log.txt | ffdevs check - --rule '{ANSWERED}' --json");
    assert_eq!(folder.shell(&line, 1).json()["margins"]["closest"][0]["lines"][0], ROWS + 2);
}

#[test]
fn a_second_pass_gives_a_witness_that_replays_from_a_file_or_a_pipe() {
    let folder = Folder::new();
    folder.write("log.txt", plain().replace("\n9006,done,", "\n9006.6,done,"));
    let flags = format!("--rule '{ANSWERED}' --uncertainty 0.3");
    for source in
        ["ffdevs check log.txt", "cat log.txt | ffdevs check -", "gzip -c log.txt | ffdevs check -"]
    {
        assert_eq!(
            folder.shell(&format!("{source} {flags} --json | tee late.json"), 0).json()["verdict"],
            "depends"
        );
        let run = folder.shell(&format!("ffdevs simulate log.txt {flags} --witness late.json"), 0);
        assert_has(&run.out, &["rule: violated"]);
    }
    let told = folder.shell(&format!("ffdevs check log.txt {flags}"), 1).out;
    assert_has(&told, &["… earlier steps", "line 2702 start", "rule: violated", "--json gives it"]);
}
