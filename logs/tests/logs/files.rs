//! Files as people and programs save them.

use std::fs::{self, File};

use ffdevs_engine::Scenario;

use crate::{exact, model, noted, options, press, read, refused, warned};

const CLEAN: &str = "time,uncertainty,port,value\n71.25,0.5,button,café\n5,0,button,2.5\n";

/// What [`CLEAN`] holds, with its rows on these lines.
fn clean(first: u32, second: u32) -> Scenario {
    Scenario::new([press(70_750, 71_750, first).value("café"), exact(5_000, second).value(2.5)])
}

#[test]
fn rows_out_of_order_keep_their_file_order() {
    assert_eq!(read(CLEAN, ""), clean(2, 3));
}

#[test]
fn a_byte_order_mark_is_passed_over() {
    assert_eq!(read(format!("\u{feff}{CLEAN}"), ""), clean(2, 3));
}

#[test]
fn utf16_is_read_in_either_byte_order_with_or_without_a_mark() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<_> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(read(bytes, ""), clean(2, 3));
        }
    }
}

#[test]
fn what_is_not_utf8_is_read_as_windows_1252() {
    let bytes: Vec<_> = CLEAN.chars().map(|c| c as u8).collect();
    assert_eq!(noted(bytes, "", "Windows-1252"), clean(2, 3));
}

#[test]
fn a_file_in_two_encodings_is_refused() {
    refused([CLEAN.as_bytes(), b"6,0,button,caf\xe9"].concat(), "", &["line 4", "UTF-8"]);
}

#[test]
fn every_kind_of_line_end_counts_as_one() {
    for end in ["\r\n", "\r"] {
        assert_eq!(read(CLEAN.replace('\n', end), ""), clean(2, 3));
    }
    assert_eq!(read(format!("{CLEAN}\x1a"), ""), clean(2, 3));
}

#[test]
fn empty_rows_and_quoted_line_breaks_count_as_lines() {
    let file = "\r\ntime,port,value\r\n\r\n1,button,\"a\r\nb\"\r\n , ,\r\n2,button\r\n";
    assert_eq!(read(file, ""), Scenario::new([exact(1_000, 4).value("a\nb"), exact(2_000, 7)]));
    refused(format!("{file}\r\n3,nothing"), "", &["line 9"]);
}

#[test]
fn the_header_shows_the_delimiter() {
    for delimiter in [";", "\t", "|"] {
        assert_eq!(read(CLEAN.replace(',', delimiter), ""), clean(2, 3));
    }
    assert_eq!(read("a,b,c,d;time;port\n,;1;button", ""), Scenario::new([exact(1_000, 2)]));
    assert_eq!(read(format!("sep=;\n{}", CLEAN.replace(',', ";")), ""), clean(3, 4));
}

#[test]
fn spaces_quotes_and_the_case_of_headings_change_nothing() {
    let file = " TIME , \"Uncertainty\",Port\u{a0},value\n\
                \"71.25\", 0.5 , \"button\" ,café\n5,0,button,2.5";
    assert_eq!(read(file, ""), clean(2, 3));
}

#[test]
fn extra_and_empty_columns_are_ignored() {
    assert_eq!(read(CLEAN.replace('\n', ",,\n"), ""), clean(2, 3));
    assert_eq!(read(CLEAN.replace('\n', ",remark\n"), ""), clean(2, 3));
    assert_eq!(read(",time,port\n0,1,button", ""), Scenario::new([exact(1_000, 2)]));
    let file = "time,uncertainty,port\n5,1,button,\n";
    assert_eq!(read(file, ""), Scenario::new([press(4_000, 6_000, 2)]));
}

#[test]
fn titles_and_comments_above_the_header_are_skipped() {
    assert_eq!(read(format!("# by Ada, \"draft\n# time,port\n{CLEAN}"), ""), clean(4, 5));
    let file = format!("Presses; by time, port and day\n\"Site 4\n\n{CLEAN}");
    assert_eq!(noted(file, "", "skipped 2 lines above the header"), clean(5, 6));
}

#[test]
fn a_header_may_be_written_as_a_comment() {
    assert_eq!(read(format!("# {CLEAN}"), ""), clean(2, 3));
}

#[test]
fn comments_among_the_rows_are_skipped_and_counted() {
    let file = "time,port\n#1,button\n2,button\n# the end, at last, really";
    assert_eq!(noted(file, "", "2 comments (from line 2)"), Scenario::new([exact(2_000, 3)]));
    assert_eq!(read("id,time,port\n#1,2,button", ""), Scenario::new([exact(2_000, 2)]));
}

#[test]
fn decimal_commas_are_read_where_commas_do_not_delimit() {
    for delimiter in [";", "\t"] {
        assert_eq!(read(CLEAN.replace(',', delimiter).replace('.', ","), ""), clean(2, 3));
    }
    assert_eq!(read("time,port\n\"1,5\",button", ""), Scenario::new([exact(1_500, 2)]));
}

#[test]
fn other_numbers_settle_whether_a_comma_marks_thousands() {
    let file = "time\tuncertainty\tport\n1,234\t0,1\tbutton";
    assert_eq!(read(file, ""), Scenario::new([press(1_134, 1_334, 2)]));
    let file = "time;port;value\n1,234;button;2.5\n1,5;button";
    assert_eq!(read(file, ""), Scenario::new([exact(1_234, 2).value(2.5), exact(1_500, 3)]));
}

#[test]
fn a_mark_that_may_separate_thousands_is_refused() {
    refused("time\tport\n1,234\tbutton", "", &["line 2", "`1,234` is ambiguous"]);
    refused("time,port\n\"1,234\",button", "", &["line 2", "`1,234` is ambiguous"]);
    refused("time;port\n0.5;button\n1,234;button", "", &["line 3", "`1,234` is ambiguous"]);
    refused("time;port\n1.234;button\n0,5;button", "", &["line 2", "`1.234` is ambiguous"]);
    refused("time;port\n1.234,5;button", "", &["line 2", "`1.234,5`"]);
}

#[test]
fn between_semicolons_a_lone_mark_is_decimal_but_not_in_silence() {
    let expected = Scenario::new([exact(1_234, 2)]);
    assert_eq!(noted("time;port\n1,234;button", "", "not thousands"), expected);
    assert_eq!(warned("time;port\n1.234;button", "", "doubtful-number", "thousands"), expected);
}

#[test]
fn a_decimal_comma_among_commas_is_never_misread() {
    let says = ["line 2", "cells", "decimals with a point"];
    refused("port,time\nbutton,1,5", "", &says);
    refused("port,time,,\nbutton,1,5,", "", &says);
    refused("time,port,value,source\n1,button,2,5,", "", &says);
    refused("time,unit id,port\n1,5,4,button", "--where unit id=4", &says);
}

#[test]
fn a_stray_quote_cannot_swallow_rows_in_silence() {
    refused("time,port,a\n1,button,\"x\n2,button,y", "", &["line 2", "never closed"]);
    refused("time,port,a\n1,button,\"x\n2,button,\"y\"", "", &["line 2", "not closed"]);
    warned(
        "time,port,a\n1,button,\"\n2,button,\"",
        "",
        "dropped-rows",
        "line 2 runs over lines that look like rows",
    );
    let scenario = read("time,port,value\n1,button,5\" pipe", "");
    assert_eq!(scenario, Scenario::new([exact(1_000, 2).value("5\" pipe")]));
}

#[test]
fn a_second_header_names_the_columns_below_it() {
    let file = "time,port,value\n1,button,7\nvalue,note,Port,time\n8,x,button,2\n\
                \u{feff}time,port,value\n3,button,9\n";
    let rows = [exact(1_000, 2).value(7), exact(2_000, 4).value(8), exact(3_000, 6).value(9)];
    assert_eq!(noted(file, "", "2 headers (from line 3)"), Scenario::new(rows));
    let commented = "# t,code\n1,a\n# code,t\na,2\n";
    let scenario = noted(commented, "--time t --port code:a=button", "1 header (line 3)");
    assert_eq!(scenario, Scenario::new([exact(1_000, 2), exact(2_000, 4)]));
}

#[test]
fn a_second_header_that_changes_what_is_read_is_refused() {
    let flags = "--port code:a=button";
    for (header, cause) in [
        ("time (ms),code", "`time (ms)`"),
        ("time,code,uncertainty", "`uncertainty`"),
        ("milliseconds,code", "lacks `time`"),
    ] {
        refused(format!("time,code\n1,a\n{header}\n2,a\n"), flags, &["line 3", cause]);
    }
}

#[test]
fn a_row_that_holds_the_words_of_the_header_is_no_header() {
    let file =
        "time,port,value,note\n\"May 13, 2024\",button,time,x\n2024-05-14,button,time,port\n";
    assert_eq!(read(file, "").len(), 2);
    for time in ["-2", "[1; 2]", "May 13 2024"] {
        assert_eq!(read(format!("time,port,a,b\n{time},button,time,port"), "").len(), 1, "{time}");
    }
}

#[test]
fn every_row_may_end_in_a_cell_with_no_heading() {
    let file = "time,port,kind\n1,button,a,\"Started, at last\"\n2,button,a,\n3,button,7,5 files\n";
    assert_eq!(noted(file, "", "has no heading").len(), 3);
    let says = ["line 2", "4 cells"];
    refused("time,port,kind\n1,button,a,b\n2,button,a\n", "", &says);
    refused("time,port,value\n1,button,hello, world\n", "", &says);
    refused("port,time,kind\nbutton,1,5,a\n", "", &says);
    refused("time,A,kind\nrow,1,0,a\n", "--edges A=button", &says);
}

#[test]
fn other_formats_are_refused_by_name() {
    refused(b"\xfd7zXZ\0", "", &["log.csv", "xz", "unpack"]);
    refused(b"\xd0\xcf\x11\xe0", "", &["xls", "save it as CSV"]);
    refused(b"time,port\n1,button\n\0\0\0", "", &["line 3", "binary"]);
}

#[test]
fn a_row_of_endless_cells_is_refused() {
    refused(format!("time,port\n1,button{}", ",".repeat(100_000)), "", &["line 2", "at most"]);
}

#[test]
fn a_file_is_loaded_from_its_path_up_to_the_size_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("presses.csv");
    let load = || ffdevs_logs::load(&path, &model(), &options(""));
    assert!(load().unwrap_err().to_string().contains("presses.csv: cannot read the file"));

    fs::write(&path, CLEAN).unwrap();
    assert_eq!(load().unwrap().scenario, clean(2, 3));

    File::create(&path).unwrap().set_len((1 << 30) + 1).unwrap();
    assert!(load().unwrap_err().cause().contains("1 GiB"));
}
