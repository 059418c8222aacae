//! The spans of distributed traces, as records: one for each span's start, and one for its end.
//!
//! The links between them are made once all logs are read, in `scenario/span_links`, since a span's
//! parent may be in another file.
//!
//! | file | does |
//! |---|---|
//! | `signs` | tells the three formats from each other, and from other JSON |
//! | `values` | the JSON that they share |
//! | `zipkin`, `jaeger`, `otlp` | each format's fields |

mod jaeger;
mod otlp;
mod signs;
mod values;
mod zipkin;

use std::sync::Arc;

use ffdevs_engine::Text;
use foldhash::HashMap;
use jiff::Timestamp;

use super::{Format, Opened, Reader, Signature};
use crate::base::{
    Diagnostic, DiagnosticInternals, Interner, Remarks, WarningKind, counted, counted_from, quoted,
};
use crate::columns::{Header, Places, Record, Span, SpanKind};
use crate::flags::Flags;

const MOST_SPANS: usize = 5_000_000;

/// The service of a span that names none. OpenTelemetry calls it so too.
const NO_SERVICE: &str = "unknown_service";

/// The attributes of a process that tell its host, best first. The last two tell only a process.
/// To take two processes of one host for two clocks rules out no time that can be.
const HOST_KEYS: [&str; 8] = [
    "host.name",
    "hostname",
    "host.id",
    "ip",
    "host.ip",
    "k8s.node.name",
    "k8s.pod.name",
    "service.instance.id",
];

/// With `--time`, the user asks for the file's own fields, so it is a table of JSON objects.
pub(super) const FORMAT: Signature<str> = Signature {
    is_likely: |text, flags| flags.time.is_none() && signs::dialect(text).is_some(),
    open,
};

/// One of the three formats.
struct Dialect {
    name: &'static str,
    /// A field that every span has once, with its quotes.
    mark: &'static str,
    read: fn(&str, &mut Gathered) -> Result<(), Diagnostic>,
}

/// A span as its format gives it.
struct Written<'a> {
    trace: String,
    id: String,
    parent: Option<String>,
    may_answer_parent: bool,
    name: Option<String>,
    kind: SpanKind,
    service: Option<&'a str>,
    host: Option<&'a str>,
    /// In nanoseconds since 1970.
    times: [Option<u128>; 2],
}

/// The spans of a file so far.
#[derive(Default)]
struct Gathered {
    /// Their clocks all have their hosts as yet.
    spans: Vec<Span>,
    names: Interner,
    /// The objects at the top of the file that hold no spans.
    others: usize,
}

impl Gathered {
    fn add(&mut self, written: Written<'_>) -> Result<(), Diagnostic> {
        let Written { trace, id, parent, may_answer_parent, name, kind, service, host, .. } =
            written;
        let refuse = |cause: &str| {
            Diagnostic::new(format!(
                "span number {} ({}) {cause}",
                self.spans.len() + 1,
                quoted(&id)
            ))
        };
        if id.is_empty() {
            return Err(refuse("has no id"));
        }
        let [start, end] = written.times.map(|time| time.map(i64::try_from).transpose());
        let (Ok(start), Ok(end)) = (start, end) else {
            return Err(refuse("has a time after the year 2262")
                .help("Zipkin and Jaeger count in microseconds, and OTLP in nanoseconds"));
        };
        let service = service.map(str::trim).filter(|name| !name.is_empty()).unwrap_or(NO_SERVICE);
        let clock = match host.map(str::trim).filter(|host| !host.is_empty()) {
            Some(host) => self.names.intern(&format!("{service}@{host}")),
            None => self.names.intern(service),
        };
        self.spans.push(Span {
            trace,
            id,
            // Some writers give a root the parent `0000000000000000`.
            parent: parent.filter(|parent| parent.bytes().any(|digit| digit != b'0')),
            may_answer_parent,
            name: name.unwrap_or_default(),
            kind,
            service: self.names.intern(service),
            clock,
            times: [start, end],
        });
        Ok(())
    }
}

fn open<'a>(text: &'a str, flags: &Flags<'a>, remarks: &mut Remarks) -> Opened<'a> {
    let dialect = signs::dialect(text).expect("the format was told by its signs");
    if text.len() / dialect.mark.len() > MOST_SPANS
        && text.matches(dialect.mark).nth(MOST_SPANS).is_some()
    {
        let cause = format!("a file may have at most {MOST_SPANS} spans");
        return Err(Diagnostic::new(cause).help("export fewer traces"));
    }
    let mut gathered = Gathered::default();
    (dialect.read)(text, &mut gathered)?;
    let Gathered { mut spans, others, .. } = gathered;
    // Another log may have the same service on another host.
    if !flags.is_one_of_several {
        drop_lone_hosts(&mut spans);
    }
    if others > 0 {
        remarks.note(format!("skipped {} with no spans", counted(others, "JSON object")));
    }
    remark(&spans, remarks);

    let (spans, mut header) =
        (Arc::<[Span]>::from(spans), Header::implied(Span::HEADINGS.into_iter()));
    header.known.places = Places::Spans(spans.iter().map(|span| Text::from(&*span.id)).collect());
    header.known.has_own_names = true;
    header.known.spans = Some(spans.clone());
    Ok((header, Format::new(dialect.name, Ends { spans, next: 0 })))
}

/// Calls the clock of a service that has one host by the service alone.
fn drop_lone_hosts(spans: &mut [Span]) {
    let mut only_clocks = HashMap::<Text, Option<Text>>::default();
    for Span { service, clock, .. } in &*spans {
        let only = only_clocks.entry(service.clone()).or_insert_with(|| Some(clock.clone()));
        only.take_if(|only| only != clock);
    }
    for span in spans.iter_mut().filter(|span| only_clocks[&span.service].is_some()) {
        span.clock = span.service.clone();
    }
}

fn remark(spans: &[Span], remarks: &mut Remarks) {
    let described = |is_one: fn(&&Span) -> bool| {
        let mut all = spans.iter().filter(is_one);
        let (first, count) = (quoted(&all.next()?.id), 1 + all.count());
        Some(counted_from(count, "span", &first))
    };
    let missing = [
        (described(|it| it.times == [None; 2]), "both rows"),
        (described(|it| matches!(it.times, [None, Some(_)])), "the `start`"),
        (described(|it| matches!(it.times, [Some(_), None])), "the `end`"),
    ];
    for (spans, what) in missing {
        let Some(spans) = spans else { continue };
        let message = format!("left out {what} of {spans}, since the file gives no time for that");
        remarks.warn(WarningKind::DROPPED_ROWS, message);
    }
    if let Some(spans) = described(|it| &*it.service == NO_SERVICE) {
        remarks.note(format!("no service is named for {spans}; they count as `{NO_SERVICE}`"));
    }
}

/// Yields the start and then the end of each span, where it has their times.
struct Ends {
    spans: Arc<[Span]>,
    /// Twice the index of the next span, and 1 more for its end.
    next: usize,
}

impl<'a> Reader<'a> for Ends {
    fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        while let Some(span) = self.spans.get(self.next / 2) {
            let (index, side) = (self.next / 2, self.next % 2);
            self.next += 1;
            let Some(nanos) = span.times[side] else { continue };
            let time =
                Timestamp::from_nanosecond(nanos.into()).expect("it is before the year 2263");
            let cells: [&str; Span::HEADINGS.len()] = [
                &time.to_string(),
                Span::PORTS[side],
                &span.trace,
                &span.id,
                &span.service,
                &span.name,
                span.kind.name(),
                &span.clock,
            ];
            record.line = index as u32 + 1;
            record.cells.resize(Span::HEADINGS.len(), "".into());
            for (cell, text) in record.cells.iter_mut().zip(cells) {
                text.trim().clone_into(cell.to_mut());
            }
            return Ok(true);
        }
        Ok(false)
    }
}
