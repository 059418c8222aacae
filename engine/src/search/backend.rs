//! What the search asks of a back end, and what it gets back.

use std::hash::BuildHasher;
use std::sync::Arc;

use ffdevs_trees::Ending;
use ffdevs_trees::internal::{Builder, Draft, NodeId, PartId, Record, RowId};
use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::Merge;
use super::frontier::Frontier;
use crate::limits::LimitGuard;
use crate::step::Finding;
use crate::time::{EncodedState, Progress, Script};

/// The most nodes in a batch. All back ends have the same, and so number nodes alike.
pub(crate) const BATCH: usize = 512;
/// The number of edges that a batch aims for. So many stay in the processor's cache until they are
/// stored, and few of them lead to a node that the same batch has found already.
pub(super) const EDGES_PER_BATCH: usize = 16_384;
/// The most edges that are found for a node at one go, after which it returns to the frontier. A
/// node can have billions, and the limits must be checked meanwhile.
pub(crate) const EDGES_PER_TURN: usize = 4096;

/// Keeps the parts of each node, and takes steps from it.
pub(crate) trait Backend {
    /// The parts of one node. Dropping it frees what it holds.
    type Parts: Parts;

    /// Finds the edge that enters the model's first states. It counts as an edge of job 0.
    fn start(&mut self, shared: Shared<'_, Self::Parts>, successors: &mut Successors<Self::Parts>);

    /// How many jobs make one *share*, if each has about `width` edges. A share is what one thread
    /// takes at a time.
    fn share(&self, _width: usize) -> usize {
        1
    }

    /// Finds the jobs' edges, each job's in the order of its answers. The edges of the `n`th share
    /// go to `shares[n]`.
    fn expand(
        &mut self,
        shared: Shared<'_, Self::Parts>,
        jobs: &mut [Job<Self::Parts>],
        shares: &mut [Successors<Self::Parts>],
    );
}

/// The states of all the model's parts at one node, in whatever form a back end keeps them.
pub(crate) trait Parts {
    /// Whether dropping it does no more than free memory.
    const IS_PLAIN_MEMORY: bool = false;

    /// Whether the two are sure to behave alike. It compares in full: a hash could be wrong.
    fn equals(&self, other: &Self) -> bool;
}

/// One node: a branch between two steps.
pub(crate) struct Snapshot<P> {
    /// See [`Shared::hash`].
    pub(crate) hash: u64,
    pub(crate) encoded: EncodedState,
    pub(crate) parts: P,
    /// The rows and timeouts so far, on the path that first led here.
    pub(super) events: usize,
    /// How many of the last steps on that path have made no [`Progress`].
    pub(super) stall: usize,
    pub(super) node: NodeId,
}

/// A node that has edges still to be found, and the choices that lead to the next.
pub(crate) struct Job<P> {
    pub(crate) snapshot: Arc<Snapshot<P>>,
    pub(crate) script: Script,
}

/// Where an edge was found to lead. It is small, because a batch can have millions.
pub(crate) enum Found<P> {
    /// To a node that [`Shared::find`] gave, with its earliest time.
    Known(NodeId, i64),
    /// To times that a node of the frontier has already. The edge need not be kept.
    Covered,
    /// To a node that has only one edge, which is the next in the list. See [`Shared::run_ahead`].
    Through(Progress),
    /// To a node that may be new.
    New(Arc<Snapshot<P>>),
    End(Box<Ending>),
}

impl<P> Found<P> {
    pub(crate) fn new(hash: u64, encoded: EncodedState, parts: P) -> Self {
        let (events, stall, node) = Default::default();
        Self::New(Arc::new(Snapshot { hash, encoded, parts, events, stall, node }))
    }

    pub(crate) fn end(ending: Ending) -> Self {
        Self::End(Box::new(ending))
    }
}

pub(super) struct Edge<P> {
    /// The job's place in its share.
    pub(super) job: usize,
    pub(super) found: Found<P>,
    pub(super) events: usize,
    /// The first row that it takes.
    pub(super) row: Option<RowId>,
    /// The end of its range in [`Successors::timeouts`]. The range starts where the previous edge's
    /// ends.
    pub(super) timeouts_end: usize,
}

/// The edges and findings of one share of the jobs.
pub(crate) struct Successors<P> {
    pub(super) edges: Vec<Edge<P>>,
    pub(super) draft: Draft,
    pub(super) timeouts: Vec<PartId>,
    pub(super) findings: Vec<Finding>,
    /// The places of the jobs that have more edges, and whose scripts lead to the next.
    pub(crate) unfinished: Vec<usize>,
    /// The places of the jobs that wait for more rows.
    pub(crate) waiting: Vec<usize>,
}

impl<P> Default for Successors<P> {
    fn default() -> Self {
        let (edges, draft, timeouts, findings, unfinished, waiting) = Default::default();
        Self { edges, draft, timeouts, findings, unfinished, waiting }
    }
}

impl<P> Successors<P> {
    /// Keeps a step's findings. They hold even if the step turns out to make no edge.
    pub(crate) fn note(&mut self, findings: &[Finding]) {
        self.findings.extend_from_slice(findings);
    }

    /// Says that the last edge leads elsewhere.
    pub(crate) fn redirect(&mut self, found: Found<P>) {
        self.edges.last_mut().expect("there is an edge").found = found;
    }

    pub(crate) fn push(
        &mut self,
        shared: Shared<'_, P>,
        job: usize,
        record: Record<'_>,
        findings: &[Finding],
        found: Found<P>,
    ) {
        if let Some(builder) = shared.builder {
            self.draft.push(builder, record);
        }
        self.note(findings);
        self.timeouts.extend_from_slice(&record.effect.timeouts);
        let events = record.rows.len() + record.effect.timeouts.len();
        let (row, timeouts_end) = (record.rows.first().copied(), self.timeouts.len());
        self.edges.push(Edge { job, found, events, row, timeouts_end });
    }
}

/// What a back end may read of the search, from any number of threads.
pub(crate) struct Shared<'a, P> {
    pub(crate) guard: &'a LimitGuard,
    /// How many nodes a back end may pass through without copying them, as long as each has one
    /// edge and that edge makes progress. It is 0 unless the search has only one branch, which then
    /// has nothing to merge with.
    pub(crate) run_ahead: usize,
    /// The mean number of edges for each job of the last batch, and at least 1.
    pub(crate) width: usize,
    pub(super) merge: Merge,
    pub(super) builder: Option<&'a Builder>,
    pub(super) known: &'a HashTable<Arc<Snapshot<P>>>,
    pub(super) frontier: &'a Frontier<P>,
}

impl<P> Clone for Shared<'_, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Shared<'_, P> {}

impl Merge {
    /// The hash of a node, given that of its parts. Nodes that can be merged have the same.
    pub(super) fn hash(self, encoded: &EncodedState<impl AsRef<[i64]>>, parts: u64) -> u64 {
        let words = if self.has_unions() { encoded.facts() } else { encoded.words.as_ref() };
        let exact = encoded.exact.as_ref().map_or(0, |exact| exact.hash);
        FixedState::default().hash_one((parts, exact, words, &encoded.values))
    }
}

impl<P> Shared<'_, P> {
    /// See [`Merge::hash`].
    pub(crate) fn hash(&self, encoded: &EncodedState<impl AsRef<[i64]>>, parts: u64) -> u64 {
        self.merge.hash(encoded, parts)
    }

    /// Finds the same parts in a node of the frontier, so that a new node can share them.
    pub(crate) fn same_parts(&self, hash: u64, is_same: impl Fn(&P) -> bool) -> Option<&P> {
        self.frontier.mergeable(hash).map(|old| &old.parts).find(|parts| is_same(parts))
    }

    /// Looks a node up, so that one which is known need not be copied. A back end need not ask,
    /// since the search looks again when it stores the edge.
    pub(crate) fn find(
        &self,
        hash: u64,
        encoded: &EncodedState<impl AsRef<[i64]>>,
        has_parts: impl Fn(&P) -> bool,
    ) -> Option<Found<P>> {
        if self.merge.has_unions() {
            let covers = |old: &Snapshot<P>| {
                old.encoded.includes(encoded)
                    && old.encoded.is_like(encoded)
                    && has_parts(&old.parts)
            };
            return self.frontier.mergeable(hash).any(covers).then_some(Found::Covered);
        }
        self.find_equal(hash, encoded, has_parts)
    }

    pub(super) fn find_equal(
        &self,
        hash: u64,
        encoded: &EncodedState<impl AsRef<[i64]>>,
        has_parts: impl Fn(&P) -> bool,
    ) -> Option<Found<P>> {
        let known = self.known.find(hash, |known| {
            known.hash == hash && known.encoded.equals(encoded) && has_parts(&known.parts)
        })?;
        Some(Found::Known(known.node, encoded.now().offset))
    }
}
