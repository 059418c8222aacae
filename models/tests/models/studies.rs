//! Several logs in one run, and study files.

use std::fs;
use std::path::Path;

use ffdevs_engine::Duration;
use ffdevs_models::language;
use ffdevs_models::study::Study;
use ffdevs_models::table::Log;

use super::*;

/// Reads these files, each with its own flags. The scenario's flags come last.
fn load(folder: &Path, files: &[(&str, &[u8], &str)], flags: &str) -> Result<Table, Diagnostic> {
    let logs = files.iter().map(|(name, bytes, flags)| {
        fs::write(folder.join(name), bytes).unwrap();
        Log::new(folder.join(name), options(flags))
    });
    table::load_logs(&logs.collect::<Vec<_>>(), &model(), &options(flags))
}

#[test]
fn each_log_has_its_own_clock_and_columns_and_all_share_a_calendar() {
    let folder = tempfile::tempdir().unwrap();
    let first = formats::gzip("time,port,id\n1970-01-02T00:00:01Z,button,m\n");
    let second = br#"{"ts": 86399000, "port": "button", "after": "m"}"#;
    let files = [("a.csv.gz", &*first, ""), ("b.jsonl", second, "--time ts --unix ms --ordered")];
    let table = load(folder.path(), &files, "--offset a=1s").unwrap();
    let name = |name| folder.path().join(name).display().to_string();
    let rows = [
        exact(86_401_000, 2).clock("a").file(name("a.csv.gz")),
        exact(86_399_000, 1).source("b").clock("b").after(0).file(name("b.jsonl")),
    ];
    let second = Duration::from_secs(1);
    assert_eq!(
        table.scenario,
        Scenario::new(rows).offset("a", -second, second).dated(0).time_zone(0, None)
    );
}

#[test]
fn logs_that_do_not_go_together_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let plain: (_, &[u8], _) = ("a.csv", b"time,port\n1,button\n", "");
    let message = |second| load(folder.path(), &[plain, second], "").unwrap_err().to_string();
    assert!(message(("b.csv", b"time,port\n2024-05-13,button\n", "")).contains("b.csv, line 2"));
    assert!(message(plain).contains("given twice"));
}

#[test]
fn a_source_that_two_logs_share_gets_a_warning_unless_a_flag_names_its_column() {
    let (folder, file) = (tempfile::tempdir().unwrap(), b"time,port,source\n1,button,kernel\n");
    let both = |flags| load(folder.path(), &[("a.csv", file, flags), ("b.csv", file, flags)], "");
    assert_warns(&both("").unwrap(), "doubtful-source", "share the source `kernel`");
    assert_eq!(both("--source source").unwrap().warnings, []);
}

#[test]
fn it_is_enough_that_one_log_uses_a_flag() {
    let folder = tempfile::tempdir().unwrap();
    let bounded: (_, &[u8], _) =
        ("a.csv", b"earliest,latest,port\n1,2,button\n", "--uncertainty 1");
    let both =
        |flags| load(folder.path(), &[bounded, ("b.csv", b"time,port\n5,button\n", flags)], "");
    assert_eq!(both("--uncertainty 1").unwrap().warnings, []);
    assert_warns(&both("--uncertainty 2").unwrap(), "unused-flag", "`--uncertainty`");
}

#[test]
fn a_shared_flag_may_need_one_of_a_logs_own() {
    let folder = tempfile::tempdir().unwrap();
    let log: (_, &[u8], _) = ("a.csv", b"time,port\n1,button\n", "--stamp floor --resolution 1");
    let table = load(folder.path(), &[log], "--stamp floor").unwrap();
    assert_eq!(table.scenario, Scenario::new([press(1_000, 2_000, 2).open_end()]));
}

fn study(text: &str) -> Result<Study, Diagnostic> {
    Study::parse(Path::new("work/study.toml"), text.as_bytes())
}

const STUDY: &str = r#"model = "light.devs"
until = 0.100_000_001
uncertainty = "1s"
ordered = true
offset = { a = "2s", b = "-1s..3s" }
set.first.service = "1s"
never = ["Light is red", "Light is off"]
eventually = "Light is white"

[[log]]
file = "a.csv"
where = ["DeviceId=227"]

[[log]]
file = "logs/b.csv"
uncertainty = 2
ordered = false
"#;

#[test]
fn a_study_holds_the_model_the_logs_the_flags_and_the_properties() {
    let study = study(STUDY).unwrap();
    assert_eq!(study.model, Path::new("work/light.devs"));
    assert_eq!(study.settings, ["first.service=1s"]);
    let common = "--until 0.100000001 --offset a=2s --offset b=-1s..3s";
    assert_eq!(
        study.logs[0].options,
        options(&format!("{common} --uncertainty 1s --ordered --where DeviceId=227"))
    );
    assert_eq!(study.logs[1].options, options(&format!("{common} --uncertainty 2")));
    assert_eq!(study.logs[1].path, Path::new("work/logs/b.csv"));
    let claims = |states| {
        let model = language::compile("m.devs", &format!("atomic Light {{ {states} }}"), &[]);
        study.claims(&model.unwrap())
    };
    let all = claims("state red {} state off {} state white {}").unwrap();
    assert_eq!(
        all.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["never Light is red", "never Light is off", "eventually Light is white"]
    );
    assert_eq!(claims("state red {} state white {}").unwrap_err().line(), Some(7));
    assert_eq!(claims("state red {} state off {}").unwrap_err().line(), Some(8));
}

#[test]
fn flags_overrule_a_study_name_by_name() {
    let mut study = study(STUDY).unwrap();
    study.overrule(&["first.service=2s".into()], &options("--offset a=5s --uncertainty 3"));
    assert_eq!(study.settings, ["first.service=2s"]);
    assert_eq!(study.logs[0].options.offsets, ["b=-1s..3s", "a=5s"]);
    assert!(study.logs.iter().all(|log| log.options.uncertainty.as_deref() == Some("3")));
}

#[test]
fn a_slip_in_a_study_is_refused_at_its_line() {
    for (text, line, says) in [
        ("model = 'm'\nuntill = 5", Some(2), "did you mean `until`"),
        (
            "model = 'm'\n[[log]]\nfile = 'a'\ndate_format = 'dmy'",
            Some(4),
            "did you mean `date-format`",
        ),
        ("model = 'm'\n[[log]]\nfile = 'a'\nnever = 'x'", Some(4), "above the first `[[log]]`"),
        ("model = 'm'\n[[log]]\ntime = 't'", Some(2), "no `file`"),
        ("model = 'm'\nordered = 'yes'", Some(2), "true or false"),
        ("model = 'm'\nuntil = 5s", Some(2), "study.toml"),
        ("until = 5", None, "names no model"),
    ] {
        let error = study(text).unwrap_err();
        assert!(error.line() == line && error.to_string().contains(says), "{error}");
    }
}

#[test]
fn one_reading_gives_each_group_what_a_filter_would_and_a_bad_cell_refuses_its_own_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (path, model) = (folder.path().join("log.csv"), model());
    let log = "time,site,lane,port\n2024-05-14 08:00,10,a,button\n2024-05-13 09:00,9,a,button\n\
        soon,7,a,button\n2024-05-13 09:01,9,b,button\n2024-05-13 08:59,9,a,button\n";
    std::fs::write(&path, log).unwrap();
    let (mut study, columns) = (Study::default(), ["site".to_owned(), "lane".to_owned()]);
    study.add_log(&path, &options("--until 2024-05-15"));
    let members = study.split(&model, &columns).unwrap();
    std::fs::remove_file(&path).unwrap();

    let mut names = Vec::new();
    for mut member in members {
        let mut options = options("--until 2024-05-15");
        options.filters = member.name.split(' ').map(str::to_owned).collect();
        let alone = table::parse(&member.log.file_name(), log.as_bytes(), &model, &options);
        let grouped = member.load(&model).map(|table| table.scenario);
        assert_eq!(grouped, alone.map(|table| table.scenario), "{}", member.name);
        names.push((member.name, grouped.err().and_then(|error| error.line())));
    }
    let expected = [
        ("site=7 lane=a", Some(4)),
        ("site=9 lane=a", None),
        ("site=9 lane=b", None),
        ("site=10 lane=a", None),
    ];
    assert_eq!(names, expected.map(|(name, line)| (name.to_owned(), line)));
}
