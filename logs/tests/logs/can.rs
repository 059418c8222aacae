//! candump's logs, and Vector's ASC.

use ffdevs_engine::Value;
use ffdevs_logs::Log;
use ffdevs_logs::internal::{self, Cells, Condition, TableInternals, Target};

use super::*;

pub(super) const LOG: &str = "\
(1.001000) can0 1E3#11aa
(1.002000) can1 000001E3##1112233 R
(1.003000) can0 100#R2
(1.004000) can0 20000080#0000000000000000
(1.005000) can0 1E2#
";

pub(super) const SCREEN: &str = " (001.001000)  can0  1E3   [2]  11 AA   '..'
 (001.002000)  can1  RX B -  000001E3  [03]  11 22 33
 (001.003000)  can0  100   [2]  remote request
 (001.004000)  can0  20000080   [8]  00 00 00 00 00 00 00 00   ERRORFRAME
 (001.005000)  can0  1E2   [0]
";

pub(super) const ASC: &str = "\
date Mon May 13 03:00:00.000 pm 2024
base hex  timestamps absolute
internal events logged
Begin Triggerblock Mon May 13 03:00:00.000 pm 2024
   0.000000 Start of measurement
   1.001000 1  1E3             Rx   d 2 11 AA  Length = 1 BitCount = 1 ID = 483
   1.002000 CANFD 2 Tx 1E3x Name 1 0 3 3 11 22 33 102203 133 303000 0 0 0 0 0
   1.003000 1  100             Rx   r
   1.004000 1  ErrorFrame
   1.005000 1  Brake           Rx   d 0  Length = 1 BitCount = 1 ID = 482
   1.006000 1  Statistic: D 0 R 0
   1.007000 1  1E3             TxRq d 0
End TriggerBlock
";

fn without_model(file: &str, flags: &str) -> Table {
    internal::parse_for("log", file.as_bytes(), Target::default(), &options(flags)).unwrap()
}

/// The five frames of the files above, which start on this line, with these values.
fn frames(first_line: u32, values: [&str; 5]) -> Scenario {
    Scenario::new((0..).zip(values).map(|(place, value)| {
        let time = Time::from_millis(1_001 + i64::from(place));
        let input = Input::between(time, time, if place == 3 { "error_frame" } else { "frame" });
        input.value(Value::Text(value.into())).line(first_line + place)
    }))
}

#[test]
fn candump_reads_alike_from_its_log_and_its_screen() {
    for file in [LOG, SCREEN] {
        let column = |name| without_model(file, &format!("--value {name}")).scenario;
        assert_eq!(column("can_id"), frames(1, ["1E3", "000001E3", "100", "20000080", "1E2"]));
        assert_eq!(column("data"), frames(1, ["11AA", "112233", "", "0000000000000000", ""]));
        assert_eq!(column("channel"), frames(1, ["can0", "can1", "can0", "can0", "can0"]));
        assert_eq!(column("kind"), frames(1, ["data", "data", "remote", "error", "data"]));
    }
}

#[test]
fn asc_gives_its_frames_and_counts_its_other_events() {
    let table = without_model(ASC, "--value can_id");
    assert_eq!(table.scenario, frames(6, ["1E3", "1E3x", "100", "", "1E2"]));
    assert!(table.notes[0].contains("skipped 2 lines (from line 11)"), "{:?}", table.notes);
    assert!(table.notes[1].contains("1 remote frame (line 8)"));
    assert_eq!(table.warnings, []);
    assert_eq!(
        without_model(ASC, "--value data").scenario,
        frames(6, ["11AA", "112233", "", "", ""])
    );
}

#[test]
fn decimal_and_relative_asc_is_converted() {
    let file = "base dec  timestamps relative\n1.0 1 Statistic: D 0\n0.5 1 483 Rx d 1 170\n0.25 1 483 Rx d 1 16\n";
    let table = parse(file, "--port can_id:1E3=button --where data=10").unwrap();
    assert_eq!((table.scenario, table.warnings), (Scenario::new([exact(1_750, 4)]), vec![]));
    let growing = (1..7).map(|second| format!("{second}.0 1 1 Rx r\n")).collect::<String>();
    let file = format!("base hex timestamps relative\n{growing}");
    warned(file, "--port can_id:1=button", "doubtful-time", "only grow");
}

#[test]
fn unix_times_are_dates() {
    let dated = read("time,port\n2024-05-13T15:02:26.123456Z,button\n", "");
    let file = "\n(1715612546.123456) can0 1E3#11\n";
    assert_eq!(read(file, "--port can_id:1E3=button"), dated);
    assert_eq!(read(file, "--port can_id:1E3=button --unix s"), dated);
    let local = "\n (2024-05-13 15:02:26.123456)  can0  1E3   [1]  11\n";
    assert_eq!(read(local, "--port can_id:1E3=button --timezone UTC").len(), 1);
}

#[test]
fn an_id_is_never_taken_for_a_number() {
    struct IsHundred([String; 1]);

    impl Condition for IsHundred {
        fn columns(&self) -> &[String] {
            &self.0
        }

        fn holds(&self, cells: &mut dyn Cells) -> Result<Option<bool>, Diagnostic> {
            Ok(Some(cells.value(0)? == 100.into()))
        }
    }

    assert_eq!(without_model(LOG, "--where can_id=100").scenario.len(), 1);
    assert_eq!(without_model(LOG, "--port can_id:1E2=a").scenario.len(), 1);
    let mut options = Options::default();
    options.events.push("a=can_id == 100".into());
    let target = Target {
        compile: Some(|_| Ok(Box::new(IsHundred(["can_id".into()])))),
        ..Target::default()
    };
    let error = internal::parse_for("log", LOG.as_bytes(), target, &options).unwrap_err();
    assert!(error.to_string().contains("`can_id == \"1E3\"`"), "{error}");
}

#[test]
fn a_rule_can_name_error_frames_where_there_are_none() {
    assert_eq!(**without_model("(1.0) can0 100#\n", "").ports(), ["error_frame", "frame"]);
}

#[test]
fn what_may_hide_frames_gets_a_warning() {
    let warn = |file: String, says| {
        warned(file, "--port can_id:1E3=button --where kind=data", "dropped-rows", says)
    };
    let frame = "(1.0) can0 1E3#11\n";
    warn(format!("{frame}DROPCOUNT: dropped 3 CAN frames on 'can0' socket\n"), "lost frames");
    warn(format!("{frame}0) can0 1E3#11\n"), "1 line (line 2) of no known form");
    warn(format!("{ASC}2.0 ? 1E3 Rx d 0\n"), "1 line (line 14) of no known form");
    warn(format!("{ASC}Begin Triggerblock\nEnd TriggerBlock\n"), "1 more trigger block (line 14)");
}

#[test]
fn damaged_frames_and_stamps_that_mislead_are_refused() {
    let refuse = |file: String, says: &[&str]| refused(file, "--port can_id:1E3=button", says);
    for cut in [
        "(1.00",
        "(1.006) can0",
        "(1.006) can0 1E",
        "(1.006) can0 1E3#1",
        "(1.006) can0 1E3 [2] 11",
    ] {
        refuse(format!("{LOG}{cut}"), &["line 6", "cut short"]);
    }
    for cut in ["2.0", "2.0 1", "2.0 1 1E3", "2.0 1 1E3 Rx d 2 11", "2.0 CANFD 1 Rx 1E3 1 0 2 2 11"]
    {
        refuse(format!("{ASC}{cut}"), &["line 14", "cut short"]);
    }
    refuse(format!("{ASC}{ASC}"), &["line 14", "a second log"]);
    refuse(format!("{SCREEN} (000.000200)  can0  1E3   [0]\n"), &["line 6", "-td"]);
    refuse("  can0  1E3   [1]  11\n".into(), &["line 1", "has no time"]);
}

#[test]
fn with_a_pattern_it_is_plain_text() {
    let table = without_model(LOG, r"--match a=^\((?<time>[\d.]+)\) can1");
    assert_eq!(**table.ports(), ["a"]);
}

#[test]
fn a_survey_groups_by_id() {
    for (text, format) in [(LOG, "candump"), (SCREEN, "candump"), (ASC, "Vector ASC")] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let survey = internal::survey(&Log::new(file.path(), Options::default())).unwrap();
        assert_eq!(
            (survey.format, survey.rows, survey.group_by),
            (format, 5, Some("can_id".into()))
        );
        assert!(survey.rule.is_some());
    }
}
