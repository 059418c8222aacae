//! All that one branch knows about time: a polyhedron, and the rows and timers whose times are points
//! on its variables. Unless the model computes with [amounts], the polyhedron is just a zone.
//!
//! A step has three phases. [`TimeState::survey`] lists the events that can come next,
//! [`TimeState::select`] decides which do, and after the transitions [`TimeState::forget`] restores
//! the [normal form](super::normal).

mod alarm;
mod amounts;
mod countdowns;
mod cursor;
mod domain;
mod forget;
mod horizon;
mod instant;
mod open_end;
mod saving;
mod select;
mod serial;
mod symmetry;
mod tied;
mod transition;
mod undated;

use std::sync::Arc;

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::{Constraint, Inequality, Point, Polyhedron};
use ffdevs_trees::internal::{Note, PartId, RowId, Timing};

use self::amounts::Slots;
pub(crate) use self::amounts::UNFOLLOWED;
pub(crate) use self::countdowns::Countdown;
use self::countdowns::Countdowns;
use self::cursor::RowCursor;
use self::domain::TimeDomain;
use self::instant::Instant;
use self::select::Candidate;
pub(crate) use self::select::Next;
use self::serial::Serial;
use self::tied::Tied;
use self::undated::Undated;
use crate::scenario::Plan;
use crate::step::Finding;

/// The times of one branch: those of its rows, of its parts' timers, and of its last step.
#[derive(Default)]
pub(crate) struct TimeState {
    times: Polyhedron,
    /// The time of the last step, or the start.
    now: Point,
    /// Whether there has been a step. Rows at one time are all taken in one step, so only the first
    /// step can take a row at `now`.
    begun: bool,
    /// Whether the branch has crossed the horizon, in a look ahead.
    pub(crate) is_past_horizon: bool,
    /// For each of [`Plan::rows_by_clock`], which rows are still to come.
    cursors: Vec<RowCursor>,
    tied: Tied,
    serial: Serial,
    timers: Countdowns,
    slots: Slots,
    undated: Option<Undated>,
    /// How often a part has asked what time it is, past the horizon. A node is then no repeat of one
    /// before that, whatever its timers are.
    date_readings: i64,
    /// Numbers that the scheduler or the monitor keeps with each node. Nodes merge only if they
    /// agree.
    pub(crate) memory: Vec<i64>,
    /// Times that they keep with each node, such as the start of a delay that is being measured.
    pub(crate) marks: Vec<Point>,
    /// A monitor's alarm: the part that labels name for it, and how long after the first mark it is
    /// due. It follows from the monitor's state, and so is not saved.
    pub(crate) alarm: Option<(PartId, i64)>,

    notes_timers: bool,
    domain: &'static dyn TimeDomain,
    /// See [`Plan::follows`].
    follows: Option<Arc<[PartId]>>,
    pub(crate) current: CurrentStep,
    /// The events that can be in the current step.
    candidates: Vec<Candidate>,
    /// A time by which one of those surely comes, or else some time past the horizon.
    deadline: i64,
    instant: Instant,
    /// Whether the current step has taken a row. `current.rows` cannot tell, because it is taken
    /// out while the transitions run.
    has_taken_rows: bool,
    renaming: Vec<Option<Point>>,
    spare: Polyhedron,
}

/// What the current step has done so far. It becomes the record of an edge.
#[derive(Default)]
pub(crate) struct CurrentStep {
    pub(crate) rows: Vec<RowId>,
    pub(crate) due: Vec<PartId>,
    pub(crate) notes: Vec<Note>,
    pub(crate) findings: Vec<Finding>,
    /// The number of variables that the step has added to the zone.
    fresh: u32,
    constraints: Vec<Constraint>,
    sums: Vec<Inequality>,
    time: Point,
    /// Each variable of the next node, as a point on this step's variables.
    kept: Vec<Point>,
    /// What tells its amounts from those of all other steps, once it has any.
    stamp: Option<u64>,
    /// Whether it is the start, which cannot branch.
    is_start: bool,
    /// Whether something was assumed that no time meets.
    is_void: bool,
}

impl CurrentStep {
    pub(crate) fn timing(&self) -> Timing<'_> {
        let Self { fresh, constraints, sums, time, kept, .. } = self;
        Timing { fresh: *fresh, constraints, sums, time: *time, kept }
    }

    fn reset(&mut self, now: Point) {
        self.rows.clear();
        self.due.clear();
        self.notes.clear();
        self.findings.clear();
        self.fresh = 0;
        self.constraints.clear();
        if !self.sums.is_empty() {
            self.sums.clear();
        }
        self.time = now;
        (self.stamp, self.is_start, self.is_void) = (None, false, false);
        self.kept.clear();
    }
}

impl TimeState {
    /// The state at the start time, ready for the parts to enter their first states.
    pub(crate) fn new(plan: &Plan<'_>) -> Self {
        let now = Point::exact(plan.legend.start.as_nanos());
        let mut time_state = Self {
            now,
            cursors: vec![RowCursor::default(); plan.rows_by_clock.len()],
            timers: Countdowns::new(plan.legend.parts.len(), plan.shares_timers),
            undated: plan.forgets.map(|_| Undated::AT_START),
            domain: domain::of(plan.legend.domain),
            follows: plan.follows.clone(),
            notes_timers: plan.notes_timers,
            current: CurrentStep { time: now, is_start: true, ..CurrentStep::default() },
            ..Self::default()
        };
        time_state.serial.taken = vec![0; plan.lanes.as_ref().map_or(0, |it| it.lanes.len())];
        // To grow a zone one variable at a time is a good part of a very short search.
        [&mut time_state.times, &mut time_state.spare]
            .into_iter()
            .for_each(|it| it.zone.reserve(4));
        for (cursor, clock) in (1..plan.rows_by_clock.len()).zip(&plan.legend.clocks) {
            let offset = time_state.add_time(0);
            let (least, most) =
                (Point::exact(clock.least.as_nanos()), Point::exact(clock.most.as_nanos()));
            time_state.assume(least.precedes(offset, clock.least_open));
            time_state.assume(offset.by(most));
            time_state.cursors[cursor].anchor = offset;
        }
        time_state.add_parameters(&plan.legend);
        time_state
    }

    pub(crate) fn now(&self) -> Point {
        self.now
    }

    /// How long after `mark` the step under way can be.
    pub(crate) fn since(&self, mark: Point) -> Interval {
        self.times.difference(self.current.time, mark)
    }

    /// A new time, about which nothing is known. It is measured from `near`, to keep bounds small.
    fn add_time(&mut self, near: i64) -> Point {
        self.current.fresh += 1;
        Point { variable: self.times.zone.add_variable(), offset: near }
    }

    /// Narrows the zone by a constraint that it allowed when the choice was made.
    ///
    /// In a zone, constraints that each bound a time from below can be met together if each can be
    /// met alone, and choices rely on that. With sums it is not so: see [`is_possible`](Self::is_possible).
    #[inline]
    fn assume(&mut self, constraint: Constraint) {
        if self.times.zone.implies(constraint) {
            return;
        } else if !self.times.zone.constrain(constraint) {
            assert!(!self.times.is_zone(), "the zone allows what is assumed");
            self.current.is_void = true;
        }
        self.current.constraints.push(constraint);
    }

    /// Whether some times meet all that the step has assumed. Where there are sums, the zone offers
    /// every choice that can happen, and this weeds out the others.
    #[inline]
    fn is_possible(&self) -> bool {
        self.times.is_zone() || !(self.current.is_void || self.times.is_empty())
    }
}
