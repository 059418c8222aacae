//! The end of a step: the time state is put in normal form again.

use std::cmp::Ordering;

use ffdevs_intervals::internal::Point;

use super::TimeState;
use super::countdowns::Countdowns;
use super::cursor::RowCursor;
use super::tied::Tied;
use crate::scenario::Plan;
use crate::time::normal::Renamer;

impl TimeState {
    /// Ends a step whose transitions have run, and forgets the variables that nothing uses any
    /// more.
    pub(crate) fn forget(&mut self, plan: &Plan<'_>) {
        self.forget_until(plan, self.current.time);
    }

    /// Like [`forget`](Self::forget), for a search in which only the states reached matter, and not
    /// the time of the last step.
    pub(crate) fn forget_and_wait(&mut self, plan: &Plan<'_>) {
        self.now = self.current.time;
        self.let_time_pass(plan);
        self.forget_until(plan, self.now);
    }

    /// Like [`forget`](Self::forget), for a step that lasts until `now`. No row may be able to come
    /// by then. Points are renamed in the order in which they are saved.
    pub(crate) fn forget_until(&mut self, plan: &Plan<'_>, now: Point) {
        self.now = now;
        if let Some(order) = &plan.tied {
            self.tied.forget(order);
        }
        if self.times.zone.size() == 1 {
            return;
        }
        for (cursor, rows) in self.cursors.iter_mut().zip(&*plan.rows_by_clock).skip(1) {
            if cursor.taken() == rows.len() && plan.open_end.is_none() {
                cursor.anchor = Point::exact(0);
            }
        }
        if self.times.is_zone() {
            // A constraint that later ones have overtaken lies on no shortest path, and can go.
            let zone = &self.times.zone;
            self.current.constraints.retain(|it| zone.bound(it.left, it.right) == it.bound);
        }
        if !(self.slots.is_empty() && self.times.is_zone()) {
            self.compact();
        } else if plan.forgets.is_none() && !self.domain.has_intervals() && self.is_still_normal() {
            let same =
                self.times.zone.variables().skip(1).map(|variable| Point { variable, offset: 0 });
            return self.current.kept.extend(same);
        }

        let Self { times, renaming, current, now, cursors, tied, marks, timers, slots, .. } = self;
        let mut renamer = Renamer::new(&times.zone, renaming, &mut current.kept);
        each_time((now, cursors, tied, marks, timers), |point| renamer.rename(point));
        for form in slots.forms() {
            *form = form.renamed(|variable| {
                let mut point = Point { variable, offset: 0 };
                renamer.rename(&mut point);
                point
            });
        }
        times.project(&current.kept, &mut self.spare);
        std::mem::swap(&mut self.times, &mut self.spare);
        self.domain.carry(self);
    }

    /// Whether the step has left the zone as it was, and the times still use its variables in order.
    /// So it is after most timeouts.
    #[inline]
    fn is_still_normal(&mut self) -> bool {
        let mut next = 1;
        let is_same = self.current.fresh == 0
            && self.current.constraints.is_empty()
            && self.current.kept.is_empty();
        if is_same && self.current.sums.is_empty() {
            self.each_time(|time| match time.variable.index().cmp(&next) {
                Ordering::Less => {}
                Ordering::Equal => next += 1,
                Ordering::Greater => next = usize::MAX,
            });
        }
        next == self.times.zone.size()
    }

    /// Visits each time that the branch keeps, in the order in which they are saved.
    pub(super) fn each_time(&mut self, visit: impl FnMut(&mut Point)) {
        let Self { now, cursors, tied, marks, timers, .. } = self;
        each_time((now, cursors, tied, marks, timers), visit);
    }
}

type Holders<'a> =
    (&'a mut Point, &'a mut [RowCursor], &'a mut Tied, &'a mut [Point], &'a mut Countdowns);

#[inline(always)]
fn each_time((now, cursors, tied, marks, timers): Holders<'_>, mut visit: impl FnMut(&mut Point)) {
    visit(now);
    cursors[1..].iter_mut().for_each(|cursor| visit(&mut cursor.anchor));
    tied.live.iter_mut().for_each(|live| visit(&mut live.value));
    marks.iter_mut().for_each(&mut visit);
    timers.rename(visit);
}
