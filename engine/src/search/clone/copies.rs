//! Copies of parts, shared between the nodes in which they are the same.

use std::hash::BuildHasher;
use std::sync::Arc;

use ffdevs_trees::State;
use ffdevs_trees::internal::{CacheGap, PartId};
use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::model::Part;
use crate::search::backend::Parts;
use crate::time::{Item, Persistent};

/// A copy of one part.
#[repr(C)]
pub(super) struct PartCopy {
    _gap: CacheGap,
    part: PartId,
    pub(super) model: Box<dyn Part>,
    pub(super) hash: u64,
    pub(super) state: State,
}

impl Item for Arc<PartCopy> {
    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(self, other)
    }

    /// Each thread has a cache of its own, so equal copies need not be the same allocation.
    fn equals(&self, other: &Self) -> bool {
        self.is(other) || (self.hash == other.hash && self.model.equals(&*other.model))
    }
}

/// All the parts of one node.
#[derive(Clone)]
pub(crate) struct Copies {
    pub(super) parts: Persistent<Arc<PartCopy>>,
    /// The sum of their hashes.
    pub(in crate::search) hash: u64,
}

impl Copies {
    /// The same, with these parts in place. They are in order.
    pub(super) fn with(&self, changes: &[(usize, Arc<PartCopy>)]) -> Self {
        Self { parts: self.parts.with(changes), hash: self.hash_with(changes) }
    }

    /// The hash that it would have with these parts in place.
    pub(super) fn hash_with(&self, changes: &[(usize, Arc<PartCopy>)]) -> u64 {
        changes.iter().fold(self.hash, |sum, (index, new)| {
            sum.wrapping_sub(self.parts.get(*index).hash).wrapping_add(new.hash)
        })
    }
}

impl Parts for Copies {
    const IS_PLAIN_MEMORY: bool = true;

    fn equals(&self, other: &Self) -> bool {
        self.parts.equals(&other.parts, &[])
    }
}

/// The copies that one thread has made, so that a state which comes again is not copied again.
#[derive(Default)]
pub(super) struct CopyCache {
    copies: HashTable<Arc<PartCopy>>,
    /// How many there may be before those that no node holds are dropped.
    room: usize,
}

impl CopyCache {
    pub(super) fn copy(&mut self, part: PartId, model: &dyn Part) -> Arc<PartCopy> {
        let hash = FixedState::default().hash_one((part, model.fingerprint()));
        let is_it = |copy: &Arc<PartCopy>| {
            copy.hash == hash && copy.part == part && copy.model.equals(model)
        };
        if let Some(known) = self.copies.find(hash, is_it) {
            return known.clone();
        }
        if self.copies.len() >= self.room {
            self.copies.retain(|copy| Arc::strong_count(copy) > 1);
            self.room = 2 * self.copies.len() + 8;
            self.copies.shrink_to(self.room, |copy| copy.hash);
        }
        let copy = Arc::new(PartCopy {
            _gap: CacheGap::default(),
            part,
            model: model.duplicate(),
            hash,
            state: model.state(),
        });
        self.copies.insert_unique(hash, copy.clone(), |copy| copy.hash);
        copy
    }
}
