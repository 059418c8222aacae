//! What a step can show about the question, besides where it leads.

use ffdevs_intervals::{Interval, Time};
use ffdevs_trees::internal::{PartId, RowId};
use ffdevs_trees::{State, Value};

use crate::scenario::Watermark;

/// What a step has shown about the user's question. It is true of some run.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Finding {
    /// The part can be in this state at any one of these times, once all steps are over.
    Holds(PartId, State, Interval),
    /// The same for many parts at once. The question's table of configurations has them and their
    /// states, at this place.
    AllHold(usize, Interval),
    /// The property can hit, or can miss, at any one of these times, once all steps are over.
    Hits(bool, Interval),
    /// An instant is over without a hit, but the property would hit once that instant's events are
    /// past. So an instant made by an independent part could hit, and groups cannot be checked
    /// apart.
    HitsBetweenInstants,
    /// A violation can begin at any one of these times, for this cause.
    Began(Interval, Cause),
    /// A violation that began in the stretch at this place can end for this cause.
    Ceased(usize, Cause),
    /// A run can have no violation that begins in the stretch at this place.
    Avoided(usize),
    /// What becomes of some runs after the horizon.
    Later(Continuation),
    /// This value can leave the model, by the output port at this place, at any one of these times.
    Sent(u32, Value, Interval),
    /// One event can follow another after this long.
    Delay(Interval),
    /// An event can have waited this long for the other, when the run ends.
    Unanswered(Interval),
    /// A rule can measure this.
    Case(Case),
    /// A violation of a rule can be charged to this row, perhaps for what was measured in this case.
    Charged(RowId, Option<Box<Case>>),
    /// This row can be charged with no violation.
    Cleared(RowId),
    /// A rule's deadline can still run at the horizon. If the run has had no violation, this is when
    /// its first deadline ends.
    Pending(Option<Interval>),
    /// A branch cannot go on until more of the log is known.
    Waiting(Box<Wait>),
    /// An output task can turn out so, in real time.
    Task(Box<TaskOutcome>),
    /// Some schedules end in a deadlock.
    Deadlock,
}

/// Why some branches wait for the rows still to come.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Wait {
    /// The least watermark at which one of them can go on, if no more rows come.
    pub(crate) wake: Option<Watermark>,
    /// With no more rows, none has a step before this time.
    pub(crate) next: Option<Time>,
    /// The watermark from which they have nothing left to do or to remember, if there is one.
    pub(crate) rest: Option<Watermark>,
}

impl Wait {
    /// That of no branch.
    pub(crate) const NONE: Self = Self { wake: None, next: None, rest: Some(Watermark::LEAST) };

    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            wake: self.wake.into_iter().chain(other.wake).min(),
            next: self.next.into_iter().chain(other.next).min(),
            rest: self.rest.zip(other.rest).map(|(one, other)| one.max(other)),
        }
    }
}

/// Where the time of a step comes from, traced back through the timers.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Cause {
    /// With no row, it is traced to the start.
    pub(crate) row: Option<RowId>,
    /// Whether several events shared a time on the way, so that it could as well be another row.
    pub(crate) is_tie: bool,
    /// Whether an uncertain delay lies on the way.
    pub(crate) is_loose: bool,
}

/// A duration that a rule has measured, from one event to another or to the horizon.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Case {
    /// The rows of its two events, where they have any.
    pub(crate) rows: [Option<RowId>; 2],
    /// Whether an event has ended it, and not the horizon.
    pub(crate) is_ended: bool,
    pub(crate) measured: Interval,
    /// When it ends.
    pub(crate) time: Interval,
}

/// What becomes of some runs that have reached the horizon without a hit.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Continuation {
    /// Their first hit comes at one of these times.
    Hit(Interval),
    /// They come to rest without one.
    Quiet,
    /// They were not followed far enough to say.
    Unsettled,
}

/// How one output task turns out, in some runs.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct TaskOutcome {
    pub(crate) part: PartId,
    pub(crate) state: State,
    pub(crate) is_optional: bool,
    pub(crate) is_dropped: bool,
    pub(crate) response: Option<Interval>,
    pub(crate) slack: Option<Interval>,
    /// It is given only where the model has locks.
    pub(crate) blocked: Option<Interval>,
}

impl TaskOutcome {
    pub(crate) fn dropped(part: PartId, state: State) -> Self {
        let (response, slack, blocked) = Default::default();
        Self { part, state, is_optional: true, is_dropped: true, response, slack, blocked }
    }
}
