//! Real clocks, causes and captures.

use super::*;
use ffdevs_engine::internal::ScenarioInternals;

const ONE: &str = "time,port\n71,button\n";

#[test]
fn a_resolution_gives_half_open_rows() {
    let with = |flags: &str| read(ONE, &format!("--resolution 0.1s --stamp {flags}"));
    assert_eq!(with("floor"), Scenario::new([press(71_000, 71_100, 2).open_end()]));
    assert_eq!(with("round"), Scenario::new([press(70_950, 71_050, 2).open_end()]));
    assert_eq!(with("ceil"), Scenario::new([press(70_900, 71_000, 2).open_start()]));
    assert_eq!(with("floor --uncertainty 1"), Scenario::new([press(70_000, 72_100, 2).open_end()]));
}

#[test]
fn a_resolution_and_its_stamp_go_together() {
    refused(ONE, "--resolution 0.1s", &["--stamp floor"]);
    refused(ONE, "--stamp floor", &["--resolution"]);
    refused(ONE, "--resolution 0 --stamp floor", &["above 0"]);
    noted("time,port\n1,button\n1.25,button\n", "--resolution 0.1 --stamp floor", "line 3");
}

#[test]
fn a_day_stamp_spans_its_day_of_the_calendar() {
    const HOUR: i64 = 3_600_000;
    let file = "time,port\n2024-10-26,button\n2024-10-27,button\n2024-10-28,button\n";
    let days = [(0, 24, 2), (24, 49, 3), (49, 73, 4)];
    let days = days.map(|(from, to, line)| press(from * HOUR, to * HOUR, line).open_end());
    let expected = Scenario::new(days).dated(20_022).time_zone(7_200, Some("Europe/Berlin".into()));
    assert_eq!(read(file, "--resolution 1d --stamp floor --timezone Europe/Berlin"), expected);
    let offsets = "time,port\n2005-03-23 00:00+01:00,button\n2005-07-22 00:00+02:00,button\n";
    read(offsets, "--resolution 24h --stamp floor");
}

#[test]
fn neighbouring_day_stamps_whose_offsets_differ_get_a_warning_without_a_time_zone() {
    let file = "time,port\n2025-10-26 00:00+02:00,button\n2025-10-27 00:00+01:00,button\n";
    warned(file, "--resolution 24h --stamp floor", "doubtful-time", "`--timezone`");
    read(file, "--resolution 24h --stamp floor --timezone Europe/Berlin");
    read(file, "--resolution 1h --stamp floor");
    read(file.replace("+01", "+02"), "--resolution 24h --stamp floor");
}

#[test]
fn a_drift_is_a_rate_with_a_unit() {
    let drifting = |rate| Scenario::new([exact(71_000, 2).clock("a")]).drift("a", rate);
    for (text, rate) in
        [("100ppm", 100_000), ("0.01 %", 100_000), ("±2.5ppm", 2_500), ("0.1ppb", 1)]
    {
        assert_eq!(read(ONE, &format!("--clock a --drift a={text}")), drifting(rate), "{text}");
    }
    refused(ONE, "--clock a --drift a=100", &["ppm"]);
    refused(ONE, "--clock a --drift a=100%", &["below 100%"]);
    refused(ONE, "--clock a --drift a=1ppm --drift a=2ppm", &["already"]);
    refused(ONE, "--clock host --drift hots=1ppm", &["`--drift`", "did you mean `host`"]);
}

#[test]
fn after_names_rows_above_and_below() {
    let file = "time,port,id,after\n1,button,a,\n2,button,b,a c\n3,button,c,\n";
    let rows = [exact(1_000, 2), exact(2_000, 3).after(0).after(2), exact(3_000, 4)];
    assert_eq!(read(file, ""), Scenario::new(rows.clone()));
    let own = file.replace("id,after", "sent,got");
    assert_eq!(read(own, "--id sent --after got"), Scenario::new(rows));
}

#[test]
fn an_id_must_be_unique_only_if_a_row_names_it() {
    let twins = "time,port,id,after\n1,button,a,\n2,button,a,\n";
    assert_eq!(read(twins, "").len(), 2);
    refused(format!("{twins}3,button,,a\n"), "", &["line 4", "line 2", "line 3"]);
    refused(format!("{twins}3,button,,z\n"), "", &["line 4", "`z`", "no row"]);
    refused(format!("{twins}3,button,z,z\n"), "", &["line 4", "own id"]);
}

const CAPTURE: &str = "Time [s],A,B\n0,0,1\n0.001,1,1\n0.002,1.0,\n0.003,0,0\n";

#[test]
fn each_change_of_level_is_an_input() {
    let table = parse(CAPTURE, "--edges A=button,B=reset --resolution 1ms --stamp ceil").unwrap();
    let edge = |millis, port: &str, level: i64, column: &str, line| {
        let input = Input::between(Time::from_millis(millis - 1), Time::from_millis(millis), port);
        input.open_start().value(level).source(format!("log.{column}")).clock("log").line(line)
    };
    let edges =
        [edge(1, "button", 1, "A", 3), edge(3, "button", 0, "A", 5), edge(3, "reset", 0, "B", 5)];
    assert_eq!(table.scenario, Scenario::new(edges));
    assert!(table.notes[1].contains("`B` starts at `1`"), "{:?}", table.notes);
}

#[test]
fn a_level_can_have_a_port_of_its_own() {
    let table = parse(CAPTURE, "--edges A:1=button").unwrap();
    assert_eq!(table.scenario, Scenario::new([exact(1, 3).source("log.A").clock("log")]));
    assert!(table.notes[0].contains("skipped 1") && table.notes[1].contains("--stamp ceil"));
}

#[test]
fn a_capture_that_cannot_give_true_edges_is_refused() {
    refused("time,A\n1,0\n0.5,1\n", "--edges A=button", &["line 3", "sort"]);
    refused(CAPTURE, "--edges A=button --ordered", &["--ordered"]);
    refused(CAPTURE, "--edges C=button", &["`--edges` names the column `C`"]);
    refused(CAPTURE, "--edges A", &["no input port `A`"]);
}

#[test]
fn a_column_called_after_can_mean_something_else() {
    let file = "time,port,before,after\n1,button,3,4\n";
    refused(file, "", &["line 2", "--after ''"]);
    assert_eq!(read(file, "--after"), Scenario::new([exact(1_000, 2)]));
    assert_eq!(read(file, "--value after"), Scenario::new([exact(1_000, 2).value(4)]));
}
