//! Timing rules: what one says, and the monitor that holds a run to it.

mod monitor;

use std::fmt;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::Duration;
use ffdevs_trees::internal::PartId;

pub(crate) use self::monitor::{MOST_CLOSEST, RuleMonitor, Scope};
use crate::model::Event;

/// A timing rule, such as `after start, done within 20 s`. It displays as it was written.
///
/// `ffdevs_models::language::rule` reads one, and [`Claim::Rule`](crate::Claim::Rule) asks it.
#[derive(Clone, Debug)]
pub struct Rule(Arc<Written>);

#[derive(Clone, Debug)]
struct Written {
    text: String,
    name: Option<String>,
    form: Form,
    /// The events that stand for the form's A, B and C.
    roles: [Vec<Event>; 3],
}

/// What a rule says of its events A, B and C. Exactly a limit is always allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `after A, B within D`.
    Response(Duration),
    /// `after A, no B`, or the same `for D`.
    Absence(Option<Duration>),
    /// `before B, A`, or the same `within D`.
    Precedence(Option<Duration>),
    /// `A every D1 to D2`.
    Period(Duration, Duration),
    /// `at most N A in D`.
    Rate(u32, Duration),
    /// `from A to B, at least D`.
    Shortest(Duration),
    /// `from A to B, at most D`.
    Longest(Duration),
    /// `from A to B, no C`.
    Exclusion,
    /// `from A to B, some C`.
    Existence,
    /// `at most N open from A to B`.
    Concurrency(u32),
}

/// The places of A, B and C among a rule's roles.
const A: usize = 0;
const B: usize = 1;
const C: usize = 2;

impl Form {
    /// The least and the greatest that the rule allows the durations which it measures to be.
    pub(crate) fn limits(self) -> [Option<Duration>; 2] {
        match self {
            Self::Response(most) | Self::Longest(most) => [None, Some(most)],
            Self::Precedence(most) => [None, most],
            Self::Absence(least) => [least, None],
            Self::Rate(_, least) | Self::Shortest(least) => [Some(least), None],
            Self::Period(least, most) => [Some(least), Some(most)],
            Self::Exclusion | Self::Existence | Self::Concurrency(_) => [None; 2],
        }
    }

    /// How long an A may wait, in a rule that time alone can violate.
    pub(crate) fn deadline(self) -> Option<Duration> {
        self.limits()[1].filter(|_| !matches!(self, Self::Precedence(_)))
    }

    /// The role whose events violations are charged to.
    fn charged(self) -> usize {
        match self {
            Self::Absence(_) | Self::Precedence(_) | Self::Shortest(_) | Self::Existence => B,
            Self::Exclusion => C,
            _ => A,
        }
    }

    /// The role that the rule names first. In a run with none of its events, the rule says nothing.
    fn first(self) -> usize {
        if matches!(self, Self::Precedence(_)) { B } else { A }
    }
}

impl Rule {
    /// The name that a study gave it.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    pub(crate) fn form(&self) -> Form {
        self.0.form
    }

    pub(crate) fn first_events(&self) -> &[Event] {
        &self.0.roles[self.form().first()]
    }

    /// Whether every violation is charged to a row, and none to an event of the model.
    pub(crate) fn charges_rows(&self) -> bool {
        self.0.roles[self.form().charged()].iter().all(|event| event.input_port().is_some())
    }

    /// For a plan whose matcher has the rule's [events](RuleInternals::events), and whose legend
    /// shows its monitor as `part`.
    pub(crate) fn bound(&self, part: PartId) -> BoundRule {
        let mut bits = (0..).map(|place| 1_u64 << place);
        let roles = self.0.roles.each_ref().map(|events| bits.by_ref().take(events.len()).sum());
        BoundRule { form: self.form(), roles, part }
    }
}

/// What the other ffdevs crates need of a [`Rule`].
#[ext(RuleInternals)]
pub impl Rule {
    /// The rule of this form, with these events for A, B and C, which answers call `text`.
    fn new(text: String, form: Form, roles: [Vec<Event>; 3]) -> Self {
        Rule(Arc::new(Written { text, name: None, form, roles }))
    }

    /// The same, with a name.
    fn called(self, name: Option<String>) -> Rule {
        Rule(Arc::new(Written { name, ..Arc::unwrap_or_clone(self.0) }))
    }

    /// The events for A, then those for B, then those for C.
    fn events(&self) -> impl Iterator<Item = &Event> {
        self.0.roles.iter().flatten()
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.text)
    }
}

/// A rule whose names have been looked up.
#[derive(Clone, Copy)]
pub(crate) struct BoundRule {
    pub(crate) form: Form,
    /// For A, B and C, the places of its events in the plan's matcher, as bits.
    roles: [u64; 3],
    /// What labels call the monitor. It is the legend's last part, and no part of the model.
    pub(crate) part: PartId,
}

impl BoundRule {
    /// The events that the rule names first, as bits.
    pub(crate) fn first_events(self) -> u64 {
        self.roles[self.form.first()]
    }

    /// The events for A and for B, as bits, if the rule measures from an A to whichever B is nearest.
    pub(crate) fn paired_events(self) -> Option<[u64; 2]> {
        use Form::{Longest, Precedence, Response, Shortest};
        matches!(self.form, Response(_) | Longest(_) | Shortest(_) | Precedence(Some(_)))
            .then_some([self.roles[A], self.roles[B]])
    }
}
