//! The nodes and edges of a trajectory graph, and the grouping of edges that have the same label.

use std::hash::BuildHasher;
use std::sync::Arc;

use ffdevs_intervals::internal::Polyhedron;
use foldhash::fast::{FixedState, RandomState};
use foldhash::{HashSet, HashSetExt};
use indexmap::{IndexMap, IndexSet};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

use super::edges::Edges;
use crate::base::{Effect, Ending, Legend, Note, Record, RowId, Timing};

/// Edges with the same label, which a trajectory cannot tell apart. Nearly every group has one
/// edge.
pub(crate) type Group = SmallVec<[EdgeIndex; 2]>;

/// Nodes that the same labels lead to.
pub(crate) type NodeSet = SmallVec<[NodeIndex; 2]>;

/// A trajectory is a path from [`Store::source`] to an edge that has an ending.
///
/// The source has one edge, which starts the model. The edges of a node are in an order that
/// depends on the node alone, and nothing that is shown depends on how nodes are numbered.
pub(crate) struct Store {
    pub(crate) legend: Arc<Legend>,
    pub(crate) shape: DiGraph<(), ()>,
    /// The record of each edge of `shape`, under the same index.
    pub(crate) edges: Edges,
    pub(crate) effects: IndexSet<Effect, RandomState>,
    pub(crate) notes: IndexSet<Vec<Note>, RandomState>,
    pub(crate) endings: IndexSet<Ending, RandomState>,
    /// Whether the graph was read from a file. A path without a witness is then bad input, not a
    /// bug.
    pub(crate) is_loaded: bool,
}

impl Store {
    pub(crate) fn new(legend: Arc<Legend>) -> Self {
        let mut shape = DiGraph::new();
        assert_eq!((shape.add_node(()), shape.add_node(())), (Self::source(), Self::sink()));
        Self {
            legend,
            shape,
            edges: Edges::default(),
            effects: IndexSet::default(),
            notes: IndexSet::from_iter([Vec::new()]),
            endings: IndexSet::default(),
            is_loaded: false,
        }
    }

    pub(crate) fn source() -> NodeIndex {
        NodeIndex::new(0)
    }

    /// Where edges with an ending point.
    pub(crate) fn sink() -> NodeIndex {
        NodeIndex::new(1)
    }

    /// The number of nodes that stand for states of the model.
    pub(crate) fn nodes(&self) -> usize {
        self.shape.node_count() - 2
    }

    pub(crate) fn record(&self, edge: EdgeIndex) -> Record<'_> {
        let links = self.edges.links(edge.index());
        Record {
            rows: self.edges.rows(edge.index()),
            effect: &self.effects[links.effect as usize],
            notes: &self.notes[links.notes as usize],
            timing: self.timing(edge),
        }
    }

    pub(crate) fn timing(&self, edge: EdgeIndex) -> Timing<'_> {
        self.edges.timing(edge.index())
    }

    /// The times of an edge's target, given those of its step.
    pub(crate) fn target_times(&self, edge: EdgeIndex, step: &Polyhedron) -> Polyhedron {
        let mut times = self.timing(edge).project(step);
        self.legend.domain.carry(&mut times);
        times
    }

    pub(crate) fn ending(&self, edge: EdgeIndex) -> Option<&Ending> {
        let index = self.edges.links(edge.index()).ending.checked_sub(1)?;
        Some(&self.endings[index as usize])
    }

    /// The link that stands for an ending.
    pub(crate) fn link_ending(&mut self, ending: Ending) -> u32 {
        self.endings.insert_full(ending).0 as u32 + 1
    }

    pub(crate) fn origin(&self, edge: EdgeIndex) -> NodeIndex {
        self.shape.raw_edges()[edge.index()].source()
    }

    /// Where an edge leads, unless it has an ending.
    pub(crate) fn target(&self, edge: EdgeIndex) -> Option<NodeIndex> {
        let is_step = self.edges.links(edge.index()).ending == 0;
        is_step.then(|| self.shape.raw_edges()[edge.index()].target())
    }

    /// For each node, the number of steps that lead to it.
    pub(crate) fn in_degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.shape.node_count()];
        for target in self.shape.edge_indices().filter_map(|edge| self.target(edge)) {
            degrees[target.index()] += 1;
        }
        degrees
    }

    /// A node's edges, latest first.
    pub(crate) fn edges_from(&self, node: NodeIndex) -> impl Iterator<Item = EdgeIndex> {
        self.shape.edges(node).map(|edge| edge.id())
    }

    /// Appends a node's edges, in the order in which they were added.
    pub(crate) fn push_edges(&self, node: NodeIndex, edges: &mut Vec<EdgeIndex>) {
        let start = edges.len();
        edges.extend(self.edges_from(node));
        edges[start..].reverse();
    }

    fn label(&self, edge: EdgeIndex) -> (&[RowId], u32, u32) {
        let links = self.edges.links(edge.index());
        (self.edges.rows(edge.index()), links.effect, links.ending)
    }

    /// Whether these edges surely all have different labels. It compares hashes, which is quicker
    /// than grouping, so it may say no when they do.
    pub(crate) fn are_distinct(&self, edges: &[EdgeIndex]) -> bool {
        if edges.len() < 2 {
            return true;
        }
        let hash = |&edge| FixedState::default().hash_one(self.label(edge));
        if edges.len() > 16 {
            let mut seen = HashSet::with_capacity(edges.len());
            return edges.iter().all(|edge| seen.insert(hash(edge)));
        }
        let mut hashes: SmallVec<[u64; 16]> = edges.iter().map(hash).collect();
        hashes.sort_unstable();
        hashes.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// The edges of these nodes, by label, in order of first appearance.
    pub(crate) fn groups(&self, nodes: impl IntoIterator<Item = NodeIndex>) -> Vec<Group> {
        let mut edges = Vec::new();
        for node in nodes {
            self.push_edges(node, &mut edges);
        }
        if self.are_distinct(&edges) {
            return edges.into_iter().map(|edge| Group::from_elem(edge, 1)).collect();
        }
        let mut groups = IndexMap::<_, Group, RandomState>::default();
        for edge in edges {
            groups.entry(self.label(edge)).or_default().push(edge);
        }
        groups.into_values().collect()
    }

    /// The nodes that a group leads to, in order of their numbers. A group that ends has none.
    pub(crate) fn targets(&self, group: &[EdgeIndex]) -> NodeSet {
        let mut targets: NodeSet = group.iter().filter_map(|&edge| self.target(edge)).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}
