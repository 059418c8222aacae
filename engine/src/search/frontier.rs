//! The nodes that wait to be expanded.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::backend::{Job, Snapshot};

/// The lowest rank is expanded first.
pub(super) type Rank = (i64, i64);

/// Where a job waits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Seat(usize);

pub(super) struct Frontier<P> {
    /// By rank, then by arrival. An entry stays when its job is taken away, and keeps the seat.
    queue: BinaryHeap<Reverse<(Rank, u64, Seat)>>,
    arrivals: u64,
    seats: Vec<Option<Job<P>>>,
    free: Vec<Seat>,
    /// The jobs that others may be merged with, by hash.
    mergeable: HashTable<(u64, Seat)>,
}

impl<P> Frontier<P> {
    pub(super) fn new() -> Self {
        Self {
            queue: BinaryHeap::new(),
            arrivals: 0,
            seats: Vec::new(),
            free: Vec::new(),
            mergeable: HashTable::new(),
        }
    }

    pub(super) fn push(&mut self, rank: Rank, job: Job<P>, is_mergeable: bool) {
        let seat = self.free.pop().unwrap_or_else(|| {
            self.seats.push(None);
            Seat(self.seats.len() - 1)
        });
        if is_mergeable {
            self.mergeable.insert_unique(
                job.snapshot.hash,
                (job.snapshot.hash, seat),
                |(hash, _)| *hash,
            );
        }
        self.seats[seat.0] = Some(job);
        self.arrivals += 1;
        self.queue.push(Reverse((rank, self.arrivals, seat)));
    }

    pub(super) fn least_rank(&mut self) -> Option<Rank> {
        while let Some(&Reverse((rank, _, seat))) = self.queue.peek() {
            if self.seats[seat.0].is_some() {
                return Some(rank);
            }
            self.queue.pop();
            self.free.push(seat);
        }
        None
    }

    /// The first job, if its rank is at most this.
    pub(super) fn pop(&mut self, most: Rank) -> Option<Job<P>> {
        self.least_rank().filter(|&rank| rank <= most)?;
        let Reverse((_, _, seat)) = self.queue.pop()?;
        self.free.push(seat);
        Some(self.take(seat))
    }

    /// All that wait, in an order that is the same in every run.
    pub(super) fn nodes(&self) -> impl Iterator<Item = &Snapshot<P>> {
        self.seats.iter().flatten().map(|job| &*job.snapshot)
    }

    fn seats(&self, hash: u64) -> impl Iterator<Item = Seat> {
        let found = self.mergeable.iter_hash(hash).filter(move |(other, _)| *other == hash);
        found.map(|(_, seat)| *seat)
    }

    /// The mergeable nodes with this hash, in no fixed order.
    pub(super) fn mergeable(&self, hash: u64) -> impl Iterator<Item = &Snapshot<P>> {
        self.seats(hash).map(|seat| &**self.snapshot(seat))
    }

    /// Their seats, in an order that does not depend on the hash.
    pub(super) fn with_hash(&self, hash: u64) -> SmallVec<[Seat; 8]> {
        let mut seats: SmallVec<_> = self.seats(hash).collect();
        seats.sort_unstable();
        seats
    }

    pub(super) fn snapshot(&self, seat: Seat) -> &Arc<Snapshot<P>> {
        &self.seats[seat.0].as_ref().expect("the seat is taken").snapshot
    }

    pub(super) fn take(&mut self, seat: Seat) -> Job<P> {
        let job = self.seats[seat.0].take().expect("the seat is taken");
        if let Ok(entry) = self.mergeable.find_entry(job.snapshot.hash, |(_, other)| *other == seat)
        {
            entry.remove();
        }
        job
    }
}
