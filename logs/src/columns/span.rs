//! One span of a distributed trace, whichever format it was written in.

use ffdevs_engine::Text;

/// A stretch of work in one service. Its start and its end are a record each.
pub(crate) struct Span {
    pub(crate) trace: String,
    pub(crate) id: String,
    /// The id of its parent in the same trace.
    pub(crate) parent: Option<String>,
    /// Whether the parent may be the client that waits for it. That is not so where it only follows
    /// from its parent, or shares its id with its client.
    pub(crate) may_answer_parent: bool,
    pub(crate) name: String,
    pub(crate) kind: SpanKind,
    pub(crate) service: Text,
    /// The service, with its host where that is needed to tell its clocks apart.
    pub(crate) clock: Text,
    /// Its start and its end, in nanoseconds since 1970.
    pub(crate) times: [Option<i64>; 2],
}

impl Span {
    pub(crate) const HEADINGS: [&str; 8] =
        ["time", "port", "trace", "span", "service", "name", "kind", "clock"];
    pub(crate) const PORT_COLUMN: usize = 1;
    pub(crate) const PORTS: [&str; 2] = crate::flags::START_AND_END;
}

/// A span's part in a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SpanKind {
    Unstated,
    Internal,
    Server,
    Client,
    Producer,
    Consumer,
}

impl SpanKind {
    /// In the order of their numbers in OTLP.
    pub(crate) const ALL: [Self; 6] = [
        Self::Unstated,
        Self::Internal,
        Self::Server,
        Self::Client,
        Self::Producer,
        Self::Consumer,
    ];

    /// The kind with this name, in any case.
    pub(crate) fn named(name: &str) -> Self {
        let kind = Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name));
        kind.unwrap_or(Self::Unstated)
    }

    pub(crate) fn name(self) -> &'static str {
        ["", "internal", "server", "client", "producer", "consumer"][self as usize]
    }
}
