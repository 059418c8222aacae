//! A job's windows, and what is known of how it can turn out.

use super::ticks::{NEVER, Tick, Ticks};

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
    /// Its release window, cut off at the horizon.
    pub(super) release: Ticks,
    /// Whether its release window goes on past the horizon.
    pub(super) may_never_come: bool,
    pub(super) cost: Ticks,
    pub(super) cost_if_dropped: Ticks,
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

    pub(super) fn cost_as(&self, is_whole: bool) -> Ticks {
        if is_whole { self.cost } else { self.cost_if_dropped }
    }

    /// Whether it costs nothing once it is dropped.
    pub(super) fn drops_freely(&self) -> bool {
        self.cost_if_dropped.last == 0
    }

    /// Whether it can have no effect on other jobs: it may never be released, or be released so
    /// late that it is dropped at no cost.
    pub(super) fn is_avoidable(&self) -> bool {
        self.may_never_come || (self.drops_freely() && self.release.last > self.last_start())
    }
}

/// What the schedules so far show of a job: whether it can be dropped, and the hulls of its finish
/// and response times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bounds {
    pub(super) is_dropped: bool,
    pub(super) finish: Ticks,
    pub(super) response: Ticks,
}

impl Bounds {
    pub(super) const NOTHING: Self =
        Self { is_dropped: false, finish: Ticks::EMPTY, response: Ticks::EMPTY };

    /// Notes that the job can run whole, starting at any of `starts`.
    ///
    /// Its release can be put off until its start or the end of its window, because no job that it
    /// affects runs before it. That gives the least response.
    pub(super) fn note_run(&mut self, job: &Job, starts: Ticks, cost: Ticks) {
        let [least, most] = [starts.first, starts.last].map(|it| (it - job.release.last).max(0));
        self.finish = self.finish.hull(starts.after(cost));
        self.response = self.response.hull(Ticks::new(least, most).after(cost));
    }
}
