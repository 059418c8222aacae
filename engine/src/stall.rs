//! Notices steps that go on and on while no time has to pass, and never come back to a node.

use std::collections::BTreeSet;

use ffdevs_trees::record::PartId;
use foldhash::HashMap;

use crate::timeline::Progress;

/// The long stalls of one exploration.
///
/// It counts nodes and not the depth of one path, because two parts that each loop fill a plane,
/// and would use up the memory long before any path was deep.
#[derive(Default)]
pub(crate) struct Stalls(HashMap<Progress, (usize, BTreeSet<PartId>)>);

impl Stalls {
    /// Shorter chains of steps are common, and are not counted.
    const LONG: usize = 64;

    /// Notes a new node, which `depth` steps in a row have reached without progress, the last with
    /// these timeouts. If that is too many, returns the parts whose timers drive the stall.
    pub(crate) fn note(
        &mut self,
        progress: Progress,
        depth: usize,
        timeouts: &[PartId],
        most: usize,
    ) -> Option<&BTreeSet<PartId>> {
        let uncounted = Self::LONG.min(most / 2);
        if depth <= uncounted {
            return None;
        }
        let (nodes, drivers) = self.0.entry(progress).or_insert((uncounted, BTreeSet::new()));
        *nodes += 1;
        drivers.extend(timeouts);
        (*nodes > most).then_some(drivers)
    }

    /// Forgets the stalls that no branch is at any more.
    pub(crate) fn forget_before(&mut self, progress: Progress) {
        self.0.retain(|stall, _| *stall >= progress);
    }
}
