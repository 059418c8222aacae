//! The bounds of the clocks of one large trace, beside reading it.

use serde_json::{Value, json};

use crate::{measure, target};

const SERVICES: usize = 17;
const HOSTS_EACH: usize = 8;

/// A Zipkin trace of so many calls among 136 hosts, whose clocks are off by up to 50 ms. Each call is
/// a client span and a server span with one id. `drift` is the most parts per million that a clock gains.
fn trace(calls: usize, drift: i64) -> String {
    const START: i64 = 1_700_000_000_000_000;
    let mut random = fastrand::Rng::with_seed(1);
    let clock = |_| (random.i64(-50_000..=50_000), random.i64(-drift..=drift));
    let clocks: Vec<_> = (0..SERVICES * HOSTS_EACH).map(clock).collect();
    let span = |kind, (id, parent): (usize, usize), host: usize, [start, end]: [i64; 2]| {
        let stamp = |time| START + time + clocks[host].0 + time * clocks[host].1 / 1_000_000;
        json!({
            "traceId": "14b60fd9ae504820", "id": format!("{id:016x}"),
            "parentId": format!("{parent:016x}"), "kind": kind, "shared": kind == "SERVER",
            "name": "get /devices", "timestamp": stamp(start), "duration": stamp(end) - stamp(start),
            "localEndpoint": {
                "serviceName": format!("service{}", host / HOSTS_EACH),
                "ipv4": format!("10.0.0.{host}"), "port": 8080,
            },
            "tags": {"http.method": "GET", "http.path": format!("/devices/{id:032x}")},
        })
    };
    // The host and the true start of each server span, in microseconds. The first is the root.
    let (mut servers, mut spans) = (vec![(0, 0)], vec![span("SERVER", (1, 0), 0, [0, 1_000])]);
    for id in 2..calls + 2 {
        let (parent, host) = (random.usize(..servers.len()), random.usize(..clocks.len()));
        let sent = servers[parent].1 + random.i64(100..30_000_000);
        let heard = sent + random.i64(200..2_000);
        let answered = heard + random.i64(1_000..100_000);
        let done = answered + random.i64(200..2_000);
        spans.push(span("CLIENT", (id, parent + 1), servers[parent].0, [sent, done]));
        spans.push(span("SERVER", (id, parent + 1), host, [heard, answered]));
        servers.push((host, heard));
    }
    serde_json::to_string_pretty(&Value::from(spans)).unwrap()
}

pub(crate) fn run() {
    for calls in [520, measure::size(52_000, 1_000)] {
        let files = [("steady.json", &*trace(calls, 0)), ("drifting.json", &*trace(calls, 200))];
        let folder = measure::folder(&files);
        let run = |arguments: &str, fits: bool| {
            let check = |answer: &Value| assert_eq!(answer["clocks"].is_object(), fits);
            measure::answer(folder.path(), &format!("clocks {arguments}"), check)
        };
        let spans = 2 * calls + 1;
        let reading = run("steady.json --after=", true)
            .print(&format!("{spans} spans on 136 hosts, read with no links"));
        target::within(run("steady.json", true).print("their bounds"), reading, 3.0);
        let cycle = run("drifting.json", false).print("with drift: a cycle, and the least mends");
        target::within(cycle, reading, 3.0);
    }
}
