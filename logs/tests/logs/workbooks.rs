//! xlsx workbooks, built here from their XML so that each stored float is known.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::*;

const STYLES: &str = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/></cellXfs></styleSheet>"#;

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The parts of a workbook with the sheets `S0`, `S1` and so on.
fn parts(properties: &str, sheets: &[String]) -> Vec<(String, String)> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let each = |xml: &dyn Fn(usize) -> String| (0..sheets.len()).map(xml).collect::<String>();
    let names = each(&|n| format!(r#"<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>"#));
    let links = each(&|n| {
        format!(r#"<Relationship Id="r{n}" Type="{KIND}/worksheet" Target="worksheets/{n}.xml"/>"#)
    });
    let root =
        format!(r#"<Relationship Id="r" Type="{KIND}/officeDocument" Target="xl/workbook.xml"/>"#);
    let mut parts = vec![
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(
                r#"<workbook xmlns:r="{KIND}">{properties}<sheets>{names}</sheets></workbook>"#
            ),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        ("xl/styles.xml".into(), STYLES.into()),
    ];
    parts.extend(sheets.iter().enumerate().map(|(n, rows)| {
        (
            format!("xl/worksheets/{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        )
    }));
    parts
}

/// A header on row 2, and presses at these stored numbers from row 3, from column B on.
fn sheet(style: u8, times: &[&str]) -> String {
    let text = |place: &str, text: &str| {
        format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#)
    };
    let header = format!(r#"<row r="2">{}{}</row>"#, text("B2", "Time"), text("D2", "Port"));
    times.iter().zip(3..).fold(header, |rows, (time, row)| {
        let port = text(&format!("D{row}"), "button");
        rows + &format!(r#"<row r="{row}"><c r="B{row}" s="{style}"><v>{time}</v></c>{port}</row>"#)
    })
}

fn workbook(style: u8, times: &[&str]) -> Vec<u8> {
    archive(&parts("", &[sheet(style, times)]))
}

#[test]
fn float_noise_in_a_number_breaks_no_tie() {
    let scenario =
        read(workbook(0, &["0.3", "0.30000000000000004", "5.99999999999995", "1.234"]), "");
    assert_eq!(
        scenario,
        Scenario::new([exact(300, 3), exact(300, 4), exact(6_000, 5), exact(1_234, 6)])
    );
}

#[test]
fn a_sixteenth_digit_is_kept() {
    let times = ["1715612546.123451", "1715612546.123452"];
    let csv = format!("\ntime,port\n{},button\n{},button\n", times[0], times[1]);
    assert_eq!(read(workbook(0, &times), "--unix s"), read(csv, "--unix s"));
    warned(
        workbook(0, &["1715612546123456789"]),
        "--unix ns",
        "doubtful-number",
        "more digits than a workbook keeps",
    );
}

#[test]
fn a_serial_is_the_millisecond_that_it_shows() {
    // 15:02:26.500 with 17 digits, one bit lower, and with 15 digits; and a millisecond later.
    let times =
        ["45425.626695601852", "45425.626695601845", "45425.6266956019", "45425.626695613428"];
    let rows =
        [exact(54_146_500, 3), exact(54_146_500, 4), exact(54_146_500, 5), exact(54_146_501, 6)];
    assert_eq!(read(workbook(1, &times), ""), Scenario::new(rows).dated(19_856));
    let mac = archive(&parts(r#"<workbookPr date1904="1"/>"#, &[sheet(1, &["43963.5"])]));
    assert_eq!(read(mac, ""), Scenario::new([exact(43_200_000, 3)]).dated(19_856));
}

#[test]
fn serials_that_are_microseconds_apart_do_not_tie() {
    let scenario = noted(workbook(1, &["45425.5", "45425.500000000035"]), "", "line 4");
    let later = Time::from_nanos(43_200_000_003_000);
    let rows = [exact(43_200_000, 3), Input::between(later, later, "button").line(4)];
    assert_eq!(scenario, Scenario::new(rows).dated(19_856));
}

#[test]
fn a_time_without_a_date_is_a_length_of_time() {
    let expected = Scenario::new([exact(71_500, 3), exact(129_600_000, 4)]);
    for style in [1, 2] {
        assert_eq!(read(workbook(style, &["8.2754629629629628E-4", "1.5"]), ""), expected);
    }
}

#[test]
fn the_first_sheet_with_a_table_is_read_unless_another_is_named() {
    let book = archive(&parts("", &[sheet(0, &["1"]), sheet(0, &["2"])]));
    assert_eq!(noted(&book, "", "`S1`"), Scenario::new([exact(1_000, 3)]));
    assert_eq!(read(&book, "--sheet S1"), Scenario::new([exact(2_000, 3)]));
    refused(&book, "--sheet s1", &["did you mean `S1`"]);
    let covered = archive(&parts("", &[String::new(), sheet(0, &["2"])]));
    assert_eq!(noted(covered, "", "read the sheet `S1`"), Scenario::new([exact(2_000, 3)]));
}

#[test]
fn a_workbook_cannot_ask_for_memory_that_it_does_not_fill() {
    let far = sheet(0, &["1"]) + r#"<row r="400000000"><c r="A400000000"><v>1</v></c></row>"#;
    refused(archive(&parts("", &[far])), "", &["out of place"]);
    let mut parts = parts("", &[sheet(0, &["1"])]);
    parts.push(("xl/sharedStrings.xml".into(), r#"<sst uniqueCount="999999999999"></sst>"#.into()));
    refused(archive(&parts), "", &["limit"]);
    refused(b"PK\x03\x04\x14\0", "", &["log.csv", "no xlsx workbook"]);
}

#[test]
fn a_place_that_overflows_cannot_move_a_cell() {
    // In 32 bits the first would be row 9, and the second column B.
    for cell in
        ["<row r='4294967305'><c>", "<row><c r='MWLQKWX9'>", "<row><x:c s='0'r = \"B4294967305\">"]
    {
        let rows = sheet(0, &["1"]) + cell + "<v>2</v></c></row>";
        refused(archive(&parts("", &[rows])), "", &["out of place"]);
    }
    let with_range = |range: &str| {
        let mut parts = parts("", &[sheet(0, &["1"])]);
        let start = format!("<worksheet><dimension ref='{range}'/>");
        parts[4].1 = parts[4].1.replace("<worksheet>", &start);
        archive(&parts)
    };
    refused(with_range("D2:B3"), "", &["out of place"]);
    assert_eq!(read(with_range("B2:AA3"), ""), Scenario::new([exact(1_000, 3)]));
}

#[test]
fn a_picture_is_passed_over_and_a_changed_byte_is_not() {
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let texts = parts("", &[sheet(0, &["17"])]);
    let picture = ("xl/media/1.png", &b"\x89PNG\r\n\x1a\n<\xff\0'>"[..]);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in texts.iter().map(|(name, xml)| (&**name, xml.as_bytes())).chain([picture])
    {
        zip.start_file(name, stored).unwrap();
        zip.write_all(bytes).unwrap();
    }
    let mut bytes = zip.finish().unwrap().into_inner();
    assert_eq!(read(&bytes, ""), Scenario::new([exact(17_000, 3)]));
    let place = bytes.windows(4).position(|here| here == b">17<").unwrap();
    bytes[place + 1] = b'2';
    refused(bytes, "", &["checksum"]);
}

#[test]
fn a_note_in_the_margin_is_no_row_and_no_fault() {
    let rows = sheet(0, &["1"]) + r#"<row r="9"><c r="H9"><v>7</v></c></row>"#;
    assert_eq!(read(archive(&parts("", &[rows])), ""), Scenario::new([exact(1_000, 3)]));
}

#[test]
fn formulas_that_were_never_worked_out_get_a_warning() {
    let rows = [sheet(0, &["0"]).replace("<v>", "<f>1+1</f><v>")];
    warned(
        archive(&parts(r#"<calcPr fullCalcOnLoad="1"/>"#, &rows)),
        "",
        "doubtful-number",
        "formulas",
    );
    assert_eq!(read(archive(&parts("", &rows)), ""), Scenario::new([exact(0, 3)]));
}

#[test]
fn a_plain_serial_counts_as_its_workbook_does() {
    let mac = archive(&parts(r#"<workbookPr date1904="1"/>"#, &[sheet(0, &["43963.5"])]));
    let expected = Scenario::new([exact(43_200_000, 3)]).dated(19_856);
    assert_eq!(read(mac, "--date-format excel"), expected);
}

/// A workbook of these lines, whose cells are texts or errors, with these regions merged.
fn grid(lines: &[&str], merged: &[&str]) -> Vec<u8> {
    let rows = lines.iter().zip(1..).map(|(line, row)| {
        let cells = line.split(',').zip('A'..).map(|(text, column)| match text {
            "" => String::new(),
            _ if text.starts_with('#') => {
                format!(r#"<c r="{column}{row}" t="e"><v>{text}</v></c>"#)
            }
            _ => format!(r#"<c r="{column}{row}" t="str"><v>{text}</v></c>"#),
        });
        format!(r#"<row r="{row}">{}</row>"#, cells.collect::<String>())
    });
    let mut parts = parts("", &[rows.collect()]);
    let regions: String = merged.iter().map(|it| format!(r#"<mergeCell ref="{it}"/>"#)).collect();
    let end = format!("<mergeCells>{regions}</mergeCells></worksheet>");
    parts[4].1 = parts[4].1.replace("</worksheet>", &end);
    archive(&parts)
}

#[test]
fn a_merged_cell_counts_in_each_row_that_it_spans() {
    let lines = ["Title", "time,port,site,value", ",,,", "1,button,9,5", "2,,,", "3,button,8,6"];
    let book = grid(&lines, &["A1:D1", "A2:A3", "B4:B5", "C4:C5", "D4:D5"]);
    let rows = [exact(1_000, 4).value(5), exact(2_000, 5).value(5)];
    assert_eq!(noted(book, "--where site=9", "above the header"), Scenario::new(rows));
}

#[test]
fn an_input_that_is_merged_over_several_rows_is_one_input() {
    let merged = ["A2:A3", "B2:B3"];
    let once = Scenario::new([exact(1_000, 2)]);
    assert_eq!(read(grid(&["time,port", "1,button", ",", ","], &merged), ""), once);
    let annotated = grid(&["time,port,note", "1,button,a", ",,b"], &merged);
    assert_eq!(warned(annotated, "", "dropped-rows", "1 row (line 3)"), once);
}

#[test]
fn an_error_matters_only_in_a_cell_that_is_read() {
    for error in ["#SPILL!", "#CALC!", "#DIV/0!"] {
        let book = grid(&["time,note,port", &format!("1,{error},button")], &[]);
        assert_eq!(read(&book, ""), Scenario::new([exact(1_000, 2)]));
        warned(&book, "--value note", "doubtful-number", error);
        refused(&book, "--time note", &["line 2", error]);
    }
}

#[test]
fn floats_in_unread_columns_change_nothing() {
    let unread = r#"<c r="E3" s="1"><v>45425.500000000035</v></c><c r="F3"><v>1e18</v></c>"#;
    let rows = sheet(1, &["45425.6266956019"]);
    let rows = format!("{}{unread}</row>", rows.strip_suffix("</row>").unwrap());
    let expected = Scenario::new([exact(54_146_500, 3)]).dated(19_856);
    assert_eq!(read(archive(&parts("", &[rows])), ""), expected);
}
