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

/// The most jobs that a hyperperiod may have for a proof, and that are followed with none.
const MOST_JOBS: i128 = 250_000;
/// At least about so many are followed where the hyperperiod is out of reach.
const SOME_JOBS: i128 = 5_000;
/// A clear time comes within so many hyperperiods of the last first release, or never.
const MOST_ROUNDS: i128 = 3;

pub(super) struct Horizon {
    /// When the last job that it covers is sure to be ready.
    pub(super) until: Time,
    /// The least common multiple of the periods, if the horizon is a proof.
    pub(super) hyperperiod: Option<Duration>,
    /// Whether the processor falls so far behind that, at the worst costs, some job is late.
    pub(super) is_overloaded: bool,
}

/// The hyperperiod, if it is in reach.
fn hyperperiod(set: &TaskSet) -> Option<i128> {
    let jobs = |length: i128| set.0.iter().map(|task| length / nanos(task.period)).sum::<i128>();
    let length = set.0.iter().try_fold(1, |multiple: i128, task| {
        let (mut divisor, mut rest) = (multiple, nanos(task.period));
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Some(multiple / divisor * nanos(task.period)).filter(|&it| it < Bound::RANGE.into())
    });
    length.filter(|&length| jobs(length) <= MOST_JOBS)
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
        let (mut is_overloaded, mut anywhere) = (false, 0);
        let without_proof =
            |time, is_overloaded| Self { until: at(time), hyperperiod: None, is_overloaded };
        let falls_behind = set.is_overloaded();
        for count in 1..=if hyperperiod.is_some() { MOST_ROUNDS * MOST_JOBS } else { MOST_JOBS } {
            let Some(Reverse((time, place))) = queue.pop() else { break };
            if time > (Bound::RANGE / 2).into() {
                break;
            }
            busy_until = time.max(busy_until) + work(&tasks[place], policy);
            last_deadline = last_deadline.max(releases[place] + nanos(tasks[place].deadline));
            releases[place] += nanos(tasks[place].period);
            queue.push(ready(place, releases[place]));
            // The count of switches is only a bound, so with those no miss is sure.
            is_overloaded |= busy_until > last_deadline && policy.switch_cost == Duration::ZERO;
            let is_clear = releases.iter().all(|&release| busy_until <= release);
            let has_come_round = |length: i128| {
                releases.iter().zip(tasks).all(|(next, task)| next - length >= nanos(task.offset))
            };
            let is_over = match hyperperiod {
                _ if falls_behind => is_overloaded,
                Some(length) if is_clear && has_come_round(length) => {
                    let hyperperiod = Some(Duration::from_nanos(length as i64));
                    return Self { until: at(time), hyperperiod, is_overloaded };
                }
                Some(length) => time >= all_have_come + MOST_ROUNDS * length,
                None => is_clear && count >= SOME_JOBS,
            };
            if is_over && time >= all_have_come {
                return without_proof(time, is_overloaded);
            }
            anywhere = if count <= SOME_JOBS { time } else { anywhere };
        }
        without_proof(anywhere, is_overloaded)
    }
}
