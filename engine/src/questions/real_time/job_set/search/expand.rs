//! What follows one node: its dispatches, the bounds that they widen, and the probes that they start.

use std::ops::ControlFlow;
use std::ops::ControlFlow::Continue;

use super::{Key, Search};
use crate::questions::real_time::job_set::dispatch::{DROPS_NOW, Dispatch, Move, Outcome, Role};
use crate::questions::real_time::job_set::job::{Set, members};
use crate::questions::real_time::job_set::spans::{Span, Spans};
use crate::questions::real_time::job_set::status::{DONE, JobStatus, Phases, UNRELEASED};
use crate::questions::real_time::job_set::ticks::{NEVER, Tick, Ticks, above, below};
use crate::questions::real_time::job_set::trace::{Link, Miss};

impl Search<'_> {
    pub(super) fn expand(&mut self, node: usize, dispatch: &mut Dispatch) -> ControlFlow<()> {
        self.grown.clear();
        let (key, given) = (self.nodes[node].0, std::mem::take(&mut self.nodes[node].1));
        if given.0.is_empty() {
            return Continue(());
        }
        self.open.remove(&key);
        let mut spans =
            Spans(given.0.iter().flat_map(|&span| self.useful_parts(key, span)).collect());
        let (Key { status, probe }, jobs) = (key, self.jobs);
        let probe = probe.map(usize::from);
        let passed = &mut self.passed[probe.unwrap_or(jobs.len())];
        passed.remove_from(status, &mut spans);
        if spans.0.is_empty() {
            return Continue(());
        }
        passed.insert(status, &spans);
        self.furthest = self.furthest.max(spans.hull(Ticks::ALL).first);
        let probes = match &self.guide {
            _ if probe.is_some() => 0,
            Some(guide) => guide.useful_at(status).probes,
            None => Set::MAX,
        };
        for job in members(probes & status.unreleased) {
            for span in spans.within(jobs[job].release) {
                self.start_probe(job, status, Span { release: span.times.first, wait: 0, ..span });
            }
        }
        let mut rest = Ticks::ALL;
        while let Some(times) = spans.hull(rest).any() {
            let windows = members(status.unreleased).map(|job| jobs[job].release);
            let edges = windows.flat_map(|it| [it.first, it.last]);
            rest.first = edges.filter(|&edge| edge > times.first).fold(NEVER, Tick::min);
            let times = spans.hull(times.until(rest.first - 1));
            dispatch
                .prepare(jobs, status, times, |job, role, it| self.mark(key, times, job, role, it));
            dispatch.outcomes(&mut |times, outcome| {
                for span in spans.within(times) {
                    match probe {
                        None => self.take(node, probes, span.times, outcome),
                        Some(job) => self.take_in_probe(job, span, outcome),
                    }
                }
                self.work += 1;
                (self.progress)(self.nodes.len(), self.furthest)
            })?;
        }
        Continue(())
    }

    /// The bits that a move adds to an outcome, or 0 if the move is not to be made. A drop that is
    /// already known is not marked again, so that more outcomes merge.
    #[inline]
    fn mark(&self, key: Key, times: Ticks, index: usize, role: Role, it: &Move) -> Phases {
        let job = &self.jobs[index];
        let has_to_come = times.first >= job.release.last;
        let is_early = match role {
            _ if it.from & (UNRELEASED | DONE) != 0 => false,
            Role::Ahead => job.cost_as(it.is_whole).last > 0,
            Role::Runs => false,
            Role::Behind => !has_to_come && key.status.unreleased >> index & 1 != 0,
        };
        if (self.is_plain && is_early) || (key.probe == Some(index as u8) && !it.is_whole) {
            return 0;
        }
        if self.known[index].is_dropped { it.to & !DROPS_NOW } else { it.to }
    }

    fn start_probe(&mut self, job: usize, status: JobStatus, span: Span) {
        let key = Key { status: status.as_seen_by(job), probe: Some(job as u8) };
        self.push(key, span.tight(), None);
    }

    fn take(&mut self, node: usize, probes: Set, starts: Ticks, outcome: &Outcome) {
        members(outcome.dropped_now).for_each(|job| self.known[job].is_dropped = true);
        let Outcome { status, runner, .. } = *outcome;
        let link = Link { node, times: starts, runner };
        members(outcome.ran_now).for_each(|job| self.note_run(job, link, Ticks::ZERO));
        let Some((runner, is_whole)) = runner else { return self.idle(status, link) };
        let cost = self.jobs[runner].cost_as(is_whole);
        if is_whole {
            self.note_run(runner, link, cost);
        }
        let next = Span::bare(starts).well_after(cost);
        self.push(Key { status, probe: None }, next, Some(link));
        for job in members(probes & status.unreleased) {
            let window = self.jobs[job].release;
            let (release, wait) = (window.first.max(above(starts.first)), below(cost.last));
            if let Some(next) = next.within(Ticks::ALL.since(window.first)) {
                self.start_probe(job, status, Span { release, wait, ..next });
            }
        }
    }

    fn note_run(&mut self, index: usize, link: Link, cost: Ticks) {
        let job = &self.jobs[index];
        self.known[index].note_run(job, link.times, cost);
        if let Some(starts) = link.times.since(job.deadline - cost.last + 1).any()
            && !job.is_optional
        {
            let lateness = starts.last + cost.last - job.deadline;
            self.trace.add_miss(Miss {
                job: index,
                lateness,
                link: Link { times: starts, ..link },
            });
        }
    }

    /// A dispatch at which nothing is ready changes nothing. So the processor may wake at any time,
    /// until a job has to come.
    fn idle(&mut self, mut status: JobStatus, link: Link) {
        let mut first = above(link.times.first);
        let end = |job: usize| self.jobs[job].release.last;
        while let Some((last, job)) = members(status.unreleased).map(|job| (end(job), job)).min() {
            if let Some(times) = Ticks::new(first, last).any() {
                self.push(Key { status, probe: None }, Span::bare(times), Some(link));
            }
            if status.phases(job) & DONE == 0 {
                break;
            }
            (status, first) = (status.with_only(job, DONE), first.max(last + 1));
        }
    }

    fn take_in_probe(&mut self, job: usize, span: Span, outcome: &Outcome) {
        let end = match outcome.runner {
            Some((runner, is_whole)) if outcome.ran_now >> job & 1 == 0 => {
                let next = span.well_after(self.jobs[runner].cost_as(is_whole));
                if runner != job {
                    let key = Key { status: outcome.status, probe: Some(job as u8) };
                    return self.push(key, next, None);
                }
                next
            }
            _ => span.tight(),
        };
        let bounds = &mut self.known[job];
        bounds.response.last = bounds.response.last.max(end.wait);
        if self.jobs[job].may_drop() {
            bounds.finish.last = bounds.finish.last.max(end.times.last);
        }
    }
}
