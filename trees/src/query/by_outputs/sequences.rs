//! The different sequences of outputs, by a walk of the tree of their prefixes.

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};
use petgraph::graph::{EdgeIndex, NodeIndex};

use crate::base::{Limit, Value};
use crate::graph::Store;

/// An output, by the index of its port.
pub(super) type Message = (u32, Value);

/// One sequence, and how its trajectories end.
pub(super) struct Sequence<'a, 'b> {
    pub(super) messages: &'b [&'a Message],
    /// For each prefix, from the empty one on, the nodes of the paths that have sent just that.
    pub(super) nodes: &'b [Vec<NodeIndex>],
    pub(super) is_complete: bool,
}

/// What can follow a prefix.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Next<'a> {
    Message(&'a Message),
    End { is_complete: bool },
}

/// Steps, each with how many of its outputs the prefix already has.
type PendingSteps = Vec<(EdgeIndex, usize)>;

/// A depth-first walk of the prefixes, which holds one sequence at a time. Every node leads to an
/// ending, so no prefix is a dead end.
pub(super) struct Sequences<'a> {
    store: &'a Store,
    messages: Vec<&'a Message>,
    nodes: Vec<Vec<NodeIndex>>,
    /// For each prefix, what has not been tried yet, in reverse.
    untried: Vec<Vec<(Next<'a>, PendingSteps)>>,
}

impl<'a> Sequences<'a> {
    pub(super) fn new(store: &'a Store) -> Self {
        let mut sequences =
            Self { store, messages: Vec::new(), nodes: Vec::new(), untried: Vec::new() };
        let mut first = Vec::new();
        store.push_edges(Store::source(), &mut first);
        sequences.enter(first.into_iter().map(|edge| (edge, 0)).collect());
        sequences.nodes[0].push(Store::source());
        sequences
    }

    /// Follows these steps, and all after them, as far as the next output.
    fn enter(&mut self, mut pending: PendingSteps) {
        let mut nodes = IndexSet::<_, RandomState>::default();
        let mut next = IndexMap::<_, PendingSteps, RandomState>::default();
        let (store, mut edges, mut index) = (self.store, Vec::new(), 0);
        while let Some(&(edge, sent)) = pending.get(index) {
            index += 1;
            if let Some(ending) = store.ending(edge) {
                next.entry(Next::End { is_complete: ending.is_complete() }).or_default();
            } else if let Some(message) = store.record(edge).effect.outputs.get(sent) {
                next.entry(Next::Message(message)).or_default().push((edge, sent + 1));
            } else if let Some(target) = store.target(edge).filter(|&target| nodes.insert(target)) {
                store.push_edges(target, &mut edges);
                pending.extend(edges.drain(..).map(|edge| (edge, 0)));
            }
        }
        self.nodes.push(nodes.into_iter().collect());
        self.untried.push(next.into_iter().rev().collect());
    }

    pub(super) fn next(
        &mut self,
        exceeded: &mut dyn FnMut() -> Option<Limit>,
    ) -> Result<Option<Sequence<'a, '_>>, Limit> {
        while let Some(untried) = self.untried.last_mut() {
            match untried.pop() {
                Some((Next::End { is_complete }, _)) => {
                    let (messages, nodes) = (&self.messages, &self.nodes);
                    return Ok(Some(Sequence { messages, nodes, is_complete }));
                }
                Some((Next::Message(message), pending)) => {
                    exceeded().map_or(Ok(()), Err)?;
                    self.messages.push(message);
                    self.enter(pending);
                }
                None => {
                    self.untried.pop();
                    self.nodes.pop();
                    self.messages.pop();
                }
            }
        }
        Ok(None)
    }
}
