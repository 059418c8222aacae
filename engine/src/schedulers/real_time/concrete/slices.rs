//! One schedule in which tasks run in [slices](crate::schedulers::real_time::slices), and what is
//! kept of it for a picture.

use std::collections::BTreeMap;

use ffdevs_intervals::Seconds;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::PartId;

use super::{Pace, Run};
use crate::model::Atomic;
use crate::schedulers::real_time::clock::Span;
use crate::schedulers::real_time::dispatch::Dispatch;
use crate::schedulers::real_time::locks::{Deadlock, Holding};
use crate::schedulers::real_time::processor::Processor;
use crate::schedulers::real_time::slices::{Decided, Finished};
use crate::schedulers::real_time::task::Task;
use crate::step::Network;

/// What a schedule has to show beside the tasks that have finished.
#[derive(Clone, Default)]
pub(crate) struct Trace {
    pub(crate) holdings: Vec<Holding>,
    /// The stretches in which a part's task was blocked.
    pub(crate) blockings: Vec<(PartId, Seconds, Seconds)>,
    pub(crate) deadlock: Option<Deadlock>,
    /// For each lock that is held, the place of its holding.
    held: BTreeMap<usize, usize>,
    /// For each task that has started, when it was preempted and when it resumed.
    gaps: BTreeMap<PartId, Vec<(Seconds, Seconds)>>,
}

impl Trace {
    /// Notes who holds each lock at `now`.
    fn see_locks(&mut self, processor: &Processor<'_, Seconds>, now: Seconds) {
        self.held.retain(|&lock, &mut place| {
            self.holdings[place].to = now;
            processor.holders[lock] == Some(self.holdings[place].part)
        });
        for (lock, &holder) in processor.holders.iter().enumerate() {
            let Some(part) = holder else { continue };
            self.held.entry(lock).or_insert_with(|| {
                let lock = processor.rules.locks.name(lock).clone();
                self.holdings.push(Holding { lock, part, from: now, to: now });
                self.holdings.len() - 1
            });
        }
    }

    /// Notes that the processor goes to `part` at `now`, from the unfinished task of `before`.
    fn see_switch(&mut self, before: Option<PartId>, part: PartId, now: Seconds) {
        if let Some(before) = before {
            self.gaps.entry(before).or_default().push((now, now));
        }
        if let Some(gap) = self.gaps.get_mut(&part).and_then(|gaps| gaps.last_mut()) {
            gap.1 = now;
        }
    }
}

impl<W: Pace> Run<'_, W> {
    /// Runs a slice, and adds its task if that then finishes; or waits.
    pub(super) fn run_slice(
        &mut self,
        network: &mut Network<dyn Atomic>,
        tasks: &mut Vec<Task>,
    ) -> Result<Option<Ending>, String> {
        let Self { processor, clock, trace, .. } = self;
        let (now, until) = (clock.pace.now(), Seconds::from(clock.rules.plan.legend.until));
        let before = processor.running;
        let mut dispatch = Dispatch { processor, network, clock, now, limit: now.min(until) };
        let decided = dispatch.next_slice()?;
        trace.see_locks(dispatch.processor, now);
        let slice = match decided {
            Decided::Idle => return Ok(self.idle(until)),
            Decided::Runs(slice) => slice,
            Decided::Deadlock(deadlock) => {
                trace.deadlock = Some(deadlock);
                return Ok(Some(Ending::Horizon));
            }
        };
        let row = self.pending.front().map(|(time, ..)| *time);
        let cuts = dispatch.interruption(&slice).into_iter().chain(row);
        let (end, part) = (cuts.fold(slice.finish, Seconds::min), slice.part());
        if before != Some(part) {
            trace.see_switch(before, part, now);
        }
        clock.pace.wait(Some(end));
        processor.charge(clock, &slice, Span { from: now, to: end })?;
        trace
            .blockings
            .extend(slice.blocked.iter().filter(|_| now < end).map(|&it| (it, now, end)));
        if end < slice.finish {
            return Ok(None);
        }
        let state = network.part(part).state();
        let Finished { job, done, blocked } = processor.finish(network, clock)?;
        trace.see_locks(processor, end);
        let mut task = self.conclude(network, (&job, &done), state, None);
        task.gaps = self.trace.gaps.remove(&part).unwrap_or_default();
        task.blocked = blocked.map(|blocked| blocked.to - blocked.from);
        let stalled = self.note_progress(&task);
        tasks.push(task);
        Ok(stalled.map(Ending::Failed))
    }
}
