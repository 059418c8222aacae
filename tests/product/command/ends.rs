//! Tables whose rows have a start, and a duration or an end.

use super::{Folder, assert_has};

const JOBS: &str = "start,took (ms),finish,job\n0,4500,4.5,a\n1,6000,7,b\n2,0,2,c\n3,,,d\n";
const RULE: &str = "--rule 'after start, end within 5 s'";

fn check(log: &str, flags: &str, status: i32) -> super::Printed {
    let folder = Folder::new();
    folder.write("jobs.csv", log);
    folder.shell(&format!("ffdevs check jobs.csv {flags}"), status)
}

fn verdicts(flags: &str) -> Vec<String> {
    let answers = check(JOBS, &format!("--group-by job {RULE} --json {flags}"), 1).json_lines();
    answers.iter().filter_map(|it| it["verdict"].as_str()).map(str::to_owned).collect()
}

#[test]
fn a_duration_and_an_end_give_the_same_rows() {
    for flags in ["--duration took --until 20", "--end finish --until 20"] {
        assert_eq!(verdicts(flags), ["holds", "fails", "holds", "fails"], "{flags}");
    }
    let printed = check(JOBS, &format!("--end finish {RULE}"), 0);
    assert_has(&printed.err, &["`finish` is empty in 1 row (line 5)"]);
}

#[test]
fn a_rule_that_can_pair_one_row_with_another_is_warned_of() {
    let flags = format!("--duration took {RULE} --fail-on warnings");
    let printed = check("start,took\n0,10\n1,1\n", &flags, 1);
    assert_has(&(printed.out + &printed.err), &["line 2 and line 3 overlap", "--group-by"]);
    check("start,took\n0,1\n1,1\n", &flags, 0);
}

#[test]
fn a_duration_stays_exact_however_coarse_its_start() {
    let coarse = "--duration took --until 200 --resolution 1min --stamp floor";
    assert_eq!(verdicts(coarse), ["holds", "fails", "holds", "fails"]);
    let unix = "time,took\n1715612546,4500\n";
    let flags =
        format!("--duration took --unix s --time-unit ms --uncertainty 1s {RULE} --likelihood");
    assert_has(&check(unix, &flags, 0).out, &["measured: 4.5 s\n"]);
}

#[test]
fn an_uncertain_end_never_comes_before_its_start() {
    let flags = "--end finish --until 20 --uncertainty 0.3 --start -1";
    assert_eq!(verdicts(flags), ["depends", "fails", "holds", "fails"]);
}

#[test]
fn the_order_of_a_source_binds_only_the_starts() {
    let log = "start,duration\n0,10\n1,2\n";
    let rule = "--rule 'at most 1 open from start to end'";
    let printed = check(log, &format!("--duration duration --ordered {rule} --each"), 1);
    assert_has(&printed.out, &["1 certain", "line 3 start"]);
}

#[test]
fn what_cannot_be_meant_is_refused_or_warned_of() {
    let backwards = check("start,end\n5,4\n", &format!("--end end {RULE}"), 2);
    assert_has(&backwards.err, &["line 2", "would end before it starts"]);
    let same = check(JOBS, &format!("--end start {RULE}"), 2);
    assert_has(&same.err, &["also gives the starts"]);
    let both = check(JOBS, &format!("--end finish --duration took {RULE}"), 2);
    assert_has(&both.err, &["give one or the other"]);
    let dated = "time,duration\n2024-05-13 10:00:00,3\n";
    let printed = check(dated, &format!("--duration duration {RULE}"), 0);
    assert_has(&printed.err, &["warning", "`duration` are read as seconds"]);
}

#[test]
fn inspect_offers_the_flag() {
    let folder = Folder::new();
    folder.write("jobs.csv", "job,start,end\na,0,4.5\nb,1,7\n");
    let pieces = ["--end end", "--group-by job", "after start, end within"];
    assert_has(&folder.run("inspect jobs.csv", 0).out, &pieces);
}
