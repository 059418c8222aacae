//! Remembers what a property came to in the last few states, since most states come again and again.

use std::hash::BuildHasher;

use ffdevs_trees::State;
use foldhash::fast::FixedState;
use smallvec::SmallVec;

/// The states of the parts that a property reads, and its events that have happened, as bits.
pub(super) type Seen = (SmallVec<[State; 2]>, u64);

const PLACES: usize = 32;

/// Each entry has its place by its hash, and replaces what was there.
#[derive(Clone, Default)]
pub(super) struct Truths(Vec<Option<(Seen, bool)>>);

impl Truths {
    /// What is known of `seen`, or else what `judge` says. `None` from that is not remembered.
    #[inline]
    pub(super) fn of(&mut self, seen: Seen, judge: impl FnOnce() -> Option<bool>) -> Option<bool> {
        if self.0.is_empty() {
            self.0.resize(PLACES, None);
        }
        let entry = &mut self.0[FixedState::default().hash_one(&seen) as usize % PLACES];
        match entry {
            Some((known, truth)) if *known == seen => Some(*truth),
            _ => judge().inspect(|&truth| *entry = Some((seen, truth))),
        }
    }
}
