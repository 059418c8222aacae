//! What the coordinator and the other processes say to each other.

use std::hash::BuildHasher;
use std::rc::Rc;

use ffdevs_intervals::internal::{Constraint, Inequality, Point};
use ffdevs_trees::internal::{Effect, Note, PartId, Record, RowId, Timing};
use ffdevs_trees::{Amount, Ending};
use foldhash::fast::FixedState;
use serde::{Deserialize, Serialize};

use super::remote::{Call, Reply};
use crate::model::Saved;
use crate::step::Finding;
use crate::time::EncodedState;

/// From the coordinator, to a process that waits. A `slot` is the place of the crash page to use.
#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    /// Fork a process that waits as this one does.
    Copy,
    /// Make the parts, and enter their first states. With `is_again`, print nothing.
    Start { slot: usize, is_again: bool },
    /// Take steps that another process has taken before.
    Replay { slot: usize, steps: Vec<ReplayStep> },
    /// Take a step. Give the script's answers, and then fork at open questions: at most `forks`
    /// times, after which the answer is `true`.
    Step { slot: usize, encoded: Rc<EncodedState>, script: Vec<bool>, forks: usize },
    /// The parent has had the answer `true`. Go on with `false`.
    Resume { forks: usize },
    /// In a single run, call a part.
    Call(usize, Call),
    /// The answer to the question that such a call has asked.
    Answer(usize),
    /// The same, where it has asked for a time.
    Time(Amount),
}

/// To the coordinator.
#[derive(Serialize, Deserialize)]
pub(super) enum Report {
    /// It has forked after so many answers. The child waits, and its socket is enclosed.
    Forked {
        child: i32,
        answers: usize,
    },
    /// The system gave no process, or no socket.
    Refused,
    /// A crash note that is too long for the crash page.
    Running(CrashNote),
    /// The step is over.
    Stepped {
        answers: Vec<bool>,
        edge: Box<Edge<ReachedNode>>,
    },
    /// The answers lead to no edge. The step's findings still hold.
    Impossible {
        answers: Vec<bool>,
        findings: Vec<Finding>,
    },
    /// Whether each step did what it had done before.
    Replayed(bool),
    Replied(Reply),
}

/// One step of a path, with all that is needed to take it again.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ReplayStep {
    pub(super) encoded: Rc<EncodedState>,
    pub(super) answers: Vec<bool>,
    /// See [`fingerprint`].
    pub(super) fingerprint: u64,
}

/// A hash of what a step did. A replay compares it, to detect a model that is not deterministic.
pub(super) fn fingerprint(effect: &Effect) -> u64 {
    FixedState::default().hash_one(effect)
}

#[derive(Serialize, Deserialize)]
pub(super) struct Edge<N> {
    pub(super) record: OwnedRecord,
    pub(super) findings: Vec<Finding>,
    pub(super) target: Result<N, Ending>,
}

/// The node at which a process now waits.
#[derive(Serialize, Deserialize)]
pub(super) struct ReachedNode {
    pub(super) encoded: EncodedState,
    /// The parts that the step touched, in order.
    pub(super) saved: Vec<(usize, Option<Saved>)>,
}

/// A [`Record`] that owns what it holds.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct OwnedRecord {
    pub(super) rows: Vec<RowId>,
    pub(super) effect: Effect,
    notes: Vec<Note>,
    fresh: u32,
    constraints: Vec<Constraint>,
    sums: Vec<Inequality>,
    time: Point,
    kept: Vec<Point>,
}

impl OwnedRecord {
    pub(super) fn new(Record { rows, effect, notes, timing }: Record<'_>) -> Self {
        Self {
            rows: rows.to_vec(),
            effect: effect.clone(),
            notes: notes.to_vec(),
            fresh: timing.fresh,
            constraints: timing.constraints.to_vec(),
            sums: timing.sums.to_vec(),
            time: timing.time,
            kept: timing.kept.to_vec(),
        }
    }

    /// The record of a branch that ends without a step. `time` is that of its last step.
    pub(super) fn standing(time: Point) -> Self {
        Self { time, ..Self::default() }
    }

    pub(super) fn borrowed(&self) -> Record<'_> {
        let Self { rows, effect, notes, fresh, constraints, sums, time, kept } = self;
        let timing = Timing { fresh: *fresh, constraints, sums, time: *time, kept };
        Record { rows, effect, notes, timing }
    }
}

/// What sets a step off: its rows, and the parts that are due.
pub(super) type Causes = (Vec<RowId>, Vec<PartId>);

/// The answers and the step so far, as model code is about to run. If that never returns, this is
/// the edge of its failure.
pub(super) type CrashNote = (Vec<bool>, OwnedRecord);
