//! Every schedule of a set of jobs, less those that cannot widen a record.
//!
//! The *trunk* has the standings of all jobs. A *probe* starts where one job can come, follows how
//! long it waits, and keeps only the jobs that rank before it.

use std::collections::BinaryHeap;
use std::ops::ControlFlow::{self, Continue};

use foldhash::HashMap;
use smallvec::SmallVec;

use super::guide::Guide;
use super::job::{Job, Record, Set, members, up_to};
use super::passed::Passed;
use super::spans::{Span, Spans};
use super::standing::{AWAY, GONE, Standing, Ways};
use super::ticks::{NEVER, Stretch, Tick, above, below};
use super::trail::{Draw, Link, Miss, Trail};
use super::turn::{FALLS, Move, Outcome, Role, Turn};

/// A standing, and the job whose probe it is in, if any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    standing: Standing,
    probe: Option<u8>,
}

/// How much of the search is to be guided. Tests try the ends of the range.
#[derive(Clone, Copy)]
pub(super) struct Patience(pub(super) usize);

impl Patience {
    pub(super) const USUAL: Self = Self(1000);
}

/// Is told the number of nodes and the time reached, after each small piece of work, and may stop the search.
pub(super) type Look<'a> = &'a mut dyn FnMut(usize, Tick) -> ControlFlow<()>;

pub(super) struct Search<'a> {
    jobs: &'a [Job],
    pub(super) records: Vec<Record>,
    trail: Trail,
    look: Look<'a>,
    /// For each node, its key and the times that it has yet to be expanded at.
    nodes: Vec<(Key, Spans)>,
    open: HashMap<Key, usize>,
    queue: BinaryHeap<((bool, (u32, u32)), usize)>,
    /// For the probes of each job, and then for the trunk.
    passed: Vec<Passed>,
    /// The nodes that the last expansion has added to.
    grown: Vec<usize>,
    /// Only the schedules in which no job comes before it has to, and each task takes time if it can.
    is_plain: bool,
    guide: Option<Guide<'a>>,
    /// The records that the guide knows of.
    narrowed_to: Vec<Record>,
    /// The outcomes so far, and how many there are to be before the guide is made or narrowed.
    work: usize,
    next_guidance: usize,
    furthest: Tick,
}

impl<'a> Search<'a> {
    /// The work by rank between two dives, over that of the first.
    const WORK_PER_DIVE: usize = 4;
    /// The steps and pieces that the guide may have for each outcome so far. They are far cheaper.
    const GUIDE_PER_WORK: usize = 64;

    pub(super) fn new(jobs: &'a [Job], patience: Patience, look: Look<'a>) -> Self {
        let is_late = |job: &Job| job.release.last > job.last_start();
        let record = |job| Record { is_dropped: is_late(job), ..Record::NOTHING };
        let (trail, nodes, open, queue, passed, grown, narrowed_to) = Default::default();
        Self {
            jobs,
            records: jobs.iter().map(record).collect(),
            trail,
            look,
            nodes,
            open,
            queue,
            passed,
            grown,
            is_plain: true,
            guide: None,
            narrowed_to,
            work: 0,
            next_guidance: patience.0,
            furthest: 0,
        }
    }

    pub(super) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// A schedule with a mandatory miss, if one has been found.
    pub(super) fn miss(&self) -> Option<Vec<Draw>> {
        self.trail.retrace(self.jobs, |node| self.nodes[node].0.standing)
    }

    /// The plain schedules are few and set most records, so that little is left of the others.
    pub(super) fn run(&mut self) -> ControlFlow<()> {
        self.pass()?;
        self.is_plain = false;
        self.narrow();
        self.pass()
    }

    /// Nodes go by rank, so that they merge. Dives in between find records early.
    fn pass(&mut self) -> ControlFlow<()> {
        let count = self.jobs.len();
        self.passed = (1..=count).chain([count]).map(Passed::new).collect();
        self.push(
            Key { standing: Standing::at_start(self.jobs), probe: None },
            Span::bare(Stretch::ZERO),
            None,
        );
        let (mut random, mut turn) = (fastrand::Rng::with_seed(0), Turn::default());
        let mut next_dive = self.work;
        while let Some((_, node)) = self.queue.pop() {
            self.expand(node, &mut turn)?;
            let before = self.work;
            if before >= next_dive {
                while let Some(&node) = random.choice(&self.grown) {
                    self.expand(node, &mut turn)?;
                }
                next_dive = self.work + Self::WORK_PER_DIVE * (self.work - before);
            }
            if self.work >= self.next_guidance {
                self.seek_guidance()?;
            }
        }
        Continue(())
    }

    /// The guide can be far larger than the search, so it may cost only some times as much.
    fn seek_guidance(&mut self) -> ControlFlow<()> {
        if self.guide.is_none() {
            let (mut spent, mut flow) = (0, Continue(()));
            let allowance = self.work.max(Patience::USUAL.0) * Self::GUIDE_PER_WORK;
            self.guide = Guide::new(self.jobs, &mut |work| {
                (spent, flow) = (spent + work, (self.look)(self.nodes.len(), self.furthest));
                (spent <= allowance && flow.is_continue()).then_some(())
            });
            self.next_guidance = self.work * 4;
            flow?;
        }
        self.narrow();
        Continue(())
    }

    fn narrow(&mut self) {
        if let Some(guide) = self.guide.as_mut().filter(|_| self.narrowed_to != self.records) {
            guide.narrow(&self.records);
            self.narrowed_to.clone_from(&self.records);
            self.next_guidance = self.work + guide.size();
        }
    }

    /// The parts of a span that can widen a record.
    #[inline]
    fn promising(&self, key: Key, span: Span) -> SmallVec<[Span; 2]> {
        match (&self.guide, key.probe.map(usize::from)) {
            (None, None) => [span].into_iter().collect(),
            (None, Some(job)) => {
                span.within(Stretch::ALL.until(self.jobs[job].last_start())).into_iter().collect()
            }
            (Some(guide), None) => {
                guide.promise(key.standing).times.within(span.times).map(Span::bare).collect()
            }
            (Some(guide), Some(job)) => {
                guide.trim(key.standing, span, &self.records[job]).into_iter().collect()
            }
        }
    }

    fn push(&mut self, key: Key, span: Span, link: Option<Link>) {
        let parts = self.promising(key, span);
        if parts.is_empty() {
            return;
        }
        let others = key.probe.map_or(Set::MAX, |job| up_to(job.into()) >> 1);
        let standing = key.standing.usual(self.jobs, &self.records, others, span.times.first);
        let key = Key { standing, ..key };
        let node = *self.open.entry(key).or_insert_with(|| {
            self.queue.push(((key.probe.is_none(), standing.rank()), self.nodes.len()));
            self.nodes.push((key, Spans::default()));
            self.nodes.len() - 1
        });
        let spans = &mut self.nodes[node].1;
        if parts.into_iter().fold(false, |has_grown, part| spans.add(part) | has_grown) {
            self.grown.push(node);
            link.into_iter().for_each(|link| self.trail.add(node, span.times, link));
        }
    }

    fn expand(&mut self, node: usize, turn: &mut Turn) -> ControlFlow<()> {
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
