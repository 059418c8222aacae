//! Copies of a branch, which share the parts that have not changed.

use std::hash::BuildHasher;
use std::sync::Arc;

use ffdevs_intervals::zone::Point;
use ffdevs_trees::State;
use ffdevs_trees::record::{NodeId, PartId};
use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::part::Part;
use crate::timeline::{Countdown, Progress};

/// A copy of one part.
pub(super) struct Frozen {
    part: PartId,
    pub(super) model: Box<dyn Part>,
    pub(super) hash: u64,
    pub(super) state: State,
}

impl Frozen {
    /// Threads freeze apart, so equal copies need not be one.
    pub(super) fn same(one: &Arc<Self>, other: &Arc<Self>) -> bool {
        Arc::ptr_eq(one, other) || (one.hash == other.hash && one.model.equals(&*other.model))
    }
}

/// The copies that one thread has made, so that a state which comes again is not copied again.
#[derive(Default)]
pub(super) struct Freezer {
    copies: HashTable<Arc<Frozen>>,
    /// How many there may be before those that no snapshot holds are dropped.
    room: usize,
}

impl Freezer {
    pub(super) fn freeze(&mut self, part: PartId, model: &dyn Part) -> Arc<Frozen> {
        let hash = FixedState::default().hash_one((part, model.fingerprint()));
        if let Some(known) = self
            .copies
            .find(hash, |copy| copy.hash == hash && copy.part == part && copy.model.equals(model))
        {
            return known.clone();
        }
        if self.copies.len() >= self.room {
            self.copies.retain(|copy| Arc::strong_count(copy) > 1);
            self.room = 2 * self.copies.len() + 8;
            self.copies.shrink_to(self.room, |copy| copy.hash);
        }
        let copy = Arc::new(Frozen { part, model: model.duplicate(), hash, state: model.state() });
        self.copies.insert_unique(hash, copy.clone(), |copy| copy.hash);
        copy
    }
}

/// A branch between two steps.
pub(super) struct Snapshot {
    pub(super) hash: u64,
    pub(super) words: Box<[i64]>,
    pub(super) parts: Box<[(Arc<Frozen>, Countdown)]>,
    pub(super) now: Point,
    pub(super) progress: Progress,
    /// The steps in a row that have made no progress, on the path that first led here.
    pub(super) stall: usize,
    /// Its node, once it has one.
    pub(super) node: NodeId,
}

impl Snapshot {
    /// Compares in full: a hash alone could merge two branches that differ.
    pub(super) fn is<'a>(
        &self,
        hash: u64,
        words: &[i64],
        parts: impl Iterator<Item = (&'a Arc<Frozen>, &'a Countdown)>,
    ) -> bool {
        self.hash == hash
            && *self.words == *words
            && self
                .parts
                .iter()
                .zip(parts)
                .all(|(ours, theirs)| ours.1 == *theirs.1 && Frozen::same(&ours.0, theirs.0))
    }

    pub(super) fn equals(&self, other: &Self) -> bool {
        self.is(
            other.hash,
            &other.words,
            other.parts.iter().map(|(frozen, countdown)| (frozen, countdown)),
        )
    }
}
