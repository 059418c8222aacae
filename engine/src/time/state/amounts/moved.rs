//! The sum of a time and the length between two others, as when a task resumes with the work that it had left.

use ffdevs_intervals::internal::{Constraint, Form, Inequality, Point, Variable, Weight};

use crate::time::state::TimeState;

impl TimeState {
    /// `time − from + to`, unless that is out of range. The caller holds `time` among the marks, and
    /// lets go of it in this step.
    pub(crate) fn moved(&mut self, time: Point, from: Point, to: Point) -> Option<Point> {
        let sum = self.reduced(&Form::between(time, from).plus(&to.into(), &1.into()));
        if let Some(point) = sum.as_point() {
            return Some(point);
        } else if !self.hangs_only_on(time.variable, from.variable) {
            return self.define(&sum);
        }
        // Once `time` is forgotten, all that is left of the equation is the bounds of the length. So the
        // zone takes those, and only the step's record needs the equation, for a witness.
        let offset = time.offset.checked_sub(from.offset)?.checked_add(to.offset)?;
        let bounds = [[time, from], [from, time]]
            .map(|[left, right]| self.times.zone.bound(left.variable, right.variable));
        let moved = self.add_time(offset);
        self.assume(Constraint { left: moved.variable, right: to.variable, bound: bounds[0] });
        self.assume(Constraint { left: to.variable, right: moved.variable, bound: bounds[1] });
        self.current.sums.push(Inequality::zero(sum.minus(&moved.into())));
        Some(moved)
    }

    /// Whether only one of the node's times is on a variable, and its distance from `anchor` is
    /// independent of all else.
    fn hangs_only_on(&mut self, variable: Variable, anchor: Variable) -> bool {
        let mut holders = 0;
        self.each_time(|time| holders += usize::from(time.variable == variable));
        let zone = &self.times.zone;
        let is_by_anchor = |left, right| {
            zone.bound(left, right) == zone.bound(left, anchor).plus(zone.bound(anchor, right))
        };
        holders == 1
            && variable != Variable::ORIGIN
            && self.times.sums().iter().all(|sum| sum.form.weight(variable).is_none())
            && zone
                .variables()
                .filter(|&other| other != variable)
                .all(|other| is_by_anchor(variable, other) && is_by_anchor(other, variable))
    }
}
