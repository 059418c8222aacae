//! Tells a file of spans by the names of the fields at its start. The JSON need not be whole, so
//! that a file which is cut short is refused as what it is.

use foldhash::HashSet;

use super::{Dialect, jaeger, otlp, zipkin};
use crate::columns::Heading;

/// How many bytes are looked at.
const START: usize = 128 * 1024;

/// All the fields of a span in Zipkin's version 2.
const ZIPKIN_FIELDS: &str = "traceId id parentId name kind timestamp duration debug shared \
    localEndpoint remoteEndpoint annotations tags";

pub(super) fn dialect(text: &str) -> Option<&'static Dialect> {
    let text = Some(text.trim_start()).filter(|text| text.starts_with(['[', '{']))?;
    let fields = fields(&text[..text.floor_char_boundary(START)]);
    let has = |depth, name| fields.contains(&(depth, name));
    let outermost = || fields.iter().filter(|(depth, _)| *depth == 1).map(|(_, name)| *name);

    let is_otlp = [1, 2]
        .into_iter()
        .any(|it| has(it, "resourceSpans") || has(it, "resource_spans"))
        || (has(1, "batches") && (has(2, "scopeSpans") || has(2, "instrumentationLibrarySpans")));
    let is_jaeger = |depth| has(depth, "spans") && has(depth + 1, "spanID");
    let has_zipkin_fields_alone =
        || outermost().all(|name| ZIPKIN_FIELDS.split(' ').any(|own| own == name));
    let is_zipkin = has(1, "traceId")
        && has(1, "id")
        && (has(1, "localEndpoint") || (has(1, "duration") && has_zipkin_fields_alone()));
    let dialect = match () {
        () if is_otlp => &otlp::DIALECT,
        () if is_jaeger(1) || (has(1, "data") && is_jaeger(2)) => &jaeger::DIALECT,
        () if is_zipkin => &zipkin::DIALECT,
        () => return None,
    };
    // Objects that have a column of times are a table, whatever else they have.
    let is_table = outermost().any(|name| matches!(&*Heading::new(name).name, "time" | "earliest"));
    (!is_table).then_some(dialect)
}

/// The name of each field, with the number of objects that it is in.
fn fields(text: &str) -> HashSet<(usize, &str)> {
    let (mut fields, mut depth, mut last_string) = (HashSet::default(), 0_usize, "");
    let mut bytes = text.bytes().enumerate();
    while let Some((place, byte)) = bytes.next() {
        match byte {
            b'{' => depth += 1,
            b'}' => depth = depth.saturating_sub(1),
            b':' => drop(fields.insert((depth, last_string))),
            b'"' => {
                let mut is_escaped = false;
                let end = bytes.find(|&(_, byte)| {
                    let is_end = byte == b'"' && !is_escaped;
                    is_escaped = byte == b'\\' && !is_escaped;
                    is_end
                });
                last_string = end.map_or("", |(end, _)| &text[place + 1..end]);
            }
            _ => {}
        }
    }
    fields
}
