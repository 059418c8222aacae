//! Locks: who may take one, who runs while a task waits for one, and deadlock.
//!
//! A task takes its state's locks in order when its turn comes, and starts once it has them all. It
//! gives them back when it finishes, except those that its part goes on to use at once. So whoever
//! holds a lock always has a task that is ready, or that waits for another lock.

use std::collections::BTreeMap;

use ffdevs_intervals::{Duration, Seconds};
use ffdevs_trees::Text;
use ffdevs_trees::internal::{Legend, PartId};
use smallvec::SmallVec;

use super::clock::Clock;
use super::dispatch::Dispatch;
use super::policy::Locking;
use super::processor::Processor;
use crate::model::Atomic;
use crate::step::Network;

/// A model's locks by name, each with its *ceiling*: the highest priority of a task that holds it.
/// A lock's number is its place here.
#[derive(Default)]
pub(crate) struct Locks(Vec<(Text, i64)>);

impl Locks {
    pub(crate) fn new(ceilings: impl Iterator<Item = (Text, i64)>) -> Self {
        let mut highest = BTreeMap::new();
        for (name, priority) in ceilings {
            let ceiling = highest.entry(name).or_insert(priority);
            *ceiling = priority.max(*ceiling);
        }
        Self(highest.into_iter().collect())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn name(&self, lock: usize) -> &Text {
        &self.0[lock].0
    }

    /// The numbers of the locks that a part's state holds.
    #[inline]
    pub(super) fn of(
        &self,
        model: &(impl Atomic + ?Sized),
    ) -> Result<SmallVec<[usize; 4]>, String> {
        let number = |name: Text| match self.0.binary_search_by(|(known, _)| known.cmp(&name)) {
            Ok(lock) if model.priority() <= self.0[lock].1 => Ok(lock),
            _ => Err(format!(
                "its `ceilings` lack the lock `{name}` at priority {}",
                model.priority()
            )),
        };
        model.locks().into_iter().map(number).collect()
    }
}

/// Parts that wait for each other: each for a lock that the next holds, and the last for one of the first.
#[derive(Clone, Debug)]
pub(crate) struct Deadlock<T = Seconds> {
    pub(crate) time: T,
    pub(crate) waits: Vec<(PartId, Text)>,
}

impl Deadlock {
    /// Each part that waits, the lock, and the part that holds that.
    pub(crate) fn links<'a>(&'a self, legend: &'a Legend) -> impl Iterator<Item = [&'a str; 3]> {
        let name = |part: &PartId| &*legend.parts[part.index()];
        let holders = self.waits.iter().cycle().skip(1);
        self.waits
            .iter()
            .zip(holders)
            .map(move |((part, lock), (holder, _))| [name(part), lock, name(holder)])
    }
}

/// In one schedule, a stretch in which a part holds a lock.
#[derive(Clone, Debug)]
pub(crate) struct Holding {
    pub(crate) lock: Text,
    pub(crate) part: PartId,
    pub(crate) from: Seconds,
    pub(crate) to: Seconds,
}

/// What comes of a ready task's turn.
pub(super) enum Turn<T> {
    /// This part's task runs: its own, or that of a holder in its way.
    Runs(PartId),
    /// It waits for a lock, and the turn goes to the next task.
    Waits,
    Deadlock(Deadlock<T>),
}

impl<P: ?Sized + Atomic, C: Clock> Dispatch<'_, '_, P, C> {
    /// Gives a ready task the locks that are free, and says who runs.
    pub(super) fn turn_of(&mut self, mut part: PartId) -> Result<Turn<C::Time>, String> {
        let rules = self.processor.rules;
        if rules.policy.locking == Locking::Ceiling {
            let holders = self.processor.holders.iter().zip(&rules.locks.0);
            let held = holders.filter_map(|(holder, (_, ceiling))| Some((*ceiling, (*holder)?)));
            let priority = self.network.part(part).priority();
            part = held.max().filter(|(ceiling, _)| *ceiling >= priority).map_or(part, |it| it.1);
        }
        while let Some((lock, holder)) = self.first_lock_denied(part, true)? {
            if let Some(deadlock) = self.deadlock(part, (lock, holder))? {
                return Ok(Turn::Deadlock(deadlock));
            } else if rules.policy.locking == Locking::Plain {
                return Ok(Turn::Waits);
            }
            part = holder;
        }
        Ok(Turn::Runs(part))
    }

    /// The first lock that a part's task needs and another part holds. If it `takes`, it gets those before that.
    fn first_lock_denied(
        &mut self,
        part: PartId,
        takes: bool,
    ) -> Result<Option<(usize, PartId)>, String> {
        let locks = &self.processor.rules.locks;
        let needed =
            if locks.is_empty() { SmallVec::new() } else { locks.of(self.network.part(part))? };
        if needed.is_empty() || !self.is_due(part) {
            return Ok(None);
        }
        for lock in needed {
            match &mut self.processor.holders[lock] {
                Some(holder) if *holder != part => return Ok(Some((lock, *holder))),
                holder if takes => *holder = Some(part),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Follows who waits for whom, from a part that is denied a lock, until that comes round or ends.
    fn deadlock(
        &mut self,
        part: PartId,
        (lock, mut holder): (usize, PartId),
    ) -> Result<Option<Deadlock<C::Time>>, String> {
        let locks = &self.processor.rules.locks;
        let mut waits = vec![(part, locks.name(lock).clone())];
        loop {
            if let Some(first) = waits.iter().position(|(waiter, _)| *waiter == holder) {
                return Ok(Some(Deadlock { time: self.now, waits: waits.split_off(first) }));
            }
            let Some((lock, next)) = self.first_lock_denied(holder, false)? else {
                return Ok(None);
            };
            waits.push((holder, locks.name(lock).clone()));
            holder = next;
        }
    }
}

impl<T: Copy> Processor<'_, T> {
    /// Frees the locks of a part whose task has finished. If it has `entered` a state whose task is
    /// released at once, and by the horizon, it keeps those that this state holds too.
    pub(super) fn unlock<P: ?Sized + Atomic, C: Clock<Time = T>>(
        &mut self,
        (network, clock): (&mut Network<P>, &mut C),
        part: PartId,
        has_entered: bool,
    ) -> Result<(), String> {
        if !self.holders.contains(&Some(part)) {
            return Ok(());
        }
        let (model, process) = (network.part(part), &self.processes[part]);
        let mut kept = self.rules.locks.of(model)?;
        let is_at_once = model.time_advance().0?.is_some_and(|it| it.longest == Duration::ZERO);
        if !(has_entered && is_at_once && !process.yields && process.beat.is_none())
            || kept.is_empty()
            || !clock.precedes(process.entered, C::at(self.rules.plan.legend.until), false)
        {
            kept.clear();
        }
        for (lock, holder) in self.holders.iter_mut().enumerate() {
            holder.take_if(|holder| *holder == part && !kept.contains(&lock));
        }
        Ok(())
    }
}
