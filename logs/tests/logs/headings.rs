//! Units in headings, and headings that hold the marks of a flag.

use super::*;

/// The table whose one time is 3, under this heading.
fn three(heading: &str, flags: &str) -> Table {
    parse(format!("{heading},port\n3,button"), &format!("--time {heading} {flags}")).unwrap()
}

fn at(nanos: i64) -> Scenario {
    let time = Time::from_nanos(nanos);
    Scenario::new([Input::between(time, time, "button").line(2)])
}

const SECOND: i64 = 1_000_000_000;

#[test]
fn a_unit_is_read_in_any_usual_spelling() {
    let spellings = [
        (1, "ns|timeUnixNano|nanoTime|t_nsecs|Time (nanoseconds)"),
        (1_000, "microseconds|TimeUS|µs|time_uS|uSec|us_since_boot|Time [micro seconds]"),
        (1_000_000, "ms|timeMs|timestampMillis|timeInMs|TIMEMS|millisecond|time_milli_seconds"),
        (1_000_000, "ms_of_day|time_ms_utc|time (ms since boot)|UTCMillis|elapsedMSec"),
        (SECOND, "times|timeS|time_of_day|sample_time|seconds_of_day|Timestamp|t1|items"),
        (60 * SECOND, "minutes|elapsedMins|time (min)"),
        (3_600 * SECOND, "hours|time_h|uptimeHours"),
        (86_400 * SECOND, "days|time (d)|time_d|days_since_start"),
    ];
    for (unit, headings) in spellings {
        for heading in headings.split('|') {
            let table = three(heading, "");
            assert_eq!((table.scenario, table.warnings), (at(3 * unit), vec![]), "{heading}");
        }
    }
    assert_eq!(noted("timeMs,port\n3,button", "", "read as ms"), at(3_000_000));
}

#[test]
fn a_word_that_may_be_a_unit_gets_a_warning_until_a_flag_settles_it() {
    for heading in ["ticks", "time_100ms", "day", "timeMin", "micro_time", "time_ps"] {
        let table = three(heading, "");
        assert_warns(&table, "doubtful-time", "`--time-unit`");
        assert_eq!(table.scenario, at(3 * SECOND), "{heading}");
        let table = three(heading, "--time-unit ms");
        assert_eq!((table.scenario, table.warnings), (at(3_000_000), vec![]), "{heading}");
    }
    read("day,uncertainty,port\n2024-05-13,1,button", "--time day");
    for heading in ["time (10 ms)", "time (s/10)", "time (h:m:s)"] {
        refused(format!("{heading},port\n3,button"), "", &["--time-unit"]);
    }
}

#[test]
fn a_flag_gives_the_unit_that_no_heading_gives() {
    let file = "time,uncertainty,port\n5000,500,button\n2 s,,button";
    let expected = Scenario::new([press(4_500, 5_500, 2), exact(2_000, 3)]);
    assert_eq!(noted(file, "--time-unit ms", "`uncertainty` are read as ms"), expected);
    refused("time (us),port\n1,button", "--time-unit ms", &["is in us", "`--time-unit` says ms"]);
    refused(file, "--time-unit ms --unix s", &["`--unix` says s"]);
    refused(file, "--time-unit weeks", &["expected ns"]);
}

#[test]
fn a_heading_may_hold_the_marks_of_a_flag() {
    for heading in ["concept:name", "k=1", "a,b", "a:b=c,d"] {
        let file = format!("time:stamp,\"{heading}\",concept,k,a\n0,0\n1,1\n");
        let with =
            |flags: String| parse(&file, &format!("--time time:stamp {flags}")).unwrap().scenario;
        let second = Scenario::new([exact(1_000, 3)]);
        assert_eq!(with(format!("--port {heading}:1=button")), second);
        assert_eq!(with(format!("--port {heading}:0=button,1=button --where {heading}=1")), second);
        let edge = Scenario::new([exact(1_000, 3).source(format!("log.{heading}")).clock("log")]);
        for edges in ["@=button", "@:1=button", "a=reset,@=button"] {
            assert_eq!(with(format!("--edges {}", edges.replace('@', heading))), edge, "{edges}");
        }
    }
    let codes = read("time,code\n1,a:b=c", "--port code:a:b=c=button --where code=a:b=c");
    assert_eq!(codes, Scenario::new([exact(1_000, 2)]));
}
