//! The textbook bounds on response times. They take every task to be released at the worst moment for
//! every other, so they ignore offsets, and they take worst costs.
//!
//! Under `fixed` this is the busy-period analysis of Lehoczky and of Tindell, and under `edf` that of
//! Spuri. Without preemption both have the blocking term of George, Rivierre and Spuri. A response counts
//! from the release, so it includes the task's own jitter.

use std::cell::Cell;

use ffdevs_intervals::Duration;

use super::{TaskSet, nanos, work};
use crate::schedulers::real_time::{Order, Policy};

/// A bound that takes more terms than this is given up. Busy periods grow without end near full load.
const MOST_TERMS: usize = 5_000_000;

/// A task, in nanoseconds.
struct Task {
    period: i128,
    cost: i128,
    deadline: i128,
    jitter: i128,
    priority: i64,
}

impl Task {
    /// The most jobs that can become ready before `time`, from 0 on.
    fn jobs_before(&self, time: i128) -> i128 {
        (time + self.jitter + self.period - 1) / self.period
    }

    /// The most of those whose deadlines can be by `time`.
    fn jobs_due_by(&self, time: i128) -> i128 {
        ((time + self.jitter - self.deadline).div_euclid(self.period) + 1).max(0)
    }
}

struct Analysis<'a> {
    tasks: &'a [Task],
    preempts: bool,
    terms: Cell<usize>,
}

/// Each task's bound, if the policy has an analysis and that finds one.
pub(super) fn bounds(set: &TaskSet, policy: &Policy) -> impl Iterator<Item = Option<Duration>> {
    let tasks = Vec::from_iter(set.0.iter().map(|task| Task {
        period: nanos(task.period),
        cost: work(task, policy),
        deadline: nanos(task.deadline),
        jitter: nanos(task.jitter),
        priority: task.priority,
    }));
    let bound = move |place| {
        let analysis = Analysis { tasks: &tasks, preempts: policy.preempts, terms: Cell::new(0) };
        let bound = match policy.order {
            Order::Fixed => analysis.by_priority(place),
            Order::Edf => analysis.by_deadline(place),
            Order::Precise | Order::Imprecise => None,
        };
        i64::try_from(bound?).ok().map(Duration::from_nanos)
    };
    (0..set.0.len()).map(bound)
}

/// Whether the bounds show that no deadline is ever missed.
pub(super) fn are_in_time(set: &TaskSet, bounds: impl Iterator<Item = Option<Duration>>) -> bool {
    set.0.iter().zip(bounds).all(|(task, bound)| bound.is_some_and(|bound| bound <= task.deadline))
}

impl Analysis<'_> {
    /// The least time from `time` on by which the processor has done all that is demanded by then.
    fn settle(&self, mut time: i128, demand: impl Fn(i128) -> i128) -> Option<i128> {
        loop {
            self.terms.set(self.terms.get() + self.tasks.len());
            let next = demand(time);
            if self.terms.get() > MOST_TERMS || next > i64::MAX.into() {
                return None;
            } else if next <= time {
                return Some(time);
            }
            time = next;
        }
    }

    fn others(&self, place: usize) -> impl Iterator<Item = &Task> + Clone {
        self.tasks[..place].iter().chain(&self.tasks[place + 1..])
    }

    /// The worst cost of a task that may have just started, and then cannot be preempted.
    fn blocking<'t>(&self, lower: impl Iterator<Item = &'t Task>) -> i128 {
        lower.map(|task| task.cost).max().filter(|_| !self.preempts).unwrap_or(0)
    }

    /// When a job of `own` finishes that has this much work ahead of it, and also `jobs(task, t)` of each
    /// rival: those that count, of the ones that are ready before `t`.
    fn finish<'t>(
        &self,
        (own, ahead): (&Task, i128),
        rivals: impl Iterator<Item = &'t Task> + Clone,
        jobs: impl Fn(&Task, i128) -> i128,
    ) -> Option<i128> {
        // Without preemption only the jobs count that are ready by its start.
        let safe = if self.preempts { 0 } else { own.cost - 1 };
        let first = ahead + own.cost;
        self.settle(first, |time| {
            first + rivals.clone().map(|task| jobs(task, time - safe) * task.cost).sum::<i128>()
        })
    }

    /// The longest that these tasks can keep the processor busy, after so much other work.
    fn busy_period<'t>(
        &self,
        tasks: impl Iterator<Item = &'t Task> + Clone,
        first: i128,
    ) -> Option<i128> {
        let load: f64 = tasks.clone().map(|task| task.cost as f64 / task.period as f64).sum();
        let demand = |time| tasks.clone().map(|it| it.jobs_before(time) * it.cost).sum::<i128>();
        (load < 1.0 + 1e-9).then(|| self.settle(1, |time| first + demand(time)))?
    }

    fn by_priority(&self, place: usize) -> Option<i128> {
        let own = &self.tasks[place];
        let higher = self.others(place).filter(|task| task.priority >= own.priority);
        let blocking =
            self.blocking(self.others(place).filter(|task| task.priority < own.priority));
        let jobs = own.jobs_before(self.busy_period(higher.clone().chain([own]), blocking)?);
        (0..jobs).try_fold(0, |worst: i128, earlier| {
            let ahead = blocking + earlier * own.cost;
            let finish = self.finish((own, ahead), higher.clone(), Task::jobs_before)?;
            Some(worst.max(finish - (earlier * own.period - own.jitter)))
        })
    }

    fn by_deadline(&self, place: usize) -> Option<i128> {
        let own = &self.tasks[place];
        let busy = self.busy_period(self.tasks.iter(), 0)?;
        // A job is at its worst where its deadline ties with that of some job in the busy period.
        let mut releases = self.tasks.iter().flat_map(|task| {
            let first = task.deadline - task.jitter - own.deadline;
            let skipped = (task.period - 1 - own.jitter - first).div_euclid(task.period).max(0);
            (skipped..).map(move |job| first + job * task.period).take_while(|&it| it < busy)
        });
        releases.try_fold(own.jitter + own.cost, |worst, release| {
            let due = release + own.deadline;
            let blocking = self.blocking(self.others(place).filter(|task| task.deadline > due));
            let ahead = blocking + (release + own.jitter) / own.period * own.cost;
            let jobs = |task: &Task, time| task.jobs_before(time).min(task.jobs_due_by(due));
            Some(worst.max(self.finish((own, ahead), self.others(place), jobs)? - release))
        })
    }
}
