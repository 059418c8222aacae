//! Which row each start and end of a span has become, so that the rows can be linked later.

use std::sync::Arc;

use super::OpenLog;
use crate::columns::{Record, Span};

/// The spans of all logs whose links are wanted.
#[derive(Default)]
pub(crate) struct SpanRows {
    pub(crate) logs: Vec<Arc<[Span]>>,
    /// For each of their spans, the places of the rows of its start and its end, where those are kept.
    pub(crate) places: Vec<[Option<usize>; 2]>,
}

/// The spans of a log, unless `--after ''` leaves their links out.
fn linked_spans<'a>(log: &OpenLog<'a>) -> Option<&'a Arc<[Span]>> {
    log.header.known.spans.as_ref().filter(|_| log.reading.flags.after != Some(""))
}

impl SpanRows {
    /// Takes the next log.
    pub(super) fn open(&mut self, log: &OpenLog<'_>) {
        if let Some(spans) = linked_spans(log) {
            self.logs.push(spans.clone());
            self.places.resize(self.places.len() + spans.len(), [None; 2]);
        }
    }

    /// Notes that a record of that log is the row at `place`. If it is several rows, they have one
    /// true time, so the first is enough.
    pub(super) fn keep(&mut self, log: &OpenLog<'_>, record: &Record<'_>, place: usize) {
        if let Some(spans) = linked_spans(log) {
            let span = self.places.len() - spans.len() + record.line as usize - 1;
            let is_end = record.cell(Span::PORT_COLUMN) == Span::PORTS[1];
            self.places[span][usize::from(is_end)].get_or_insert(place);
        }
    }
}
