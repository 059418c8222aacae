//! A step of all schedules where tasks run in [slices](crate::schedulers::real_time::slices): a
//! dispatch, and the slice that follows it.

use ffdevs_intervals::internal::Point;
use ffdevs_trees::Ending;

use super::clock::ZoneClock;
use super::{Goal, Schedules, StepResult};
use crate::model::Atomic;
use crate::schedulers::real_time::clock::Span;
use crate::schedulers::real_time::dispatch::Dispatch;
use crate::schedulers::real_time::slices::{Decided, Slice};
use crate::step::{Finding, Network};
use crate::time::{Chooser, Next};

impl Schedules<'_> {
    /// Runs a slice of the task that is chosen at `now`, if one is ready by `limit`.
    pub(super) fn run_slice<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        [now, limit]: [Point; 2],
    ) -> Result<Option<StepResult>, String> {
        let Self { rules, processor, time_state, .. } = self;
        let clock = &mut ZoneClock { rules, time_state, chooser, probe: None };
        let slice = match (Dispatch { processor, network, clock, now, limit }).next_slice()? {
            Decided::Idle => return Ok(None),
            Decided::Runs(slice) => slice,
            Decided::Deadlock(_) => return Ok(Some(StepResult::Ended(self.end_in_deadlock()))),
        };
        // A step waits for rows only once, and one that began idle has done that.
        if now != self.time_state.now() && self.expects_row_by(slice.finish) {
            return Ok(Some(StepResult::Reached(now)));
        }
        self.approach(chooser, slice.finish);
        let Self { rules, processor, time_state, .. } = self;
        let clock = &mut ZoneClock { rules, time_state, chooser, probe: None };
        let cut = Dispatch { processor, network, clock, now, limit }.interruption(&slice);
        let (mut end, mut has_finished) = (cut.unwrap_or(slice.finish), cut.is_none());
        if now != end && self.expects_row_by(end) {
            match self.wait(network, chooser, end) {
                (Next::Impossible, _) => return Ok(Some(StepResult::Impossible)),
                (Next::Step, false) => {
                    (end, has_finished) = (self.time_state.current.timing().time, false);
                }
                (Next::Step, true) => {}
                (Next::End, _) => self.rows_are_over = true,
            }
        }
        self.end_slice((network, chooser), &slice, Span { from: now, to: end }, has_finished)
            .map(Some)
    }

    fn end_slice<P: ?Sized + Atomic>(
        &mut self,
        (network, chooser): (&mut Network<P>, &mut impl Chooser),
        slice: &Slice<Point>,
        ran: Span<Point>,
        has_finished: bool,
    ) -> Result<StepResult, String> {
        let Self { rules, processor, time_state, goal, .. } = self;
        let clock = &mut ZoneClock { rules, time_state, chooser, probe: None };
        processor.charge(clock, slice, ran)?;
        if has_finished {
            clock.chooser.learn(&clock.time_state.current);
            let state = goal.reads_states().then(|| network.part(slice.part()).state());
            let finished = processor.finish(network, clock)?;
            if self.judge(state.filter(|_| finished.job.is_due), &finished) {
                return Ok(StepResult::Ended(Ending::Settled));
            }
            self.send(network, chooser, ran.to);
        }
        Ok(StepResult::Reached(ran.to))
    }

    /// No run is followed past a deadlock.
    fn end_in_deadlock(&mut self) -> Ending {
        match self.goal {
            Goal::Miss | Goal::Deadlock => return Ending::Settled,
            Goal::TaskOutcomes => self.time_state.current.findings.push(Finding::Deadlock),
            Goal::Reach(..) => {}
        }
        Ending::Horizon
    }
}
