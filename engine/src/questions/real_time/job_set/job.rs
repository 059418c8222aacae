//! A job's windows, and what is known of how it can turn out.

use super::ticks::{NEVER, Stretch, Tick};

/// A set of jobs, with a bit for each. Jobs are numbered in the order of `edf`.
pub(super) type Set = u64;

pub(super) fn members(mut set: Set) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let job = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        job
    })
}

/// A job, and all that rank before it.
pub(super) fn up_to(job: usize) -> Set {
    Set::MAX >> (Set::BITS as usize - 1 - job)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    /// As far as the horizon.
    pub(super) release: Stretch,
    /// Its window goes on past the horizon.
    pub(super) may_stay_away: bool,
    pub(super) cost: Stretch,
    pub(super) cost_if_dropped: Stretch,
    /// [`NEVER`] if it has none.
    pub(super) deadline: Tick,
    pub(super) is_optional: bool,
}

impl Job {
    pub(super) fn may_drop(&self) -> bool {
        self.is_optional && self.deadline < NEVER
    }

    /// It is dropped if the time of a dispatch, with the worst work before it, is more than this.
    pub(super) fn last_start(&self) -> Tick {
        if self.may_drop() { self.deadline - self.cost.last } else { NEVER }
    }

    pub(super) fn cost_as(&self, is_whole: bool) -> Stretch {
        if is_whole { self.cost } else { self.cost_if_dropped }
    }

    /// Once it is dropped, it is as good as gone.
    pub(super) fn drops_freely(&self) -> bool {
        self.cost_if_dropped.last == 0
    }

    /// Whether it can come too late to leave a trace.
    pub(super) fn is_avoidable(&self) -> bool {
        self.may_stay_away || (self.drops_freely() && self.release.last > self.last_start())
    }
}

/// What some schedules show of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Record {
    pub(super) is_dropped: bool,
    pub(super) finish: Stretch,
    pub(super) response: Stretch,
}

impl Record {
    pub(super) const NOTHING: Self =
        Self { is_dropped: false, finish: Stretch::EMPTY, response: Stretch::EMPTY };

    /// It can run whole from these times on.
    ///
    /// Its release can be put off until its start or the end of its window, since nothing that it
    /// sways runs before it. That gives the least response.
    pub(super) fn note_run(&mut self, job: &Job, starts: Stretch, cost: Stretch) {
        let [least, most] = [starts.first, starts.last].map(|it| (it - job.release.last).max(0));
        self.finish = self.finish.hull(starts.after(cost));
        self.response = self.response.hull(Stretch::new(least, most).after(cost));
    }
}
