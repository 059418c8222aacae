//! The time between two dispatches: a task runs, or the processor is idle, and rows come.

use ffdevs_intervals::internal::{Constraint, Point, Variable};
use ffdevs_trees::Ending;

use super::{Schedules, StepResult};
use crate::model::Atomic;
use crate::schedulers::real_time::processor::Process;
use crate::step::Network;
use crate::time::{Chooser, Next};

impl Schedules<'_> {
    pub(super) fn expects_row_by(&self, time: Point) -> bool {
        !self.rows_are_over && self.time_state.expects_row_by(&self.rules.plan, time)
    }

    /// A task has started. Unless a row can come meanwhile, the branch goes straight to its finish.
    pub(super) fn occupy<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        start: Point,
        finish: Point,
    ) -> StepResult {
        if start != finish && self.expects_row_by(finish) {
            self.busy = Some(finish);
            return StepResult::Reached(start);
        }
        self.send(network, chooser, finish);
        StepResult::Reached(finish)
    }

    /// Delivers the messages of a task that has finished, unless that is after the horizon.
    pub(super) fn send<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        finish: Point,
    ) {
        if !self.processor.outbox.is_empty() {
            let is_in_time = self.time_state.decide(finish.by(self.until()), chooser);
            self.processor.flush(network, is_in_time.then_some(finish));
        }
    }

    /// Goes on to the next rows or to the alarm, and delivers the rows.
    pub(super) fn wait<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        alarm: Point,
    ) -> (Next, bool) {
        let plan = &self.rules.plan;
        let outcome = self.time_state.wait(plan, alarm, chooser);
        let time = self.time_state.current.timing().time;
        for row in self.time_state.current.rows.iter().map(|row| &plan.legend.rows[row.index()]) {
            self.processor.deliver(network, (None, row.port, &row.value), Some(time));
        }
        outcome
    }

    pub(super) fn await_finish<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        finish: Point,
    ) -> StepResult {
        let arrival = match self.wait(network, chooser, finish) {
            (Next::Impossible, _) => return StepResult::Impossible,
            (Next::Step, false) => {
                return StepResult::Reached(self.time_state.current.timing().time);
            }
            (Next::Step, true) => Some(finish),
            (Next::End, _) => None,
        };
        (self.busy, self.rows_are_over) = (None, arrival.is_none());
        self.processor.flush(network, arrival);
        StepResult::Reached(finish)
    }

    /// Notes how late the node's time can be, if nothing else about the node depends on that time.
    pub(super) fn note_ceiling(&mut self, now: Point) {
        self.ceiling.clear();
        let is_shared = now.variable == Variable::ORIGIN
            || !self.time_state.is_zone()
            || self.time_state.marks.iter().any(|mark| mark.variable == now.variable);
        if !is_shared && !self.has_unreleased() && !self.expects_row_by(self.until()) {
            let zone = self.time_state.zone();
            let others = zone.variables().filter(|&other| other != now.variable);
            self.ceiling.extend(others.map(|other| (other, zone.bound(now.variable, other))));
        }
    }

    /// Whether every time that the processor can wake at is also a possible time of this node. The
    /// branches that dispatch at once then have every future of this one, so it can be dropped.
    fn is_below_ceiling(&self, now: Point, alarm: Point) -> bool {
        debug_assert_eq!(alarm.offset, now.offset);
        let holds = |&(right, bound)| {
            self.time_state.zone().implies(Constraint { left: alarm.variable, right, bound })
        };
        !self.ceiling.is_empty() && self.ceiling.iter().all(holds)
    }

    /// Idles, since nothing is ready at `now`. The processor wakes at any later time up to the end
    /// of the first release window, and the branch is kept only if a row or a release comes then.
    pub(super) fn idle<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        now: Point,
    ) -> Result<StepResult, String> {
        let (until, ended) = (self.until(), Ok(StepResult::Ended(Ending::Horizon)));
        if !self.time_state.zone().allows(now.before(until)) {
            return ended;
        }
        let latest = |(_, process): (_, &Process<Point>)| Some(process.release_window()?[1]);
        let releases = self.processor.processes.iter().filter_map(latest);
        let bounds = releases.map(|release| self.time_state.zone().latest(release));
        let soonest = bounds.fold(until.offset + 1, i64::min);
        self.approach(chooser, Point::exact(soonest));
        let alarm = self.time_state.time_between(now, Point::exact(soonest));
        if !self.time_state.require(now.before(alarm))
            || !self
                .processor
                .processes
                .iter()
                .filter_map(latest)
                .all(|release| self.time_state.require(alarm.by(release)))
            || self.is_below_ceiling(now, alarm)
        {
            return Ok(StepResult::Impossible);
        }
        self.time_passes(chooser, now, Some(alarm));
        if self.expects_row_by(alarm) {
            match self.wait(network, chooser, alarm) {
                (Next::Impossible, _) => return Ok(StepResult::Impossible),
                (Next::End, _) => return ended,
                _ if self.time_state.current.rows.is_empty() => {}
                _ => return Ok(StepResult::Reached(self.time_state.current.timing().time)),
            }
        } else if !self.time_state.decide(alarm.by(until), chooser) {
            return ended;
        }
        Ok(self.dispatch(network, chooser, alarm)?.unwrap_or(StepResult::Impossible))
    }
}
