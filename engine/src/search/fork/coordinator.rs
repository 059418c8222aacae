//! The back end as the search sees it: it shares a batch of nodes out among lanes.

use std::collections::BTreeMap;
use std::rc::Rc;

use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Ending, Limit};

use super::Bounds;
use super::branch::Branch;
use super::lane::{Expansion, Held, Means, Node};
use super::lineage::{Keeper, LONG_REPLAY, Lineage, Origin};
use super::message::{Edge, Order, OwnedRecord, Report, fingerprint};
use super::pool::{Mishap, Pool, Process};
use crate::model::{Atomic, Model};
use crate::schedulers::Scheduler;
use crate::search;
use crate::search::backend::{Backend, Found, Harvest, Job, Parts, Shared};
use crate::search::{Brief, Listener, Searched};
use crate::step::Network;
use crate::time::{Progress, Script};

/// A lane is opened only for so many processes, since it needs room to fork.
const PROCESSES_PER_LANE: usize = 8;
/// A replay of so many steps earns one edge of running ahead.
const STEPS_PER_EDGE_AHEAD: usize = 8;

pub(crate) fn search<S: Scheduler>(
    brief: Brief<'_>,
    model: &Model,
    scheduler: &dyn Fn() -> S,
    (jobs, bounds): (usize, Bounds),
    listener: &mut dyn Listener,
) -> Searched {
    let (legend, capacity) = (&**brief.legend, bounds.processes - Bounds::STAFF);
    let lanes = jobs.min(capacity / PROCESSES_PER_LANE).max(1);
    let pool = Pool::new(bounds, lanes, &|channel, beacons| {
        let mut branch = Branch::new(model, legend, scheduler());
        let _ = branch.live(channel, beacons);
        // The parts' destructors are model code, for which no branch could be blamed any more.
        super::system::leave()
    });
    let unstarted = OwnedRecord::new(scheduler().record(&Network::<dyn Atomic>::new(Vec::new())));
    let forks = (capacity / (2 * lanes)).clamp(1, 16);
    let keeper = pool.ok().map(Keeper::new);
    search::run(brief, &mut Forking { keeper, legend, unstarted, lanes, forks }, listener)
}

struct Forking<'a> {
    /// There is none if the system gave no process at all.
    keeper: Option<Keeper>,
    legend: &'a Legend,
    /// The record of a start that comes to nothing.
    unstarted: OwnedRecord,
    lanes: usize,
    forks: usize,
}

impl Forking<'_> {
    fn first_edge(&mut self, shared: Shared<'_, Held>) -> Result<Edge<Node>, Ending> {
        let (watch, legend) = (shared.watch, self.legend);
        let cut = || {
            watch.stop(Limit::Processes);
            Ending::Cut(watch.passed().unwrap_or(Limit::Processes))
        };
        let keeper = self.keeper.as_mut().ok_or_else(cut)?;
        let mut process = keeper.pool.fresh(watch).map_err(|_| cut())?;
        match keeper.pool.ask(&mut process, &Order::Start { lane: 0, is_again: false }, watch) {
            Ok(Report::Stepped { edge, .. }) => {
                let Edge { record, findings, target } = *edge;
                let lineage = Lineage::new(Origin::Start(fingerprint(&record.effect)), process);
                let target = target.map(|arrival| Node::new(None, arrival, lineage));
                Ok(Edge { record, findings, target })
            }
            Err(Mishap::Died(cause)) => {
                Err(Means { keeper, legend, watch, lane: 0, forks: 0 }.blame(cause))
            }
            _ => Err(cut()),
        }
    }
}

impl Backend for Forking<'_> {
    type Parts = Held;

    fn start(&mut self, shared: Shared<'_, Held>, harvest: &mut Harvest<Held>) {
        let edge = self.first_edge(shared).unwrap_or_else(|ending| {
            let record = std::mem::take(&mut self.unstarted);
            Edge { record, findings: Vec::new(), target: Err(ending) }
        });
        gather(shared, edge, harvest);
    }

    fn expand(
        &mut self,
        shared: Shared<'_, Held>,
        jobs: &mut [Job<Held>],
        harvests: &mut [Harvest<Held>],
    ) {
        let keeper = self.keeper.as_mut().expect("a process has found the first node");
        let mut batch = Batch::new(shared, jobs, harvests);
        let mut lanes: Vec<_> = (0..self.lanes).map(|_| Lane::default()).collect();
        let (legend, watch, forks) = (self.legend, shared.watch, self.forks);
        loop {
            for (place, lane) in lanes.iter_mut().enumerate() {
                lane.work(&mut batch, &mut Means { keeper, legend, watch, lane: place, forks });
            }
            if lanes.iter().all(|lane| lane.expansion.is_none()) {
                break;
            }
            keeper.pool.wait(lanes.iter().filter_map(Lane::running));
        }
        batch.queue.iter().for_each(|&place| batch.harvests[place].unfinished.push(0));
    }
}

/// Hands an edge to the search. A process whose node is known already is let go.
fn gather(shared: Shared<'_, Held>, edge: Edge<Node>, harvest: &mut Harvest<Held>) {
    let found = edge.target.map_or_else(Found::end, |Node { image, held }| {
        let hash = shared.hash(&image, held.hash());
        let known = shared.find(hash, &image, |known| known.equals(&held));
        known.unwrap_or_else(|| Found::new(hash, Rc::unwrap_or_clone(image), held))
    });
    harvest.push(shared, 0, edge.record.borrowed(), &edge.findings, found);
}

struct Batch<'a> {
    shared: Shared<'a, Held>,
    jobs: &'a mut [Job<Held>],
    harvests: &'a mut [Harvest<Held>],
    /// The places of the jobs that are not begun, the next last.
    queue: Vec<usize>,
}

impl<'a> Batch<'a> {
    fn new(
        shared: Shared<'a, Held>,
        jobs: &'a mut [Job<Held>],
        harvests: &'a mut [Harvest<Held>],
    ) -> Self {
        let mut queue = Vec::new();
        for (place, job) in jobs.iter().enumerate().rev() {
            // The search may have joined the node with another since its edges were found.
            match job.snapshot.parts.ahead.0.take() {
                Some((image, edges)) if image.equals(&job.snapshot.image) => {
                    edges.into_iter().for_each(|edge| gather(shared, edge, &mut harvests[place]));
                }
                _ => queue.push(place),
            }
        }
        // Those that are alive go first, before their room is needed.
        queue.sort_by_key(|&place| jobs[place].snapshot.parts.lineage.is_alive());
        Self { shared, jobs, harvests, queue }
    }

    fn begin(&mut self) -> Option<(usize, Expansion)> {
        let place = self.queue.pop()?;
        let Job { snapshot, script } = &mut self.jobs[place];
        let node = Node { image: Rc::new(snapshot.image.clone()), held: snapshot.parts.clone() };
        Some((place, Expansion::new(node, std::mem::take(script).into_answers())))
    }

    fn finish(&mut self, place: usize, expansion: Expansion) {
        let harvest = &mut self.harvests[place];
        harvest.note(&expansion.findings);
        expansion.edges.into_iter().for_each(|edge| gather(self.shared, edge, harvest));
        if let Some(answers) = expansion.script {
            self.jobs[place].script = Script::new(answers);
            harvest.unfinished.push(0);
        }
    }
}

/// One running process at a time.
///
/// The search goes breadth first. With more long branches than processes, each would be replayed
/// from far back for every step that it takes. So after a long replay a lane runs ahead of the
/// search, by a share of that length, which keeps all replays together linear in the work.
#[derive(Default)]
struct Lane {
    expansion: Option<Expansion>,
    /// The place of the job, or `None` while it runs ahead.
    job: Option<usize>,
    /// The edges that it may still find ahead, and the nodes to find them from, by progress and hash.
    credit: usize,
    frontier: BTreeMap<(Progress, u64), Node>,
    /// How many of the expansion's edges have been looked at.
    noted: usize,
}

impl Lane {
    fn running(&self) -> Option<&Process> {
        self.expansion.as_ref()?.running.as_ref()
    }

    /// Goes on until it has to wait, or has nothing to do.
    fn work(&mut self, batch: &mut Batch<'_>, means: &mut Means<'_>) {
        loop {
            let is_stopped = means.watch.look().is_some();
            if self.expansion.is_none() && !is_stopped {
                self.begin(batch, means);
            }
            let Some(expansion) = &mut self.expansion else { return };
            expansion.listen(means);
            if is_stopped && let Some(process) = expansion.retire(means) {
                process.kill();
            }
            if expansion.running.is_some() {
                return;
            }
            self.note_edges(batch.shared, means);
            if let Some(expansion) = self.expansion.take_if(|it| is_stopped || it.is_over()) {
                self.finish(expansion, batch);
            } else if let Some(expansion) = &mut self.expansion
                && !expansion.launch(means)
            {
                return self.stop_running_ahead(means);
            } else if self.running().is_some() {
                return;
            }
        }
    }

    fn begin(&mut self, batch: &mut Batch<'_>, means: &mut Means<'_>) {
        (self.job, self.noted) = (None, 0);
        if self.credit > 0
            && let Some((_, node)) = self.frontier.pop_first()
        {
            self.expansion = Some(Expansion::new(node, Vec::new()));
            return;
        }
        self.stop_running_ahead(means);
        (self.job, self.expansion) = batch.begin().unzip();
    }

    fn stop_running_ahead(&mut self, means: &mut Means<'_>) {
        self.credit = 0;
        let frontier = std::mem::take(&mut self.frontier);
        frontier.into_values().for_each(|node| means.keeper.shelve(&node.held.lineage));
    }

    /// Settles what becomes of the processes at the ends of new edges.
    fn note_edges(&mut self, shared: Shared<'_, Held>, means: &mut Means<'_>) {
        let Some(expansion) = &mut self.expansion else { return };
        let replayed = std::mem::take(&mut expansion.replayed);
        if self.job.is_some() && replayed >= LONG_REPLAY {
            self.credit = replayed / STEPS_PER_EDGE_AHEAD;
        }
        let first = std::mem::replace(&mut self.noted, expansion.edges.len());
        for edge in &mut expansion.edges[first..] {
            self.credit = self.credit.saturating_sub(1);
            let Ok(node) = &mut edge.target else { continue };
            let hash = shared.hash(&node.image, node.held.hash());
            let key = (node.image.progress(), hash);
            match self.frontier.get(&key) {
                _ if shared.find(hash, &node.image, |known| known.equals(&node.held)).is_some() => {
                    node.held.lineage.process.take();
                }
                Some(twin) if twin.image.equals(&node.image) && twin.held.equals(&node.held) => {
                    *node = twin.clone();
                }
                None if self.credit > 0 => drop(self.frontier.insert(key, node.clone())),
                _ => means.keeper.shelve(&node.held.lineage),
            }
        }
    }

    fn finish(&mut self, expansion: Expansion, batch: &mut Batch<'_>) {
        match self.job {
            Some(place) => batch.finish(place, expansion),
            None if expansion.script.is_none() && expansion.findings.is_empty() => {
                let Node { image, held } = expansion.node;
                held.ahead.0.replace(Some((image, expansion.edges)));
            }
            None => {}
        }
    }
}
