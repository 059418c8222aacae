//! Times as people and programs write them.

use super::*;
use ffdevs_engine::internal::ScenarioInternals;

fn timed(cells: &[&str]) -> String {
    cells.iter().fold("time,port\n".to_owned(), |file, cell| file + cell + ",button\n")
}

#[test]
fn a_time_can_state_its_own_uncertainty() {
    for cell in [
        "71 ± 1 s",
        "71±1",
        "71 +/- 1",
        "71 +- 1",
        "71 s ± 1000 ms",
        "(71000 ± 1000) ms",
        "[70, 72]",
        "[70,72]",
        "\"[70, 72]\"",
        "[70; 72]",
        "[70000, 72000] ms",
        "[70 s, 1.2 min]",
        "7.1e+1 ± 1",
    ] {
        assert_eq!(read(timed(&[cell]), ""), Scenario::new([press(70_000, 72_000, 2)]), "{cell}");
    }
    let commas = "time;port\n[70,5, 71,5];button\n71,0 ± 0,5;button\n";
    assert_eq!(
        read(commas, ""),
        Scenario::new([press(70_500, 71_500, 2), press(70_500, 71_500, 3)])
    );
    assert_eq!(read("time (ms),port\n71 ± 1,button\n", ""), Scenario::new([press(70, 72, 2)]));
    let dated = read(timed(&["1970-01-01 00:01:11 ± 500 ms"]), "");
    assert_eq!(dated, Scenario::new([press(70_500, 71_500, 2)]).dated(0));
}

#[test]
fn a_time_of_day_can_too() {
    let expected = Scenario::new([press(70_000, 72_000, 2)]).times_of_day();
    for (cell, flags) in
        [("00:01:11 ± 1", ""), ("[00:01:10, 00:01:12]", ""), ("00:01:11.0(5)", "--coverage 2")]
    {
        assert_eq!(read(timed(&[cell]), flags), expected, "{cell}");
    }
}

#[test]
fn a_round_bracket_leaves_its_end_out() {
    let both = || press(70_000, 72_000, 2);
    assert_eq!(read(timed(&["[70, 72)"]), ""), Scenario::new([both().open_end()]));
    assert_eq!(read(timed(&["(70, 72]"]), ""), Scenario::new([both().open_start()]));
    refused(timed(&["[70, 70)"]), "", &["line 2", "empty"]);
}

#[test]
fn a_doubtful_notation_is_refused() {
    refused(timed(&["71 ± 500 ms"]), "", &["line 2", "ambiguous", "71 s ± 500 ms"]);
    refused(timed(&["[70, 72 ms]"]), "", &["ambiguous"]);
    refused(timed(&["[72, 70]"]), "", &["reversed"]);
    refused(timed(&["71 ± -1"]), "", &["negative"]);
    refused("time;port\n[70,5,71];button\n", "", &["line 2", "[70, 72]"]);
    refused("time,uncertainty,port\n71 ± 1,2,button\n", "", &["one or the other"]);
}

#[test]
fn a_standard_uncertainty_needs_a_coverage() {
    refused(timed(&["71.0(5)"]), "", &["line 2", "standard uncertainty", "--coverage K"]);
    for (cell, coverage, earliest, latest) in [
        ("71.0(5)", "2", 70_000, 72_000),
        ("71.0(5)", "1.96", 70_020, 71_980),
        ("71.03(12)", "1", 70_910, 71_150),
        ("71.0(15)", "1", 69_500, 72_500),
        ("71.0(1.5)", "1", 69_500, 72_500),
        ("71(2) ms", "3", 65, 77),
        ("7.10(5)e1", "2", 70_000, 72_000),
    ] {
        let scenario = read(timed(&[cell]), &format!("--coverage {coverage}"));
        assert_eq!(scenario, Scenario::new([press(earliest, latest, 2)]), "{cell}");
    }
    refused(timed(&["7.1e-1(5)"]), "--coverage 1", &["line 2"]);
    refused(timed(&["1"]), "--coverage 0", &["--coverage", "above 0"]);
}

#[test]
fn unix_times_lose_no_digit() {
    let at = |nanos: i64| {
        let time = Time::from_nanos(54_146_000_000_000 + nanos);
        Scenario::new([Input::between(time, time, "button").line(2)])
            .dated(19_856)
            .time_zone(0, None)
    };
    assert_eq!(read(timed(&["1715612546.123456789"]), "--unix s"), at(123_456_789));
    assert_eq!(read(timed(&["1715612546123"]), "--unix ms"), at(123_000_000));
    assert_eq!(read(timed(&["1715612546123456"]), "--unix µs"), at(123_456_000));
    assert_eq!(read(timed(&["1715612546123456789"]), "--unix ns"), at(123_456_789));
    let in_seconds = read(timed(&["1715612546000"]), "--unix ms --until 1715612547");
    assert_eq!(in_seconds, at(0).until(Time::from_secs(54_147)));
    let bounded = read(timed(&["1715612546000"]), "--unix ms --until 1715612547000 --start 60");
    assert_eq!(bounded, at(0).until(Time::from_secs(54_147)).start(Time::from_secs(60)));
}

#[test]
fn the_unit_of_a_unix_time_is_never_guessed() {
    warned(timed(&["1715612546"]), "", "doubtful-time", "--unix");
    refused(timed(&["1715612546123"]), "", &["line 2", "--unix ms"]);
    refused("time_ms,port\n1715612546123,button\n", "--unix s", &["in ms", "`--unix` says s"]);
    refused("time,uncertainty,port\n1715612546123,5,button\n", "--unix ms", &["ambiguous"]);
}

#[test]
fn a_date_format_settles_how_dates_are_written() {
    refused(timed(&["03/04/2024 10:00"]), "", &["line 2", "--date-format dmy"]);
    let iso = read(timed(&["2024-04-03 10:00"]), "");
    for (cell, format) in [
        ("03/04/2024 10:00", "dmy"),
        ("4/3/24 10:00 AM", "mdy"),
        ("03 Apr 2024 10:00:00.000", "%d %b %Y %H:%M:%S%.f"),
        ("20240403100000", "%Y%m%d%H%M%S"),
    ] {
        assert_eq!(read(timed(&[cell]), &format!("--date-format {format}")), iso, "{cell}");
    }
    refused(timed(&["05/13/2024"]), "--date-format dmy", &["no such day"]);
    refused(timed(&["2024-04-03"]), "--date-format %d %b %Y", &["does not fit"]);
    refused(timed(&["20161231235960"]), "--date-format %Y%m%d%H%M%S", &["0 to 59"]);
}

#[test]
fn a_date_may_have_a_column_of_its_own() {
    let apart = "Day,Time,port\n2024-05-13,23:59:59,button\n2024-05-14,00:00:01,button\n";
    let together = timed(&["2024-05-13 23:59:59", "2024-05-14 00:00:01"]);
    assert_eq!(read(apart, "--date Day"), read(together, ""));
    let counted = "Day,Time,port\n2024-05-13,86399,button\n2024-05-14,1,button\n";
    assert_eq!(read(counted, "--date Day --time-unit s"), read(apart, "--date Day"));
    refused(counted, "--date Day", &["line 2", "--time-unit"]);
    refused(counted, "--date Day --time-unit min", &["line 2", "no such day or hour"]);
    refused("Day,Time,port\n,23:59:59,button\n", "--date Day", &["line 2", "no date"]);
}

#[test]
fn a_time_zone_carries_a_log_over_a_change_of_clocks() {
    let scenario = read(
        timed(&["2024-03-31 01:59:59", "2024-03-31 03:00:01"]),
        "--timezone Europe/Berlin --until 03:30",
    );
    let expected = Scenario::new([exact(7_199_000, 2), exact(7_201_000, 3)])
        .dated(19_813)
        .time_zone(3_600, Some("Europe/Berlin".into()));
    assert_eq!(scenario, expected.until(Time::from_secs(9_000)));
    let shown = read(timed(&["1715612546"]), "--unix s --timezone -07:00");
    assert_eq!(shown, read(timed(&["2024-05-13 08:02:26-07:00"]), ""));
}

#[test]
fn a_repeated_or_skipped_local_hour_is_named() {
    let berlin = "--timezone Europe/Berlin";
    refused(timed(&["2024-10-27 02:30:00"]), berlin, &["line 2", "twice", "+02", "+01"]);
    refused(timed(&["2024-03-31 02:30:00"]), berlin, &["line 2", "never came"]);
    let settled = read(timed(&["2024-10-27 01:00:00", "2024-10-27 02:30:00+01:00"]), berlin);
    assert_eq!(
        settled,
        Scenario::new([exact(3_600_000, 2), exact(12_600_000, 3)])
            .dated(20_023)
            .time_zone(7_200, Some("Europe/Berlin".into()))
    );
    refused(timed(&["1"]), "--timezone Europe/Berlim", &["no such time zone"]);
}

#[test]
fn a_month_may_be_spelt() {
    let iso = read(timed(&["2024-06-03 15:02:26"]), "");
    for cell in ["3 Jun 2024 15:02:26", "\"June 3, 2024 3:02:26 PM\"", "03/Jun/2024:15:02:26"] {
        assert_eq!(read(timed(&[cell]), ""), iso, "{cell}");
    }
    refused(timed(&["03-Jun-24 15:02:26"]), "", &["--date-format"]);
}

#[test]
fn a_serial_date_is_not_taken_for_seconds_in_silence() {
    warned(timed(&["45425.626695602"]), "", "doubtful-time", "--date-format excel");
    refused(timed(&["45425.6266956019"]), "", &["--date-format excel"]);
    let scenario = read(timed(&["45425.6266956019"]), "--date-format excel --start 60");
    assert_eq!(scenario, read(timed(&["2024-05-13 15:02:26.5"]), "--start 60"));
}
