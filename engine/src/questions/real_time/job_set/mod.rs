//! Every schedule of a set of one-shot jobs under `edf`: parts that each have one task, and hear nothing.
//!
//! Their order is then fixed, so a node needs no zone and no parts: only the [status] of each job,
//! and the times at which the processor is free. The answers are those of the general search.
//!
//! The one way in is [`Explorer::solve_job_set`]. `reading` finds the jobs in a model, `search`
//! walks their schedules a `dispatch` at a time, and `trace` gives the times of a miss. The `guide`
//! prunes a long search, by solving a `relaxed` problem.

mod dispatch;
mod finishes;
mod guide;
mod job;
mod passed;
mod reading;
mod relaxed;
mod search;
mod spans;
mod status;
#[cfg(test)]
mod tests;
mod ticks;
mod trace;

use std::ops::ControlFlow::{Break, Continue};

use ffdevs_intervals::{Seconds, Time};
use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Limit, Witness};

use self::job::Bounds;
use self::reading::Entry;
use self::search::{GuideDelay, Search};
use self::ticks::{NEVER, Ticks};
use self::trace::JobTimes;
use crate::limits::LimitGuard;
use crate::questions::explorer::Explorer;
use crate::questions::extent::Extent;
use crate::schedulers::real_time::{Order, Rules};
use crate::step::TaskOutcome;
use crate::time::choice;

pub(super) struct Solved {
    pub(super) outcomes: Vec<TaskOutcome>,
    /// Times and costs that lead to a mandatory miss.
    pub(super) witness: Option<Witness>,
    pub(super) extent: Extent,
}

impl Explorer<'_> {
    /// Finds what can become of each job. It is `None` unless the model is a job set under `edf`.
    pub(super) fn solve_job_set(&self, rules: &Rules<'_>) -> Option<Solved> {
        let Rules { plan, policy, .. } = rules;
        let legend = &*plan.legend;
        let is_edf =
            policy.order == Order::Edf && !policy.avoids_inversion && !rules.runs_in_slices();
        // A part from a factory may keep state outside itself, or change as it makes its output.
        let is_closed = legend.rows.is_empty() && self.model.first_factory().is_none();
        if !(is_edf && is_closed && self.can_reduce(plan)) {
            return None;
        }
        let (guard, entries) =
            (LimitGuard::new(self.limits.clone()), reading::read(rules, self.parts())?);
        let jobs: Vec<_> = entries.iter().map(|entry| entry.job).collect();
        let (mut looks, mut reached) = (0, legend.start);
        let look = &mut |nodes, time| {
            reached = Time::from_nanos(legend.start.as_nanos() + time / 2);
            if nodes > guard.limits.nodes {
                guard.stop(Limit::Nodes);
            }
            if guard.is_report_due() {
                guard.report(legend, nodes, reached, None);
            }
            looks = (looks + 1) % LimitGuard::STEPS_PER_LOOK.pow(2);
            guard.look_if(looks == 1).map_or(Continue(()), |_| Break(()))
        };
        let mut search = Search::new(&jobs, GuideDelay::USUAL, look);
        let is_cut = search.run().is_break();
        let (nodes, draws, known) = (search.nodes(), search.miss(), search.known);
        guard.report(legend, nodes, reached, Some(Vec::new()));
        Some(Solved {
            outcomes: entries
                .iter()
                .zip(known)
                .flat_map(|(entry, it)| outcomes(entry, it))
                .collect(),
            witness: draws.map(|draws| witness(legend, &entries, draws)),
            extent: Extent { nodes, limit: guard.passed().filter(|_| is_cut), ..Extent::default() },
        })
    }
}

fn outcomes(
    Entry { part, state, job }: &Entry,
    bounds: Bounds,
) -> impl Iterator<Item = TaskOutcome> {
    let ran = bounds.finish.any().map(|finish| {
        let slack = finish.mirrored().after(Ticks::at(job.deadline));
        let slack = (job.deadline < NEVER).then(|| slack.interval());
        let (part, state, is_optional) = (*part, state.clone(), job.is_optional);
        let response = Some(bounds.response.interval());
        TaskOutcome { part, state, is_optional, is_dropped: false, response, slack, blocked: None }
    });
    ran.into_iter().chain(bounds.is_dropped.then(|| TaskOutcome::dropped(*part, state.clone())))
}

fn witness(legend: &Legend, entries: &[Entry], draws: Vec<JobTimes>) -> Witness {
    let mut witness = choice::midpoints(legend);
    for (entry, JobTimes { release, cost }) in entries.iter().zip(draws) {
        let named = |drawn: Seconds| (legend.parts[entry.part.index()].clone(), vec![drawn]);
        let Ticks { first, last } = entry.job.release;
        let is_drawn = first < last || entry.job.may_never_come;
        witness.delays.extend(release.filter(|_| is_drawn).map(named));
        witness.costs.extend(cost.map(named));
    }
    witness
}
