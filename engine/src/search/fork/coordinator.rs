//! The back end as the search sees it: it shares a batch of nodes out among worker slots.

use std::collections::BTreeMap;
use std::rc::Rc;

use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Ending, Limit};

use super::branch::Branch;
use super::expansion::{Expansion, HeldParts, Node, SlotContext};
use super::lineage::{LONG_REPLAY, Lineage, Origin, ProcessCache};
use super::message::{Edge, Order, OwnedRecord, Report, fingerprint};
use super::pool::{NoAnswer, Pool, Process};
use crate::model::{Atomic, Model};
use crate::schedulers::Scheduler;
use crate::search;
use crate::search::backend::{Backend, Found, Job, Parts, Shared, Successors};
use crate::search::{Listener, SearchOptions, Searched};
use crate::step::Network;
use crate::time::{Progress, Script};

/// There is at most one worker slot for so many processes, since each slot needs room to fork.
const PROCESSES_PER_SLOT: usize = 8;
/// For every so many steps that a slot has had to replay, it may find one edge ahead of the search.
const STEPS_PER_EDGE_AHEAD: usize = 8;

pub(crate) fn search<S: Scheduler>(
    options: SearchOptions<'_>,
    model: &Model,
    scheduler: &dyn Fn() -> S,
    jobs: usize,
    listener: &mut dyn Listener,
) -> Searched {
    let (legend, limits) = (&**options.legend, options.guard.limits.processes);
    let slots = jobs.min(limits.branches / PROCESSES_PER_SLOT).max(1);
    let pool = Pool::new(limits, slots, &|channel, crash_pages| {
        let mut branch = Branch::new(model, legend, scheduler());
        let _ = branch.live(channel, crash_pages);
        // The parts' destructors are model code, for which no branch could be blamed any more.
        super::system::leave()
    });
    let unstarted = OwnedRecord::new(scheduler().record(&Network::<dyn Atomic>::new(Vec::new())));
    let forks = (limits.branches / (2 * slots)).clamp(1, 16);
    let cache = pool.ok().map(ProcessCache::new);
    search::run(options, &mut Forking { cache, legend, unstarted, slots, forks }, listener)
}

struct Forking<'a> {
    /// `None` if the system gave no process at all.
    cache: Option<ProcessCache>,
    legend: &'a Legend,
    /// The record for the first edge, if the model cannot even be started.
    unstarted: OwnedRecord,
    slots: usize,
    forks: usize,
}

impl Forking<'_> {
    fn first_edge(&mut self, shared: Shared<'_, HeldParts>) -> Result<Edge<Node>, Ending> {
        let (guard, legend) = (shared.guard, self.legend);
        let cut = || {
            guard.stop(Limit::Processes);
            Ending::Cut(guard.passed().unwrap_or(Limit::Processes))
        };
        let cache = self.cache.as_mut().ok_or_else(cut)?;
        let mut process = cache.pool.fresh(guard).map_err(|_| cut())?;
        match cache.pool.ask(&mut process, &Order::Start { slot: 0, is_again: false }, guard) {
            Ok(Report::Stepped { edge, .. }) => {
                let Edge { record, findings, target } = *edge;
                let lineage = Lineage::new(Origin::Start(fingerprint(&record.effect)), process);
                let target = target.map(|arrival| Node::new(None, arrival, lineage));
                Ok(Edge { record, findings, target })
            }
            Err(NoAnswer::Died(cause)) => {
                Err(SlotContext { cache, legend, guard, slot: 0, forks: 0 }.blame(cause))
            }
            _ => Err(cut()),
        }
    }
}

impl Backend for Forking<'_> {
    type Parts = HeldParts;

    fn start(&mut self, shared: Shared<'_, HeldParts>, successors: &mut Successors<HeldParts>) {
        let edge = self.first_edge(shared).unwrap_or_else(|ending| {
            let record = std::mem::take(&mut self.unstarted);
            Edge { record, findings: Vec::new(), target: Err(ending) }
        });
        gather(shared, edge, successors);
    }

    fn expand(
        &mut self,
        shared: Shared<'_, HeldParts>,
        jobs: &mut [Job<HeldParts>],
        shares: &mut [Successors<HeldParts>],
    ) {
        let cache = self.cache.as_mut().expect("a process has found the first node");
        let mut batch = Batch::new(shared, jobs, shares);
        let mut slots: Vec<_> = (0..self.slots).map(|_| WorkerSlot::default()).collect();
        let (legend, guard, forks) = (self.legend, shared.guard, self.forks);
        loop {
            for (place, slot) in slots.iter_mut().enumerate() {
                let mut context = SlotContext { cache, legend, guard, slot: place, forks };
                slot.work(&mut batch, &mut context);
            }
            if slots.iter().all(|slot| slot.expansion.is_none()) {
                break;
            }
            cache.pool.wait(slots.iter().filter_map(WorkerSlot::running));
        }
        batch.queue.iter().for_each(|&place| batch.shares[place].unfinished.push(0));
    }
}

/// Hands an edge to the search. A process whose node is known already is let go.
fn gather(shared: Shared<'_, HeldParts>, edge: Edge<Node>, successors: &mut Successors<HeldParts>) {
    let found = edge.target.map_or_else(Found::end, |Node { encoded, held }| {
        let hash = shared.hash(&encoded, held.hash());
        let known = shared.find(hash, &encoded, |known| known.equals(&held));
        known.unwrap_or_else(|| Found::new(hash, Rc::unwrap_or_clone(encoded), held))
    });
    successors.push(shared, 0, edge.record.borrowed(), &edge.findings, found);
}

struct Batch<'a> {
    shared: Shared<'a, HeldParts>,
    jobs: &'a mut [Job<HeldParts>],
    shares: &'a mut [Successors<HeldParts>],
    /// The places of the jobs that are not begun, the next last.
    queue: Vec<usize>,
}

impl<'a> Batch<'a> {
    fn new(
        shared: Shared<'a, HeldParts>,
        jobs: &'a mut [Job<HeldParts>],
        shares: &'a mut [Successors<HeldParts>],
    ) -> Self {
        let mut queue = Vec::new();
        for (place, job) in jobs.iter().enumerate().rev() {
            // The search may have joined the node with another since its edges were found.
            match job.snapshot.parts.ahead.0.take() {
                Some((encoded, edges)) if encoded.equals(&job.snapshot.encoded) => {
                    edges.into_iter().for_each(|edge| gather(shared, edge, &mut shares[place]));
                }
                _ => queue.push(place),
            }
        }
        // Nodes that still have a process go first, before that is let go to make room.
        queue.sort_by_key(|&place| jobs[place].snapshot.parts.lineage.is_alive());
        Self { shared, jobs, shares, queue }
    }

    fn begin(&mut self) -> Option<(usize, Expansion)> {
        let place = self.queue.pop()?;
        let Job { snapshot, script } = &mut self.jobs[place];
        let node =
            Node { encoded: Rc::new(snapshot.encoded.clone()), held: snapshot.parts.clone() };
        Some((place, Expansion::new(node, std::mem::take(script).into_answers())))
    }

    fn finish(&mut self, place: usize, expansion: Expansion) {
        let successors = &mut self.shares[place];
        successors.note(&expansion.findings);
        expansion.edges.into_iter().for_each(|edge| gather(self.shared, edge, successors));
        if let Some(answers) = expansion.script {
            self.jobs[place].script = Script::new(answers);
            successors.unfinished.push(0);
        }
    }
}

/// Expands one node at a time, and so has at most one process running.
///
/// The search goes breadth first. With more long branches than processes, each would be replayed
/// from far back for every step that it takes. So after a long replay a worker slot runs ahead of the
/// search, by a share of that length, which keeps all replays together linear in the work.
#[derive(Default)]
struct WorkerSlot {
    expansion: Option<Expansion>,
    /// The place of the job, or `None` while it runs ahead.
    job: Option<usize>,
    /// The edges that it may still find ahead of the search.
    credit: usize,
    /// The nodes to find those from, by progress and hash.
    frontier: BTreeMap<(Progress, u64), Node>,
    /// How many of the expansion's edges have been looked at.
    noted: usize,
}

impl WorkerSlot {
    fn running(&self) -> Option<&Process> {
        self.expansion.as_ref()?.running.as_ref()
    }

    /// Goes on until it has to wait, or has nothing to do.
    fn work(&mut self, batch: &mut Batch<'_>, context: &mut SlotContext<'_>) {
        loop {
            let is_stopped = context.guard.look().is_some();
            if self.expansion.is_none() && !is_stopped {
                self.begin(batch, context);
            }
            let Some(expansion) = &mut self.expansion else { return };
            expansion.listen(context);
            if is_stopped && let Some(process) = expansion.retire(context) {
                process.kill();
            }
            if expansion.running.is_some() {
                return;
            }
            self.note_edges(batch.shared, context);
            if let Some(expansion) = self.expansion.take_if(|it| is_stopped || it.is_over()) {
                self.finish(expansion, batch);
            } else if let Some(expansion) = &mut self.expansion
                && !expansion.launch(context)
            {
                return self.stop_running_ahead(context);
            } else if self.running().is_some() {
                return;
            }
        }
    }

    fn begin(&mut self, batch: &mut Batch<'_>, context: &mut SlotContext<'_>) {
        (self.job, self.noted) = (None, 0);
        if self.credit > 0
            && let Some((_, node)) = self.frontier.pop_first()
        {
            self.expansion = Some(Expansion::new(node, Vec::new()));
            return;
        }
        self.stop_running_ahead(context);
        (self.job, self.expansion) = batch.begin().unzip();
    }

    fn stop_running_ahead(&mut self, context: &mut SlotContext<'_>) {
        self.credit = 0;
        let frontier = std::mem::take(&mut self.frontier);
        frontier.into_values().for_each(|node| context.cache.shelve(&node.held.lineage));
    }

    /// Settles what becomes of the processes at the ends of new edges.
    fn note_edges(&mut self, shared: Shared<'_, HeldParts>, context: &mut SlotContext<'_>) {
        let Some(expansion) = &mut self.expansion else { return };
        let replayed = std::mem::take(&mut expansion.replayed);
        if self.job.is_some() && replayed >= LONG_REPLAY {
            self.credit = replayed / STEPS_PER_EDGE_AHEAD;
        }
        let first = std::mem::replace(&mut self.noted, expansion.edges.len());
        for edge in &mut expansion.edges[first..] {
            self.credit = self.credit.saturating_sub(1);
            let Ok(node) = &mut edge.target else { continue };
            let hash = shared.hash(&node.encoded, node.held.hash());
            let key = (node.encoded.progress(), hash);
            let known = shared.find(hash, &node.encoded, |known| known.equals(&node.held));
            match self.frontier.get(&key) {
                _ if known.is_some() => drop(node.held.lineage.process.take()),
                Some(same) if same.equals(node) => *node = same.clone(),
                None if self.credit > 0 => drop(self.frontier.insert(key, node.clone())),
                _ => context.cache.shelve(&node.held.lineage),
            }
        }
    }

    fn finish(&mut self, expansion: Expansion, batch: &mut Batch<'_>) {
        match self.job {
            Some(place) => batch.finish(place, expansion),
            None if expansion.script.is_none() && expansion.findings.is_empty() => {
                let Node { encoded, held } = expansion.node;
                held.ahead.0.replace(Some((encoded, expansion.edges)));
            }
            None => {}
        }
    }
}
