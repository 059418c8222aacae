//! All that one branch knows about time: a zone, and what hangs on its variables.
//!
//! Between steps it is in a normal form, so that branches with the same future are equal: no two
//! variables are a fixed distance apart, each has 0 as its infimum, and they are numbered by first
//! use. A point's constant is then the earliest that it can be.

mod forget;
mod lane;
mod select;
mod transition;
mod words;

use ffdevs_intervals::zone::{Constraint, Point, Variable, Zone};
use ffdevs_trees::record::{Note, PartId, RowId, Timing};

use self::lane::Lane;
use self::select::Candidate;
pub(crate) use self::select::Next;
use crate::agenda::Agenda;
use crate::plan::Plan;

/// Settles a question that the zone leaves open. A back end sees to it that each answer is given
/// in some branch, `true` first.
pub(crate) trait Chooser {
    fn choose(&mut self) -> bool;
}

/// A part's timer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Countdown {
    /// When it last restarted, unless the part will never ask.
    entered: Option<Point>,
    due: Option<Due>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Due {
    earliest: Point,
    /// How much later it can be.
    width: i64,
    urgency: Urgency,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Urgency {
    /// It can be due at the time of the last step: it is exact, or that step started it at 0.
    Prompt,
    /// A window that was not due in the last step, and so is strictly later.
    Later,
    /// It is exact, and gives way to everything else at its time.
    Yields,
}

impl Countdown {
    fn is_uncertain(&self) -> bool {
        let points = [self.entered, self.due.map(|due| due.earliest)];
        points.into_iter().flatten().any(|point| point.variable != Variable::ORIGIN)
    }
}

/// How far a branch has come: the earliest that its last step can be, and the rows taken. Neither
/// ever falls along a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Progress(i64, usize);

pub(crate) struct Timeline {
    zone: Zone,
    /// The time of the last step, or the start.
    now: Point,
    /// Whether there has been a step. Only the first can take a row at `now`.
    begun: bool,
    lanes: Vec<Lane>,
    countdowns: Vec<Countdown>,
    /// The parts that can be due, by the earliest that they can be.
    agenda: Agenda<i64>,
    /// The parts whose timers hang on a variable, in order.
    uncertain: Vec<PartId>,
    pub(crate) trace: Trace,
    candidates: Vec<Candidate>,
    renaming: Vec<Option<Point>>,
    spare: Zone,
}

/// What the step under way has done.
#[derive(Default)]
pub(crate) struct Trace {
    pub(crate) rows: Vec<RowId>,
    pub(crate) due: Vec<PartId>,
    pub(crate) notes: Vec<Note>,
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

    fn clear(&mut self) {
        self.rows.clear();
        self.due.clear();
        self.notes.clear();
        self.fresh = 0;
        self.constraints.clear();
        self.kept.clear();
    }
}

impl Timeline {
    /// The start, in the middle of the step that enters the first states.
    pub(crate) fn new(plan: &Plan<'_>) -> Self {
        let (parts, now) = (plan.legend.parts.len(), Point::exact(plan.legend.start.as_nanos()));
        let mut timeline = Self {
            zone: Zone::default(),
            now,
            begun: false,
            lanes: vec![Lane::default(); plan.lanes.len()],
            countdowns: vec![Countdown::default(); parts],
            agenda: Agenda::new(parts),
            uncertain: Vec::new(),
            trace: Trace { time: now, ..Trace::default() },
            candidates: Vec::new(),
            renaming: Vec::new(),
            spare: Zone::default(),
        };
        for (lane, clock) in (1..).zip(&plan.legend.clocks) {
            let offset = timeline.add_time(0);
            let (least, most) =
                (Point::exact(clock.least.as_nanos()), Point::exact(clock.most.as_nanos()));
            timeline.assume(least.by(offset));
            timeline.assume(offset.by(most));
            timeline.lanes[lane].anchor = offset;
        }
        timeline
    }

    pub(crate) fn now(&self) -> Point {
        self.now
    }

    pub(crate) fn progress(&self) -> Progress {
        Progress(self.now.offset, self.lanes.iter().map(Lane::taken).sum())
    }

    pub(crate) fn countdowns(&self) -> &[Countdown] {
        &self.countdowns
    }

    pub(crate) fn set_countdown(&mut self, part: PartId, countdown: Countdown) {
        let old = std::mem::replace(&mut self.countdowns[part.index()], countdown);
        self.agenda.set(part, countdown.due.map(|due| due.earliest.offset));
        if old.is_uncertain() != countdown.is_uncertain() {
            match self.uncertain.binary_search(&part) {
                Ok(place) => drop(self.uncertain.remove(place)),
                Err(place) => self.uncertain.insert(place, part),
            }
        }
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
