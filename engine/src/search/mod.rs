//! The search that every question uses. It keeps a frontier of nodes, has a back end find their
//! edges, and merges the nodes that those lead to. A *node* is a branch between two steps: the
//! parts' states, and what the scheduler knows of time.
//!
//! Nodes are expanded in batches, and each batch's edges are stored in a fixed order. So the result
//! is the same for any number of threads. Where the log goes on, nodes that need its next rows wait,
//! and the search is [resumed](resume) from them.
//!
//! May import: `limits`, `monitor`, `model`, `step`, `time`, `schedulers`.

mod backend;
mod clone;
mod cover;
#[cfg_attr(not(unix), path = "no_fork.rs")]
pub(crate) mod fork;
mod frontier;
mod hot_spots;
mod join;
mod look_ahead;
mod merge;
mod passed;
mod resume;
mod stall;
mod store;

use std::ops::ControlFlow;
use std::sync::Arc;

use ffdevs_intervals::Time;
use ffdevs_trees::internal::{Builder, EdgeId, Legend};
use ffdevs_trees::{Ending, Limit};
use hashbrown::HashTable;

use self::backend::{BATCH, Backend, EDGES_PER_BATCH, Job, Parts, Shared, Snapshot, Successors};
pub(crate) use self::clone::Cloning;
use self::cover::Cover;
use self::frontier::{Frontier, Rank};
use self::hot_spots::BranchCounts;
use self::look_ahead::{LookAhead, PAST_HORIZON};
use self::passed::Passed;
pub(crate) use self::resume::{Paused, resume};
use self::stall::Stalls;
use self::store::Parent;
use crate::limits::LimitGuard;
use crate::step::Finding;
use crate::time::Progress;

/// The most nodes that a back end may pass through before they are stored, where there is only one
/// branch. So many still fit in the processor's cache.
const MOST_AHEAD: usize = 128;

/// A batch may have this many nodes even if each has very many edges, so that all threads get work.
const LEAST_BATCH: usize = 32;

/// Which nodes are merged into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Merge {
    /// Only equal nodes merge. Every path of the graph is then a run, so paths can be counted.
    ///
    /// Nodes are expanded earliest first. A snapshot is dropped once the whole frontier has
    /// passed it, because no path can then lead back to it.
    Equal,
    /// A new node merges only with nodes of the frontier. So expanded nodes need not be kept, and a
    /// loop in which no time passes still shows as a stall. Nodes are expanded in layers, by rows
    /// taken and then by events, so that different orders of the same events are in the frontier
    /// together.
    ///
    /// With unions, just the same states and times are reached, but a path need not be a run.
    Layers(Unions),
}

/// Which nodes merge that are not equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unions {
    None,
    /// One that another includes. Each path is then still one that the steps have taken.
    Included,
    /// One that another includes, and two whose union is a zone.
    OfTwo,
    /// Those and, where several clocks are tied, any number whose union is a zone.
    OfMany,
}

impl Merge {
    fn has_unions(self) -> bool {
        matches!(self, Self::Layers(Unions::Included | Unions::OfTwo | Unions::OfMany))
    }
}

/// How far a search has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Growth {
    /// The nodes that have been expanded, or passed through.
    pub(crate) expanded: usize,
    /// The nodes made, less those that were merged into others.
    pub(crate) nodes: usize,
    /// The most rows and timeouts on one path.
    pub(crate) depth: usize,
    /// The most progress that any node has made.
    pub(crate) furthest: Progress,
}

/// Is told of a search's findings and endings, as they are stored.
pub(crate) trait Listener {
    fn finding(&mut self, _finding: Finding) {}

    /// Some runs have this ending. `edge` leads to it, if the graph is being recorded. A `Break`
    /// stops the search.
    fn ending(&mut self, _ending: &Ending, _edge: Option<EdgeId>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Asked before each batch. `true` stops the search.
    fn gives_up(&mut self, _growth: Growth) -> bool {
        false
    }

    /// Whether the look ahead should go on, because what happens after the horizon still matters.
    fn looks_ahead(&self) -> bool {
        false
    }
}

impl Listener for () {}

/// The result of a search.
pub(crate) struct Searched {
    pub(crate) nodes: usize,
    /// The graph, unless it outgrew what was to be recorded.
    pub(crate) builder: Option<Builder>,
    /// Whether the listener stopped it.
    pub(crate) is_stopped: bool,
    /// Whether every branch was followed to its end, those past the horizon too.
    pub(crate) is_exhausted: bool,
    /// Whether the look ahead dropped a branch because it repeats an earlier node. Such a branch
    /// counts as followed to its end.
    pub(crate) has_cycle: bool,
}

/// How to search.
#[derive(Clone, Copy)]
pub(crate) struct SearchOptions<'a> {
    pub(crate) legend: &'a Arc<Legend>,
    pub(crate) guard: &'a LimitGuard,
    pub(crate) merge: Merge,
    /// The graph is dropped once it has more nodes than this. [`Merge::Equal`] needs all of it.
    pub(crate) most_recorded: usize,
}

/// Searches from the model's start until the frontier is empty, the listener stops it, or a limit
/// is passed. Then it looks past the horizon, if the listener wants that.
pub(crate) fn run<B: Backend>(
    options: SearchOptions<'_>,
    backend: &mut B,
    listener: &mut dyn Listener,
) -> Searched {
    let (mut search, mut first) = (Search::new(options, listener), Successors::default());
    backend.start(search.shared(), &mut first);
    search.store(&mut [], &mut first);
    search.finish(backend).0
}

struct Search<'a, P> {
    options: SearchOptions<'a>,
    listener: &'a mut dyn Listener,
    is_stopped: bool,
    builder: Option<Builder>,
    /// With [`Merge::Equal`], the nodes that a branch can still come back to. Once there are `room`
    /// of them, those that the whole frontier has passed are dropped.
    known: HashTable<Arc<Snapshot<P>>>,
    room: usize,
    frontier: Frontier<P>,
    passed: Passed<P>,
    growth: Growth,
    /// See [`Shared::run_ahead`].
    run_ahead: usize,
    /// The node that the last edge led to, if that was [`Through`](backend::Found::Through). The
    /// next edge leaves it.
    passed_through: Option<Parent>,
    /// See [`Shared::width`].
    width: usize,
    branch_counts: BranchCounts,
    cover: Cover,
    stalls: Stalls,
    ahead: LookAhead<P>,
    /// The nodes that need more rows than the plan has.
    waiting: Vec<Arc<Snapshot<P>>>,
}

impl<'a, P: Parts> Search<'a, P> {
    fn new(options: SearchOptions<'a>, listener: &'a mut dyn Listener) -> Self {
        Self {
            options,
            listener,
            is_stopped: false,
            builder: (options.most_recorded > 0).then(|| Builder::new(options.legend.clone())),
            known: HashTable::new(),
            room: 0,
            frontier: Frontier::new(),
            passed: Passed::default(),
            growth: Growth { furthest: Progress { time: i64::MIN, rows: 0 }, ..Growth::default() },
            run_ahead: 0,
            width: 1,
            passed_through: None,
            branch_counts: BranchCounts::default(),
            cover: Cover::default(),
            stalls: Stalls::new(options.guard.limits.instant_steps),
            ahead: LookAhead::new(),
            waiting: Vec::new(),
        }
    }

    /// Expands the frontier as [`run`] says. It also gives the nodes that wait for more rows.
    fn finish<B: Backend<Parts = P>>(
        mut self,
        backend: &mut B,
    ) -> (Searched, Vec<Arc<Snapshot<P>>>) {
        let (mut batch, mut shares) = (Vec::new(), Vec::new());
        let mut expand = |search: &mut Self, batch: &mut Vec<_>| {
            let share = backend.share(search.width);
            shares.resize_with(shares.len().max(batch.len().div_ceil(share)), Successors::default);
            backend.expand(search.shared(), batch, &mut shares);
            let shares = batch.chunks_mut(share).zip(&mut shares);
            let edges: usize = shares.map(|(jobs, found)| search.store(jobs, found)).sum();
            search.width = (edges / batch.len()).max(1);
            batch.clear();
        };
        while self.next_batch(&mut batch) {
            expand(&mut self, &mut batch);
        }
        let is_cut = self.cut_short();
        let (nodes, builder) = (self.growth.nodes, self.builder.take());
        self.ahead.begin(nodes);
        while !is_cut && self.next_batch_ahead(&mut batch) {
            expand(&mut self, &mut batch);
        }
        let is_exhausted =
            !is_cut && !self.ahead.is_partial && self.frontier.least_rank().is_none();
        let (is_stopped, has_cycle) = (self.is_stopped, self.ahead.has_cycle);
        let waiting = std::mem::take(&mut self.waiting);
        if P::IS_PLAIN_MEMORY && self.options.guard.is_command_over() {
            // To free millions of nodes one by one takes seconds, and the process is about to end.
            std::mem::forget(self);
        }
        (Searched { nodes, builder, is_stopped, is_exhausted, has_cycle }, waiting)
    }

    fn shared(&self) -> Shared<'_, P> {
        Shared {
            guard: self.options.guard,
            merge: self.options.merge,
            builder: self.builder.as_ref(),
            known: &self.known,
            frontier: &self.frontier,
            run_ahead: self.run_ahead,
            width: self.width,
        }
    }

    /// Takes the next nodes to expand off the frontier. Returns `false` if there are none before
    /// the horizon, or the search must stop.
    fn next_batch(&mut self, batch: &mut Vec<Job<P>>) -> bool {
        if self.builder.as_ref().is_some_and(Builder::is_full) {
            self.options.guard.stop(Limit::Memory);
        }
        if self.options.guard.is_report_due() {
            self.report(false);
        }
        self.builder.take_if(|builder| builder.nodes() > self.options.most_recorded);
        self.is_stopped = self.is_stopped || self.listener.gives_up(self.growth);
        let is_open = !self.is_stopped && self.options.guard.passed().is_none();
        let least = self.frontier.least_rank().filter(|least| is_open && least.0 < PAST_HORIZON);
        let Some(least) = least else { return false };
        if self.known.len() >= self.room && self.options.merge == Merge::Equal {
            let least = Progress { time: least.0, rows: least.1 as usize };
            self.known.retain(|snapshot| snapshot.encoded.progress() >= least);
            self.stalls.forget_before(least);
            self.room = 2 * self.known.len() + 16;
            self.known.shrink_to(2 * self.room, |snapshot| snapshot.hash);
        }
        let last = if self.options.merge == Merge::Equal { (i64::MAX, i64::MAX) } else { least };
        let most = (EDGES_PER_BATCH / self.width).clamp(LEAST_BATCH, BATCH);
        let joins_many = self.options.merge == Merge::Layers(Unions::OfMany)
            && self.options.legend.has_several_tied_clocks();
        // Where like nodes have no zone for a union, each of them would find that out again.
        let mut tried = foldhash::HashSet::default();
        while batch.len() < most
            && let Some(mut job) = self.frontier.pop(last)
        {
            if joins_many && tried.insert(job.snapshot.hash) {
                self.join_alike(&mut job);
            }
            self.passed.add(&job.snapshot, &mut self.cover);
            self.growth.depth = self.growth.depth.max(job.snapshot.events);
            batch.push(job);
        }
        self.growth.expanded += batch.len();

        let is_alone = matches!(&batch[..], [job] if job.snapshot.encoded.progress() >= self.growth.furthest)
            && self.frontier.least_rank().is_none();
        let room = self.options.guard.limits.nodes.saturating_sub(self.growth.nodes + 1);
        self.run_ahead = if is_alone { room.min(MOST_AHEAD) } else { 0 };
        true
    }

    fn rank(&self, snapshot: &Snapshot<P>) -> Rank {
        let Progress { time, rows } = snapshot.encoded.progress();
        match self.options.merge {
            _ if snapshot.encoded.shape.is_past_horizon => (PAST_HORIZON, snapshot.events as i64),
            Merge::Equal => (time, rows as i64),
            Merge::Layers(_) => (rows as i64, snapshot.events as i64),
        }
    }

    fn report(&self, is_over: bool) {
        let SearchOptions { guard, legend, .. } = self.options;
        let is_cut = guard.passed().is_some();
        let crowded =
            is_over.then(|| if is_cut { self.branch_counts.names(legend) } else { Vec::new() });
        guard.report(
            legend,
            self.growth.nodes,
            Time::from_nanos(self.growth.furthest.time),
            crowded,
        );
    }

    /// Ends the runs that a limit has left unfinished, and says whether there are any.
    fn cut_short(&mut self) -> bool {
        if self.waiting.is_empty() || self.options.guard.passed().is_some() {
            self.report(true);
        }
        let Some(ending) = self.options.guard.passed().map(Ending::Cut) else { return false };
        let mut unfinished =
            self.frontier.nodes().filter(|node| !node.encoded.shape.is_past_horizon).peekable();
        let is_cut = unfinished.peek().is_some();
        // Only a graph that will be counted needs an ending for each.
        for node in unfinished.take(if self.options.merge == Merge::Equal { usize::MAX } else { 1 })
        {
            let end =
                |builder: &mut Builder| builder.end(node.node, node.encoded.now(), ending.clone());
            let _ = self.listener.ending(&ending, self.builder.as_mut().map(end));
        }
        is_cut
    }
}
