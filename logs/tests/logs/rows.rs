//! The table's own columns.

use ffdevs_engine::{Duration, Input, Scenario, Time, Value};

use crate::{exact, noted, press, read, refused, warned};

#[test]
fn a_time_lies_within_its_uncertainty_and_is_exact_without_one() {
    let file = "time,uncertainty,port\n5,0.5,button\n71,,button\n2 min,± 250 ms,button\n";
    let rows = [press(4_500, 5_500, 2), exact(71_000, 3), press(119_750, 120_250, 4)];
    assert_eq!(read(file, ""), Scenario::new(rows));
}

#[test]
fn each_row_may_use_either_form_of_time() {
    let file = "time,earliest,latest,port\n5,,,button\n,1,2.5,button\n";
    assert_eq!(read(file, ""), Scenario::new([exact(5_000, 2), press(1_000, 2_500, 3)]));
}

#[test]
fn no_digit_of_a_time_is_lost() {
    let time = Time::from_nanos(1_715_612_546_123_456_789);
    let row = Input::between(time, time, "button").line(2);
    assert_eq!(
        read("time,port\n1715612546.123456789,button", "--time-unit s"),
        Scenario::new([row])
    );
}

#[test]
fn a_float_printed_in_full_is_read_without_its_noise() {
    let forms = [
        ("time", "0.30000000000000004", 300),
        ("time", "71.09999999999999", 71_100),
        ("time", "99.9999999999986", 100_000),
        ("time", "7.109999999999999432e+01", 71_100),
        ("time (ms)", "\"2,9999999999999996\"", 3),
    ];
    for (heading, cell, millis) in forms {
        let scenario =
            noted(format!("{heading},port\n{cell},button"), "", "line 2 ends in a float");
        assert_eq!(scenario, Scenario::new([exact(millis, 2)]), "{cell}");
    }
    refused("time,port\n3.141592653589793,button", "", &["line 2", "round the column"]);
    refused("time,port\n171561254.6123456789,button", "", &["line 2", "round the column"]);
    refused("time,port\n45425.626695601852,button", "", &["line 2", "--date-format excel"]);
}

#[test]
fn a_time_finer_than_a_nanosecond_is_widened_where_it_is_uncertain_anyway() {
    let forms = [
        ("time,port\n1.000000041666667", "--uncertainty 10ns", [1_000_000_031, 1_000_000_053]),
        ("time (us),port\n-1.2345678", "--uncertainty 0", [-1_236, -1_234]),
        ("uncertainty,time,port\n1e-6,5.551115123125783e-17", "", [-1_001, 1_001]),
    ];
    for (start, flags, nanos) in forms {
        let [earliest, latest] = nanos.map(Time::from_nanos);
        let scenario = noted(format!("{start},button"), flags, "line 2 has digits finer");
        assert_eq!(scenario, Scenario::new([Input::between(earliest, latest, "button").line(2)]));
    }
    let capture = "Time[s],A\n0,0\n0.000000041666667,1";
    let table = crate::parse(capture, "--edges A=button --resolution 42ns --stamp ceil").unwrap();
    let edge = Input::between(Time::from_nanos(-1), Time::from_nanos(43), "button");
    let edge = edge.open_start().source("log.A").clock("log").line(3);
    assert_eq!(table.scenario, Scenario::new([edge]));
    for cell in ["soon", "171561254.6123456789", "45425.626695601852", "0.5 ns"] {
        refused(format!("time,port\n{cell},button"), "--uncertainty 1", &["line 2", cell]);
    }
}

#[test]
fn times_may_have_exponents_signs_or_hours_and_minutes() {
    let forms = [
        ("1.5e3", 1_500_000),
        ("+.5", 500),
        ("−2", -2_000),
        ("100:00:00", 360_000_000),
        ("-0:00:01", -1_000),
    ];
    for (cell, millis) in forms {
        let scenario = read(format!("time,port\n{cell},button"), "");
        assert_eq!(scenario, Scenario::new([exact(millis, 2)]), "{cell}");
    }
}

#[test]
fn an_unreadable_time_is_refused_with_its_line_and_cause() {
    let causes = [
        ("soon", "expected a number"),
        ("NaN", "expected a number"),
        ("#N/A", "expected a number"),
        ("5 days", "the units are"),
        ("0.0000000001", "finer than a nanosecond"),
        ("0:00:00.0000000001", "finer than a nanosecond"),
        ("1e10", "too large"),
        ("9999999:00:00", "too large"),
        ("01:11", "ambiguous"),
        ("1 234.5", "a mark for thousands"),
        ("1'234", "a mark for thousands"),
        ("00:61:00", "0 to 59"),
        ("00:00:05:000", "expected a time"),
    ];
    for (cell, cause) in causes {
        let file = format!("time,port\n1,button\n{cell},button");
        refused(file, "", &["log.csv, line 3", cell, "`time`", cause]);
    }
}

#[test]
fn impossible_bounds_are_refused() {
    refused("earliest,latest,port\n3,2,button", "", &["line 2", "reversed"]);
    refused("time,uncertainty,port\n3,-1,button", "", &["line 2", "negative"]);
    refused("time,uncertainty,port\n9e9,9e9,button", "", &["line 2", "too large"]);
    refused("time,uncertainty,port\n3,2024-05-13,button", "", &["line 2", "not a date"]);
}

#[test]
fn a_row_needs_exactly_one_form_of_time() {
    let rows = [
        (",,,", "no time"),
        (",1,,", "no time"),
        ("1,,1,2", "both a `time` and bounds"),
        (",1,1,2", "both an `uncertainty` and bounds"),
        (",,1,", "no `latest`"),
        (",,,1", "no `earliest`"),
    ];
    for (cells, cause) in rows {
        let file = format!("time,uncertainty,earliest,latest,port\n{cells},button");
        refused(file, "", &["line 2", cause]);
    }
}

#[test]
fn an_unknown_port_is_refused_with_the_near_name() {
    refused("time,port\n1,buton", "", &["log.csv, line 2", "`buton`", "did you mean `button`"]);
    refused("time,port\n1,", "", &["line 2", "no port", "`button`, `reset`"]);
}

#[test]
fn a_value_has_the_kind_that_it_is_written_in() {
    let values: [(&str, Value); 15] = [
        ("", 1.into()),
        ("-7", (-7).into()),
        ("007", 7.into()),
        ("-9223372036854775808", i64::MIN.into()),
        ("3.0", 3.0.into()),
        ("−1e3", (-1000.0).into()),
        ("0.0", 0.0.into()),
        ("1.5 s", Duration::from_millis(1_500).into()),
        ("2min", Duration::from_secs(120).into()),
        ("TRUE", true.into()),
        ("False", false.into()),
        ("nan", "nan".into()),
        ("-inf", "-inf".into()),
        ("5 m", "5 m".into()),
        ("\"say \"\"hi\"\", twice\"", "say \"hi\", twice".into()),
    ];
    for (cell, value) in values {
        let scenario = read(format!("time,port,value\n1,button,{cell}"), "");
        assert_eq!(scenario, Scenario::new([exact(1_000, 2).value(value)]), "{cell}");
    }
}

#[test]
fn a_value_of_several_columns_is_a_tuple() {
    let tuple = Value::Tuple([Value::from("left"), 7.into()].into_iter().collect());
    let scenario = read("time,port,A,B\n1,button,left,7", "--value A,B");
    assert_eq!(scenario, Scenario::new([exact(1_000, 2).value(tuple)]));
}

#[test]
fn a_value_that_does_not_fit_is_refused_and_not_rounded() {
    for cell in ["9223372036854775808", "1e999", "1e-999", "0.5 ns", "1e12 h"] {
        refused(format!("time,port,value\n1,button,{cell}"), "", &["line 2", cell]);
    }
}

#[test]
fn a_text_that_looks_like_a_number_is_noted() {
    let scenario =
        noted("time,port,value\n1,button,\"1,5\"", "", "`1,5` on line 2 is read as text");
    assert_eq!(scenario, Scenario::new([exact(1_000, 2).value("1,5")]));
}

#[test]
fn sources_and_clocks_are_optional_in_each_row() {
    let file = "time,port,source,clock\n1,button,a,\n2,button,,b\n3,button,a,b\n4,button\n";
    let rows = [
        exact(1_000, 2).source("a"),
        exact(2_000, 3).clock("b"),
        exact(3_000, 4).source("a").clock("b"),
        exact(4_000, 5),
    ];
    assert_eq!(read(file, ""), Scenario::new(rows));
}

#[test]
fn sources_that_differ_only_in_case_get_a_warning() {
    warned(
        "time,port,source\n1,button,PLC\n2,button,plc",
        "",
        "doubtful-source",
        "`PLC` and `plc` are different",
    );
}

#[test]
fn a_header_alone_is_a_scenario_with_no_rows() {
    assert_eq!(read("time,port\n", ""), Scenario::default());
    assert_eq!(read("time,port,unit id", "--where unit id=4"), Scenario::default());
}

#[test]
fn a_missing_column_is_refused_with_the_columns_that_are_there() {
    refused("tiem,port\n1,button", "", &["line 1", "no column `time`", "did you mean `tiem`"]);
    refused("Log\n\nStamp;Code\n1;2", "", &["line 3", "--time", "`Stamp`, `Code`"]);
    refused("time,event\n1,button", "", &["no column `port`", "--port"]);
    refused("earliest,port\n1,button", "", &["no column `latest`"]);
    refused("latest,port\n1,button", "", &["no column `earliest`"]);
    refused("\n\n", "", &["log.csv", "no header"]);
}

#[test]
fn a_repeated_column_is_refused_only_if_it_is_read() {
    refused("time,port,Time\n1,button,2", "", &["twice", "column 1", "column 3"]);
    assert_eq!(read("time,port,a,a\n1,button,2,3", ""), Scenario::new([exact(1_000, 2)]));
}

#[test]
fn a_misspelt_uncertainty_is_refused_unless_the_flag_gives_one() {
    let file = "time,uncertainity,port\n5,1,button";
    refused(file, "", &["line 1", "`uncertainity`", "did you mean `uncertainty`"]);
    let scenario = noted(file, "--uncertainty 2", "`uncertainity` is not read");
    assert_eq!(scenario, Scenario::new([press(3_000, 7_000, 2)]));
}

#[test]
fn an_unread_column_that_seems_to_matter_is_named() {
    warned(
        "time,port,Sorce\n1,button,a",
        "",
        "unread-column",
        "`Sorce` is not read; did you mean `source`",
    );
    warned("time,port,values\n1,button,2", "", "unread-column", "did you mean `value`");
    warned("time,port,tolerance\n1,button,2", "", "unread-column", "did you mean `uncertainty`");
    warned("time,unit,port\n1,ms,button", "", "unread-column", "`unit` is not read");
    noted("time,unit,port\n1,kg,button", "", "`unit` is not read");
    noted("t,valve,port\n1,2,button", "--time t", "`valve` is not read");
    noted("t,earliest,port\n1,0,button", "--time t", "`earliest` is not read");
}

#[test]
fn a_unit_in_a_heading_applies_to_bare_numbers() {
    let expected = Scenario::new([press(4_500, 5_500, 2), exact(2_000, 3)]);
    assert_eq!(read("time (ms),uncertainty [s],port\n5000,0.5,button\n2 s,,button", ""), expected);
    assert_eq!(read("Time [s],Uncertainty (± ms),port\n5,500,button\n2,0,button", ""), expected);
    let file = "t_ms,uncertainty/s,port\n5000,0.5,button\n2000,,button";
    assert_eq!(noted(file, "--time t_ms", "`t_ms` are read as ms"), expected);
    noted("time,port,value (ms)\n1,button,5", "", "not as durations");
}

#[test]
fn a_bare_number_whose_unit_is_in_doubt_is_refused() {
    refused("time (weeks),port\n1,button", "", &["line 2", "`time (weeks)`", "unit"]);
    refused("t_min,port\n1,button", "--time t_min", &["line 2", "unit"]);
    refused("time,uncertainty (%),port\n1,5,button", "", &["line 2", "unit"]);
    refused("time (ms),uncertainty,port\n5000,5,button", "", &["`uncertainty`", "ambiguous"]);
}
