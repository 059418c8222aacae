//! Finds the edges of one node, in the order of their answers. One process runs at a time.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use ffdevs_trees::internal::{FailureInternals, Legend};
use ffdevs_trees::{Ending, Failure, Limit};
use foldhash::fast::FixedState;

use super::lineage::{Lineage, Origin, ProcessCache};
use super::message::{
    CrashNote, Edge, Order, OwnedRecord, ReachedNode, ReplayStep, Report, fingerprint,
};
use super::pool::{NoAnswer, Process};
use crate::limits::LimitGuard;
use crate::model::Saved;
use crate::search::backend::{EDGES_PER_TURN, Parts};
use crate::step::Finding;
use crate::time::{EncodedState, Item, Persistent, Script};

/// The parts of a node: the way to a process that holds them, and the bytes that they have saved.
#[derive(Clone)]
pub(crate) struct HeldParts {
    pub(super) lineage: Rc<Lineage>,
    saved: Persistent<Option<Saved>>,
    /// How many parts have no bytes, and the sum of the others' hashes.
    unsaved: usize,
    sum: u64,
    pub(super) ahead: Rc<EarlyEdges>,
}

/// A node's edges, if they were found before the search asked, and the encoded state that they
/// leave.
#[derive(Default)]
pub(super) struct EarlyEdges(pub(super) RefCell<Option<(Rc<EncodedState>, Edges)>>);

type Edges = Vec<Edge<Node>>;

/// Early edges lead to nodes with early edges, as deep as a path is long. Dropping them by
/// recursion could overflow the stack.
impl Drop for EarlyEdges {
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
    pub(super) encoded: Rc<EncodedState>,
    pub(super) held: HeldParts,
}

impl Item for Option<Saved> {
    fn is(&self, other: &Self) -> bool {
        self == other
    }
}

impl Parts for HeldParts {
    fn equals(&self, other: &Self) -> bool {
        self.unsaved == 0 && self.sum == other.sum && self.saved.equals(&other.saved, &[])
    }
}

impl HeldParts {
    /// If some part saves no bytes, the node equals no other. It then gets a hash of its own, so
    /// that such nodes do not crowd one bucket.
    pub(super) fn hash(&self) -> u64 {
        if self.unsaved == 0 { self.sum } else { Rc::as_ptr(&self.lineage).addr() as u64 }
    }
}

impl Node {
    pub(super) fn equals(&self, other: &Self) -> bool {
        self.encoded.equals(&other.encoded) && self.held.equals(&other.held)
    }

    /// Where a process has arrived: from the parts `before`, or at the start.
    pub(super) fn new(
        before: Option<&HeldParts>,
        arrival: ReachedNode,
        lineage: Rc<Lineage>,
    ) -> Self {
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
        let held = HeldParts { lineage, saved, unsaved, sum, ahead: Rc::default() };
        Self { encoded: Rc::new(arrival.encoded), held }
    }
}

/// What a worker slot needs of the coordinator.
pub(super) struct SlotContext<'a> {
    pub(super) cache: &'a mut ProcessCache,
    pub(super) legend: &'a Legend,
    pub(super) guard: &'a LimitGuard,
    /// The worker slot's place, and the most forks that one order may allow.
    pub(super) slot: usize,
    pub(super) forks: usize,
}

impl SlotContext<'_> {
    /// The failure of the part whose code ran last.
    pub(super) fn blame(&self, cause: String) -> Ending {
        let place = self.cache.pool.crash_page(self.slot).part.load(Ordering::Relaxed);
        let part = self.legend.parts.get(place as usize);
        Ending::Failed(Failure::new(part.cloned().into_iter().collect(), cause))
    }
}

/// A node that is being expanded.
pub(super) struct Expansion {
    pub(super) node: Node,
    pub(super) edges: Edges,
    /// The findings of the steps that made no edge.
    pub(super) findings: Vec<Finding>,
    /// The answers that lead to the next edge, if there is one.
    pub(super) script: Option<Vec<bool>>,
    /// The most steps that were replayed to revive the node.
    pub(super) replayed: usize,
    pub(super) running: Option<Process>,
    /// The forks that it may still make.
    forks: usize,
    /// The running process's last crash note, if that was too long for the crash page.
    crash_note: Option<CrashNote>,
    /// The children that wait to answer `false`, each with the number of answers that it has given.
    paused: Vec<(Process, usize)>,
    tries: Tries,
}

/// The steps that an expansion has taken, and what has gone wrong since the last.
#[derive(Default)]
struct Tries {
    steps: usize,
    /// The processes that died outside any step.
    deaths: usize,
    refusals: usize,
}

impl Expansion {
    /// A process that dies outside a step was killed as it waited, and another can take its place.
    const MOST_DEATHS: usize = 3;
    const MOST_REFUSALS: usize = 100;
    const PAUSE_AFTER_REFUSAL: Duration = Duration::from_millis(10);

    pub(super) fn new(node: Node, script: Vec<bool>) -> Self {
        let (edges, findings, replayed, running, forks, crash_note, paused, tries) =
            Default::default();
        let script = Some(script);
        Self { node, edges, findings, script, replayed, running, forks, crash_note, paused, tries }
    }

    pub(super) fn is_over(&self) -> bool {
        self.script.is_none() || self.tries.steps >= EDGES_PER_TURN
    }

    /// Sets a process going towards the next edge. Returns `false` if there is no room for one.
    pub(super) fn launch(&mut self, context: &mut SlotContext<'_>) -> bool {
        let Some(script) = self.script.clone() else { return true };
        self.paused.retain(|(_, given)| *given < script.len());
        let resumed = self.paused.pop_if(|(_, given)| *given + 1 == script.len());
        let is_resumed = resumed.is_some();
        let lineage = &self.node.held.lineage;
        let mut process =
            match resumed.map(|(process, _)| process).or_else(|| lineage.process.take()) {
                Some(process) => process,
                None if !make_room_for_one(context.cache, &mut self.paused) => return false,
                None => match context.cache.revive(lineage, context.slot, context.guard) {
                    Ok((process, replayed)) => {
                        self.replayed = self.replayed.max(replayed);
                        process
                    }
                    Err(no_answer) => {
                        self.suffer(no_answer, context);
                        return true;
                    }
                },
            };
        let (forks, slot) = (context.cache.make_room(context.forks), context.slot);
        context.cache.pool.promised += forks;
        context.cache.pool.crash_page(slot).clear();
        process.tell(&match is_resumed {
            true => Order::Resume { forks },
            false => Order::Step { slot, encoded: self.node.encoded.clone(), script, forks },
        });
        (self.running, self.forks) = (Some(process), forks);
        true
    }

    /// Takes in all that the running process has said, up to the end of its step.
    pub(super) fn listen(&mut self, context: &mut SlotContext<'_>) {
        while let Some(process) = &mut self.running {
            let pool = &mut context.cache.pool;
            match pool.hear(process) {
                Ok(None) => return,
                Ok(Some(Report::Running(words))) => self.crash_note = Some(words),
                Ok(Some(Report::Forked { child, answers })) => {
                    // If the child is lost, its branch is replayed when its turn comes.
                    self.paused.extend(pool.adopt(process, child).map(|child| (child, answers)));
                    self.crash_note = None;
                    self.forks -= 1;
                    pool.promised -= 1;
                }
                Ok(Some(Report::Stepped { answers, edge })) => {
                    let process = self.retire(context);
                    let edge = process.map(|process| self.settle(*edge, &answers, process));
                    self.advance(answers, edge);
                }
                Ok(Some(Report::Impossible { answers, findings })) => {
                    self.retire(context);
                    self.findings.extend(findings);
                    self.advance(answers, None);
                }
                Ok(Some(_)) => _ = pool.shrink(),
                Err(cause) => {
                    let crash_note =
                        pool.crash_page(context.slot).read().or(self.crash_note.take());
                    self.retire(context);
                    match crash_note {
                        Some((answers, record)) => self.fail(answers, record, context.blame(cause)),
                        None => self.suffer(NoAnswer::Died(cause), context),
                    }
                }
            }
        }
    }

    /// Takes the running process, and gives back the forks that it has not used.
    pub(super) fn retire(&mut self, context: &mut SlotContext<'_>) -> Option<Process> {
        context.cache.pool.promised -= std::mem::take(&mut self.forks);
        self.crash_note = None;
        self.running.take()
    }

    fn settle(&self, edge: Edge<ReachedNode>, answers: &[bool], process: Process) -> Edge<Node> {
        let (Edge { record, findings, target }, Node { encoded, held }) = (edge, &self.node);
        let target = target.map(|arrival| {
            let fingerprint = fingerprint(&record.effect);
            let step =
                ReplayStep { encoded: encoded.clone(), answers: answers.to_vec(), fingerprint };
            let origin = Origin::Step(held.lineage.clone(), step);
            Node::new(Some(held), arrival, Lineage::new(origin, process))
        });
        Edge { record, findings, target }
    }

    fn advance(&mut self, answers: Vec<bool>, edge: Option<Edge<Node>>) {
        self.edges.extend(edge);
        let mut script = Script::new(answers);
        self.script = script.advance().then(|| script.into_answers());
        self.tries = Tries { steps: self.tries.steps + 1, ..Tries::default() };
    }

    fn fail(&mut self, answers: Vec<bool>, record: OwnedRecord, ending: Ending) {
        self.advance(answers, Some(Edge { record, findings: Vec::new(), target: Err(ending) }));
    }

    /// Something went wrong before any model code of this step ran. It is tried again, for a while.
    fn suffer(&mut self, no_answer: NoAnswer, context: &mut SlotContext<'_>) {
        let Tries { deaths, refusals, .. } = &mut self.tries;
        match no_answer {
            NoAnswer::Stopped => {}
            NoAnswer::Died(_) if *deaths + 1 < Self::MOST_DEATHS => *deaths += 1,
            NoAnswer::Died(cause) => {
                let record = OwnedRecord::standing(self.node.encoded.now());
                self.fail(Vec::new(), record, context.blame(cause));
            }
            NoAnswer::Refused if *refusals < Self::MOST_REFUSALS => {
                *refusals += 1;
                self.paused.clear();
                std::thread::sleep(Self::PAUSE_AFTER_REFUSAL);
            }
            NoAnswer::Refused => context.guard.stop(Limit::Processes),
        }
    }
}

/// Makes room for one process, at the cost of those that are paused if need be.
fn make_room_for_one(cache: &mut ProcessCache, paused: &mut Vec<(Process, usize)>) -> bool {
    while !cache.make_room_for_one() {
        if cache.pool.room_soon() > 0 || paused.pop().is_none() {
            return false;
        }
    }
    true
}
