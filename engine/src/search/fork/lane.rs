//! Finds the edges of one node, in the order of their answers. One process runs at a time.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use ffdevs_trees::internal::{FailureInternals, Legend};
use ffdevs_trees::{Ending, Failure, Limit};
use foldhash::fast::FixedState;

use super::lineage::{Keeper, Lineage, Origin};
use super::message::{Arrival, Edge, LastWords, Order, OwnedRecord, Report, Stride, fingerprint};
use super::pool::{Mishap, Process};
use crate::limits::Watch;
use crate::model::Saved;
use crate::search::backend::{EDGES_PER_TURN, Parts};
use crate::step::Finding;
use crate::time::{Image, Item, Persistent, Script};

/// The parts of a node: a hold on its process, and their bytes.
#[derive(Clone)]
pub(crate) struct Held {
    pub(super) lineage: Rc<Lineage>,
    saved: Persistent<Option<Saved>>,
    /// How many parts have no bytes, and the sum of the others' hashes.
    unsaved: usize,
    sum: u64,
    pub(super) ahead: Rc<Ahead>,
}

/// A node's edges, if they were found before the search asked, and the image that they are from.
#[derive(Default)]
pub(super) struct Ahead(pub(super) RefCell<Option<(Rc<Image>, Edges)>>);

type Edges = Vec<Edge<Node>>;

/// They can be nested as deep as a path is long, so they are not dropped by recursion.
impl Drop for Ahead {
    fn drop(&mut self) {
        let mut edges = self.0.take().map(|(_, edges)| edges).unwrap_or_default();
        while let Some(edge) = edges.pop() {
            let next = edge.target.ok().and_then(|node| Rc::into_inner(node.held.ahead)?.0.take());
            edges.extend(next.into_iter().flat_map(|(_, edges)| edges));
        }
    }
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) image: Rc<Image>,
    pub(super) held: Held,
}

impl Item for Option<Saved> {
    fn is(&self, other: &Self) -> bool {
        self == other
    }
}

impl Parts for Held {
    fn equals(&self, other: &Self) -> bool {
        self.unsaved == 0 && self.sum == other.sum && self.saved.equals(&other.saved, &[])
    }
}

impl Held {
    /// Parts that can equal no others must not crowd one bucket.
    pub(super) fn hash(&self) -> u64 {
        if self.unsaved == 0 { self.sum } else { Rc::as_ptr(&self.lineage).addr() as u64 }
    }
}

impl Node {
    /// Where a process has arrived: from the parts `before`, or at the start.
    pub(super) fn new(before: Option<&Held>, arrival: Arrival, lineage: Rc<Lineage>) -> Self {
        let count = arrival.saved.len();
        let (saved, mut unsaved, mut sum) = before.map_or_else(
            || (Persistent::new(&vec![None; count]), count, 0),
            |before| (before.saved.clone(), before.unsaved, before.sum),
        );
        for (place, new) in &arrival.saved {
            let hash = |bytes: &Option<Saved>| {
                bytes.as_ref().map_or(0, |bytes| FixedState::default().hash_one((place, bytes)))
            };
            let old = saved.get(*place);
            unsaved = unsaved + usize::from(new.is_none()) - usize::from(old.is_none());
            sum = sum.wrapping_sub(hash(old)).wrapping_add(hash(new));
        }
        let saved = saved.with(&arrival.saved);
        let held = Held { lineage, saved, unsaved, sum, ahead: Rc::default() };
        Self { image: Rc::new(arrival.image), held }
    }
}

/// What a lane needs of the coordinator.
pub(super) struct Means<'a> {
    pub(super) keeper: &'a mut Keeper,
    pub(super) legend: &'a Legend,
    pub(super) watch: &'a Watch,
    /// The lane's place, and the most forks that one order may allow.
    pub(super) lane: usize,
    pub(super) forks: usize,
}

impl Means<'_> {
    /// The failure of the part whose code ran last.
    pub(super) fn blame(&self, cause: String) -> Ending {
        let part = self
            .legend
            .parts
            .get(self.keeper.pool.beacon(self.lane).part.load(Ordering::Relaxed) as usize);
        Ending::Failed(Failure::new(part.cloned().into_iter().collect(), cause))
    }
}

/// A node that is being expanded.
pub(super) struct Expansion {
    pub(super) node: Node,
    pub(super) edges: Edges,
    /// Those of the steps that have no edge.
    pub(super) findings: Vec<Finding>,
    /// The answers that lead to the next edge, if there is one.
    pub(super) script: Option<Vec<bool>>,
    /// The most steps that were replayed to revive the node.
    pub(super) replayed: usize,
    pub(super) running: Option<Process>,
    /// The forks that it may still make.
    forks: usize,
    /// What it last said before model code ran, where the beacon had no room for that.
    last_words: Option<LastWords>,
    /// Those that were forked and wait to answer `false`, with how many answers each has given.
    paused: Vec<(Process, usize)>,
    /// The steps taken, and since the last: the deaths outside any step, and the refusals.
    steps: usize,
    deaths: usize,
    refusals: usize,
}

impl Expansion {
    /// A process that dies outside a step was killed as it waited, and another can take its place.
    const MOST_DEATHS: usize = 3;
    const MOST_REFUSALS: usize = 100;
    const PAUSE_AFTER_REFUSAL: Duration = Duration::from_millis(10);

    pub(super) fn new(node: Node, script: Vec<bool>) -> Self {
        let (edges, replayed, running, forks, last_words, paused, steps, deaths, refusals) =
            Default::default();
        let script = Some(script);
        Self {
            node,
            edges,
            findings: Vec::new(),
            script,
            replayed,
            running,
            forks,
            last_words,
            paused,
            steps,
            deaths,
            refusals,
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.script.is_none() || self.steps >= EDGES_PER_TURN
    }

    /// Sets a process going towards the next edge. Returns `false` if there is no room for one.
    pub(super) fn launch(&mut self, means: &mut Means<'_>) -> bool {
        let Some(script) = self.script.clone() else { return true };
        self.paused.retain(|(_, given)| *given < script.len());
        let resumed = self.paused.pop_if(|(_, given)| *given + 1 == script.len());
        let is_resumed = resumed.is_some();
        let lineage = &self.node.held.lineage;
        let mut process =
            match resumed.map(|(process, _)| process).or_else(|| lineage.process.take()) {
                Some(process) => process,
                None if !make_seat(means.keeper, &mut self.paused) => return false,
                None => match means.keeper.revive(lineage, means.lane, means.watch) {
                    Ok((process, replayed)) => {
                        self.replayed = self.replayed.max(replayed);
                        process
                    }
                    Err(mishap) => {
                        self.suffer(mishap, means);
                        return true;
                    }
                },
            };
        let (forks, lane) = (means.keeper.make_room(means.forks), means.lane);
        means.keeper.pool.promised += forks;
        means.keeper.pool.beacon(lane).clear();
        process.tell(&match is_resumed {
            true => Order::Resume { forks },
            false => Order::Step { lane, image: self.node.image.clone(), script, forks },
        });
        (self.running, self.forks) = (Some(process), forks);
        true
    }

    /// Takes in all that the running process has said, up to the end of its step.
    pub(super) fn listen(&mut self, means: &mut Means<'_>) {
        while let Some(process) = &mut self.running {
            let pool = &mut means.keeper.pool;
            match pool.hear(process) {
                Ok(None) => return,
                Ok(Some(Report::Running(words))) => self.last_words = Some(words),
                Ok(Some(Report::Forked { child, answers })) => {
                    // If the child is lost, its branch is replayed when its turn comes.
                    self.paused.extend(pool.adopt(process, child).map(|child| (child, answers)));
                    self.last_words = None;
                    self.forks -= 1;
                    pool.promised -= 1;
                }
                Ok(Some(Report::Stepped { answers, edge })) => {
                    let process = self.retire(means);
                    let edge = process.map(|process| self.settle(*edge, &answers, process));
                    self.advance(answers, edge);
                }
                Ok(Some(Report::Impossible { answers, findings })) => {
                    self.retire(means);
                    self.findings.extend(findings);
                    self.advance(answers, None);
                }
                Ok(Some(_)) => pool.shrink(),
                Err(cause) => {
                    let last_words = pool.beacon(means.lane).read().or(self.last_words.take());
                    self.retire(means);
                    match last_words {
                        Some((answers, record)) => self.fail(answers, record, means.blame(cause)),
                        None => self.suffer(Mishap::Died(cause), means),
                    }
                }
            }
        }
    }

    /// The running process runs no more.
    pub(super) fn retire(&mut self, means: &mut Means<'_>) -> Option<Process> {
        means.keeper.pool.promised -= std::mem::take(&mut self.forks);
        self.last_words = None;
        self.running.take()
    }

    fn settle(&self, edge: Edge<Arrival>, answers: &[bool], process: Process) -> Edge<Node> {
        let (Edge { record, findings, target }, Node { image, held }) = (edge, &self.node);
        let target = target.map(|arrival| {
            let fingerprint = fingerprint(&record.effect);
            let stride = Stride { image: image.clone(), answers: answers.to_vec(), fingerprint };
            let origin = Origin::Step(held.lineage.clone(), stride);
            Node::new(Some(held), arrival, Lineage::new(origin, process))
        });
        Edge { record, findings, target }
    }

    fn advance(&mut self, answers: Vec<bool>, edge: Option<Edge<Node>>) {
        self.edges.extend(edge);
        let mut script = Script::new(answers);
        self.script = script.advance().then(|| script.into_answers());
        (self.steps, self.deaths, self.refusals) = (self.steps + 1, 0, 0);
    }

    fn fail(&mut self, answers: Vec<bool>, record: OwnedRecord, ending: Ending) {
        self.advance(answers, Some(Edge { record, findings: Vec::new(), target: Err(ending) }));
    }

    /// Something went wrong before any model code of this step ran. It is tried again, for a while.
    fn suffer(&mut self, mishap: Mishap, means: &mut Means<'_>) {
        match mishap {
            Mishap::Stopped => {}
            Mishap::Died(_) if self.deaths + 1 < Self::MOST_DEATHS => self.deaths += 1,
            Mishap::Died(cause) => {
                let record = OwnedRecord::standing(self.node.image.now());
                self.fail(Vec::new(), record, means.blame(cause));
            }
            Mishap::Refused if self.refusals < Self::MOST_REFUSALS => {
                self.refusals += 1;
                self.paused.clear();
                std::thread::sleep(Self::PAUSE_AFTER_REFUSAL);
            }
            Mishap::Refused => means.watch.stop(Limit::Processes),
        }
    }
}

/// Makes room for one process, at the cost of those that are paused if need be.
fn make_seat(keeper: &mut Keeper, paused: &mut Vec<(Process, usize)>) -> bool {
    while !keeper.make_seat() {
        if keeper.pool.room_soon() > 0 || paused.pop().is_none() {
            return false;
        }
    }
    true
}
