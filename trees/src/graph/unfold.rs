//! The graph as a tree: where a sequence of labels leads, and what can come next.

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Polyhedron;
use petgraph::graph::{EdgeIndex, NodeIndex};
use smallvec::SmallVec;

use super::store::{Group, Store};

/// The nodes that one sequence of labels leads to, with their zones, in order of first appearance.
/// As in the subset construction of automata, it is one node of the unfolded tree.
///
/// Equal nodes have equal zones, so a zone is the same by whichever path it is rebuilt.
#[derive(Clone)]
pub(crate) struct Subset(pub(crate) SmallVec<[(NodeIndex, Polyhedron); 1]>);

impl Subset {
    /// Before the model starts.
    pub(crate) fn source() -> Self {
        Self(SmallVec::from_buf([(Store::source(), Polyhedron::default())]))
    }

    /// The labels that can come next.
    pub(crate) fn groups(&self, store: &Store) -> Vec<Group> {
        store.groups(self.0.iter().map(|(node, _)| *node))
    }

    pub(crate) fn position(&self, node: NodeIndex) -> Option<usize> {
        self.0.iter().position(|(member, _)| *member == node)
    }

    /// The position of an edge's origin in this subset, and the zone of the edge's step.
    pub(crate) fn step_times(&self, store: &Store, edge: EdgeIndex) -> (usize, Polyhedron) {
        let member = self.position(store.origin(edge)).expect("the edge leaves this subset");
        (member, store.timing(edge).step_times(&self.0[member].1))
    }

    /// When a group's step can happen, given the steps before it, and where it leads.
    pub(crate) fn follow(&self, store: &Store, group: &[EdgeIndex]) -> (Interval, Self) {
        let mut next = Self(SmallVec::new());
        let times = group.iter().map(|&edge| {
            let (_, zone) = self.step_times(store, edge);
            if let Some(target) = store.target(edge).filter(|&it| next.position(it).is_none()) {
                next.0.push((target, store.target_times(edge, &zone)));
            }
            zone.interval(store.timing(edge).time)
        });
        let time = times.reduce(Interval::hull).expect("a group has an edge");
        (time, next)
    }
}
