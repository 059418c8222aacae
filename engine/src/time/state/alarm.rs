//! For a scheduler that keeps timers of its own, among the marks. The time state then takes the rows,
//! and knows one other event: the alarm at which its owner wants to go on.

use super::cursor::RowCursor;
use ffdevs_intervals::internal::{Constraint, Point, Zone};
use ffdevs_trees::internal::{Note, PartId, RowId};

use super::TimeState;
use super::countdowns::{Countdown, Due, Urgency};
use super::instant::Instant;
use super::select::Next;
use crate::scenario::Plan;
use crate::time::chooser::Chooser;

impl TimeState {
    /// Begins a step.
    pub(crate) fn begin(&mut self) {
        self.current.reset(self.now);
    }

    pub(crate) fn zone(&self) -> &Zone {
        &self.zone
    }

    /// Narrows the zone by a constraint, if it allows that.
    #[inline]
    #[must_use]
    pub(crate) fn require(&mut self, constraint: Constraint) -> bool {
        let is_allowed = self.zone.allows(constraint);
        if is_allowed {
            self.assume(constraint);
        }
        is_allowed
    }

    /// Whether a constraint holds. Where the zone allows both answers, `chooser` picks one, and the
    /// zone is narrowed to fit it.
    #[inline]
    pub(crate) fn decide(&mut self, constraint: Constraint, chooser: &mut impl Chooser) -> bool {
        self.known(constraint).unwrap_or_else(|| self.split(constraint, chooser))
    }

    /// Like [`decide`](Self::decide), while model code runs. After a split, the step gets the `note`
    /// for the answer, and `chooser` is shown the step in case that code then crashes.
    #[inline]
    pub(crate) fn decide_and_tell(
        &mut self,
        constraint: Constraint,
        chooser: &mut impl Chooser,
        note: impl FnOnce(bool) -> Option<Note>,
    ) -> bool {
        self.known(constraint).unwrap_or_else(|| {
            let holds = self.split(constraint, chooser);
            self.current.notes.extend(note(holds));
            chooser.learn(&self.current);
            holds
        })
    }

    /// Whether a constraint holds, unless the zone allows both answers.
    #[inline]
    fn known(&self, constraint: Constraint) -> Option<bool> {
        let is_allowed = self.zone.allows(constraint);
        (!is_allowed || self.zone.implies(constraint)).then_some(is_allowed)
    }

    fn split(&mut self, constraint: Constraint, chooser: &mut impl Chooser) -> bool {
        let holds = chooser.choose();
        self.assume(if holds { constraint } else { constraint.negated() });
        holds
    }

    /// Any time from `earliest` to `latest`, which are in order.
    pub(crate) fn time_between(&mut self, earliest: Point, latest: Point) -> Point {
        if earliest == latest {
            return earliest;
        }
        let time = self.add_time(earliest.offset);
        self.assume(earliest.by(time));
        self.assume(time.by(latest));
        time
    }

    /// Says when the step under way happens. Every row that is still to come is later.
    pub(crate) fn stamp(&mut self, time: Point) {
        self.current.time = time;
    }

    /// Whether a row may come by this time and by the horizon. `false` is certain.
    pub(crate) fn expects_row_by(&self, plan: &Plan<'_>, time: Point) -> bool {
        let time = self.zone.latest(time).min(plan.legend.until.as_nanos());
        let expects = |(cursor, rows): (&RowCursor, &Vec<RowId>)| {
            let first = cursor.pending(rows.len()).next().map(|place| rows[place as usize]);
            let earliest = first.map(|row| plan.legend.rows[row.index()].earliest.as_nanos());
            earliest.is_some_and(|it| self.zone.earliest(cursor.anchor.later(it)) <= time)
        };
        self.cursors.iter().zip(&*plan.rows_by_clock).any(expects)
            || plan.tied.as_ref().is_some_and(|order| self.tied.reaches(order, time))
    }

    /// Goes on to the next rows, or to the alarm, or to both at once. With a step it says whether
    /// the alarm has rung. The last step was by the horizon.
    pub(crate) fn wait(
        &mut self,
        plan: &Plan<'_>,
        alarm: Point,
        chooser: &mut impl Chooser,
    ) -> (Next, bool) {
        let (bell, due) =
            (PartId::new(0), Due { earliest: alarm, width: 0, urgency: Urgency::Prompt });
        self.timers.set(bell, Countdown { entered: None, due: Some(due) });
        self.instant = Instant::Open;
        self.gather(plan);
        let next = self.select(plan, chooser);
        self.timers.set(bell, Countdown::default());
        (next, self.current.due.pop().is_some())
    }

    /// Says that the start is over, though [`wait`](Self::wait) may never have been called.
    pub(crate) fn leave_start(&mut self) {
        self.begun = true;
    }
}
