//! The end of a step: variables that nothing refers to are forgotten, and the rest put in normal form.

use ffdevs_intervals::zone::{Point, Variable, Zone};

use super::Timeline;
use crate::plan::Plan;

/// Gives each old variable its place among the new ones, on first use.
struct Renamer<'a> {
    zone: &'a Zone,
    /// Each old variable that has been met, as a new variable and a constant.
    renaming: &'a mut [Option<Point>],
    /// Each new variable, as an old variable and a constant.
    kept: &'a mut Vec<Point>,
}

impl Renamer<'_> {
    #[inline]
    fn rename(&mut self, point: &mut Point) {
        let old = point.variable;
        let new = self.renaming[old.index()].unwrap_or_else(|| self.place(old));
        *point = new.later(point.offset);
    }

    fn place(&mut self, old: Variable) -> Point {
        let mut placed = self.zone.variables().zip(&*self.renaming);
        let tied = placed
            .find_map(|(other, new)| Some((*new)?.later(self.zone.fixed_difference(old, other)?)));
        let new = tied.unwrap_or_else(|| {
            let earliest = self.zone.earliest(Point { variable: old, offset: 0 });
            self.kept.push(Point { variable: old, offset: -earliest });
            Point { variable: Variable(self.kept.len() as u32), offset: earliest }
        });
        self.renaming[old.index()] = Some(new);
        new
    }
}

impl Timeline {
    /// Ends the step whose transitions have run.
    pub(crate) fn forget(&mut self, plan: &Plan<'_>) {
        self.now = self.trace.time;
        if self.zone.size() == 1 {
            return;
        }
        // A constraint that later ones have overtaken lies on no shortest path, and can go.
        let zone = &self.zone;
        self.trace
            .constraints
            .retain(|constraint| zone.bound(constraint.left, constraint.right) == constraint.bound);

        self.renaming.clear();
        self.renaming.resize(zone.size(), None);
        self.renaming[0] = Some(Point::exact(0));
        let mut renamer =
            Renamer { zone, renaming: &mut self.renaming, kept: &mut self.trace.kept };
        renamer.rename(&mut self.now);
        for (lane, rows) in self.lanes.iter_mut().zip(&plan.lanes).skip(1) {
            if lane.taken() == rows.len() {
                lane.anchor = Point::exact(0);
            }
            renamer.rename(&mut lane.anchor);
        }
        self.uncertain.retain(|&part| {
            let countdown = &mut self.countdowns[part.index()];
            if let Some(entered) = &mut countdown.entered {
                renamer.rename(entered);
            }
            if let Some(due) = &mut countdown.due {
                renamer.rename(&mut due.earliest);
                self.agenda.set(part, Some(due.earliest.offset));
            }
            countdown.is_uncertain()
        });
        zone.project(&self.trace.kept, &mut self.spare);
        std::mem::swap(&mut self.zone, &mut self.spare);
    }
}
