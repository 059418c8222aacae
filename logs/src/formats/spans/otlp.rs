//! OpenTelemetry's protocol as JSON: one request to export traces, or one on each line.
//!
//! The aliases are the names that other writers of protobuf JSON use, and those of earlier versions.

use serde::Deserialize;

use super::values::{Whole, each_object, known};
use super::{Dialect, Gathered, HOST_KEYS, Written};
use crate::base::Diagnostic;
use crate::columns::SpanKind;

pub(super) const DIALECT: Dialect = Dialect { name: "OTLP spans", mark: "\"spanId\"", read };

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with `resourceSpans`")]
struct Request {
    #[serde(alias = "resource_spans", alias = "batches")]
    resource_spans: Option<Vec<ResourceSpans>>,
    /// The envelope in which the APIs of Jaeger and of Tempo give one.
    #[serde(alias = "trace")]
    result: Option<Box<Request>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "the spans of a resource")]
struct ResourceSpans {
    resource: Option<Resource>,
    #[serde(alias = "scope_spans", alias = "instrumentationLibrarySpans")]
    #[serde(alias = "instrumentation_library_spans")]
    scope_spans: Option<Vec<ScopeSpans>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a resource")]
struct Resource {
    attributes: Option<Vec<Attribute>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an attribute")]
struct Attribute {
    key: String,
    value: Option<AttributeValue>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a value such as {\"stringValue\": …}")]
struct AttributeValue {
    #[serde(alias = "string_value")]
    string_value: Option<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "the spans of a scope")]
struct ScopeSpans {
    spans: Option<Vec<Span>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a span")]
struct Span {
    #[serde(alias = "trace_id")]
    trace_id: String,
    #[serde(alias = "span_id")]
    span_id: String,
    #[serde(alias = "parent_span_id")]
    parent_span_id: Option<String>,
    name: Option<String>,
    kind: Option<Kind>,
    #[serde(alias = "start_time_unix_nano")]
    start_time_unix_nano: Option<Whole>,
    #[serde(alias = "end_time_unix_nano")]
    end_time_unix_nano: Option<Whole>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the number or the name of a kind of span")]
enum Kind {
    Number(usize),
    Name(String),
}

fn read(text: &str, spans: &mut Gathered) -> Result<(), Diagnostic> {
    each_object(text, |request| add(request, spans))
}

fn add(Request { resource_spans, result }: Request, all: &mut Gathered) -> Result<(), Diagnostic> {
    all.others += usize::from(resource_spans.is_none() && result.is_none());
    result.into_iter().try_for_each(|request| add(*request, all))?;
    for ResourceSpans { resource, scope_spans } in resource_spans.into_iter().flatten() {
        let attributes = resource.and_then(|resource| resource.attributes).unwrap_or_default();
        let attribute = |key: &str| {
            attributes.iter().find(|it| it.key == key)?.value.as_ref()?.string_value.as_deref()
        };
        let (service, host) =
            (attribute("service.name"), HOST_KEYS.into_iter().find_map(attribute));
        for span in scope_spans.into_iter().flatten().filter_map(|scope| scope.spans).flatten() {
            let kind = span.kind.and_then(|kind| match kind {
                Kind::Number(number) => SpanKind::ALL.get(number).copied(),
                Kind::Name(name) => Some(SpanKind::named(name.trim_start_matches("SPAN_KIND_"))),
            });
            let times = [span.start_time_unix_nano, span.end_time_unix_nano];
            all.add(Written {
                trace: span.trace_id,
                id: span.span_id,
                parent: span.parent_span_id,
                may_answer_parent: true,
                name: span.name,
                kind: kind.unwrap_or(SpanKind::Unstated),
                service,
                host,
                times: times.map(|time| known(time.map(Whole::as_nanos))),
            })?;
        }
    }
    Ok(())
}
