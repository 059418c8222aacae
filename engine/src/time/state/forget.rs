//! The end of a step: the time state is put in normal form again.

use ffdevs_intervals::internal::Point;

use super::TimeState;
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
        if self.zone.size() == 1 {
            return;
        }
        // A constraint that later ones have overtaken lies on no shortest path, and can go.
        let zone = &self.zone;
        self.current
            .constraints
            .retain(|constraint| zone.bound(constraint.left, constraint.right) == constraint.bound);

        let mut renamer = Renamer::new(zone, &mut self.renaming, &mut self.current.kept);
        renamer.rename(&mut self.now);
        for (cursor, rows) in self.cursors.iter_mut().zip(&*plan.rows_by_clock).skip(1) {
            if cursor.taken() == rows.len() {
                cursor.anchor = Point::exact(0);
            }
            renamer.rename(&mut cursor.anchor);
        }
        self.tied.live.iter_mut().for_each(|live| renamer.rename(&mut live.value));
        self.marks.iter_mut().for_each(|mark| renamer.rename(mark));
        self.timers.rename(|point| renamer.rename(point));
        zone.project(&self.current.kept, &mut self.spare);
        std::mem::swap(&mut self.zone, &mut self.spare);
        if plan.legend.encloses {
            self.set_apart();
        }
    }
}
