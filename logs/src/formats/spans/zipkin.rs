//! Zipkin's version 2: a list of spans, or a list of traces that are such lists.

use serde::Deserialize;

use super::values::{Whole, each_object, known};
use super::{Dialect, Gathered, Written};
use crate::base::Diagnostic;
use crate::columns::SpanKind;

pub(super) const DIALECT: Dialect = Dialect { name: "Zipkin spans", mark: "\"traceId\"", read };

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Span {
    trace_id: String,
    id: String,
    parent_id: Option<String>,
    name: Option<String>,
    kind: Option<String>,
    timestamp: Option<Whole>,
    duration: Option<Whole>,
    /// Whether it is the server's half of a span whose id the client chose.
    shared: Option<bool>,
    local_endpoint: Option<Endpoint>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an endpoint")]
struct Endpoint {
    service_name: Option<String>,
    ipv4: Option<String>,
    ipv6: Option<String>,
}

fn read(text: &str, spans: &mut Gathered) -> Result<(), Diagnostic> {
    each_object(text, |span: Span| {
        let Endpoint { service_name, ipv4, ipv6 } = span.local_endpoint.unwrap_or_default();
        // The least duration is 1, so 0 is one that is not known.
        let [start, duration] =
            [span.timestamp, span.duration].map(|it| known(it.map(Whole::as_micros)));
        spans.add(Written {
            trace: span.trace_id,
            id: span.id,
            parent: span.parent_id,
            may_answer_parent: span.shared != Some(true),
            name: span.name,
            kind: SpanKind::named(&span.kind.unwrap_or_default()),
            service: service_name.as_deref(),
            host: ipv4.as_deref().or(ipv6.as_deref()),
            times: [start, start.zip(duration).map(|(start, duration)| start + duration)],
        })
    })
}
