//! A branch in a log that goes on.
//!
//! A step is the same as in the whole log if some known event surely comes before the watermark,
//! since no later row can then come before it or with it. Otherwise the branch waits.

use ffdevs_intervals::internal::Point;
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::RowId;

use super::TimeState;
use super::select::{Candidate, Event};
use crate::scenario::{OpenEnd, Plan, Renumbering, Watermark};
use crate::step::Wait;

impl TimeState {
    /// Whether a row that is not known yet could change the next step. Call it after
    /// [`survey`](Self::survey).
    #[inline]
    pub(crate) fn must_wait(&self, end: OpenEnd) -> bool {
        self.deadline >= end.watermark.time.as_nanos()
            && self.wake(end).is_none_or(|wake| wake > end.watermark)
    }

    /// The least watermark that lets the branch go on.
    fn wake(&self, end: OpenEnd) -> Option<Watermark> {
        let zone = &self.times.zone;
        let rows = || self.candidates.iter().filter(|it| matches!(it.event, Event::Row { .. }));
        let splits_tie = end.splits_ties && rows().all(|row| row.earliest == row.latest);
        let needed = |event: &Candidate| {
            let time = zone.latest(event.latest);
            let is_before = event.open[1] || zone.implies(event.latest.before(Point::exact(time)));
            let can_tie = splits_tie && matches!(event.event, Event::Row { .. });
            Watermark { time: Time::from_nanos(time), is_open: !is_before && !can_tie }
        };
        self.candidates.iter().map(needed).min()
    }

    /// What a branch that [must wait](Self::must_wait) waits for. `memory` is how long its newest mark
    /// still matters, or `None` if its monitor is not at rest.
    pub(crate) fn wait_in(&self, end: OpenEnd, memory: Option<Duration>) -> Wait {
        let zone = &self.times.zone;
        let next = self.candidates.iter().map(|it| zone.earliest(it.earliest)).min();
        let is_idle = self.candidates.is_empty()
            && !self.has_timer(|_| true)
            && self.timers.starts().next().is_none()
            && self.slots.is_empty();
        let rest = memory.filter(|_| is_idle).map(|memory| match self.marks.last() {
            Some(&mark) => Watermark::past(Time::from_nanos(zone.latest(mark))).shifted(memory),
            None => Watermark::LEAST,
        });
        let next = next.map(|next| Time::from_nanos(next.max(zone.earliest(self.now))));
        Wait { wake: self.wake(end), next, rest }
    }

    /// After a step that has taken rows at the watermark itself, lets more rows come at that time.
    #[inline]
    pub(crate) fn leave_tie_open(&mut self, OpenEnd { watermark, .. }: OpenEnd) {
        self.begun &= watermark.is_open
            || self.times.zone.earliest(self.current.time) < watermark.time.as_nanos();
    }

    /// The rows of the window that the branch has yet to take.
    pub(crate) fn rows_to_come(&self, plan: &Plan<'_>, mut visit: impl FnMut(RowId)) {
        for (cursor, rows) in self.cursors.iter().zip(&*plan.rows_by_clock) {
            cursor.pending(rows.len()).for_each(|place| visit(rows[place as usize]));
        }
    }

    /// Follows a window that has freed some of the rows which the branch has taken.
    pub(crate) fn renumber(&mut self, renumbering: &Renumbering) {
        for (clock, cursor) in self.cursors.iter_mut().enumerate() {
            for place in cursor.skipped.iter_mut().chain([&mut cursor.reach]) {
                *place = renumbering.place(clock, *place);
            }
        }
    }
}
