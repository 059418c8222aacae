//! Files that were once read as something else, each with its right answer.

use serde_json::{Value, json};

use super::{Folder, assert_has};

const BAD: &str = "--never 'M is bad'";
const LATE: &str = "--never 'D is late'";

/// The verdict of each scenario of a `check`, which must exit with `status`.
#[track_caller]
fn verdicts(arguments: &str, status: i32) -> Vec<Value> {
    let printed = Folder::with_faults().shell(&format!("ffdevs check {arguments} --json"), status);
    printed.json_lines().iter().map(|answer| answer["verdict"].clone()).collect()
}

/// The steps of the one run of `a-then-b.devs`.
#[track_caller]
fn steps(arguments: &str) -> Vec<Value> {
    let line = format!("ffdevs simulate a-then-b.devs {arguments} --json");
    Folder::with_faults().shell(&line, 0).json()["steps"].as_array().unwrap().clone()
}

#[test]
fn a_key_that_falls_silent_is_judged_to_the_end_of_the_log() {
    let arguments = format!("deadline.devs silent-key.csv --group-by key {LATE}");
    assert_eq!(verdicts(&arguments, 1), ["fails", "holds"]);
}

#[test]
fn a_group_need_not_have_every_clock() {
    let arguments = format!(
        "deadline.devs three-clocks.csv --group-by key {LATE} \
         --offset h1=0.1s --offset h2=0.1s --offset h3=0.1s"
    );
    assert_eq!(verdicts(&arguments, 0), ["holds", "holds"]);
    assert_eq!(verdicts(&format!("{arguments} --offset h4=0.1s"), 2), [""; 0]);
}

#[test]
fn a_programs_name_need_not_order_rows() {
    let arguments = format!(
        "a-then-b.devs newest-first.csv --time 'Date and Time' --port 'Event ID:6=a,7=b' \
         --uncertainty 1s --source '' {BAD}"
    );
    assert_eq!(verdicts(&arguments, 1), ["depends"]);
}

#[test]
fn the_fraction_of_a_unix_time_counts() {
    let arguments = format!("a-then-b.devs unix-fraction.csv --date-format %s%.f {BAD}");
    assert_eq!(verdicts(&arguments, 1), ["fails"]);
}

#[test]
fn each_table_of_influxdb_has_its_own_header() {
    let flags = "--time _time --port _field:open=a,shut=b";
    assert_eq!(verdicts(&format!("a-then-b.devs second-header.csv {flags} {BAD}"), 0), ["holds"]);
}

#[test]
fn a_heading_may_hold_a_colon() {
    let arguments =
        format!("deadline.devs colon-heading.csv --port concept:name:A=req,B=done {LATE}");
    assert_eq!(verdicts(&arguments, 0), ["holds"]);
}

#[test]
fn a_heading_may_be_nothing_but_a_unit() {
    let steps = steps("unit-heading.csv --time microseconds --edges logic:1=a,0=b");
    let times: Vec<_> = steps.iter().map(|step| &step["time"]["min"]).collect();
    assert_eq!(times, [0.000_010, 0.000_015]);
}

#[test]
fn the_message_of_event_viewer_has_no_heading() {
    assert_eq!(steps("extra-cell.csv --time 'Date and Time' --port 'Event ID:6=a'").len(), 1);
}

#[test]
fn a_cdpp_tuple_is_no_measured_value() {
    assert_eq!(steps("tuple.ev")[0]["states"]["M"]["vars"]["last"], json!([1, 2]));
}

#[test]
fn a_workbook_may_count_from_1904() {
    let line = "explore a-then-b.devs from-1904.xlsx --date-format excel";
    assert_has(&Folder::with_faults().run(line, 0).out, &["2024-05-13"]);
}

#[test]
fn local_midnights_are_whole_days_apart() {
    for day in ["24h", "1d"] {
        let line = format!("explore deadline.devs day-stamps.csv --resolution {day} --stamp floor");
        assert_eq!(Folder::with_faults().run(&line, 0).err, "");
    }
}

#[test]
fn a_zone_that_the_system_lacks_is_taken_from_the_built_in_rules() {
    let folder = Folder::with_faults();
    std::fs::create_dir(folder.path("zones")).unwrap();
    folder.write("zones/Other", "TZif");
    let mut command = folder.command("explore crosswalk.devs dated-wait.csv --timezone US/Eastern");
    super::finish(command.env("TZDIR", folder.path("zones")), 0);
}

#[test]
fn a_study_has_keys_for_the_source_and_the_unit() {
    let folder = Folder::with_faults();
    folder.write("log.csv", "time,port,source\n2000,b,x\n1000,a,x\n");
    folder
        .write("s.toml", "model = 'a-then-b.devs'\nlog = 'log.csv'\nsource = ''\ntime-unit = 'ms'");
    let run = folder.run("simulate s.toml --json", 0).json();
    assert_eq!(run["witness"]["inputs"], json!([2, 1]));
}
