use super::*;

const LOG: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- a comment --><log xes.version="1.0">
  <global scope="event"><string key="concept:name" value="button"/></global>
  <string key="concept:name" value="the log's own"/>
  <trace>
    <string key="concept:name" value="A"/>
    <event>
      <date key="time:timestamp" value="1970-01-01T00:00:01Z"/>
      <string key="concept:name" value="button"/>
      <string key="who" value="R&amp;D &#233;"><int key="room" value="7"/></string>
      <container key="cost"><float key="net" value="1.5"/></container>
      <list key="parts"><id key="about" value="x"/><values><int key="n" value="3"/></values></list>
    </event>
    <event><date key="time:timestamp" value="1970-01-01T01:00:02+01:00"/></event>
    <string key="late" value="yes"/>
  </trace>
  <event>
    <date key="time:timestamp" value="1970-01-01T00:00:03Z"/>
    <string key="concept:name" value="button"/>
  </event>
</log>
"#;

const PORTS: &str = "--port concept:name:button=button";

#[track_caller]
fn assert_rows(file: impl AsRef<[u8]>, flags: &str, rows: &[Input]) {
    assert_inputs(parse(file, &format!("{PORTS} {flags}")).unwrap().scenario, rows);
}

#[test]
fn events_are_rows_at_their_lines_and_a_global_fills_in_nothing() {
    assert_rows(LOG, "", &[exact(1_000, 7), exact(3_000, 17)]);
    assert_rows(
        formats::gzip(&LOG.replace('\n', "\r\n")),
        "",
        &[exact(1_000, 7), exact(3_000, 17)],
    );
}

#[test]
fn a_case_gives_its_attributes_to_its_own_events_even_from_below_them() {
    assert_rows(LOG, "--where case:concept:name=A --where case:late=yes", &[exact(1_000, 7)]);
}

#[test]
fn entities_and_nested_attributes_are_read() {
    for (column, text) in
        [("who", "R&D é"), ("who.room", "7"), ("cost.net", "1.5"), ("parts", "[3]")]
    {
        assert_cell(LOG.as_bytes(), PORTS, column, text);
    }
    refused(LOG.replace("&amp;", "&own;"), PORTS, &["line 10", "`&`", "DOCTYPE"]);
}

#[test]
fn two_values_for_a_cell_are_refused_only_if_it_is_used() {
    let log = LOG.replace("<container", r#"<string key="who" value="me"/><container"#);
    assert_rows(&log, "", &[exact(1_000, 7), exact(3_000, 17)]);
    refused(&log, &format!("{PORTS} --where who=me"), &["line 11", "`who` is there twice"]);
}

#[test]
fn another_column_of_times_gets_a_warning() {
    let log = LOG.replace("<event>", r#"<event><int key="time" value="5"/>"#);
    warned(log, PORTS, "assumed-column", "not from `time:timestamp`");
}

#[test]
fn cases_with_one_name_get_a_warning_if_the_name_is_used() {
    let case = &LOG[LOG.find("<trace>").unwrap()..LOG.find("</trace>").unwrap() + 8];
    let flags = format!("{PORTS} --where case:concept:name=A");
    warned(LOG.replace(case, &case.repeat(2)), &flags, "loose-key", "1 case (line 16)");
}

#[test]
fn a_cut_anywhere_is_refused() {
    for end in LOG.find("<global").unwrap()..LOG.trim_end().len() {
        refused(&LOG[..end], PORTS, &["line", "cut short"]);
    }
}

#[test]
fn elements_out_of_place_are_refused() {
    refused(LOG.replacen("</event>", "", 1), PORTS, &["line 14", "`<event>`"]);
    refused(LOG.replace("<container", &"<container key='a'>".repeat(200)), PORTS, &["nested"]);
    refused(format!("{LOG}more"), PORTS, &["line 22", "outside"]);
}

#[test]
fn other_xml_with_that_root_is_not_taken_for_xes() {
    refused("<log>\n<record><millis>5</millis></record>\n</log>", "", &["no column `time`"]);
}

#[test]
fn damage_causes_no_panic() {
    survives_damage(LOG.as_bytes(), PORTS);
}
