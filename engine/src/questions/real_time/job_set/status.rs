//! The phases that each job may be in between two dispatches.

use super::job::{Bounds, Job, Set, members, up_to};
use super::ticks::Tick;

/// A set of the four phases of one job, as bits.
pub(super) type Phases = u8;

/// The job is not released yet, which is possible only before the end of its window. A job that may
/// be in this phase may also be [`READY`].
pub(super) const UNRELEASED: Phases = 1;
/// It is released, if its window has begun, and has not been dropped.
pub(super) const READY: Phases = 1 << 1;
/// It is dropped, and its transition has still to run.
pub(super) const DROPPED: Phases = 1 << 2;
/// It has nothing left to run.
pub(super) const DONE: Phases = 1 << 3;

/// For each phase, the jobs that may be in it.
///
/// A job may be in any of its phases, whatever the others are in. So a choice that has made no
/// difference yet is left open: one status with ten jobs that may or may not be released stands for
/// 1,024 combinations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct JobStatus {
    pub(super) unreleased: Set,
    pub(super) ready: Set,
    pub(super) dropped: Set,
    pub(super) done: Set,
}

/// A status ranks above those that it includes, and above those that its tasks lead to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    left: u32,
    phases: u32,
}

impl JobStatus {
    pub(super) fn at_start(jobs: &[Job]) -> Self {
        jobs.iter().enumerate().fold(Self::default(), |status, (index, job)| {
            status.with(index, UNRELEASED | READY | if job.is_avoidable() { DONE } else { 0 })
        })
    }

    fn map(self, change: impl Fn(Set, Phases) -> Set) -> Self {
        Self {
            unreleased: change(self.unreleased, UNRELEASED),
            ready: change(self.ready, READY),
            dropped: change(self.dropped, DROPPED),
            done: change(self.done, DONE),
        }
    }

    pub(super) fn phases(self, job: usize) -> Phases {
        let phase = |set: Set, phase| (set >> job & 1) as Phases * phase;
        phase(self.unreleased, UNRELEASED)
            | phase(self.ready, READY)
            | phase(self.dropped, DROPPED)
            | phase(self.done, DONE)
    }

    /// With more phases for one job.
    #[inline]
    pub(super) fn with(self, job: usize, phases: Phases) -> Self {
        self.map(|set, phase| set | Set::from(phases & phase != 0) << job)
    }

    /// With the phases of both.
    #[inline]
    pub(super) fn joined(self, other: Self) -> Self {
        Self {
            unreleased: self.unreleased | other.unreleased,
            ready: self.ready | other.ready,
            dropped: self.dropped | other.dropped,
            done: self.done | other.done,
        }
    }

    /// With just these phases for one job.
    pub(super) fn with_only(self, job: usize, phases: Phases) -> Self {
        self.map(|set, _| set & !(1 << job)).with(job, phases)
    }

    /// The status as a probe of this job keeps it: the job is ready, and those that rank after it
    /// are left out.
    pub(super) fn as_seen_by(self, job: usize) -> Self {
        self.map(|set, _| set & up_to(job)).with_only(job, READY)
    }

    /// The jobs that may still have to run.
    pub(super) fn left(self) -> Set {
        self.ready | self.dropped
    }

    pub(super) fn rank(self) -> Rank {
        let phases = [self.unreleased, self.ready, self.dropped, self.done].map(Set::count_ones);
        Rank { left: self.left().count_ones(), phases: phases.iter().sum() }
    }

    /// One form for all statuses that behave alike from this time on, so that they merge. Only the
    /// jobs in `set` are changed.
    pub(super) fn canonical(
        mut self,
        jobs: &[Job],
        known: &[Bounds],
        set: Set,
        time: Tick,
    ) -> Self {
        for index in members(self.ready & set) {
            let job = &jobs[index];
            if time <= job.last_start() || !known[index].is_dropped {
                self.unreleased |= Set::from(time >= job.release.last) << index;
            } else if job.drops_freely() {
                self = self.with_only(index, DONE);
            } else if time >= job.release.last || self.phases(index) & UNRELEASED == 0 {
                self = self.with_only(index, self.phases(index) & DONE | DROPPED);
            } else if time >= job.release.first {
                self = self.with(index, DROPPED);
            }
        }
        self
    }
}
