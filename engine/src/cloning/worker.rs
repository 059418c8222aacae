//! Expands nodes. It only reads the graph, so that many can work at once.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use ffdevs_trees::Ending;
use ffdevs_trees::record::{Builder, Draft, NodeId, PartId};
use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::snapshot::{Freezer, Frozen, Snapshot};
use crate::Model;
use crate::branch::{Branch, Outcome};
use crate::limits::Watch;
use crate::part::Part;
use crate::plan::Plan;
use crate::script::Script;

/// A node can have billions of edges. After so many, it goes back to the frontier.
const EDGES_PER_TURN: usize = 4096;

/// A node that has edges still to be found, and the choices that lead to the next.
pub(super) struct Job {
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) script: Script,
}

/// Where an edge was found to lead.
pub(super) enum Found {
    /// To a known node. It says whether that is no further on, so that there may be a cycle.
    Known(NodeId, bool),
    /// To a node that was not known when the batch began.
    New(Snapshot),
    End(Ending),
}

/// What came of some jobs.
#[derive(Default)]
pub(super) struct Harvest {
    pub(super) draft: Draft,
    /// For each edge of the draft: the job's place, and where it leads.
    pub(super) edges: Vec<(usize, Found)>,
    /// The places of the jobs that have more edges.
    pub(super) unfinished: Vec<usize>,
}

/// What workers read.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) watch: &'a Watch,
    pub(super) builder: &'a Builder,
    pub(super) known: &'a HashTable<Arc<Snapshot>>,
}

pub(super) struct Worker {
    branch: Branch<dyn Part>,
    /// What each part of the branch is a copy of, unless a step has failed in it.
    loaded: Vec<Option<Arc<Frozen>>>,
    freezer: Freezer,
    words: Vec<i64>,
    steps: u32,
}

impl Worker {
    pub(super) fn new(model: &Model, plan: &Plan<'_>) -> Self {
        let branch = Branch::new(plan, model.parts.iter().map(|part| part.duplicate()).collect());
        Self {
            branch,
            loaded: vec![None; model.parts.len()],
            freezer: Freezer::default(),
            words: Vec::new(),
            steps: 0,
        }
    }

    /// Finds the edge that starts the model. Only a new worker can.
    pub(super) fn start(&mut self, shared: Shared<'_>, draft: &mut Draft) -> Found {
        let outcome = self.branch.start(shared.plan, keeper(&mut self.freezer, &mut self.loaded));
        self.conclude(shared, outcome, None, draft).expect("the start is possible")
    }

    pub(super) fn expand(&mut self, shared: Shared<'_>, jobs: &mut [Job], harvest: &mut Harvest) {
        for (place, job) in jobs.iter_mut().enumerate() {
            if !self.finish(shared, place, job, harvest) {
                harvest.unfinished.push(place);
            }
        }
    }

    fn finish(
        &mut self,
        shared: Shared<'_>,
        place: usize,
        job: &mut Job,
        harvest: &mut Harvest,
    ) -> bool {
        for _ in 0..EDGES_PER_TURN {
            self.steps = (self.steps + 1) % Watch::STEPS_PER_LOOK;
            if if self.steps == 0 { shared.watch.look() } else { shared.watch.passed() }.is_some() {
                break;
            }
            self.load(&job.snapshot);
            let outcome = self.branch.step(
                shared.plan,
                &mut job.script,
                keeper(&mut self.freezer, &mut self.loaded),
            );
            let found = self.conclude(shared, outcome, Some(&job.snapshot), &mut harvest.draft);
            harvest.edges.extend(found.map(|found| (place, found)));
            if !job.script.advance() {
                return true;
            }
        }
        false
    }

    fn load(&mut self, snapshot: &Snapshot) {
        let Branch { network, timeline } = &mut self.branch;
        timeline.read(&snapshot.words);
        for (index, (frozen, countdown)) in snapshot.parts.iter().enumerate() {
            if !self.loaded[index].as_ref().is_some_and(|loaded| Arc::ptr_eq(loaded, frozen)) {
                network.parts[index].restore(&*frozen.model);
                self.loaded[index] = Some(frozen.clone());
            }
            if timeline.countdowns()[index] != *countdown {
                timeline.set_countdown(PartId::new(index), *countdown);
            }
        }
    }

    fn conclude(
        &mut self,
        shared: Shared<'_>,
        outcome: Outcome,
        parent: Option<&Snapshot>,
        draft: &mut Draft,
    ) -> Option<Found> {
        let found = match outcome {
            Outcome::Impossible => return None,
            Outcome::Moved => self.identify(shared, parent),
            Outcome::Ended(ending) => {
                self.branch
                    .network
                    .touched
                    .iter()
                    .for_each(|part| self.loaded[part.index()] = None);
                Found::End(ending)
            }
        };
        draft.push(shared.builder, self.branch.record());
        Some(found)
    }

    /// Looks the branch up, and copies it only if it is new.
    fn identify(&mut self, shared: Shared<'_>, parent: Option<&Snapshot>) -> Found {
        let timeline = &self.branch.timeline;
        let parts = || {
            self.loaded
                .iter()
                .map(|frozen| frozen.as_ref().expect("no step failed"))
                .zip(timeline.countdowns())
        };
        timeline.write(&mut self.words);
        let mut hasher = FixedState::default().build_hasher();
        self.words.hash(&mut hasher);
        parts().for_each(|(frozen, countdown)| (frozen.hash, countdown).hash(&mut hasher));
        let (hash, progress) = (hasher.finish(), timeline.progress());
        let stall = parent
            .filter(|parent| parent.progress == progress)
            .map_or(0, |parent| parent.stall + 1);
        if let Some(known) = shared.known.find(hash, |known| known.is(hash, &self.words, parts())) {
            return Found::Known(known.node, stall > 0);
        }
        let parts = parts().map(|(frozen, countdown)| (frozen.clone(), *countdown)).collect();
        let (words, now, node) = (self.words[..].into(), timeline.now(), NodeId::default());
        Found::New(Snapshot { hash, words, parts, now, progress, stall, node })
    }
}

/// Freezes each part that a step has touched, and shows its state.
fn keeper<'a>(
    freezer: &'a mut Freezer,
    loaded: &'a mut [Option<Arc<Frozen>>],
) -> impl FnMut(PartId, &dyn Part) -> ffdevs_trees::State + 'a {
    |part, model| loaded[part.index()].insert(freezer.freeze(part, model)).state.clone()
}
