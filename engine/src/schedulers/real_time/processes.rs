//! Every part's [`Process`], with a list of those that are *active*, so that a step of a large
//! model need not look at the parts that rest.

use std::ops::{Index, IndexMut};

use ffdevs_trees::internal::PartId;

use super::clock::Release;
use super::processor::Process;

pub(super) struct Processes<T> {
    all: Vec<Process<T>>,
    /// In order. It has every part with a release or a bag, and may have others.
    active: Vec<PartId>,
}

impl<T: Copy> Processes<T> {
    pub(super) fn new(parts: usize, start: T) -> Self {
        Self { all: vec![Process::passive(start); parts], active: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// The process of a part that may be about to get a release or a bag.
    #[inline(always)]
    pub(super) fn activate(&mut self, part: PartId) -> &mut Process<T> {
        if self.active.last().is_none_or(|&last| last < part) {
            self.active.push(part);
        } else if let Err(place) = self.active.binary_search(&part) {
            self.active.insert(place, part);
        }
        &mut self[part]
    }

    /// The active parts, in order.
    pub(super) fn active(&self) -> &[PartId] {
        &self.active
    }

    /// The active parts in order, with their processes.
    pub(super) fn iter(&self) -> impl Iterator<Item = (PartId, &Process<T>)> {
        self.active.iter().map(|&part| (part, &self[part]))
    }

    /// Takes away each release that is `unwanted`.
    pub(super) fn cancel(&mut self, mut unwanted: impl FnMut(&Process<T>) -> bool) {
        for part in &self.active {
            let process = &mut self.all[part.index()];
            if unwanted(process) {
                process.release = Release::Never;
            }
        }
    }

    /// Takes the parts that rest off the list. A search must use
    /// [`reset`](Self::reset) instead, since these keep what else is known of them.
    pub(super) fn prune(&mut self) {
        self.active.retain(|part| !self.all[part.index()].rests());
    }

    /// Makes every active process passive, and empties the list.
    pub(super) fn reset(&mut self, start: T) {
        for part in self.active.drain(..) {
            let process = &mut self.all[part.index()];
            process.bag.clear();
            (process.entered, process.release, process.deadline) = (start, Release::Never, None);
            (process.yields, process.reads_elapsed, process.is_dropped) = (false, false, false);
            (process.beat, process.started, process.blocked) = (None, None, None);
        }
    }
}

impl<T> Index<PartId> for Processes<T> {
    type Output = Process<T>;

    fn index(&self, part: PartId) -> &Process<T> {
        &self.all[part.index()]
    }
}

impl<T> IndexMut<PartId> for Processes<T> {
    fn index_mut(&mut self, part: PartId) -> &mut Process<T> {
        &mut self.all[part.index()]
    }
}
