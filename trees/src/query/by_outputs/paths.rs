//! A graph's edges and their outputs, laid out for walks that pass each node many times.

use std::ops::Range;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use petgraph::graph::{EdgeIndex, NodeIndex};

use crate::base::Value;
use crate::graph::Store;

/// An output: the index of its port, and its value.
pub(super) type Message = (u32, Value);

/// A place in [`Paths::messages`].
pub(super) type MessageId = u32;

/// Where an edge leads.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Node(NodeIndex),
    End { is_complete: bool },
}

/// An edge.
#[derive(Clone)]
pub(super) struct Way {
    pub(super) edge: EdgeIndex,
    pub(super) target: Target,
    /// Its places in [`Paths::outputs`]. An ending has none.
    pub(super) outputs: Range<u32>,
}

pub(super) struct Paths<'a> {
    /// The different messages.
    pub(super) messages: IndexSet<&'a Message, RandomState>,
    /// The outputs of each effect, one effect after another.
    pub(super) outputs: Vec<MessageId>,
    ways: Vec<Way>,
    /// For each node, the place of its first way; and then the number of ways.
    starts: Vec<usize>,
    /// For each edge, its place among the ways.
    places: Vec<u32>,
}

impl<'a> Paths<'a> {
    pub(super) fn new(store: &'a Store) -> Self {
        let (mut messages, mut outputs) = (IndexSet::<_, RandomState>::default(), Vec::new());
        let by_effect = store.effects.iter().map(|effect| {
            let first = outputs.len() as u32;
            outputs.extend(effect.outputs.iter().map(|it| messages.insert_full(it).0 as MessageId));
            first..outputs.len() as u32
        });
        let by_effect: Vec<_> = by_effect.collect();
        let (mut ways, mut starts, mut edges) = (Vec::new(), vec![0], Vec::new());
        let mut places = vec![0; store.shape.edge_count()];
        for node in store.shape.node_indices() {
            store.push_edges(node, &mut edges);
            for edge in edges.drain(..) {
                let (target, outputs) = match store.ending(edge) {
                    Some(ending) => (Target::End { is_complete: ending.is_complete() }, 0..0),
                    None => (
                        Target::Node(store.target(edge).expect("it has no ending")),
                        by_effect[store.edges.links(edge.index()).effect as usize].clone(),
                    ),
                };
                places[edge.index()] = ways.len() as u32;
                ways.push(Way { edge, target, outputs });
            }
            starts.push(ways.len());
        }
        Self { messages, outputs, ways, starts, places }
    }

    pub(super) fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// A node's edges, in the order in which they were added.
    pub(super) fn from(&self, node: NodeIndex) -> &[Way] {
        &self.ways[self.starts[node.index()]..self.starts[node.index() + 1]]
    }

    pub(super) fn way(&self, edge: EdgeIndex) -> &Way {
        &self.ways[self.places[edge.index()] as usize]
    }

    pub(super) fn sent_by(&self, way: &Way) -> &[MessageId] {
        &self.outputs[way.outputs.start as usize..way.outputs.end as usize]
    }
}
