//! Finds the stalls of a search, in which many branches can share one stall.

use std::collections::BTreeSet;

use ffdevs_trees::Failure;
use ffdevs_trees::internal::{Legend, PartId};
use foldhash::HashMap;

use crate::limits::Stall;
use crate::time::Progress;

/// The long stalls of one search.
///
/// The limit is on a stall's nodes, and not on the depth of one path. Two parts that each loop make
/// n² nodes within n steps, and would use up the memory long before any path was deep.
pub(super) struct Stalls {
    most: usize,
    /// The stalls that are past [`Self::LONG`] steps, by the progress at which each is stuck.
    long: HashMap<Progress, Stall>,
    /// The parts that drove a stall that was cut.
    culprits: BTreeSet<PartId>,
}

impl Stalls {
    /// Shorter chains of steps are common, and are not counted.
    const LONG: usize = 64;
    /// The lower limit for a stall that is driven only by parts which have been blamed before. The
    /// answer is incomplete already, and a long log could otherwise pay the whole limit for each
    /// row.
    const SECOND_CHANCE: usize = 1000;

    pub(super) fn new(most: usize) -> Self {
        Self { most, long: HashMap::default(), culprits: BTreeSet::new() }
    }

    /// Counts a new node that the last `depth` steps have reached without progress. `timeouts` are
    /// those of the last step. Returns the branch's failure if the stall is now too long.
    pub(super) fn note(
        &mut self,
        legend: &Legend,
        progress: Progress,
        depth: usize,
        timeouts: &[PartId],
    ) -> Option<Failure> {
        let uncounted = Self::LONG.min(self.most / 2);
        if depth <= uncounted {
            return None;
        }
        let stall = self.long.entry(progress).or_default();
        let nodes = uncounted + stall.count(timeouts, 0);
        let is_known = nodes > Self::SECOND_CHANCE
            && !self.culprits.is_empty()
            && stall.drivers.is_subset(&self.culprits);
        (nodes > self.most || is_known).then(|| {
            self.culprits.extend(&stall.drivers);
            stall.failure(legend, self.most)
        })
    }

    /// Forgets the stalls before `progress`, which every branch has passed.
    pub(super) fn forget_before(&mut self, progress: Progress) {
        self.long.retain(|stall, _| *stall >= progress);
    }
}
