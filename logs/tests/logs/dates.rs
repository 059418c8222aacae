//! Dates, in rows and in flags.

use ffdevs_engine::internal::ScenarioInternals;
use ffdevs_engine::{Scenario, Time};

use crate::{exact, model, noted, options, press, read, refused, warned};

const MAY_13: i32 = 19_856;
const HOUR: i64 = 3_600_000;

fn log(times: &[&str]) -> String {
    times.iter().fold("time;port\n".into(), |file, time| file + time + ";button\n")
}

#[test]
fn a_date_counts_from_its_midnight_however_it_is_written() {
    let forms = [
        ("2024-05-13 15:02:26.500", 15 * HOUR + 146_500),
        ("2024-05-13T15:02:26,5", 15 * HOUR + 146_500),
        ("2024/5/13 15:02", 15 * HOUR + 120_000),
        ("2024-05-13", 0),
        ("13.05.2024 15:00:00", 15 * HOUR),
        ("5/13/2024 3:00:00 PM", 15 * HOUR),
        ("5/13/2024 12:00 AM", 0),
    ];
    for (cell, millis) in forms {
        let expected = Scenario::new([exact(millis, 2)]).dated(MAY_13);
        assert_eq!(read(log(&[cell]), ""), expected, "{cell}");
    }
}

#[test]
fn a_date_with_a_zone_gives_the_scenario_that_zone() {
    let forms = [
        ("2024-05-13T15:00:00Z", 15 * HOUR, 0),
        ("2024-05-13 01:00:00 +0200", HOUR, 7_200),
        ("20240513T150226.5Z", 15 * HOUR + 146_500, 0),
        ("20240513T1502+0200", 15 * HOUR + 120_000, 7_200),
        ("Mon, 13 May 2024 15:00:00 GMT", 15 * HOUR, 0),
    ];
    for (cell, millis, ahead) in forms {
        let expected = Scenario::new([exact(millis, 2)]).dated(MAY_13).time_zone(ahead, None);
        assert_eq!(read(log(&[cell]), ""), expected, "{cell}");
    }
}

#[test]
fn times_of_day_are_known_as_such() {
    let morning = Scenario::new([exact(6 * HOUR, 2)]);
    assert_eq!(read(log(&["06:00:00"]), ""), morning.times_of_day());
    let mixed = Scenario::new([exact(6 * HOUR, 2), exact(5_000, 3)]);
    assert_eq!(read(log(&["06:00:00", "5"]), ""), mixed);
}

#[test]
fn time_zero_is_the_midnight_before_the_earliest_kept_row() {
    let file = "time,port\n2024-05-14 01:00,button\n2024-05-13 23:00,button\n2020-01-01,reset";
    let rows = [exact(25 * HOUR, 2), exact(23 * HOUR, 3)];
    assert_eq!(read(file, "--where port=button"), Scenario::new(rows).dated(MAY_13));
}

#[test]
fn an_uncertainty_does_not_move_time_zero() {
    let scenario = read(log(&["2024-05-13 00:00:00"]), "--uncertainty 1");
    assert_eq!(scenario, Scenario::new([press(-1_000, 1_000, 2)]).dated(MAY_13));
}

#[test]
fn bounds_may_be_dates() {
    let file = "earliest (UTC),latest (UTC),port\n2024-05-13 23:00,2024-05-14 01:00,button";
    assert_eq!(read(file, ""), Scenario::new([press(23 * HOUR, 25 * HOUR, 2)]).dated(MAY_13));
}

#[test]
fn zones_are_honoured_and_shown_in_the_first_rows_offset() {
    let file = log(&["2024-05-13T02:00+02:00", "2024-05-13T02:00Z", "2024-05-12T20:30-05:30"]);
    let rows = [exact(2 * HOUR, 2), exact(4 * HOUR, 3), exact(4 * HOUR, 4)];
    let expected =
        Scenario::new(rows).dated(MAY_13).time_zone(7_200, None).until(Time::from_millis(5 * HOUR));
    assert_eq!(read(file, "--until 2024-05-13T03:00Z"), expected);
}

#[test]
fn kinds_of_time_cannot_be_mixed() {
    let (plain, zoned) = ("2024-05-13 15:00", "2024-05-13 15:00Z");
    refused(log(&[plain, "5"]), "", &["line 3", "no date"]);
    refused(log(&[plain, "15:00:01"]), "", &["line 3", "no date"]);
    refused(log(&["5", plain]), "", &["line 3", "is a date"]);
    refused(log(&[plain, zoned]), "", &["line 3", "has a zone"]);
    refused(log(&[zoned, plain]), "", &["line 3", "no zone"]);
    refused(log(&[zoned]), "--until 2024-05-14", &["--until", "no zone"]);
    refused(log(&["5"]), "--start 2024-05-13", &["--start", "the table's times are not"]);
}

#[test]
fn a_date_that_is_ambiguous_or_does_not_exist_is_refused() {
    let causes = [
        ("03/04/2024 15:00", "ambiguous"),
        ("24-05-13 15:00", "ambiguous"),
        ("2023-02-29", "no such day"),
        ("2024-05-13 24:00:00", "no such day or hour"),
        ("2024-05-13 13:00 PM", "no such day or hour"),
        ("2016-12-31 23:59:60", "0 to 59"),
        ("2024-05-13 15:00 CEST", "the zone must be"),
        ("2024-05-13T15:00+02:00[Europe/Paris]", "the zone must be"),
        ("13 Mai 2024 15:00", "a date such as"),
    ];
    for (cell, cause) in causes {
        refused(log(&[cell]), "", &["line 2", cell, cause]);
    }
    refused(log(&["2024-05-13", "0001-01-01"]), "", &["line 3", "too far"]);
    refused(log(&["2024-05-13", "1800-01-01", "2200-01-01"]), "", &["line 4", "too far"]);
}

#[test]
fn beside_dates_a_flag_takes_a_date_a_time_of_day_or_seconds() {
    let file = log(&["2024-05-14 01:00", "2024-05-13 15:00"]);
    let rows = Scenario::new([exact(25 * HOUR, 2), exact(15 * HOUR, 3)]).dated(MAY_13);
    let time = Time::from_secs(55_800);
    for text in ["2024-05-13 15:30:00", "15:30:00", "15:30", "55800"] {
        assert_eq!(read(&file, &format!("--until {text}")), rows.clone().until(time), "{text}");
    }
    assert_eq!(read(&file, "--start 2024-05-12 23:00"), rows.start(Time::from_millis(-HOUR)));
}

#[test]
fn with_no_rows_the_flags_give_the_day() {
    let flags = "--start 2024-05-13 23:00 --until 2024-05-14 01:00";
    let [start, until] = [23 * HOUR, 25 * HOUR].map(Time::from_millis);
    let expected = Scenario::default().start(start).until(until).dated(MAY_13);
    assert_eq!(ffdevs_logs::load_logs(&[], &model(), &options(flags)).unwrap().scenario, expected);
    assert_eq!(read(log(&[]), flags), expected);
}

#[test]
fn times_of_day_do_not_pass_midnight_in_silence() {
    warned(log(&["23:59:59", "00:00:01"]), "", "doubtful-time", "line 3 is over 12 hours before");
    let file = "date,time,port\n2024-05-13,09:00:00,button\n2024-05-14,10:00:00,button";
    refused(file, "", &["line 3", "the date changes"]);
}

#[test]
fn a_unix_time_in_the_wrong_unit_or_cut_short_by_a_spreadsheet_gets_a_warning() {
    warned(log(&["1715612546"]), "--unix ms", "doubtful-time", "line 2 is before 1973");
    warned(log(&["1.71561E+12"]), "--unix ms", "doubtful-time", "line 2 has few digits");
    let expected = Scenario::new([exact(15 * HOUR + 146_123, 2)]).dated(MAY_13).time_zone(0, None);
    assert_eq!(read(log(&["1.715612546123E+12"]), "--unix ms"), expected);
}

#[test]
fn a_zone_in_a_heading_is_not_passed_over_in_silence_where_it_matters() {
    let file = "time (UTC),port\n2024-05-13 15:00,button";
    warned(file, "--timezone Europe/Berlin", "doubtful-time", "`time (UTC)` says UTC");
    let zoned = "timeUtc,port\n2024-05-13 15:00Z,button";
    read(zoned, "--time timeUtc --timezone Europe/Berlin");
    noted(file.replace("UTC", "CET"), "--timezone Europe/Berlin", "`time (CET)` sets no time zone");
}
