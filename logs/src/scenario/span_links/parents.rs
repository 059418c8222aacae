//! Finds the span that each span comes from, among those of all logs.
//!
//! An id need not be one span's. In Zipkin a client and its server may share one, a message may have
//! several receivers with its id, and a span may be reported in pieces or twice.

use foldhash::HashMap;

use crate::columns::{Span, SpanKind};

/// What a span comes from. A number is the index of a span.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parent {
    /// It is a root.
    None,
    /// No log has its parent.
    Absent,
    /// Several spans could be its parent.
    Ambiguous,
    /// The client that called it, and waits for its end.
    Client(usize),
    /// A span that started no later.
    Other(usize),
}

/// The spans of one sort that have one id.
#[derive(Clone, Copy, Default)]
enum Found {
    #[default]
    None,
    One(usize),
    Several,
}

#[derive(Default)]
struct Namesakes {
    clients: Found,
    /// Servers, and whatever else shares a client's id.
    others: Found,
    /// Whether one of them is a server, even with no time.
    has_server: bool,
}

/// A trace and an id in it. Some writers drop the zeros at their start.
type Key<'a> = (&'a str, &'a str);

fn key<'a>(span: &'a Span, id: &'a str) -> Key<'a> {
    (span.trace.trim_start_matches('0'), id.trim_start_matches('0'))
}

/// The parent of each span, and the spans that repeat an earlier one.
pub(super) fn find(spans: &[&Span]) -> (Vec<Parent>, Vec<usize>) {
    let (mut named, mut repeats) = (HashMap::<Key<'_>, Namesakes>::default(), Vec::new());
    let mut on_clock = HashMap::<(Key<'_>, &str), Found>::default();
    let add = |found: &mut Found, index: usize| {
        let facts = |index: usize| (spans[index].kind, spans[index].times, &spans[index].clock);
        let is_repeat = matches!(*found, Found::One(other) if facts(other) == facts(index));
        *found = match *found {
            Found::None => Found::One(index),
            same if is_repeat => same,
            _ => Found::Several,
        };
        is_repeat
    };
    for (index, span) in spans.iter().enumerate() {
        let namesakes = named.entry(key(span, &span.id)).or_default();
        namesakes.has_server |= span.kind == SpanKind::Server;
        if span.times == [None; 2] {
            continue;
        }
        let is_repeat = if span.kind == SpanKind::Client {
            add(&mut namesakes.clients, index)
        } else {
            add(&mut namesakes.others, index);
            add(on_clock.entry((key(span, &span.id), &span.clock)).or_default(), index)
        };
        repeats.extend(is_repeat.then_some(index));
    }
    let parent = |span: &&Span| {
        let (own, is_server) = (key(span, &span.id), span.kind == SpanKind::Server);
        match named[&own].clients {
            Found::One(client) if is_server => return Parent::Client(client),
            Found::Several if is_server => return Parent::Ambiguous,
            _ => {}
        }
        let Some(wanted) = span.parent.as_ref().map(|id| key(span, id)).filter(|it| *it != own)
        else {
            return Parent::None;
        };
        let Some(namesakes) = named.get(&wanted) else { return Parent::Absent };
        let is_answer = is_server && span.may_answer_parent && !namesakes.has_server;
        match (namesakes.others, on_clock.get(&(wanted, &*span.clock)), namesakes.clients) {
            (Found::None, _, Found::One(client)) if is_answer => Parent::Client(client),
            (Found::One(parent), _, Found::None) => Parent::Other(parent),
            (Found::One(server), ..) if spans[server].kind == SpanKind::Server => {
                Parent::Other(server)
            }
            // Of several servers, the parent is the one in the child's own process.
            (_, Some(&Found::One(server)), _) if spans[server].kind == SpanKind::Server => {
                Parent::Other(server)
            }
            // Whichever server is the parent, its client started no later.
            (Found::None, _, Found::One(client)) => Parent::Other(client),
            (.., Found::One(client)) if namesakes.has_server => Parent::Other(client),
            // The parent has no time, and the reader has warned of that.
            (Found::None, _, Found::None) => Parent::None,
            _ => Parent::Ambiguous,
        }
    };
    (spans.iter().map(parent).collect(), repeats)
}
