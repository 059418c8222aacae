//! The frontier and the store of nodes.
//!
//! Nodes are expanded in batches, earliest first, and each batch is stored in order. So the graph
//! is the same for any number of threads. A snapshot is dropped once the whole frontier has
//! passed it, because no path can then lead back to it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use ffdevs_trees::record::{Builder, Draft, NodeId, Target};
use ffdevs_trees::{Ending, Graph, Limit};
use hashbrown::HashTable;
use rayon::prelude::*;

use super::snapshot::Snapshot;
use super::worker::{Found, Harvest, Job, Shared, Worker};
use crate::Model;
use crate::limits::Watch;
use crate::plan::Plan;
use crate::script::Script;
use crate::stall::Stalls;
use crate::timeline::Progress;

/// The most nodes in a batch.
const BATCH: usize = 512;
/// The nodes that a thread takes at a time.
const SHARE: usize = 16;
/// A batch of fewer is quicker on one thread.
const WIDE: usize = 3 * SHARE;

pub(crate) fn explore(model: &Model, plan: &Plan<'_>, watch: &Watch, jobs: usize) -> Graph {
    let mut search = Search {
        plan,
        watch,
        builder: Builder::new(plan.legend.clone()),
        known: HashTable::new(),
        room: 0,
        frontier: BTreeMap::new(),
        stalls: Stalls::default(),
    };
    let mut worker = Worker::new(model, plan);
    let mut draft = Draft::default();
    let first = worker.start(search.shared(), &mut draft);
    search.store_edge(search.builder.source(), &mut draft, 0, first);

    // A thin graph never needs the pool. Where no thread can be had, this one does the work.
    search.run(&mut worker, &[], if jobs > 1 { WIDE } else { usize::MAX });
    if search.is_open() {
        match rayon::ThreadPoolBuilder::new().num_threads(jobs).build() {
            Ok(pool) => {
                let crew: Vec<_> = (0..pool.current_num_threads())
                    .map(|_| Mutex::new(Worker::new(model, plan)))
                    .collect();
                pool.install(|| search.run(&mut worker, &crew, usize::MAX));
            }
            Err(_) => search.run(&mut worker, &[], usize::MAX),
        }
    }
    search.finish()
}

struct Search<'a> {
    plan: &'a Plan<'a>,
    watch: &'a Watch,
    builder: Builder,
    /// The nodes that a branch can still come to.
    known: HashTable<Arc<Snapshot>>,
    /// How many of them there may be before those that are passed are dropped.
    room: usize,
    frontier: BTreeMap<(Progress, NodeId), Job>,
    stalls: Stalls,
}

impl Search<'_> {
    fn shared(&self) -> Shared<'_> {
        Shared { plan: self.plan, watch: self.watch, builder: &self.builder, known: &self.known }
    }

    fn is_open(&self) -> bool {
        !self.frontier.is_empty() && self.watch.passed().is_none()
    }

    /// Expands batches until the frontier is empty or has `width` nodes.
    fn run(&mut self, worker: &mut Worker, crew: &[Mutex<Worker>], width: usize) {
        let mut batch = Vec::new();
        let mut harvests: Vec<_> = (0..BATCH / SHARE).map(|_| Harvest::default()).collect();
        while self.is_open() && self.frontier.len() < width {
            self.drop_passed();
            batch.extend(
                std::iter::from_fn(|| self.frontier.pop_first()).take(BATCH).map(|(_, job)| job),
            );
            let shared = self.shared();
            if crew.is_empty() || batch.len() < WIDE {
                batch
                    .chunks_mut(SHARE)
                    .zip(&mut harvests)
                    .for_each(|(jobs, harvest)| worker.expand(shared, jobs, harvest));
            } else {
                batch.par_chunks_mut(SHARE).zip(&mut harvests).for_each(|(jobs, harvest)| {
                    let worker = &crew[rayon::current_thread_index().unwrap_or(0)];
                    worker.lock().expect("a panic ends the search").expand(shared, jobs, harvest);
                });
            }
            batch
                .chunks_mut(SHARE)
                .zip(&mut harvests)
                .for_each(|(jobs, harvest)| self.store(jobs, harvest));
            batch.clear();
            if self.builder.is_full() {
                self.watch.stop(Limit::Memory);
            }
        }
    }

    fn drop_passed(&mut self) {
        if let Some((&(least, _), _)) =
            self.frontier.first_key_value().filter(|_| self.known.len() >= self.room)
        {
            self.known.retain(|snapshot| snapshot.progress >= least);
            self.stalls.forget_before(least);
            self.room = 2 * self.known.len() + 16;
            self.known.shrink_to(2 * self.room, |snapshot| snapshot.hash);
        }
    }

    fn store(&mut self, jobs: &mut [Job], harvest: &mut Harvest) {
        for (edge, (job, found)) in harvest.edges.drain(..).enumerate() {
            if !self.store_edge(jobs[job].snapshot.node, &mut harvest.draft, edge, found) {
                harvest.unfinished.push(job);
            }
        }
        for job in harvest.unfinished.drain(..) {
            self.enqueue(jobs[job].snapshot.clone(), std::mem::take(&mut jobs[job].script));
        }
        harvest.draft.clear();
    }

    /// Returns `false` if the edge leads to a new node, and there is no room for one.
    fn store_edge(&mut self, from: NodeId, draft: &mut Draft, edge: usize, found: Found) -> bool {
        let target = match found {
            Found::End(ending) => Target::End(ending),
            Found::Known(node, may_loop) => {
                if may_loop {
                    self.builder.suspect_loop();
                }
                Target::Node(node)
            }
            Found::New(snapshot) => {
                if let Some(known) = self.known.find(snapshot.hash, |known| known.equals(&snapshot))
                {
                    return self.store_edge(
                        from,
                        draft,
                        edge,
                        Found::Known(known.node, snapshot.stall > 0),
                    );
                }
                if self.builder.nodes() >= self.watch.limits.nodes.max(1) {
                    self.watch.stop(Limit::Nodes);
                    return false;
                }
                let timeouts = &draft.effect(&self.builder, edge).timeouts;
                match self.stalls.note(
                    snapshot.progress,
                    snapshot.stall,
                    timeouts,
                    self.watch.limits.instant_steps,
                ) {
                    Some(drivers) => Target::End(Ending::Failed(
                        self.watch.limits.stalled(&self.plan.legend, drivers),
                    )),
                    None => Target::Node(self.add_node(snapshot)),
                }
            }
        };
        self.builder.add_edge(from, draft, edge, target);
        true
    }

    fn add_node(&mut self, snapshot: Snapshot) -> NodeId {
        let node = self.builder.add_node();
        let snapshot = Arc::new(Snapshot { node, ..snapshot });
        self.known.insert_unique(snapshot.hash, snapshot.clone(), |snapshot| snapshot.hash);
        self.enqueue(snapshot, Script::default());
        node
    }

    fn enqueue(&mut self, snapshot: Arc<Snapshot>, script: Script) {
        self.frontier.insert((snapshot.progress, snapshot.node), Job { snapshot, script });
    }

    fn finish(mut self) -> Graph {
        for job in std::mem::take(&mut self.frontier).into_values() {
            let limit = self.watch.passed().expect("only a limit leaves a frontier");
            self.builder.end(job.snapshot.node, job.snapshot.now, Ending::Cut(limit));
        }
        drop(self.known);
        self.builder.finish(&mut || self.watch.look())
    }
}
