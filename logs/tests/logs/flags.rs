//! The flags that choose rows and columns, and that complete the scenario.

use ffdevs_engine::{Duration, Input, Scenario, Time};

use crate::{exact, model, noted, options, press, read, refused, warned};

const LOG: &str = "\
Stamp,Device,Event,Level
1,227,90,4
never,454,90,2
3,227,45,4
4,227,21,8
";

fn reset(seconds: i64, line: u32) -> Input {
    Input::between(Time::from_secs(seconds), Time::from_secs(seconds), "reset").line(line)
}

#[test]
fn a_raw_log_is_read_by_its_own_columns_and_dropped_rows_are_not_parsed() {
    let flags = "--time Stamp --value level --where Device=227 --port Event:90=button,21=reset";
    let says = "log.csv: skipped 1 row with other codes than `--port` names: `45`";
    let rows = [exact(1_000, 2).value(4), reset(4, 5).value(8)];
    assert_eq!(noted(LOG, flags, says), Scenario::new(rows));
}

#[test]
fn every_filter_must_hold_and_ports_add_up() {
    let flags = "--time Stamp --where Device=227 --where Level=4 \
                 --port Event:90=button --port Event:45=reset,90=button";
    assert_eq!(read(LOG, flags), Scenario::new([exact(1_000, 2), reset(3, 4)]));
}

#[test]
fn a_flag_takes_the_place_of_the_standard_column() {
    let file = "time,clock,port,code,value\nnoon,2,usb,a,7";
    let scenario = read(file, "--time clock --port code:a=button --value port");
    assert_eq!(scenario, Scenario::new([exact(2_000, 2).value("usb")]));
}

#[test]
fn an_unknown_column_in_a_flag_is_refused_with_the_near_name() {
    let flags = "--time Stamp --port Event:90=button";
    refused(LOG, "--time Stmp --port Event:90=button", &["`--time`", "did you mean `Stamp`"]);
    refused(LOG, "--time Stamp --port Evnt:90=button", &["`--port`", "did you mean `Event`"]);
    refused(LOG, &format!("{flags} --value Levl"), &["`--value`", "did you mean `Level`"]);
    refused(
        LOG,
        &format!("{flags} --where Devce=1"),
        &["log.csv, line 1", "`--where`", "`Device`"],
    );
}

#[test]
fn keeping_no_row_is_refused_with_what_the_column_holds() {
    let flags = "--time Stamp --port Event:90=button";
    refused(LOG, &format!("{flags} --where Device=228"), &["Device=228", "`227`, `454`"]);
    let both = format!("{flags} --where Device=454 --where Level=4");
    refused(LOG, &both, &["Level=4` keeps no row", "`Level` holds `2`"]);
    refused(LOG, "--time Stamp --port Event:9=button", &["keeps no row", "`21`, `45`, `90`"]);
}

#[test]
fn a_code_that_never_occurs_is_noted() {
    let flags = "--time Stamp --where Level=8 --port Event:21=reset,22=button";
    assert_eq!(noted(LOG, flags, "never holds the code `22`"), Scenario::new([reset(4, 5)]));
}

#[test]
fn filters_compare_text_and_warn_of_the_rows_that_nearly_match() {
    let file = "time,port,id\n1,button,4\n2,button,04\n3,button,4.0\n4,button,40";
    let scenario = warned(file, "--where id=4", "dropped-rows", "skipped 2 rows (from line 3)");
    assert_eq!(scenario, Scenario::new([exact(1_000, 2)]));
    warned("time,id\n1,ON\n2,on", "--port id:on=button", "dropped-rows", "1 row (line 2)");
    warned("time,id\n1,#N/A\n2,on", "--port id:on=button", "dropped-rows", "spreadsheet's error");
}

#[test]
fn a_row_that_is_cut_short_before_the_filtered_column_is_noted() {
    noted("time,port,id\n1,button,4\n2,butt", "--where id=4", "1 row (line 3) with nothing");
}

#[test]
fn a_code_or_a_row_cannot_have_two_ports() {
    let flags = "--time Stamp --port Event:90=button";
    refused(LOG, &format!("{flags},90=reset"), &["--port", "`90` has two ports"]);
    refused(LOG, &format!("{flags} --port event:90=reset"), &["line 2", "two ports"]);
    refused(LOG, &format!("{flags} --port Level:4=reset"), &["line 2", "two ports"]);
}

#[test]
fn an_unknown_port_in_a_flag_is_refused_though_no_row_has_its_code() {
    refused(LOG, "--time Stamp --port Event:7=buton", &["--port", "did you mean `button`"]);
}

#[test]
fn a_malformed_flag_is_refused_with_its_form() {
    let flags = [
        ("--where Device", "COLUMN=VALUE"),
        ("--port Event", "COLUMN:CODE=PORT"),
        ("--port Event:90", "COLUMN:CODE=PORT"),
        ("--offset 2s", "CLOCK=2s"),
        ("--offset log=0...2", "CLOCK=2s"),
        ("--offset log=2 weeks", "the units are"),
        ("--offset log=3s..1s", "reversed"),
        ("--offset log=-2s", "`-2s..-2s`"),
        ("--uncertainty -1", "negative"),
        ("--uncertainty 0,5", "expected a number"),
        ("--until soon", "expected a number"),
        ("--start 1e30", "too large"),
    ];
    for (flag, cause) in flags {
        refused("time,port\n1,button", flag, &[flag, cause]);
    }
}

#[test]
fn defaults_go_to_the_rows_that_give_none() {
    let file = "time,uncertainty,port,source\n5,,button,\n6,0,button,plc";
    let rows = [press(4_500, 5_500, 2).source("log"), exact(6_000, 3).source("plc")];
    assert_eq!(read(file, "--uncertainty 0.5s --ordered"), Scenario::new(rows));
}

#[test]
fn days_are_a_unit_in_flags_and_times_but_not_in_values() {
    const DAY: i64 = 86_400_000;
    let flags = "--start -1d --until 2.5 d --uncertainty 0.5d --ordered --offset log=1d";
    let day = Duration::from_millis(DAY);
    let expected = Scenario::new([press(DAY / 2, DAY * 3 / 2, 2).value("5d").source("log")])
        .offset("log", -day, day)
        .start(Time::from_millis(-DAY))
        .until(Time::from_millis(DAY * 5 / 2));
    assert_eq!(read("time,port,value\n1d,button,5d", flags), expected);
    refused("time,port\n1e9 d,button", "", &["too large"]);
}

#[test]
fn an_offset_is_symmetric_or_has_two_bounds() {
    for (amount, least, most) in [("2s", -2, 2), ("-1s..3s", -1, 3), ("0..2", 0, 2)] {
        let scenario = read("time,port\n5,button", &format!("--ordered --offset log={amount}"));
        let expected = Scenario::new([exact(5_000, 2).source("log")]);
        let [least, most] = [least, most].map(Duration::from_secs);
        assert_eq!(scenario, expected.offset("log", least, most));
    }
}

#[test]
fn an_offset_needs_a_clock_that_a_kept_row_has() {
    let file = "time,port,source,clock\n1,button,log,\n2,reset,plc,gps";
    refused(file, "--offset lgo=1", &["--offset", "`lgo`", "did you mean `log`"]);
    refused(file, "--offset plc=1", &["`plc`", "the clocks are `gps`, `log`"]);
    refused(file, "--offset gps=1 --where port=button", &["`gps`"]);
    refused(file, "--offset log=1 --offset log=2", &["already has an offset"]);
    refused("time,port\n1,button", "--offset log=1", &["--ordered"]);
}

#[test]
fn without_a_file_only_the_start_and_the_horizon_count() {
    let load = |flags| ffdevs_logs::load_logs(&[], &model(), &options(flags));
    let expected = Scenario::default().start(Time::from_secs(-1)).until(Time::from_secs(120));
    assert_eq!(load("--start -1 --until 2 min").unwrap().scenario, expected);
    for flag in ["--time t", "--value v", "--where a=1", "--port a:1=button", "--offset log=1"] {
        let name = flag.split(' ').next().unwrap();
        assert!(load(flag).unwrap_err().cause().contains(name), "{flag}");
    }
}
