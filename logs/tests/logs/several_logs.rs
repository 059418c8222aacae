//! Several logs in one run.

use std::fs;
use std::path::Path;

use ffdevs_engine::Duration;
use ffdevs_engine::internal::ScenarioInternals;
use ffdevs_logs::Log;

use super::*;

/// Reads these files, each with its own flags. The scenario's flags come last.
fn load(folder: &Path, files: &[(&str, &[u8], &str)], flags: &str) -> Result<Table, Diagnostic> {
    let logs = files.iter().map(|(name, bytes, flags)| {
        fs::write(folder.join(name), bytes).unwrap();
        Log::new(folder.join(name), options(flags))
    });
    ffdevs_logs::load_logs(&logs.collect::<Vec<_>>(), &model(), &options(flags))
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

/// Reads `0.csv` and `1.csv`, with the same flags.
fn pair(files: [&str; 2], model: &Model, flags: &str) -> Table {
    let folder = tempfile::tempdir().unwrap();
    let logs = [0, 1].map(|place| {
        let path = folder.path().join(format!("{place}.csv"));
        fs::write(&path, files[place]).unwrap();
        Log::new(path, options(flags))
    });
    ffdevs_logs::load_logs(&logs, model, &options(flags)).unwrap()
}

#[test]
fn text_among_the_numbers_of_another_log_gets_a_warning() {
    let file = |port, value| format!("time,port,value\n1,{port},{value}\n");
    let both = |first: &str, second: &str| pair([first, second], &reading_model(), "");
    for text in ["NaN", "OVER"] {
        let (numbers, texts) = (&file("button", "70"), &file("button", text));
        let says = |log| format!("{log}.csv: the value `{text}` on line 2");
        assert_warns(&both(numbers, texts), "doubtful-number", &says(1));
        assert_warns(&both(texts, numbers), "doubtful-number", &says(0));
    }
    assert_eq!(both(&file("button", "red"), &file("reset", "5")).warnings, []);
    assert_eq!(both(&file("button", "NaN"), "time,port\n2,reset\n").warnings, []);
}

#[test]
fn an_unread_date_or_zone_that_changes_between_logs_gets_a_warning() {
    let file = |heading, cell| format!("{heading},time,port\n{cell},10:00:00,button\n");
    let after =
        |second: String, flags| pair([&file("Date", "2025-03-04"), &second], &model(), flags);
    for (heading, other, same) in [
        ("Date", "2025-03-05", "2025-03-04"),
        ("Tag", "05.03.2025", "04.03.2025"),
        ("due date,Date", "2025-03-04,2025-03-05", "2025-06-01,2025-03-04"),
    ] {
        assert_warns(&after(file(heading, other), ""), "unread-column", "its date changes");
        assert_eq!(after(file(heading, other), "--date").warnings, []);
        assert_eq!(after(file(heading, same), "").warnings, []);
    }
    let zoned = |zone| format!("time,Time Zone,port\n2024-05-13 10:00,{zone},button");
    let table = pair([&zoned("CET"), &zoned("UTC")], &model(), "");
    assert_warns(&table, "unread-column", "its time zone changes");
}
