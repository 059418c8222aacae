//! What follows one node: its dispatches, the records that they widen, and the probes that they start.

use std::ops::ControlFlow;
use std::ops::ControlFlow::Continue;

use super::{Key, Search};
use crate::questions::real_time::job_set::job::{Set, members};
use crate::questions::real_time::job_set::spans::{Span, Spans};
use crate::questions::real_time::job_set::standing::{AWAY, GONE, Standing, Ways};
use crate::questions::real_time::job_set::ticks::{NEVER, Stretch, Tick, above, below};
use crate::questions::real_time::job_set::trail::{Link, Miss};
use crate::questions::real_time::job_set::turn::{FALLS, Move, Outcome, Role, Turn};

impl Search<'_> {
    pub(super) fn expand(&mut self, node: usize, turn: &mut Turn) -> ControlFlow<()> {
        self.grown.clear();
        let (key, given) = (self.nodes[node].0, std::mem::take(&mut self.nodes[node].1));
        if given.0.is_empty() {
            return Continue(());
        }
        self.open.remove(&key);
        let mut spans = Spans(given.0.iter().flat_map(|&span| self.promising(key, span)).collect());
        let (Key { standing, probe }, jobs) = (key, self.jobs);
        let probe = probe.map(usize::from);
        let passed = &mut self.passed[probe.unwrap_or(jobs.len())];
        passed.remove_from(standing, &mut spans);
        if spans.0.is_empty() {
            return Continue(());
        }
        passed.insert(standing, &spans);
        self.furthest = self.furthest.max(spans.hull(Stretch::ALL).first);
        let probes = match &self.guide {
            _ if probe.is_some() => 0,
            Some(guide) => guide.promise(standing).probes,
            None => Set::MAX,
        };
        for job in members(probes & standing.away) {
            for span in spans.within(jobs[job].release) {
                self.start_probe(
                    job,
                    standing,
                    Span { release: span.times.first, wait: 0, ..span },
                );
            }
        }
        let mut rest = Stretch::ALL;
        while let Some(times) = spans.hull(rest).any() {
            let windows = members(standing.away).map(|job| jobs[job].release);
            let edges = windows.flat_map(|it| [it.first, it.last]);
            rest.first = edges.filter(|&edge| edge > times.first).fold(NEVER, Tick::min);
            let times = spans.hull(times.until(rest.first - 1));
            turn.prepare(jobs, standing, times, |job, role, it| {
                self.mark(key, times, job, role, it)
            });
            turn.outcomes(&mut |times, outcome| {
                for span in spans.within(times) {
                    match probe {
                        None => self.take(node, probes, span.times, outcome),
                        Some(job) => self.take_in_probe(job, span, outcome),
                    }
                }
                self.work += 1;
                (self.look)(self.nodes.len(), self.furthest)
            })?;
        }
        Continue(())
    }

    /// What a move leaves in an outcome. The less that is, the more outcomes are one.
    #[inline]
    fn mark(&self, key: Key, times: Stretch, index: usize, role: Role, it: &Move) -> Ways {
        let job = &self.jobs[index];
        let has_to_come = times.first >= job.release.last;
        let is_odd = match role {
            _ if it.from & (AWAY | GONE) != 0 => false,
            Role::Ahead => job.cost_as(it.is_whole).last > 0,
            Role::Runs => false,
            Role::Behind => !has_to_come && key.standing.away >> index & 1 != 0,
        };
        if (self.is_plain && is_odd) || (key.probe == Some(index as u8) && !it.is_whole) {
            return 0;
        }
        if self.records[index].is_dropped { it.to & !FALLS } else { it.to }
    }

    fn start_probe(&mut self, job: usize, standing: Standing, span: Span) {
        let key = Key { standing: standing.as_seen_by(job), probe: Some(job as u8) };
        self.push(key, span.tight(), None);
    }

    fn take(&mut self, node: usize, probes: Set, starts: Stretch, outcome: &Outcome) {
        members(outcome.fallen).for_each(|job| self.records[job].is_dropped = true);
        let Outcome { standing, runner, .. } = *outcome;
        let link = Link { node, times: starts, runner };
        members(outcome.flashed).for_each(|job| self.note_run(job, link, Stretch::ZERO));
        let Some((runner, is_whole)) = runner else { return self.idle(standing, link) };
        let cost = self.jobs[runner].cost_as(is_whole);
        if is_whole {
            self.note_run(runner, link, cost);
        }
        let next = Span::bare(starts).well_after(cost);
        self.push(Key { standing, probe: None }, next, Some(link));
        for job in members(probes & standing.away) {
            let window = self.jobs[job].release;
            let (release, wait) = (window.first.max(above(starts.first)), below(cost.last));
            if let Some(next) = next.within(Stretch::ALL.since(window.first)) {
                self.start_probe(job, standing, Span { release, wait, ..next });
            }
        }
    }

    fn note_run(&mut self, index: usize, link: Link, cost: Stretch) {
        let job = &self.jobs[index];
        self.records[index].note_run(job, link.times, cost);
        if let Some(starts) = link.times.since(job.deadline - cost.last + 1).any()
            && !job.is_optional
        {
            let lateness = starts.last + cost.last - job.deadline;
            self.trail.add_miss(Miss {
                job: index,
                lateness,
                link: Link { times: starts, ..link },
            });
        }
    }

    /// A dispatch at which nothing is ready changes nothing. So the processor may wake at any time,
    /// until a job has to come.
    fn idle(&mut self, mut standing: Standing, link: Link) {
        let mut first = above(link.times.first);
        let end = |job: usize| self.jobs[job].release.last;
        while let Some((last, job)) = members(standing.away).map(|job| (end(job), job)).min() {
            if let Some(times) = Stretch::new(first, last).any() {
                self.push(Key { standing, probe: None }, Span::bare(times), Some(link));
            }
            if standing.ways(job) & GONE == 0 {
                break;
            }
            (standing, first) = (standing.with_only(job, GONE), first.max(last + 1));
        }
    }

    fn take_in_probe(&mut self, job: usize, span: Span, outcome: &Outcome) {
        let end = match outcome.runner {
            Some((runner, is_whole)) if outcome.flashed >> job & 1 == 0 => {
                let next = span.well_after(self.jobs[runner].cost_as(is_whole));
                if runner != job {
                    let key = Key { standing: outcome.standing, probe: Some(job as u8) };
                    return self.push(key, next, None);
                }
                next
            }
            _ => span.tight(),
        };
        let record = &mut self.records[job];
        record.response.last = record.response.last.max(end.wait);
        if self.jobs[job].may_drop() {
            record.finish.last = record.finish.last.max(end.times.last);
        }
    }
}
