//! A scenario that no choice of times fits is refused, with how far it is from fitting.

use super::*;

/// `flags` are refused in these words, `short` still are, and `enough` are not.
#[track_caller]
fn assert_needs(log: &str, [flags, short, enough]: [&str; 3], words: &str) {
    let folder = Folder::with_faults();
    folder.write("log.csv", log);
    let run = |flags, status| folder.run(&format!("explore deadline.devs log.csv {flags}"), status);
    assert_has(&run(flags, 2).err, &[words]);
    run(short, 2);
    run(enough, 0);
}

#[test]
fn a_clock_that_is_too_far_off_is_given_the_offset_that_it_needs() {
    let skew = Folder::with_faults().read("skew.csv");
    let [short, enough] = ["--offset b=0.299999999s", "--offset b=0.3s"];
    let words =
        "the clock `b` (it needs an offset of at least 0.3 s, which is 0.2 s past its bound)";
    assert_needs(&skew, ["--offset b=0.1s", short, enough], words);
    assert_needs(
        &skew,
        ["", short, enough],
        "the clock `b` (it needs an offset of at least 0.3 s)",
    );
    let flags = ["--offset a=0.1s", "--offset a=0.29s", "--offset a=0.3s"];
    assert_needs(
        &skew,
        flags,
        "the clock `a` (it needs an offset of at most -0.3 s, which is 0.2 s",
    );
    let open = skew.replace("9.700", "\"[9, 9.7)\"");
    assert_needs(&open, [enough, enough, "--offset b=0.31s"], "an offset of more than 0.3 s)");
}

#[test]
fn where_no_offset_would_do_it_is_the_uncertainty_that_the_whole_log_needs() {
    let log = "time,port,clock,id,after\n10,req,a,m,\n9.7,done,b,,m\n20,req,b,n,\n19.5,done,a,,n\n";
    let flags = ["", "--uncertainty 0.249999999s", "--uncertainty 0.25s"];
    assert_needs(log, flags, "(every row would need 0.25 s more uncertainty)");
}

#[test]
fn the_row_that_is_furthest_out_of_its_sources_order_is_named() {
    let log = "time,port,source\n5,req,s\n4.9,done,s\n9,req,s\n8.8,done,s\n8.4,req,s\n";
    let flags = ["", "--uncertainty 0.299999999s", "--uncertainty 0.3s"];
    assert_needs(log, flags, "line 6 (0.6 s too early): it follows line 4");
}
