//! Traces of Zipkin, Jaeger and OTLP, read as they are.

use serde_json::json;

use super::*;

const EPOCH: u64 = 1_715_612_546_000_000;

/// An id, a parent, a kind, `service` or `service@host`, and a start and a duration in milliseconds.
type Span<'a> = (&'a str, &'a str, &'a str, &'a str, u64, u64);

/// `api` is 60 ms to 65 ms behind `web`, and `db` starts no earlier than `api`.
const CALL: [Span<'static>; 3] = [
    ("a", "", "CLIENT", "web", 100, 90),
    ("b", "a", "SERVER", "api", 40, 85),
    ("c", "b", "CONSUMER", "db", 50, 500),
];

fn zipkin(spans: &[Span<'_>]) -> String {
    let spans = spans.iter().map(|&(id, parent, kind, clock, start, duration)| {
        let (service, host) = clock.split_once('@').unwrap_or((clock, ""));
        json!({"traceId": "f", "id": id, "parentId": parent, "kind": kind, "name": "get",
            "timestamp": EPOCH + 1_000 * start, "duration": 1_000 * duration,
            "localEndpoint": {"serviceName": service, "ipv4": host}})
    });
    Value::from_iter(spans).to_string()
}

fn jaeger(spans: &[Span<'_>]) -> String {
    let processes = spans.iter().map(|span| (span.3, json!({"serviceName": span.3, "tags": null})));
    let spans = spans.iter().map(|&(id, parent, kind, service, start, duration)| {
        json!({"traceID": "f", "spanID": id, "operationName": "get", "processID": service,
            "references": [{"refType": "CHILD_OF", "traceID": "f", "spanID": parent}],
            "startTime": EPOCH + 1_000 * start, "duration": 1_000 * duration,
            "tags": [{"key": "span.kind", "value": kind.to_lowercase()}]})
    });
    json!({"data": [{"spans": Value::from_iter(spans), "processes": Value::from_iter(processes)}]})
        .to_string()
}

fn otlp(spans: &[Span<'_>]) -> String {
    let line = |&(id, parent, kind, service, start, duration): &Span<'_>| {
        let nanos = |millis: u64| (1_000 * (EPOCH + 1_000 * millis)).to_string();
        let kind = if kind == "SERVER" { json!(2) } else { json!(format!("SPAN_KIND_{kind}")) };
        let span = json!({"traceId": "f", "spanId": id, "parentSpanId": parent, "kind": kind,
            "startTimeUnixNano": nanos(start), "endTimeUnixNano": nanos(start + duration)});
        let attributes = json!([{"key": "service.name", "value": {"stringValue": service}}]);
        let spans =
            json!({"resource": {"attributes": attributes}, "scopeSpans": [{"spans": [span]}]});
        format!("{}\n", json!({"resourceSpans": [spans]}))
    };
    spans.iter().map(line).collect()
}

/// What `clocks` prints for a file, against `web`.
#[track_caller]
fn clocks(text: &str, flags: &str, status: i32) -> Printed {
    let folder = Folder::new();
    folder.write("trace.json", text);
    folder.shell(&format!("ffdevs clocks trace.json --reference web {flags}"), status)
}

const BOUNDS: [&str; 2] = ["api  from 0.06 s to 0.065 s", "db   at least 0.05 s"];

#[test]
fn each_format_gives_the_same_links_and_a_command_that_works() {
    for text in [zipkin(&CALL), format!("[{}]", zipkin(&CALL)), jaeger(&CALL), otlp(&CALL)] {
        let printed = clocks(&text, "", 0);
        assert_has(&printed.out, &BOUNDS);
        assert_eq!(printed.err, "");

        let folder = Folder::new();
        folder.write("trace.json", &text);
        let survey = folder.run("inspect trace.json --json", 0).json();
        assert_has(survey["format"].as_str().unwrap(), &["spans"]);
        assert_eq!(survey["rows"], 6);
        folder.shell(survey["command"].as_str().unwrap(), 0);
    }
}

#[test]
fn a_parent_may_be_in_another_log() {
    let folder = Folder::new();
    folder.write("one.json", otlp(&CALL[1..]));
    folder.write("two.json", jaeger(&CALL[..1]));
    assert_has(&folder.run("clocks one.json two.json --reference web", 0).out, &BOUNDS);
    assert_has(&folder.run("clocks one.json", 0).err, &["no log has the parent of 1 span"]);
}

#[test]
fn children_of_a_shared_id_belong_to_the_server() {
    let shared = ("a", "", "SERVER", "api", 40, 85);
    let spans = [CALL[0], shared, ("c", "a", "SERVER", "db", 30, 500)];
    assert_has(&clocks(&zipkin(&spans), "", 0).out, &[BOUNDS[0], "db   at least 0.07 s"]);
}

#[test]
fn a_service_on_several_hosts_has_a_clock_for_each() {
    let spans = [
        ("a", "", "CLIENT", "web@1", 100, 90),
        ("b", "a", "SERVER", "api@2", 40, 85),
        ("c", "a", "SERVER", "api@3", 110, 70),
    ];
    let says = ["api@2  from 0.06 s to 0.065 s", "api@3  from -0.01 s to 0.01 s"];
    assert_has(&clocks(&zipkin(&spans), "", 0).out, &says);
}

#[test]
fn a_missing_time_and_a_link_against_its_own_clock_are_warned_of() {
    let spans = [CALL[0], ("b", "a", "SERVER", "api", 40, 0), ("c", "b", "", "api", 39, 1)];
    let json = clocks(&zipkin(&spans), "--json", 0).json();
    assert_eq!([0, 1].map(|it| &json["warnings"][it]["kind"]), ["dropped-rows", "dropped-links"]);
    assert_eq!(
        (&json["clocks"]["api"]["min"], &json["clocks"]["api"]["max"]),
        (&json!(0.06), &json!(null))
    );
}

#[test]
fn links_lead_through_the_rows_that_flags_drop() {
    let printed = clocks(&zipkin(&CALL), "--where-any service=web --where-any service=db", 0);
    assert_has(&printed.out, &["db  at least 0.05 s"]);
    assert_has(&printed.err, &["the offsets may be looser"]);
    // The server's start is no later than the client's end, by way of its own end.
    let flags = r#"--event 'x=(service == "web") == (port == "end")' --event 'y=service == "web"'"#;
    assert_has(&clocks(&zipkin(&CALL[..2]), flags, 0).out, &["api  from 0.06 s to 0.15 s"]);
    // Parents that form a loop, all dropped.
    let spans = [("a", "b", "", "x", 1, 1), ("b", "a", "", "y", 1, 1), ("c", "a", "", "web", 1, 1)];
    clocks(&zipkin(&spans), "--where service=web", 0);
}

#[test]
fn keys_keep_the_links_between_them() {
    let folder = Folder::new();
    folder.write("trace.json", zipkin(&CALL));
    let check = "ffdevs check trace.json --group-by span --rule 'after start, end within 1 s'";
    folder.shell(&format!("{check} --offset '*=32ms'"), 0);
    assert_has(&folder.shell(check, 2).err, &["an offset of ±0.03 s on every clock"]);
}

#[test]
fn with_a_column_of_times_the_file_is_a_plain_table() {
    let folder = Folder::new();
    let rule = "--event get=true --rule 'at most 3 get in 1 s'";
    folder.write("trace.json", zipkin(&CALL));
    folder.shell(&format!("ffdevs check trace.json --time timestamp --unix us {rule}"), 0);
    folder.write("log.json", zipkin(&CALL).replace("duration", "time"));
    assert_eq!(folder.run("inspect log.json --json", 0).json()["format"], "JSON");
}

#[test]
fn a_damaged_file_is_refused_with_the_place_and_the_cause() {
    for text in [zipkin(&CALL), jaeger(&CALL), otlp(&CALL)] {
        let cut = clocks(&text[..text.len() - 30], "", 2).err;
        assert_has(&cut, &["trace.json, line ", "at column ", "cut short"]);
        let rounded = text.replace("1715612546100000", "1.7156125461e15");
        assert_has(&clocks(&rounded, "", 2).err, &["line 1", "whole number"]);
    }
    let late = zipkin(&CALL).replace("1715612546040000", "1715612546040000000");
    assert_has(&clocks(&late, "", 2).err, &["span number 2 (`b`)", "microseconds"]);
}
