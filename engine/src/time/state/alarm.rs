//! What the real-time scheduler needs of a time state. That scheduler keeps its own timers among
//! the marks. So the time state has only the rows and one other event: the *alarm*, at which the
//! scheduler wants to go on.

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::{Constraint, Point, Zone};
use ffdevs_trees::internal::{Note, PartId, RowId};

use super::TimeState;
use super::countdowns::{Countdown, Due, Urgency};
use super::cursor::RowCursor;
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
        &self.times.zone
    }

    /// Whether the zone is all that is known of the times.
    pub(crate) fn is_zone(&self) -> bool {
        self.times.is_zone()
    }

    /// The values that `later − earlier` can have.
    pub(crate) fn difference(&self, later: Point, earlier: Point) -> Interval {
        self.times.difference(later, earlier)
    }

    /// Narrows the times by a constraint, if they allow that.
    #[inline]
    #[must_use]
    pub(crate) fn require(&mut self, constraint: Constraint) -> bool {
        let is_allowed = self.times.zone.allows(constraint)
            && (self.times.is_zone() || self.known_by_sums(constraint) != Some(false));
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
        let is_allowed = self.times.zone.allows(constraint);
        if !is_allowed || self.times.zone.implies(constraint) {
            return Some(is_allowed);
        }
        if self.times.is_zone() { None } else { self.known_by_sums(constraint) }
    }

    #[cold]
    fn known_by_sums(&self, constraint: Constraint) -> Option<bool> {
        self.times.truth(&constraint.into())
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

    /// Sets the time of the current step. The caller knows that every row still to come is later.
    pub(crate) fn stamp(&mut self, time: Point) {
        self.current.time = time;
    }

    /// Whether a row may come by this time and by the horizon. A `false` is certain, but a `true`
    /// may be wrong.
    pub(crate) fn expects_row_by(&self, plan: &Plan<'_>, time: Point) -> bool {
        let time = self.times.zone.latest(time).min(plan.legend.until.as_nanos());
        let expects = |(cursor, rows): (&RowCursor, &Vec<RowId>)| {
            let first = cursor.pending(rows.len()).next().map(|place| rows[place as usize]);
            let earliest = first.map(|row| plan.legend.rows[row.index()].earliest.as_nanos());
            earliest.is_some_and(|it| self.times.zone.earliest(cursor.anchor.later(it)) <= time)
        };
        self.cursors.iter().zip(&*plan.rows_by_clock).any(expects)
            || plan.tied.as_ref().is_some_and(|order| self.tied.reaches(order, time))
    }

    /// Selects a step with the next rows, or the alarm, or both at once, and says whether the alarm
    /// is in it. The last step must have been by the horizon.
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

    /// Records that no row can come at the start time any more. Otherwise [`wait`](Self::wait) does
    /// that, but the scheduler may never call it.
    pub(crate) fn leave_start(&mut self) {
        self.begun = true;
    }
}
