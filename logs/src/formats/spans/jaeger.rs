//! The JSON that Jaeger's interface downloads: `{"data": [trace, …]}`, or traces by themselves.

use foldhash::HashMap;
use serde::Deserialize;
use serde_json::Value;

use super::values::{Objects, Whole, each_object, known};
use super::{Dialect, Gathered, HOST_KEYS, Written};
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::columns::SpanKind;

pub(super) const DIALECT: Dialect =
    Dialect { name: "Jaeger spans", mark: "\"operationName\"", read };

/// One trace, or the envelope of several.
#[derive(Deserialize)]
#[serde(expecting = "a trace")]
struct Trace {
    data: Option<Objects<Trace>>,
    spans: Option<Vec<Span>>,
    processes: Option<HashMap<String, Process>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a span")]
struct Span {
    #[serde(rename = "traceID")]
    trace_id: String,
    #[serde(rename = "spanID")]
    span_id: String,
    /// Early versions give this, and no reference.
    #[serde(rename = "parentSpanID")]
    parent_span_id: Option<String>,
    operation_name: String,
    references: Option<Vec<Reference>>,
    start_time: Option<Whole>,
    duration: Option<Whole>,
    tags: Option<Vec<Tag>>,
    #[serde(rename = "processID")]
    process_id: Option<String>,
    process: Option<Process>,
}

#[derive(Deserialize)]
#[serde(expecting = "a reference")]
struct Reference {
    #[serde(rename = "refType")]
    kind: String,
    #[serde(rename = "traceID")]
    trace_id: Option<String>,
    #[serde(rename = "spanID")]
    span_id: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a process")]
struct Process {
    service_name: Option<String>,
    tags: Option<Vec<Tag>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a tag")]
struct Tag {
    key: String,
    value: Option<Value>,
}

/// The value of a tag, as text. An address may be a number.
fn tag(tags: Option<&[Tag]>, key: &str) -> Option<String> {
    let value = tags?.iter().find(|tag| tag.key == key)?.value.as_ref()?;
    Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

fn read(text: &str, spans: &mut Gathered) -> Result<(), Diagnostic> {
    each_object(text, |trace| add(trace, spans))
}

fn add(Trace { data, spans, processes }: Trace, all: &mut Gathered) -> Result<(), Diagnostic> {
    all.others += usize::from(data.is_none() && spans.is_none());
    data.into_iter().flat_map(|traces| traces.0).try_for_each(|trace| add(trace, all))?;
    let processes = processes.unwrap_or_default();
    for span in spans.into_iter().flatten() {
        let process = match (&span.process, span.process_id.as_deref()) {
            (Some(process), _) => Some(process),
            (None, None | Some("")) => None,
            (None, Some(id)) => Some(processes.get(id).ok_or_else(|| {
                let (span, id) = (quoted(&span.span_id), quoted(id));
                Diagnostic::new(format!(
                    "the span {span} names the process {id}, which its trace lacks"
                ))
            })?),
        };
        let host = HOST_KEYS.iter().find_map(|key| tag(process?.tags.as_deref(), key));
        let referred = |kind: &str| {
            let is_own =
                |it: &Reference| it.trace_id.as_ref().is_none_or(|id| *id == span.trace_id);
            let mut references = span.references.iter().flatten();
            references.find(|it| it.kind == kind && is_own(it)).map(|it| it.span_id.clone())
        };
        let legacy = span.parent_span_id.filter(|id| id.bytes().any(|digit| digit != b'0'));
        let (caller, followed) = (referred("CHILD_OF"), referred("FOLLOWS_FROM"));
        let may_answer_parent = caller.is_some() || followed.is_none();
        let start = known(span.start_time.map(Whole::as_micros));
        let end = start.zip(span.duration).map(|(start, duration)| start + duration.as_micros());
        all.add(Written {
            parent: caller.or(legacy).or(followed),
            may_answer_parent,
            trace: span.trace_id,
            id: span.span_id,
            name: Some(span.operation_name),
            kind: SpanKind::named(&tag(span.tags.as_deref(), "span.kind").unwrap_or_default()),
            service: process.and_then(|process| process.service_name.as_deref()),
            host: host.as_deref(),
            times: [start, end],
        })?;
    }
    Ok(())
}
