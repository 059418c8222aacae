//! A rule, as it was written.

use super::Span;

/// The forms of a rule, less their numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Response,
    Absence,
    Precedence,
    Period,
    Rate,
    Shortest,
    Longest,
    Exclusion,
    Existence,
    Concurrency,
}

pub(crate) struct WrittenRule {
    pub(crate) shape: Shape,
    /// The events for the form's A, B and C.
    pub(crate) events: [Vec<Span>; 3],
    pub(crate) durations: Vec<Span>,
    pub(crate) count: Option<Span>,
}
