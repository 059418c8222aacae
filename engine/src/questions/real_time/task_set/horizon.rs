//! How far the schedules of a task set must be followed, for the answer to hold for all time.
//!
//! Call a time *clear* if all jobs released before it have finished by then, in every schedule. No policy
//! idles while a job is ready, so it is enough to look at the worst costs and the latest readiness, in any
//! order. Take a clear time by which each task has had a hyperperiod's worth of jobs. The time one
//! hyperperiod before is clear too, since it follows only some of the same jobs, and the same releases
//! come after both. So nothing happens later that has not happened between the two.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Duration, Time};

use super::{TaskSet, nanos, work};
use crate::schedulers::real_time::Policy;

/// The most jobs that are followed for a proof.
const MOST_JOBS: usize = 100_000;
/// About so many are followed where there is no proof in reach.
const SOME_JOBS: usize = 5_000;

pub(super) struct Horizon {
    /// When the last job that it covers is sure to be ready.
    pub(super) until: Time,
    /// The least common multiple of the periods, if the horizon is a proof.
    pub(super) hyperperiod: Option<Duration>,
    /// Whether the processor falls so far behind that, at the worst costs, some job is late.
    pub(super) is_overloaded: bool,
}

fn hyperperiod(set: &TaskSet) -> Option<i128> {
    set.0.iter().try_fold(1, |multiple: i128, task| {
        let (mut divisor, mut rest) = (multiple, nanos(task.period));
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Some(multiple / divisor * nanos(task.period)).filter(|&it| it < Bound::RANGE.into())
    })
}

impl Horizon {
    pub(super) fn of(set: &TaskSet, policy: &Policy) -> Self {
        let (tasks, hyperperiod) = (&set.0, hyperperiod(set));
        let mut releases = Vec::from_iter(tasks.iter().map(|task| nanos(task.offset)));
        let ready = |place: usize, release| Reverse((release + nanos(tasks[place].jitter), place));
        let mut queue =
            BinaryHeap::from_iter(releases.iter().enumerate().map(|(at, &it)| ready(at, it)));
        let all_have_come = queue.iter().map(|Reverse((time, _))| *time).max().unwrap_or(0);
        let at = |time: i128| Time::from_nanos(time.min((Bound::RANGE / 2).into()) as i64);
        let (mut busy_until, mut last_deadline) = (0, 0);
        // Where to stop with no proof: at a clear time, or else once a miss is sure, or else anywhere.
        let (mut overloaded, mut clear, mut anywhere) = (None, None, 0);
        for count in 1..=MOST_JOBS {
            let Some(Reverse((time, place))) = queue.pop() else { break };
            if time > (Bound::RANGE / 2).into() {
                break;
            }
            busy_until = time.max(busy_until) + work(&tasks[place], policy);
            last_deadline = last_deadline.max(releases[place] + nanos(tasks[place].deadline));
            releases[place] += nanos(tasks[place].period);
            queue.push(ready(place, releases[place]));
            if releases.iter().all(|&release| busy_until <= release) {
                let has_come_round = |length: &i128| {
                    releases
                        .iter()
                        .zip(tasks)
                        .all(|(next, task)| next - length >= nanos(task.offset))
                };
                if let Some(length) = hyperperiod.filter(has_come_round) {
                    let hyperperiod = Some(Duration::from_nanos(length as i64));
                    return Self { until: at(time), hyperperiod, is_overloaded: false };
                }
                clear = clear.or((count >= SOME_JOBS).then_some(time));
            }
            overloaded =
                overloaded.or((busy_until > last_deadline).then_some(time.max(all_have_come)));
            anywhere = if count <= SOME_JOBS { time } else { anywhere };
        }
        // The count of switches is only a bound.
        let is_overloaded = overloaded.is_some() && policy.switch_cost == Duration::ZERO;
        Self {
            until: at(clear.or(overloaded).unwrap_or(anywhere)),
            hyperperiod: None,
            is_overloaded,
        }
    }
}
