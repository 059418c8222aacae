//! The nodes that wait to be expanded.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::backend::{Job, Snapshot};

/// The lowest rank is expanded first.
pub(super) type Rank = (i64, i64);

/// A job's place in the frontier's list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct JobIndex(usize);

pub(super) struct Frontier<P> {
    /// Ordered by rank, then by arrival. When a merge takes a job away its entry stays here, so its
    /// index is free again only once that entry is popped.
    queue: BinaryHeap<Reverse<(Rank, u64, JobIndex)>>,
    arrivals: u64,
    jobs: Vec<Option<Job<P>>>,
    free: Vec<JobIndex>,
    /// The jobs that others may be merged with, by hash.
    mergeable: HashTable<(u64, JobIndex)>,
}

impl<P> Frontier<P> {
    pub(super) fn new() -> Self {
        let (queue, arrivals, jobs, free, mergeable) = Default::default();
        Self { queue, arrivals, jobs, free, mergeable }
    }

    pub(super) fn push(&mut self, rank: Rank, job: Job<P>, is_mergeable: bool) {
        let index = self.free.pop().unwrap_or_else(|| {
            self.jobs.push(None);
            JobIndex(self.jobs.len() - 1)
        });
        if is_mergeable {
            let hash = job.snapshot.hash;
            self.mergeable.insert_unique(hash, (hash, index), |(hash, _)| *hash);
        }
        self.jobs[index.0] = Some(job);
        self.arrivals += 1;
        self.queue.push(Reverse((rank, self.arrivals, index)));
    }

    pub(super) fn least_rank(&mut self) -> Option<Rank> {
        while let Some(&Reverse((rank, _, index))) = self.queue.peek() {
            if self.jobs[index.0].is_some() {
                return Some(rank);
            }
            self.queue.pop();
            self.free.push(index);
        }
        None
    }

    /// The first job, if its rank is at most this.
    pub(super) fn pop(&mut self, most: Rank) -> Option<Job<P>> {
        self.least_rank().filter(|&rank| rank <= most)?;
        let Reverse((_, _, index)) = self.queue.pop()?;
        self.free.push(index);
        Some(self.take(index))
    }

    /// All the nodes that wait, in an order that is the same in every search.
    pub(super) fn nodes(&self) -> impl Iterator<Item = &Snapshot<P>> {
        self.jobs.iter().flatten().map(|job| &*job.snapshot)
    }

    fn jobs(&self, hash: u64) -> impl Iterator<Item = JobIndex> {
        let found = self.mergeable.iter_hash(hash).filter(move |(other, _)| *other == hash);
        found.map(|(_, index)| *index)
    }

    /// The mergeable nodes with this hash, in no fixed order.
    pub(super) fn mergeable(&self, hash: u64) -> impl Iterator<Item = &Snapshot<P>> {
        self.jobs(hash).map(|index| &**self.snapshot(index))
    }

    /// The indices of the mergeable nodes with this hash, in an order that does not depend on the
    /// hash.
    pub(super) fn with_hash(&self, hash: u64) -> SmallVec<[JobIndex; 8]> {
        let mut jobs: SmallVec<_> = self.jobs(hash).collect();
        jobs.sort_unstable();
        jobs
    }

    pub(super) fn snapshot(&self, index: JobIndex) -> &Arc<Snapshot<P>> {
        &self.jobs[index.0].as_ref().expect("the job still waits").snapshot
    }

    pub(super) fn take(&mut self, index: JobIndex) -> Job<P> {
        let job = self.jobs[index.0].take().expect("the job still waits");
        if let Ok(entry) =
            self.mergeable.find_entry(job.snapshot.hash, |(_, other)| *other == index)
        {
            entry.remove();
        }
        job
    }
}
