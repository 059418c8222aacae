//! A branch that forgets the date once its last row is taken (see `questions/reductions/undated.rs`).
//!
//! What can follow then hangs only on how long each timer has left. So all times are measured from
//! `now`, and two nodes that differ only in how late it is become equal.

use ffdevs_intervals::internal::{Point, Variable};
use ffdevs_trees::internal::PartId;

use super::TimeState;
use super::countdowns::{Countdown, Urgency};
use crate::scenario::{Forgets, Plan};

/// What such a branch keeps beside its zone.
#[derive(Clone, Copy)]
pub(super) struct Undated {
    /// A bit for each part whose timer was started with no least delay.
    hasty: u64,
    /// The fewest timers that have run at once since the last row, or `i64::MAX` before that.
    fewest: i64,
}

impl Undated {
    pub(super) const AT_START: Self = Self { hasty: 0, fewest: i64::MAX };

    pub(super) fn note_timer(&mut self, part: PartId, is_hasty: bool) {
        self.hasty = self.hasty & !(1 << part.index()) | u64::from(is_hasty) << part.index();
    }

    /// Whether the node may be dropped if it repeats an earlier one. With no hasty timer, its next
    /// step ends a delay that took time, so dropping it hides no loop in which time stands still.
    pub(super) fn can_recur(self) -> bool {
        self.hasty == 0 && self.fewest < i64::MAX
    }

    pub(super) fn words(self) -> [i64; 2] {
        [self.hasty as i64, self.fewest]
    }

    pub(super) fn from_words(words: &[i64]) -> Self {
        Self { hasty: words[0] as u64, fewest: words[1] }
    }
}

impl TimeState {
    /// If no row is left, sets the clock back so that `now` is the start. Call it on a state in normal
    /// form. The step's record is then no longer true, so the search must keep no graph.
    pub(crate) fn forget_date(&mut self, plan: &Plan<'_>, forgets: Forgets) {
        if self.progress().rows < plan.row_count() {
            return;
        }
        let (now, start) = (self.now, Point::exact(plan.legend.start.as_nanos()));
        self.current.constraints.clear();
        self.times.zone.move_origin(now.variable);
        let mut running = Vec::new();
        self.timers.rename(|point| {
            point.offset = point.offset - now.offset + start.offset;
            if point.variable == now.variable {
                point.variable = Variable::ORIGIN;
            } else if point.variable == Variable::ORIGIN {
                point.variable = now.variable;
            }
        });
        self.timers.agenda.visit(|_, part| {
            running.push(part);
            true
        });
        let undated = self.undated.as_mut().expect("the plan forgets the date");
        undated.fewest = undated.fewest.min(running.len() as i64);
        // While more timers run, the model is at work, and its phases often keep that work bounded.
        if forgets == Forgets::Phases && running.len() as i64 == undated.fewest {
            running.into_iter().for_each(|part| self.forget_phase(part, start));
        }
        self.forget_until(plan, start);
    }

    /// Lets a part's timer be any amount further along than it is, short of being overdue.
    fn forget_phase(&mut self, part: PartId, now: Point) {
        let Countdown { entered, due: Some(mut due) } = self.timers.get(part) else { return };
        let old = due.earliest;
        // A timer that was held is no fixed time after its start, and is left as it is.
        if entered.is_some_and(|entered| entered.variable != old.variable) {
            return;
        }
        due.earliest = self.add_time(old.offset);
        self.assume(due.earliest.by(old));
        self.assume(now.precedes(due.earliest.later(due.width), due.urgency == Urgency::Later));
        let entered = entered.map(|entered| due.earliest.later(entered.offset - old.offset));
        self.timers.set(part, Countdown { entered, due: Some(due) });
    }
}
