//! `--match`, and the stamps of plain text.

use ffdevs_engine::Explorer;
use ffdevs_engine::internal::ExplorerInternals;
use ffdevs_logs::internal::{self, TableInternals, Target};

use super::*;

/// Each row as `LINE PORT DATE TIME`, by its earliest time.
fn rows(table: &Table) -> Vec<String> {
    let legend = Explorer::new(&model(), &table.scenario).legend().unwrap();
    let shown = legend.rows.iter().map(|row| {
        let time = legend.instant(row.earliest);
        let date =
            legend.origin().filter(|_| !time.contains('-')).map(|it| format!("{} ", &it[..10]));
        let port = &legend.inputs[row.port as usize];
        format!("{} {port} {}{time}", row.line.unwrap(), date.unwrap_or_default())
    });
    shown.collect()
}

#[test]
fn the_usual_stamps_need_no_group_and_no_format() {
    for (line, time) in [
        ("2024-05-13T15:02:26.5Z pressed", "2024-05-13 15:02:26.5"),
        ("2015-10-18 18:01:47,978 INFO [main] pressed", "2015-10-18 18:01:47.978"),
        ("2024/05/13 15:02:26 [error] 7#7: pressed", "2024-05-13 15:02:26"),
        ("10.0.0.1 - - [10/Oct/2000:13:55:36 -0700] \"GET /pressed\"", "2000-10-10 13:55:36"),
        ("[Sun Dec 04 04:47:44 2005] [notice] pressed", "2005-12-04 04:47:44"),
        ("[Wed Oct 11 14:32:52.123456 2000] [core:error] pressed", "2000-10-11 14:32:52.123456"),
        ("Jul  1 09:00:55 1234 kernel[0]: pressed", "2024-07-01 09:00:55"),
        ("<34>1 2003-10-11T22:14:15.003Z host su - pressed", "2003-10-11 22:14:15.003"),
        ("7:M 18 Oct 2015 18:01:47.978 * pressed", "2015-10-18 18:01:47.978"),
        ("2024-05-13 15:02:26 -1234 was pressed", "2024-05-13 15:02:26"),
        ("[   12.500000] usb 1-1: pressed", "12.5 s"),
        ("15:02:26.5 pressed until 2024-01-01 00:00:00", "15:02:26.5"),
    ] {
        let table = parse(line, "--match button=pressed --year 2024").unwrap();
        assert_eq!(rows(&table), [format!("1 button {time}")], "{line}");
    }
}

#[test]
fn a_line_of_a_stack_trace_is_no_match_even_with_a_date_in_it() {
    let file = "2024-05-13 15:00:00 ERROR failed\r\njava.io.IOException: failed at 2020-01-01 00:00:00\r\n\
                \tat a.B(B.java:7)\r\n\r\n2024-05-13 15:00:09 INFO 10%\r50% reset \r\n2024-05-13 15:00:10 failed";
    let table = parse(file, "--match button=failed --match reset=reset$").unwrap();
    let expected = [
        "1 button 2024-05-13 15:00:00",
        "5 reset 2024-05-13 15:00:09",
        "6 button 2024-05-13 15:00:10",
    ];
    assert_eq!(rows(&table), expected);
    assert!(table.notes[0].contains("skipped 2 lines (from line 2)"), "{:?}", table.notes);
    assert!(table.notes[1].contains("1 line (line 2) with no stamp"), "{:?}", table.notes);
    assert_eq!(table.warnings, []);
}

#[test]
fn named_groups_are_columns_and_one_called_port_is_no_event() {
    let file =
        "at 5 from a port 22 took 7\nat 6 from b port 23 took 8\nat 9 from c port 22 took 9\n";
    let pattern =
        r"--match button=at (?<time>\d+) from (?<host>\w) port (?<port>\d+) took (?<n>\d)";
    let scenario =
        read(file, &format!("{pattern} --where-any host=a --where-any port=23 --value n"));
    assert_eq!(scenario, Scenario::new([exact(5_000, 1).value(7), exact(6_000, 2).value(8)]));
    let flags = format!("{pattern} --where-any host=a --where-any host=x");
    warned(file, &flags, "unused-flag", "`host` holds `a`, `b`, `c`");
    refused(file, &format!("{pattern} --where-any host=x"), &["`--where-any` keeps no row"]);
}

#[test]
fn a_pattern_that_fits_no_line_is_shown_beside_the_nearest() {
    let file = "2024-05-13 15:00:00 pressed\n2024-05-13 15:00:01 Job #7 finished\n";
    let wrong = r"--match reset=job (?<job>\d+) finished";
    refused(file, wrong, &[r"`job (?<job>\d+) finished`", "line 2 is `2024-05-13 15:00:01 Job #7"]);
    warned(file, &format!("--match button=pressed {wrong}"), "unused-flag", "line 2 is");
    refused(
        "081109 203615 pressed",
        "--match button=pressed",
        &["no stamp", "(?<time>…)", "line 1"],
    );
    refused(file, "--match button=(", &["no regular expression: unclosed group"]);
    refused(file, "--match buton=x", &["did you mean `button`?"]);
    refused(file, r"--match (?<x>a=b)", &["expected NAME=REGEX"]);
    refused(file, "", &["--match NAME=REGEX"]);
}

#[test]
fn the_year_is_that_of_the_first_line_and_goes_on_at_new_year() {
    let file = "Dec 31 23:59:58 h boot\nJan  1 00:00:01 h pressed\nDec 31 23:59:59 h pressed\n\
                Feb 29 00:00:00 h pressed\n";
    let table = parse(file, "--match button=pressed --year 2023 --until Mar 1 00:00:00").unwrap();
    let expected = [
        "2 button 2024-01-01 00:00:01",
        "3 button 2023-12-31 23:59:59",
        "4 button 2024-02-29 00:00:00",
    ];
    assert_eq!(rows(&table), expected);
    let until = Explorer::new(&model(), &table.scenario).legend().unwrap().until;
    assert_eq!(until, Time::from_secs(61 * 86_400));
    refused(file, "--match button=pressed", &["line 4", "`--year`"]);
}

#[test]
fn a_missing_year_is_a_note_unless_it_can_change_a_duration() {
    let log = |first: &str, second: &str| {
        format!("{first} 10:00:00 pressed\n{second} 10:00:00 pressed\n")
    };
    noted(log("Dec 10", "Jan  2"), "--match button=pressed", "answers show 1970");
    warned(log("Feb 28", "Mar  1"), "--match button=pressed", "doubtful-time", "end of February");
    let jump = "the one after 2024-09-01 is read as 2025-03-01";
    warned(log("Sep  1", "Mar  1"), "--match button=pressed --year 2024", "doubtful-time", jump);
    refused(
        log("Dec 10", "Dec 11"),
        "--match button=pressed --timezone Europe/Berlin",
        &["--year"],
    );
    let flags = r"--match button=^(?<time>\S+ \S+) --date-format %m-%d %T --year 2017";
    assert_eq!(
        rows(&parse(log("03-17", "03-18"), flags).unwrap())[1],
        "2 button 2017-03-18 10:00:00"
    );
}

#[test]
fn bytes_that_are_no_text_do_not_refuse_plain_text() {
    let file = b"2024-05-13 15:00:00 \xc3\xa9 pressed\n\0\0\x002024-05-13 15:00:01 \xff pressed\n";
    assert_eq!(noted(file, "--match button=pressed", "line 2 has bytes").len(), 2);
}

#[test]
fn with_no_model_any_text_is_a_port_and_a_log_needs_none() {
    let ports = |file: &str, flags, lone_port| {
        let target = Target { lone_port, ..Target::default() };
        let table = internal::parse_for("log", file.as_bytes(), target, &options(flags)).unwrap();
        (table.ports().join("|"), internal::declared_ports(&options(flags)).map(|it| it.join("|")))
    };
    assert_eq!(
        ports("time,port\n1,Create Fine\n2,82\n", "", None),
        ("82|Create Fine".into(), None)
    );
    assert_eq!(ports("time\n1\n", "", None), ("event".into(), None));
    assert_eq!(ports("time\n1\n", "", Some("beat")), ("beat".into(), None));
    let declared = ("a|b".into(), Some("b|a".into()));
    assert_eq!(ports("time,x:y\n1,7\n", "--port x:y:7=b,8=a", None), declared);
    assert_eq!(ports("[1.0] b", "--match b=b --match a=a", None), declared);
}

/// The milliseconds from the first of two stamps to the second.
#[track_caller]
fn gap(first: &str, second: &str, flags: &str) -> (i64, Table) {
    let file = format!("{first} pressed\n{second} pressed\n");
    let table = parse(file, &format!("--match button=pressed {flags}")).unwrap();
    let legend = Explorer::new(&model(), &table.scenario).legend().unwrap();
    let [from, to] = [1, 2].map(|line| {
        legend.rows.iter().find(|row| row.line == Some(line)).unwrap().earliest.as_nanos()
    });
    ((to - from) / 1_000_000, table)
}

#[test]
fn what_follows_the_seconds_of_a_stamp_is_read() {
    for day in
        ["2024-05-13 ", "2024/05/13 ", "13-May-2024 ", "13/May/2024:", "5/13/2024, ", "May 13 "]
    {
        for (first, second, millis) in [
            ("12:59:58 PM", "01:00:02 PM", 4_000),
            ("11:59:58am", "1:00:02\u{202f}p.m.", 3_604_000),
            ("15:00:01:050", "15:00:01:950", 900),
            ("02:59:58 GMT+0200", "02:00:02 GMT+0100", 4_000),
            ("02:59:58 UTC+2", "00:00:02 UTC-1", 4_000),
            ("05:30:00 (GMT+5:30)", "00:00:04z", 4_000),
            ("02:59:58 CEST +0200", "02:00:02 UTC +01:00", 4_000),
            ("12:59:58 PM +02:00", "12:00:02 PM UTC +0100", 4_000),
            ("15:00:01 200 GET", "15:00:02 PM2", 1_000),
        ] {
            let (found, table) = gap(&format!("{day}{first}"), &format!("{day}{second}"), "");
            assert_eq!((found, table.warnings), (millis, vec![]), "{day}{first}");
        }
    }
    let years = gap("Sun Dec 31 11:59:58 PM CET 2023", "Wed Jan  1 12:00:02 AM CET 2025", "");
    assert_eq!(years.0, 366 * 86_400_000 + 4_000);
}

#[test]
fn what_may_belong_to_a_stamp_and_cannot_be_read_is_refused() {
    let endings = [
        ":50", ":0501", ".050.125", ".050,125", " 050", " PM", " +02", " UTC -5", "+2", "-0712",
        "p",
    ];
    let others = ["15:00:01 2024-05-13", "May 13 15:00:01 2024", "Mon May 13 15:00:01 2024 +0200"];
    let stamps = endings.map(|ending| format!("2024-05-13 15:00:01{ending}"));
    for stamp in stamps.into_iter().chain(others.map(String::from)) {
        refused(format!("{stamp} pressed"), "--match button=pressed", &["line 1", "(?<time>…)"]);
    }
}

#[test]
fn a_zone_that_is_not_read_gets_a_warning_if_it_changes() {
    let (summer, winter) = ("2024-10-27 01:00:00 CEST", "2024-10-27 04:00:00 CET");
    let says = "`CEST` on line 1 and `CET` on line 2";
    assert_warns(&gap(summer, winter, "").1, "doubtful-time", says);
    assert_warns(&gap(summer, winter, "--timezone +02:00").1, "doubtful-time", says);
    assert_warns(&gap("01:00:00 +0200", "04:00:00 +0100", "").1, "doubtful-time", "`+0100`");
    let (millis, table) = gap(summer, winter, "--timezone Europe/Berlin");
    assert_eq!((millis, table.warnings), (4 * 3_600_000, vec![]));
    noted(format!("{summer} pressed"), "--match button=pressed", "`CEST`, is not read");
}

#[test]
fn a_line_that_fits_but_has_its_stamp_elsewhere_gets_a_warning() {
    for (day, lead) in [("2024-05-13 ", "[w] "), ("2024-05-13 ", "  "), ("", "[w] ")] {
        let file =
            format!("{day}15:00:01 pressed\n{lead}{day}15:00:09 pressed\n{day}15:00:10 pressed");
        let table = parse(file, "--match button=pressed").unwrap();
        assert_warns(&table, "dropped-rows", "fits 1 line (line 2)");
        assert_eq!(table.notes, [""; 0]);
    }
}

#[test]
fn a_note_says_how_far_the_log_goes_past_its_last_row() {
    for [first, last] in [
        ["2024-05-13 15:00:01", "2024-05-13 15:10:00,500"],
        ["Dec 31 23:59:00", "Jan  1 00:09:00"],
        ["15:00:01", "15:10:00"],
    ] {
        let note = |file: String, flags: &str| {
            let table = parse(file, &format!("--match button=pressed {flags}")).unwrap();
            assert_eq!(table.warnings, []);
            table.notes.into_iter().find(|note| note.contains("goes on"))
        };
        let file = format!("{first} pressed\n{last} idle\n\tat a.B(B.java:7)\n");
        assert!(note(file.clone(), "").unwrap().contains(&format!("`--until '{last}'` judges")));
        assert_eq!(note(file, &format!("--until {last}")), None);
        assert_eq!(note(format!("{first} pressed\n{last} pressed\n{last} idle"), ""), None);
    }
}
