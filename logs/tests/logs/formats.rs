//! gzip, JSON, and the event files of CD++ and Cadmium.

use std::io::Write;

use ffdevs_engine::internal::ScenarioInternals;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

pub(super) fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_is_unpacked_to_its_last_member() {
    let packed = [gzip("time,port\n1,button\n"), gzip("2,button\n")].concat();
    assert_eq!(read(&packed, ""), Scenario::new([exact(1_000, 2), exact(2_000, 3)]));
    refused(&packed[..packed.len() - 3], "", &["log.csv", "cut short"]);
}

#[test]
fn zeros_after_gzip_are_padding_and_other_bytes_are_damage() {
    let packed = gzip("time,port\n1,button\n");
    assert_eq!(read([&packed[..], &[0; 512]].concat(), ""), Scenario::new([exact(1_000, 2)]));
    refused([&packed[..], b"\0\x002,button and more\n"].concat(), "", &["damaged"]);
}

#[test]
fn json_lines_are_rows_and_fields_are_columns() {
    let file = r#"{"time": 1, "port": "button", "value": null}

{"port": "bu\u0074ton", "time": [2, 3], "value": {"seconds": 1.5}, "other": {"a": [{}]}}
{"time": "4 s", "uncertainty": 0.5, "port": "button", "value": true}"#;
    let delay = ffdevs_engine::Duration::from_millis(1_500);
    let rows =
        [exact(1_000, 1), press(2_000, 3_000, 3).value(delay), press(3_500, 4_500, 4).value(true)];
    assert_eq!(read(file, ""), Scenario::new(rows));
    let array =
        "[\n  {\"time\": 1,\n   \"port\": \"button\"},\n  {\"time\": 2, \"port\": \"button\"}\n]";
    assert_eq!(read(array, ""), Scenario::new([exact(1_000, 2), exact(2_000, 4)]));
}

#[test]
fn json_numbers_pass_through_no_float_and_inner_fields_have_paths() {
    let file = r#"{"ts": 86400000000001, "event": {"kind": "press"}}
{"ts": 1715612546123456789, "event": {"kind": "release"}}"#;
    let scenario = noted(file, "--time ts --unix ns --port event.kind:release=button", "`press`");
    let time = Time::from_nanos(54_146_123_456_789);
    assert_eq!(
        scenario,
        Scenario::new([Input::between(time, time, "button").line(2)])
            .dated(19_856)
            .time_zone(0, None)
    );
}

#[test]
fn bad_json_is_refused_at_its_line() {
    let first = "{\"time\": 1, \"port\": \"button\"}\n";
    refused(format!("{first}{{\"time\": 2, \"po"), "", &["line 2", "JSON"]);
    refused(format!("{first}[2]\n"), "", &["line 2", "an object"]);
    refused(
        format!("{first}{{\"time\": 2, \"time\": 3}}\n"),
        "",
        &["line 2", "`time` is there twice"],
    );
    refused(format!("{first}{{\"port\": \"button\"}}\n"), "", &["line 2", "no time"]);
}

#[test]
fn the_fourth_field_of_a_cdpp_time_is_whole_milliseconds() {
    let file = "% presses\r\n00:00:00:15 button 1\r\n\r\n00:00:150:00\tBUTTON\t007 % late\r\n0:0:1:20 button 2.5\r\n\
                00:00:02:000:0 button 1";
    let rows =
        [exact(15, 2), exact(150_000, 4).value(7), exact(1_020, 5).value(2.5), exact(2_000, 6)];
    assert_eq!(read(file, ""), Scenario::new(rows));
}

#[test]
fn a_bad_cdpp_event_is_refused_at_its_line() {
    let message = |file: &str| {
        ffdevs_logs::parse("IN.EV", file.as_bytes(), &model(), &options(""))
            .unwrap_err()
            .to_string()
    };
    assert!(message("15 button 1").contains("IN.EV, line 1: cannot use `15` as a time"));
    assert!(message("0:0:0:1:5 button 1").contains("hh:mm:ss:ms"));
    assert!(message("0:0:0:1 button").contains("a time, a port and a value"));
    assert!(message("0:0:0:1 button 1 0:0:0:2 button 1").contains("one on each line"));
}

#[test]
fn a_cadmium_file_feeds_one_port() {
    let rows = [exact(10_500, 1).value(3), exact(20_015, 2).value("go"), exact(30_000, 3)];
    assert_eq!(read("10.5 3\n00:00:20:15 go\n00:00:30\n", "--cadmium button"), Scenario::new(rows));
    let whole = noted("10 7 0\n", "--cadmium button", "read as text");
    assert_eq!(whole, Scenario::new([exact(10_000, 1).value("7 0")]));
    assert_eq!(
        read("10 7 0\n", "--cadmium button --value 2"),
        Scenario::new([exact(10_000, 1).value(0)])
    );
    refused("10 7 0\n", "", &["--cadmium PORT=FILE"]);
}

#[test]
fn brackets_in_cdpp_make_a_tuple() {
    use ffdevs_engine::Value;
    let pair = Value::Tuple([Value::from(2), Value::from(-1.5)].into_iter().collect());
    let rows = [exact(1, 1).value(pair), exact(2, 2).value(Value::List([7].into_iter().collect()))];
    assert_eq!(read("0:0:0:1 button [2,-1.5]\n0:0:0:2 button [7]", ""), Scenario::new(rows));
    for tuple in ["[1,,2]", "[1,?]", "[[1,2],3]"] {
        refused(format!("0:0:0:1 button {tuple}"), "", &["line 1", "holds numbers"]);
    }
    warned("0:0:0:1 button 1\n0:0:0:2 button ?", "", "doubtful-number", "`?` on line 2");
}

#[test]
fn a_model_that_reads_whole_cdpp_values_is_told_that_they_are_no_reals() {
    let notes = |file: &[u8]| {
        ffdevs_logs::parse("in.ev", file, &reading_model(), &options("")).unwrap().notes
    };
    assert!(notes(b"0:0:0:1 button 7")[0].contains("in CD++ they are reals"));
    assert_eq!(notes(b"0:0:0:1 button 7.0\n0:0:0:2 reset 1"), [""; 0]);
}

#[test]
fn what_cadmium_itself_reads_otherwise_gets_a_warning() {
    let flags = "--cadmium button";
    let kept =
        warned("10 1\n30 1\n20 1\n25 1\n30 1\n", flags, "cadmium-differs", "2 rows (from line 3)");
    assert_eq!(kept.len(), 5);
    warned("# presses\n10 1 # first\n", flags, "cadmium-differs", "2 comments (from line 1)");
    assert_eq!(read("10 #ff0000\n", flags), Scenario::new([exact(10_000, 1).value("#ff0000")]));
}
