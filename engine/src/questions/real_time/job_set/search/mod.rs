//! Every schedule of a set of jobs, less those that cannot widen a job's bounds.
//!
//! The *main search* follows all jobs. A *probe* is a side search for one job's longest response.
//! It starts where that job can be released, follows how long it waits, and keeps only the jobs
//! that rank before it.

mod expand;

use std::collections::BinaryHeap;
use std::ops::ControlFlow;
use std::ops::ControlFlow::Continue;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::dispatch::Dispatch;
use super::guide::Guide;
use super::job::{Bounds, Job, Set, up_to};
use super::passed::Passed;
use super::spans::{Span, Spans};
use super::status::{JobStatus, Rank};
use super::ticks::{Tick, Ticks};
use super::trace::{JobTimes, Link, Trace};

/// A status, and the job whose probe it is in, if any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    status: JobStatus,
    probe: Option<u8>,
}

/// The number of dispatch outcomes that a search goes through before it first tries to make a
/// guide.
#[derive(Clone, Copy)]
pub(super) struct GuideDelay(pub(super) usize);

impl GuideDelay {
    pub(super) const USUAL: Self = Self(1000);
}

/// Is told the number of nodes and the time reached, after each small piece of work, and may stop the search.
pub(super) type Progress<'a> = &'a mut dyn FnMut(usize, Tick) -> ControlFlow<()>;

pub(super) struct Search<'a> {
    jobs: &'a [Job],
    pub(super) known: Vec<Bounds>,
    trace: Trace,
    progress: Progress<'a>,
    /// For each node, its key and the times that it has yet to be expanded at.
    nodes: Vec<(Key, Spans)>,
    open: HashMap<Key, usize>,
    /// The main search goes first, as probes never lead back to it.
    queue: BinaryHeap<(bool, Rank, usize)>,
    /// For the probes of each job, and then for the main search.
    passed: Vec<Passed>,
    /// The nodes that the last expansion has added to.
    grown: Vec<usize>,
    /// Whether this is the first pass. It takes only the *plain* schedules, in which no job is
    /// released before it has to be, and each task takes time if it can.
    is_plain: bool,
    guide: Option<Guide<'a>>,
    /// The bounds that the guide knows of.
    narrowed_to: Vec<Bounds>,
    /// The outcomes so far, and how many there are to be before the guide is made or narrowed.
    work: usize,
    next_guidance: usize,
    furthest: Tick,
}

impl<'a> Search<'a> {
    /// A dive follows random successors until there are none. After each, this many times its work
    /// is done in order of rank.
    const WORK_PER_DIVE: usize = 4;
    /// The work that making the guide may take for each outcome so far. A unit of its work is far
    /// cheaper than an outcome.
    const GUIDE_PER_WORK: usize = 64;

    pub(super) fn new(jobs: &'a [Job], delay: GuideDelay, progress: Progress<'a>) -> Self {
        let is_late = |job: &Job| job.release.last > job.last_start();
        let bounds = |job| Bounds { is_dropped: is_late(job), ..Bounds::NOTHING };
        let (trace, nodes, open, queue, passed, grown, narrowed_to) = Default::default();
        Self {
            jobs,
            known: jobs.iter().map(bounds).collect(),
            trace,
            progress,
            nodes,
            open,
            queue,
            passed,
            grown,
            is_plain: true,
            guide: None,
            narrowed_to,
            work: 0,
            next_guidance: delay.0,
            furthest: 0,
        }
    }

    pub(super) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// A schedule with a mandatory miss, if one has been found.
    pub(super) fn miss(&self) -> Option<Vec<JobTimes>> {
        self.trace.retrace(self.jobs, |node| self.nodes[node].0.status)
    }

    /// The plain schedules are few and set most bounds, so that little is left of the others.
    pub(super) fn run(&mut self) -> ControlFlow<()> {
        self.pass()?;
        self.is_plain = false;
        self.narrow();
        self.pass()
    }

    /// Nodes go by rank, so that they merge. Dives in between find wide bounds early.
    fn pass(&mut self) -> ControlFlow<()> {
        let count = self.jobs.len();
        self.passed = (1..=count).chain([count]).map(Passed::new).collect();
        self.push(
            Key { status: JobStatus::at_start(self.jobs), probe: None },
            Span::bare(Ticks::ZERO),
            None,
        );
        let (mut random, mut dispatch) = (fastrand::Rng::with_seed(0), Dispatch::default());
        let mut next_dive = self.work;
        while let Some((.., node)) = self.queue.pop() {
            self.expand(node, &mut dispatch)?;
            let before = self.work;
            if before >= next_dive {
                while let Some(&node) = random.choice(&self.grown) {
                    self.expand(node, &mut dispatch)?;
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
            let allowance = self.work.max(GuideDelay::USUAL.0) * Self::GUIDE_PER_WORK;
            self.guide = Guide::new(self.jobs, &mut |work| {
                (spent, flow) = (spent + work, (self.progress)(self.nodes.len(), self.furthest));
                (spent <= allowance && flow.is_continue()).then_some(())
            });
            self.next_guidance = self.work * 4;
            flow?;
        }
        self.narrow();
        Continue(())
    }

    fn narrow(&mut self) {
        if let Some(guide) = self.guide.as_mut().filter(|_| self.narrowed_to != self.known) {
            guide.narrow(&self.known);
            self.narrowed_to.clone_from(&self.known);
            self.next_guidance = self.work + guide.size() / Self::GUIDE_PER_WORK;
        }
    }

    /// The parts of a span that can widen a job's bounds.
    #[inline]
    fn useful_parts(&self, key: Key, span: Span) -> SmallVec<[Span; 2]> {
        match (&self.guide, key.probe.map(usize::from)) {
            (None, None) => [span].into_iter().collect(),
            (None, Some(job)) => {
                span.within(Ticks::ALL.until(self.jobs[job].last_start())).into_iter().collect()
            }
            (Some(guide), None) => {
                guide.useful_at(key.status).times.within(span.times).map(Span::bare).collect()
            }
            (Some(guide), Some(job)) => {
                guide.trim(key.status, span, &self.known[job]).into_iter().collect()
            }
        }
    }

    fn push(&mut self, key: Key, span: Span, link: Option<Link>) {
        let parts = self.useful_parts(key, span);
        if parts.is_empty() {
            return;
        }
        let others = key.probe.map_or(Set::MAX, |job| up_to(job.into()) >> 1);
        let status = key.status.canonical(self.jobs, &self.known, others, span.times.first);
        let key = Key { status, ..key };
        let node = *self.open.entry(key).or_insert_with(|| {
            self.queue.push((key.probe.is_none(), status.rank(), self.nodes.len()));
            self.nodes.push((key, Spans::default()));
            self.nodes.len() - 1
        });
        let spans = &mut self.nodes[node].1;
        if parts.into_iter().fold(false, |has_grown, part| spans.add(part) | has_grown) {
            self.grown.push(node);
            link.into_iter().for_each(|link| self.trace.add(node, span.times, link));
        }
    }
}
