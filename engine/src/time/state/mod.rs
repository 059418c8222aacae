//! All that one branch knows about time: a zone, and what hangs on its variables.
//!
//! Between steps it is in [normal form](crate::normal).

mod alarm;
mod apart;
mod countdowns;
mod forget;
mod horizon;
mod instant;
mod lane;
mod saving;
mod select;
mod symmetry;
mod tied;
mod transition;

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::{Constraint, Point, Zone};
use ffdevs_trees::internal::{Note, PartId, RowId, Timing};

pub(crate) use self::countdowns::Countdown;
use self::countdowns::Countdowns;
use self::instant::Instant;
use self::lane::Lane;
use self::select::Candidate;
pub(crate) use self::select::Next;
use self::tied::Tied;
use crate::scenario::Plan;
use crate::step::Finding;

pub(crate) struct Timeline {
    zone: Zone,
    /// The time of the last step, or the start.
    now: Point,
    /// Whether there has been a step. Only the first can take a row at `now`.
    begun: bool,
    /// Whether the branch has crossed the horizon, in a look ahead.
    pub(crate) is_past_horizon: bool,
    lanes: Vec<Lane>,
    tied: Tied,
    timers: Countdowns,
    /// Facts and times that its owner wants kept with each node.
    pub(crate) memory: Vec<i64>,
    pub(crate) marks: Vec<Point>,

    notes_timers: bool,
    encloses: bool,
    pub(crate) trace: Trace,
    /// The events in reach of the step under way, and a time by which one surely comes, or else
    /// some time past the horizon.
    candidates: Vec<Candidate>,
    deadline: i64,
    instant: Instant,
    /// Whether the step under way has. The trace lends its rows to the transitions.
    has_taken_rows: bool,
    renaming: Vec<Option<Point>>,
    spare: Zone,
}

/// What the step under way has done.
#[derive(Default)]
pub(crate) struct Trace {
    pub(crate) rows: Vec<RowId>,
    pub(crate) due: Vec<PartId>,
    pub(crate) notes: Vec<Note>,
    pub(crate) findings: Vec<Finding>,
    fresh: u32,
    constraints: Vec<Constraint>,
    time: Point,
    kept: Vec<Point>,
}

impl Trace {
    pub(crate) fn timing(&self) -> Timing<'_> {
        Timing {
            fresh: self.fresh,
            constraints: &self.constraints,
            time: self.time,
            kept: &self.kept,
        }
    }

    fn reset(&mut self, now: Point) {
        self.rows.clear();
        self.due.clear();
        self.notes.clear();
        self.findings.clear();
        self.fresh = 0;
        self.constraints.clear();
        self.time = now;
        self.kept.clear();
    }
}

impl Timeline {
    /// The start, in the middle of the step that enters the first states.
    pub(crate) fn new(plan: &Plan<'_>) -> Self {
        let now = Point::exact(plan.legend.start.as_nanos());
        let mut timeline = Self {
            zone: Zone::default(),
            now,
            begun: false,
            is_past_horizon: false,
            lanes: vec![Lane::default(); plan.lanes.len()],
            tied: Tied::default(),
            timers: Countdowns::new(plan.legend.parts.len(), plan.shares_timers),
            memory: Vec::new(),
            marks: Vec::new(),
            encloses: plan.legend.encloses,
            notes_timers: plan.notes_timers,
            trace: Trace { time: now, ..Trace::default() },
            candidates: Vec::new(),
            deadline: 0,
            instant: Instant::Open,
            has_taken_rows: false,
            renaming: Vec::new(),
            spare: Zone::default(),
        };
        for (lane, clock) in (1..plan.lanes.len()).zip(&plan.legend.clocks) {
            let offset = timeline.add_time(0);
            let (least, most) =
                (Point::exact(clock.least.as_nanos()), Point::exact(clock.most.as_nanos()));
            timeline.assume(least.precedes(offset, clock.least_open));
            timeline.assume(offset.by(most));
            timeline.lanes[lane].anchor = offset;
        }
        timeline
    }

    pub(crate) fn now(&self) -> Point {
        self.now
    }

    /// How long after `mark` the step under way can be.
    pub(crate) fn since(&self, mark: Point) -> Interval {
        self.zone.difference(self.trace.time, mark)
    }

    /// A new time, about which nothing is known. It is measured from `near`, to keep bounds small.
    fn add_time(&mut self, near: i64) -> Point {
        self.trace.fresh += 1;
        Point { variable: self.zone.add_variable(), offset: near }
    }

    /// Narrows the zone by a constraint that it allows.
    #[inline]
    fn assume(&mut self, constraint: Constraint) {
        if !self.zone.implies(constraint) {
            assert!(self.zone.constrain(constraint), "the zone allows what is assumed");
            self.trace.constraints.push(constraint);
        }
    }
}
