//! How an explorer fills a graph.

use std::sync::Arc;

use ffdevs_intervals::internal::Point;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::count::Counts;
use super::edges::{Edges, Links};
use super::finished::Graph;
use super::loops;
use super::store::Store;
use crate::base::{Effect, Ending, Legend, Limit, Note, Record, Timing};

/// A node of the graph that is being built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(NodeIndex);

/// An edge of the graph that is being built.
#[derive(Clone, Copy, Debug)]
pub struct EdgeId(pub(crate) EdgeIndex);

/// Where an edge leads.
#[derive(Debug)]
pub enum Target {
    /// To a node.
    Node(NodeId),
    /// To the end of its trajectories.
    End(Ending),
}

/// Edges that are not in the graph yet. Threads write drafts while they share the builder.
#[derive(Debug, Default)]
pub struct Draft {
    edges: Edges,
    /// The effects and notes that the graph's tables did not hold yet. An index into these has the
    /// bit [`Draft::NEW`] set.
    effects: Vec<Effect>,
    notes: Vec<Vec<Note>>,
    /// For each zone update of the draft, its index in the graph, once it has been copied there.
    places: Vec<u32>,
}

impl Draft {
    const NEW: u32 = 1 << 31;

    /// Writes down one more edge.
    pub fn push(&mut self, builder: &Builder, record: Record<'_>) {
        fn link<T>(known: Option<usize>, new: &mut Vec<T>, make: impl FnOnce() -> T) -> u32 {
            let Some(place) = known else {
                new.push(make());
                return (new.len() - 1) as u32 | Draft::NEW;
            };
            place as u32
        }
        let store = &builder.store;
        let effect = store.effects.get_index_of(record.effect);
        let notes =
            if record.notes.is_empty() { Some(0) } else { store.notes.get_index_of(record.notes) };
        let links = Links {
            effect: link(effect, &mut self.effects, || record.effect.clone()),
            notes: link(notes, &mut self.notes, || record.notes.to_vec()),
            ending: 0,
        };
        self.edges.push(links, record.rows, record.timing);
    }

    /// Forgets all edges, and keeps the room that they took.
    pub fn clear(&mut self) {
        self.edges.clear();
        self.effects.clear();
        self.notes.clear();
        self.places.clear();
    }
}

/// A graph that is being explored.
pub struct Builder {
    pub(crate) store: Store,
    may_loop: bool,
}

impl Builder {
    /// A graph with only its source.
    pub fn new(legend: Arc<Legend>) -> Self {
        Self { store: Store::new(legend), may_loop: false }
    }

    /// The node whose one edge starts the model.
    pub fn source(&self) -> NodeId {
        NodeId(Store::source())
    }

    /// The number of nodes added.
    pub fn nodes(&self) -> usize {
        self.store.nodes()
    }

    /// Whether no more should be added, because the graph's 32-bit indices would run out.
    pub fn is_full(&self) -> bool {
        self.store.edges.is_full()
    }

    /// Adds a node.
    pub fn add_node(&mut self) -> NodeId {
        NodeId(self.store.shape.add_node(()))
    }

    /// Moves one edge of a draft into the graph.
    pub fn add_edge(
        &mut self,
        from: NodeId,
        draft: &mut Draft,
        edge: usize,
        target: Target,
    ) -> EdgeId {
        let mut links = draft.edges.links(edge);
        if let Some(new) = links.effect.checked_sub(Draft::NEW) {
            let effect = std::mem::take(&mut draft.effects[new as usize]);
            links.effect = self.store.effects.insert_full(effect).0 as u32;
        }
        if let Some(new) = links.notes.checked_sub(Draft::NEW) {
            let notes = std::mem::take(&mut draft.notes[new as usize]);
            links.notes = self.store.notes.insert_full(notes).0 as u32;
        }
        let to = match target {
            Target::Node(NodeId(node)) => node,
            Target::End(ending) => {
                links.ending = self.store.link_ending(ending);
                Store::sink()
            }
        };
        let index = self.store.shape.add_edge(from.0, to, ());
        debug_assert_eq!(index.index(), self.store.edges.len());
        self.store.edges.copy(links, &draft.edges, edge, &mut draft.places);
        EdgeId(index)
    }

    /// Ends the trajectories that stand at a node, whose last step was at `now`.
    pub fn end(&mut self, node: NodeId, now: Point, ending: Ending) -> EdgeId {
        self.add_empty_edge(node, now, &[], Target::End(ending))
    }

    /// Adds an empty edge from `node` to `union`, a node whose zone includes that of `node` and
    /// whose variables are `kept`.
    ///
    /// After that, not every path is a run. So such a graph is never [finished](Self::finish), and
    /// runs are taken from it with [`Builder::run_to`].
    pub fn join(&mut self, node: NodeId, now: Point, kept: &[Point], union: NodeId) {
        self.add_empty_edge(node, now, kept, Target::Node(union));
    }

    fn add_empty_edge(
        &mut self,
        from: NodeId,
        time: Point,
        kept: &[Point],
        target: Target,
    ) -> EdgeId {
        let timing = Timing { fresh: 0, constraints: &[], sums: &[], time, kept };
        let mut draft = Draft::default();
        draft.push(self, Record { rows: &[], effect: &Effect::default(), notes: &[], timing });
        self.add_edge(from, &mut draft, 0, target)
    }

    /// Says that an edge may have closed a cycle.
    pub fn suspect_loop(&mut self) {
        self.may_loop = true;
    }

    /// Cuts the cycles and counts the trajectories. Counting can take long where many edges share
    /// labels, so now and then it calls `exceeded` with the number of node sets that it holds, and
    /// stops if that gives a limit.
    pub fn finish(mut self, exceeded: &mut dyn FnMut(usize) -> Option<Limit>) -> Graph {
        if self.may_loop {
            loops::cut(&mut self.store);
        }
        let counts = Counts::of(&self.store, exceeded);
        Graph { store: self.store, counts }
    }
}
