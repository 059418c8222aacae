//! Where each job may stand between two dispatches.

use super::job::{Job, Record, Set, members, up_to};
use super::ticks::Tick;

/// Some of the four ways in which one job can stand.
pub(super) type Ways = u8;

/// It is not released yet. That holds only before the end of its window, and it may be [`READY`].
pub(super) const AWAY: Ways = 1;
/// It is released, if its window has begun, and has not been dropped.
pub(super) const READY: Ways = 1 << 1;
/// It is dropped, and its transition has still to run.
pub(super) const DROPPED: Ways = 1 << 2;
pub(super) const GONE: Ways = 1 << 3;

/// A job can stand in any of its ways, whatever the others do. So a choice that has made no
/// difference yet is left open, and one standing takes the place of many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Standing {
    pub(super) away: Set,
    pub(super) ready: Set,
    pub(super) dropped: Set,
    pub(super) gone: Set,
}

/// A standing ranks above those that it includes, and above those that its tasks lead to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    left: u32,
    ways: u32,
}

impl Standing {
    pub(super) fn at_start(jobs: &[Job]) -> Self {
        jobs.iter().enumerate().fold(Self::default(), |standing, (index, job)| {
            standing.with(index, AWAY | READY | if job.is_avoidable() { GONE } else { 0 })
        })
    }

    fn map(self, change: impl Fn(Set, Ways) -> Set) -> Self {
        Self {
            away: change(self.away, AWAY),
            ready: change(self.ready, READY),
            dropped: change(self.dropped, DROPPED),
            gone: change(self.gone, GONE),
        }
    }

    pub(super) fn ways(self, job: usize) -> Ways {
        let way = |set: Set, way| (set >> job & 1) as Ways * way;
        way(self.away, AWAY)
            | way(self.ready, READY)
            | way(self.dropped, DROPPED)
            | way(self.gone, GONE)
    }

    /// With more ways for one job.
    #[inline]
    pub(super) fn with(self, job: usize, ways: Ways) -> Self {
        self.map(|set, way| set | Set::from(ways & way != 0) << job)
    }

    /// With the ways of both.
    #[inline]
    pub(super) fn joined(self, other: Self) -> Self {
        Self {
            away: self.away | other.away,
            ready: self.ready | other.ready,
            dropped: self.dropped | other.dropped,
            gone: self.gone | other.gone,
        }
    }

    /// With just these ways for one job.
    pub(super) fn with_only(self, job: usize, ways: Ways) -> Self {
        self.map(|set, _| set & !(1 << job)).with(job, ways)
    }

    /// All that matters to a job once it is ready.
    pub(super) fn as_seen_by(self, job: usize) -> Self {
        self.map(|set, _| set & up_to(job)).with_only(job, READY)
    }

    /// The jobs that may still have to run.
    pub(super) fn left(self) -> Set {
        self.ready | self.dropped
    }

    pub(super) fn rank(self) -> Rank {
        let ways = [self.away, self.ready, self.dropped, self.gone].map(Set::count_ones);
        Rank { left: self.left().count_ones(), ways: ways.iter().sum() }
    }

    /// The usual form of all that behave alike from this time on. Only these jobs are changed.
    pub(super) fn usual(mut self, jobs: &[Job], records: &[Record], set: Set, time: Tick) -> Self {
        for index in members(self.ready & set) {
            let job = &jobs[index];
            if time <= job.last_start() || !records[index].is_dropped {
                self.away |= Set::from(time >= job.release.last) << index;
            } else if job.drops_freely() {
                self = self.with_only(index, GONE);
            } else if time >= job.release.last || self.ways(index) & AWAY == 0 {
                self = self.with_only(index, self.ways(index) & GONE | DROPPED);
            } else if time >= job.release.first {
                self = self.with(index, DROPPED);
            }
        }
        self
    }
}
