//! The choice of the next task, and the drops that go with it.
//!
//! Each question about time can split a zone, so none is asked that could not change the outcome.

use std::cmp::{Ordering, Reverse};

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::PartId;
use smallvec::SmallVec;

use super::clock::Clock;
use super::policy::Order;
use super::processor::{Job, Processor, total};
use crate::model::{Atomic, sum};
use crate::step::Network;

/// Under all policies but `fixed`, a task of an earlier class runs first, whatever the releases and deadlines.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Input,
    Mandatory,
    Optional,
}

/// A part that may have a task ready.
#[derive(Clone, Copy)]
pub(super) struct Waiting<T> {
    pub(super) part: PartId,
    class: Class,
    /// The lowest goes first. It is the priority under `fixed`, and otherwise stands for the class.
    level: Reverse<i64>,
    is_optional: bool,
    /// The time that orders it within its level: its arrival, release or deadline. With none it
    /// goes last.
    key: Option<T>,
    deadline: Option<T>,
}

/// A task that is ready.
pub(super) struct Ready<T> {
    pub(super) part: PartId,
    pub(super) worst: Duration,
    pub(super) deadline: Option<T>,
}

/// One choice among the waiting tasks: when the processor is free, or between two [slices](super::slices).
pub(super) struct Dispatch<'a, 'b, P: ?Sized, C: Clock> {
    pub(super) processor: &'a mut Processor<'b, C::Time>,
    pub(super) network: &'a mut Network<P>,
    pub(super) clock: &'a mut C,
    pub(super) now: C::Time,
    /// The earlier of `now` and the horizon: what is released by then is ready.
    pub(super) limit: C::Time,
}

impl<P: ?Sized + Atomic, C: Clock> Dispatch<'_, '_, P, C> {
    /// Drops what the policy drops, and gives the task to run, if any is ready.
    pub(super) fn next(&mut self) -> Result<Option<Job<C::Time>>, String> {
        let mut queue = std::mem::take(&mut self.processor.queue);
        self.list(&mut queue);
        let job = self.choose(&mut queue);
        self.processor.queue = queue;
        job
    }

    /// Every ready task, in the policy's order, before anything is dropped.
    pub(super) fn ready(&mut self) -> Result<Vec<Ready<C::Time>>, String> {
        let mut queue = Vec::new();
        self.list(&mut queue);
        queue.retain(|waiting| self.is_ready(waiting));
        queue.sort_by(|one, other| self.compare(one, other));
        if !queue.is_empty() {
            self.avoid_inversion(&mut queue)?;
        }
        let ready = queue.iter().map(|&Waiting { part, deadline, .. }| {
            let is_due = self.is_due(part);
            Ok(Ready { part, worst: self.worst(part)?, deadline: deadline.filter(|_| is_due) })
        });
        ready.collect()
    }

    /// Each part that has a task ready, and some that may have.
    pub(super) fn list(&mut self, queue: &mut Vec<Waiting<C::Time>>) {
        queue.clear();
        for place in 0..self.processor.processes.active().len() {
            let part = self.processor.processes.active()[place];
            let process = &self.processor.processes[part];
            let may_be_due = self.clock.may_be_released(part, process, self.limit);
            if may_be_due || !process.bag.is_empty() {
                queue.push(self.waiting(part, may_be_due));
            }
        }
    }

    /// The rank of a part's next task.
    #[inline]
    pub(super) fn waiting(&mut self, part: PartId, may_be_due: bool) -> Waiting<C::Time> {
        let (rules, process) = (self.processor.rules, &self.processor.processes[part]);
        let is_optional = may_be_due && rules.is_optional(self.network.part(part));
        let deadline = process.deadline.map(|deadline| C::later(process.entered, deadline));
        let key = if rules.policy.order == Order::Edf { deadline } else { process.released::<C>() };
        let (class, mut key) = match (process.bag.is_empty(), is_optional) {
            (false, _) => (Class::Input, Some(process.arrival)),
            (true, false) => (Class::Mandatory, key),
            (true, true) => (Class::Optional, key),
        };
        let mut level = Reverse(-(class as i64));
        if rules.policy.order == Order::Fixed {
            level = Reverse(self.network.part(part).priority());
            // A message does not cost a task that is ready its place among its equals.
            if let Some(ready) = process.release.time().filter(|_| class == Class::Input)
                && !process.yields
                && self.clock.precedes(ready, process.arrival, false)
            {
                key = process.released::<C>();
            }
        }
        Waiting { part, class, level, is_optional, key, deadline }
    }

    fn choose(
        &mut self,
        queue: &mut Vec<Waiting<C::Time>>,
    ) -> Result<Option<Job<C::Time>>, String> {
        if !self.find_first(queue) {
            return Ok(None);
        }
        let policy = self.processor.rules.policy;
        if policy.order == Order::Edf && queue.iter().any(|waiting| self.may_drop(waiting)) {
            queue[1..].sort_by(|one, other| self.compare(one, other));
            self.avoid_inversion(queue)?;
            self.drop_late(queue)?;
        }
        self.begin(queue[0].part).map(Some)
    }

    /// The part's task, whose turn has come. Its output is dropped if the policy decides that now.
    pub(super) fn begin(&mut self, part: PartId) -> Result<Job<C::Time>, String> {
        let (rules, task) = (self.processor.rules, (part, self.is_due(part)));
        let job = self.processor.job::<P, C>(self.network, task, self.now)?;
        let latest_start = match (job.release, job.deadline) {
            _ if !job.is_optional || job.is_dropped => None,
            // A task that is overdue stays so. It is therefore enough to test it when its turn comes.
            (Some(release), _) if rules.policy.order == Order::Imprecise => {
                Some(C::later(release, rules.policy.grace))
            }
            (_, Some(deadline)) if rules.drops_at_turn() => {
                let worst = sum(job.price().most, rules.policy.switch_cost);
                Some(C::later(job.entered, deadline - worst))
            }
            _ => None,
        };
        if latest_start.is_some_and(|latest| self.clock.precedes(latest, self.now, true)) {
            self.processor.processes[part].is_dropped = true;
            return self.processor.job::<P, C>(self.network, task, self.now);
        }
        Ok(job)
    }

    /// Moves the first ready task to the front, and takes out those that would have gone before it.
    pub(super) fn find_first(&mut self, queue: &mut Vec<Waiting<C::Time>>) -> bool {
        while let Some(level) = queue.iter().map(|waiting| waiting.level).min() {
            let mut rivals = queue.iter().enumerate().filter(|(_, it)| it.level == level);
            let (mut first, mut soonest) = rivals.next().expect("the level has a member");
            for (place, rival) in rivals {
                if self.is_sooner(rival.key, soonest.key) {
                    (first, soonest) = (place, rival);
                }
            }
            let Waiting { part, class, .. } = queue[first];
            let process = &self.processor.processes[part];
            if class != Class::Input && !self.clock.take_turn(part, process, self.limit) {
                return false;
            }
            if self.is_ready(&queue[first]) {
                queue[..=first].rotate_right(1);
                return true;
            }
            queue.remove(first);
        }
        false
    }

    #[inline(always)]
    fn is_sooner(&mut self, one: Option<C::Time>, other: Option<C::Time>) -> bool {
        one.is_some_and(|one| other.is_none_or(|other| self.clock.precedes(one, other, true)))
    }

    pub(super) fn compare(&mut self, one: &Waiting<C::Time>, other: &Waiting<C::Time>) -> Ordering {
        one.level.cmp(&other.level).then_with(|| match one.part.cmp(&other.part) {
            Ordering::Less if self.is_sooner(other.key, one.key) => Ordering::Greater,
            Ordering::Greater if self.is_sooner(one.key, other.key) => Ordering::Less,
            by_declaration => by_declaration,
        })
    }

    fn is_ready(&mut self, waiting: &Waiting<C::Time>) -> bool {
        waiting.class == Class::Input || self.is_due(waiting.part)
    }

    /// Whether the part's next task includes its output.
    pub(super) fn is_due(&mut self, part: PartId) -> bool {
        let process = &mut self.processor.processes[part];
        if let Some(started) = &process.started {
            return started.is_due;
        }
        (!process.yields || process.bag.is_empty())
            && self.clock.is_released(part, process, self.limit)
    }

    fn worst(&mut self, part: PartId) -> Result<Duration, String> {
        let is_due = self.is_due(part);
        Ok(total(self.processor.prices(self.network, part, is_due)?).most)
    }

    /// Whether `edf` could drop its output, if it is due.
    fn may_drop(&self, waiting: &Waiting<C::Time>) -> bool {
        let is_dropped = self.processor.processes[waiting.part].is_dropped;
        waiting.is_optional && !is_dropped && waiting.deadline.is_some()
    }

    fn is_in_time(&mut self, work: Duration, waiting: &Waiting<C::Time>) -> bool {
        let finish = C::later(self.now, work);
        waiting.deadline.is_none_or(|deadline| self.clock.precedes(finish, deadline, false))
    }

    /// Moves an optional task with an earlier deadline in front of the mandatory ones, if it and
    /// they all stay in time. The queue must be in order, and its first task ready.
    fn avoid_inversion(&mut self, queue: &mut [Waiting<C::Time>]) -> Result<(), String> {
        if !self.processor.rules.policy.avoids_inversion || queue[0].class != Class::Mandatory {
            return Ok(());
        }
        for place in 1..queue.len() {
            let optional = queue[place];
            if !self.may_drop(&optional) {
                continue;
            }
            if !self.is_sooner(optional.deadline, queue[0].deadline) {
                break;
            }
            if !self.is_ready(&optional) {
                continue;
            }
            let mandatory = queue.iter().take_while(|waiting| waiting.class == Class::Mandatory);
            let mut work = Duration::ZERO;
            for waiting in std::iter::once(&optional).chain(mandatory) {
                if waiting.deadline.is_some() && self.is_ready(waiting) {
                    work = sum(work, self.worst(waiting.part)?);
                    if !self.is_in_time(work, waiting) {
                        return Ok(());
                    }
                }
            }
            queue[..=place].rotate_right(1);
            break;
        }
        Ok(())
    }

    /// Under `edf`, drops each optional output that would be late if it and all the tasks ahead of
    /// it took their worst costs. The queue must be in order.
    ///
    /// Asking whether a task is ready can split the zone, so that is put off until it can decide a
    /// drop. Until then, the task counts towards the most work that can be ahead, and not the
    /// least.
    fn drop_late(&mut self, queue: &[Waiting<C::Time>]) -> Result<(), String> {
        let (mut least, mut asked) = (Duration::ZERO, 0);
        let mut most_of_each = SmallVec::<[Duration; 16]>::new();
        for (place, waiting) in queue.iter().enumerate() {
            let mut own = self.most_work(waiting);
            let doubt =
                |asked: usize| most_of_each[asked..].iter().copied().fold(Duration::ZERO, sum);
            if self.may_drop(waiting)
                && self.may_be_late(sum(sum(least, doubt(asked)), own), waiting)
                && self.is_due(waiting.part)
            {
                own = self.worst(waiting.part)?;
                while asked < place
                    && self.may_be_in_time(sum(least, own), waiting)
                    && self.may_be_late(sum(sum(least, doubt(asked)), own), waiting)
                {
                    if most_of_each[asked] > Duration::ZERO && self.is_ready(&queue[asked]) {
                        least = sum(least, self.worst(queue[asked].part)?);
                    }
                    asked += 1;
                }
                if !self.is_in_time(sum(least, own), waiting) {
                    self.processor.processes[waiting.part].is_dropped = true;
                    own = self.most_work(waiting);
                }
            }
            most_of_each.push(own);
        }
        Ok(())
    }

    fn may_be_late(&self, work: Duration, waiting: &Waiting<C::Time>) -> bool {
        let finish = C::later(self.now, work);
        waiting.deadline.is_some_and(|deadline| self.clock.may_precede(deadline, finish, true))
    }

    fn may_be_in_time(&self, work: Duration, waiting: &Waiting<C::Time>) -> bool {
        let finish = C::later(self.now, work);
        waiting.deadline.is_none_or(|deadline| self.clock.may_precede(finish, deadline, false))
    }

    /// A bound on the worst cost of the part's next task, whether or not it is due.
    fn most_work(&mut self, waiting: &Waiting<C::Time>) -> Duration {
        let mut worst = |is_due| {
            let prices = self.processor.prices(self.network, waiting.part, is_due);
            prices.map_or(Duration::from_nanos(i64::MAX), |prices| total(prices).most)
        };
        if waiting.class == Class::Input { worst(true).max(worst(false)) } else { worst(true) }
    }
}
