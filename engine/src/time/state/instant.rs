//! Whether the last step was the last of its *instant*, and how long the state after it can last.
//! An instant is all the steps at one time.

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Point;
use ffdevs_trees::internal::Note;

use super::TimeState;
use super::select::Candidate;
use crate::scenario::Plan;
use crate::time::chooser::Chooser;

/// What has been settled about the next step.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Instant {
    #[default]
    Open,
    /// The next step is at the time of the last.
    GoesOn,
    /// The next step, if there is one, is strictly later.
    Over,
}

impl TimeState {
    /// Decides whether all the steps at `now` are over, and branches if both can be so. Call it
    /// after [`survey`](Self::survey).
    pub(crate) fn close_instant(&mut self, chooser: &mut impl Chooser) -> bool {
        // The instant can end if every candidate can be later. Each such constraint bounds `now`
        // from above, so testing each alone is enough.
        let mut waits = self.candidates.iter().map(|candidate| self.now.before(candidate.latest));
        let can_end = if self.times.is_zone() {
            waits.all(|constraint| self.times.zone.allows(constraint))
        } else {
            // Where there are sums, it is not.
            self.spare.clone_from(&self.times);
            waits.all(|constraint| self.spare.zone.constrain(constraint)) && !self.spare.is_empty()
        };
        let can_go_on = self.candidates.iter().any(|candidate| {
            candidate.prompt && self.times.zone.allows(candidate.reached_by(self.now))
        });
        let is_over = can_end && (!can_go_on || chooser.choose());
        self.instant = if is_over { Instant::Over } else { Instant::GoesOn };
        if is_over {
            self.current.notes.extend(self.notes_timers.then_some(Note::Closed));
            for place in 0..self.candidates.len() {
                self.candidates[place].prompt = false;
                self.assume(self.now.before(self.candidates[place].latest));
            }
        }
        is_over
    }

    /// Ends a step by letting `now` be any time from the step's own until something must happen.
    ///
    /// A later `now` only takes futures away, so just the same states are reached at the same times.
    /// But it no longer shows which event came last, and the orders of some events join into one zone.
    pub(super) fn let_time_pass(&mut self, plan: &Plan<'_>) {
        if self.times.zone.size() == 1 || !self.begun || self.is_bag_open() {
            return;
        }
        if let Some(order) = plan.tied.as_ref().filter(|_| plan.legend.has_several_tied_clocks()) {
            self.introduce_alike(order, plan.legend.until.as_nanos());
        }
        self.gather(plan);
        let step = self.now;
        self.now = self.add_time(step.offset);
        self.assume(step.by(self.now));
        for place in 0..self.candidates.len() {
            let Candidate { latest, prompt, .. } = self.candidates[place];
            self.assume(self.now.precedes(latest, !prompt));
        }
        self.assume(self.now.by(Point::exact(plan.legend.until.as_nanos())));
    }

    /// The times at which the parts can be in this node's states, with all steps at that time over.
    /// Call it after [`survey`](Self::survey).
    pub(crate) fn dwell(&mut self, plan: &Plan<'_>) -> Option<Interval> {
        let times = &mut self.spare;
        times.clone_from(&self.times);
        let time = Point { variable: times.zone.add_variable(), offset: self.now.offset };
        let waits = self.candidates.iter().map(|candidate| time.before(candidate.latest));
        let mut constraints =
            waits.chain([self.now.by(time), time.by(Point::exact(plan.legend.until.as_nanos()))]);
        let can_dwell = constraints.all(|it| times.zone.constrain(it)) && !times.is_empty();
        can_dwell.then(|| times.interval(time))
    }
}
