//! Tasks that run a *slice* at a time, as they do where the processor preempts or there are locks.
//!
//! A slice ends when its task finishes, a row comes, or a task that ranks higher is released. The
//! next dispatch may well choose the same task again. A task's cost is drawn at its start, and its
//! functions run at its finish, so until then its part is just as it was.

use ffdevs_trees::internal::PartId;
use smallvec::SmallVec;

use super::clock::{Clock, Span};
use super::dispatch::{Dispatch, Waiting};
use super::locks::{Deadlock, Turn};
use super::processor::{Done, Job, Processor};
use crate::model::{Atomic, PortValue};
use crate::step::Network;

/// A task that has started, and has not finished.
#[derive(Clone)]
pub(super) struct Started<T> {
    pub(super) start: T,
    /// Whether it includes its part's output.
    pub(super) is_due: bool,
    /// It ends at the task's finish while the task runs. Otherwise its length is the work that is left.
    pub(super) rest: Span<T>,
    /// The messages that have come since its start, and when the first did. They are for the next task.
    pub(super) next_bag: Vec<PortValue>,
    pub(super) next_arrival: T,
}

/// A task has the processor.
pub(super) struct Slice<T> {
    rank: Waiting<T>,
    /// When it finishes, if it keeps the processor.
    pub(super) finish: T,
    /// The parts whose tasks are ready and rank higher, but cannot run.
    pub(super) blocked: SmallVec<[PartId; 4]>,
}

impl<T> Slice<T> {
    pub(super) fn part(&self) -> PartId {
        self.rank.part
    }
}

/// What a dispatch decides.
pub(super) enum Decided<T> {
    Idle,
    Runs(Slice<T>),
    Deadlock(Deadlock<T>),
}

/// A task that has finished.
pub(super) struct Finished<T> {
    pub(super) job: Job<T>,
    pub(super) done: Done<T>,
    /// For how long it was blocked, if the model has locks.
    pub(super) blocked: Option<Span<T>>,
}

impl<P: ?Sized + Atomic, C: Clock> Dispatch<'_, '_, P, C> {
    /// Chooses the task that runs from now on, and gives it the processor.
    pub(super) fn next_slice(&mut self) -> Result<Decided<C::Time>, String> {
        let mut queue = std::mem::take(&mut self.processor.queue);
        self.list(&mut queue);
        let decided = self.choose_slice(&mut queue);
        self.processor.queue = queue;
        decided
    }

    fn choose_slice(
        &mut self,
        queue: &mut Vec<Waiting<C::Time>>,
    ) -> Result<Decided<C::Time>, String> {
        let mut runner = self.processor.running.filter(|_| !self.processor.rules.policy.preempts);
        let mut blocked = SmallVec::new();
        while self.find_first(queue) {
            let rank = queue.remove(0);
            if runner.is_none() {
                match self.turn_of(rank.part)? {
                    Turn::Runs(part) => runner = Some(part),
                    Turn::Waits => {}
                    Turn::Deadlock(deadlock) => return Ok(Decided::Deadlock(deadlock)),
                }
            }
            if runner == Some(rank.part) {
                return Ok(Decided::Runs(Slice {
                    finish: self.switch_to(rank.part)?,
                    rank,
                    blocked,
                }));
            }
            blocked.push(rank.part);
        }
        debug_assert!(blocked.is_empty(), "whoever holds a lock has a task");
        Ok(Decided::Idle)
    }

    /// Starts or resumes a part's task, unless it runs already, and says when it will finish.
    fn switch_to(&mut self, part: PartId) -> Result<C::Time, String> {
        let (now, before) = (self.now, self.processor.running.replace(part));
        if let Some(other) = before.filter(|&other| other != part) {
            self.processor.started(other).rest.from = now;
        }
        let at_work = C::later(now, self.processor.rules.policy.switch_cost);
        match self.processor.processes[part].started.as_deref_mut() {
            Some(started) if before == Some(part) => Ok(started.rest.to),
            Some(Started { rest, .. }) => {
                rest.to = self.clock.moved(rest.to, rest.from, at_work)?;
                Ok(rest.to)
            }
            None => {
                let job = Job { start: at_work, ..self.begin(part)? };
                let rest = Span { from: now, to: self.clock.finish(&job)? };
                let (start, next_bag, next_arrival) = (now, Vec::new(), now);
                let started = Started { start, is_due: job.is_due, rest, next_bag, next_arrival };
                self.processor.processes[part].started = Some(Box::new(started));
                Ok(rest.to)
            }
        }
    }

    /// The first time before a slice's finish at which a task that ranks higher becomes ready. A task
    /// whose work ends at that very time has finished.
    pub(super) fn interruption(&mut self, slice: &Slice<C::Time>) -> Option<C::Time> {
        let until = C::at(self.processor.rules.plan.legend.until);
        let mut first = None;
        for place in 0..self.processor.processes.active().len() {
            let part = self.processor.processes.active()[place];
            let process = &self.processor.processes[part];
            let is_asleep = process.started.is_none() && process.bag.is_empty();
            let Some(ready) = process.release.time().filter(|_| is_asleep) else { continue };
            if self.clock.may_precede(ready, first.unwrap_or(slice.finish), true)
                && self.clock.may_precede(self.now, ready, true)
                && let rank = self.waiting(part, true)
                && self.compare(&rank, &slice.rank).is_lt()
                && self.clock.precedes(self.now, ready, true)
                && first.is_none_or(|first| self.clock.precedes(ready, first, true))
            {
                first = Some(ready);
            }
        }
        first.filter(|&first| {
            self.clock.precedes(first, slice.finish, true)
                && self.clock.precedes(first, until, false)
        })
    }
}

impl<T: Copy> Processor<'_, T> {
    fn started(&mut self, part: PartId) -> &mut Started<T> {
        self.processes[part].started.as_mut().expect("its task has started")
    }

    /// Charges a slice that has run over this span to the tasks that it has blocked.
    pub(super) fn charge<C: Clock<Time = T>>(
        &mut self,
        clock: &mut C,
        slice: &Slice<T>,
        ran: Span<T>,
    ) -> Result<(), String> {
        for &part in &slice.blocked {
            let blocked = &mut self.processes[part].blocked;
            let from = blocked.map_or(Ok(ran.from), |it| clock.moved(it.from, it.to, ran.from))?;
            *blocked = Some(Span { from, to: ran.to });
        }
        Ok(())
    }

    /// Ends the task that runs: runs its functions, enters the next state, and frees its locks.
    pub(super) fn finish<P: ?Sized + Atomic, C: Clock<Time = T>>(
        &mut self,
        network: &mut Network<P>,
        clock: &mut C,
    ) -> Result<Finished<T>, String> {
        let part = self.running.take().expect("a task runs");
        let Started { start, is_due, rest, next_bag, next_arrival } =
            *self.processes[part].started.take().expect("its task has started");
        let job = self.job::<P, C>(network, (part, is_due), start)?;
        let job = Job { finish: Some(rest.to), ..job };
        let done = self.execute(network, clock, &job)?;
        self.unlock((network, clock), part, done.has_restarted)?;
        let process = &mut self.processes[part];
        (process.bag, process.arrival) = (next_bag, next_arrival);
        let never = (!self.rules.locks.is_empty()).then_some(Span { from: start, to: start });
        Ok(Finished { job, done, blocked: process.blocked.take().or(never) })
    }
}
