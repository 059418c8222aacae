//! Walks a graph once, earliest first, with each node after all that lead to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Polyhedron;
use foldhash::{HashMap, HashMapExt};
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::origin::History;
use crate::base::{Limit, Note};
use crate::graph::Store;

/// Says whether a limit has been passed, so that a walk must stop.
pub(super) type Exceeded<'a> = &'a dyn Fn() -> Option<Limit>;

/// A node, as the walk comes to it.
pub(super) struct Visit<'a> {
    pub(super) store: &'a Store,
    pub(super) node: NodeIndex,
    pub(super) edges: &'a [EdgeIndex],
    pub(super) zone: &'a Polyhedron,
    pub(super) histories: &'a [History],
}

impl Visit<'_> {
    pub(super) fn step_times(&self, edge: EdgeIndex) -> Polyhedron {
        self.store.timing(edge).step_times(self.zone)
    }

    /// When the step of one of the node's edges can happen.
    pub(super) fn time(&self, edge: EdgeIndex) -> Interval {
        self.step_times(edge).interval(self.store.timing(edge).time)
    }
}

/// Shows each node to `visit`, and returns the nodes in that order. Zones and histories are held
/// only for the nodes that have been reached and not yet visited.
pub(super) fn sweep(
    store: &Store,
    exceeded: Exceeded<'_>,
    visit: impl FnMut(Visit<'_>),
) -> Result<Vec<NodeIndex>, Limit> {
    sweep_episodes(store, exceeded, &HashMap::new(), visit)
}

/// A [`sweep`] that is for the zones alone. Its histories say nothing of use, and cost less.
pub(super) fn sweep_zones(
    store: &Store,
    exceeded: Exceeded<'_>,
    visit: impl FnMut(Visit<'_>),
) -> Result<Vec<NodeIndex>, Limit> {
    walk(store, exceeded, History::default(), &HashMap::new(), visit)
}

/// A [`sweep`] whose histories also say which episodes can be going on. `begun` has the episode
/// that begins on each edge, where one does.
pub(super) fn sweep_episodes(
    store: &Store,
    exceeded: Exceeded<'_>,
    begun: &HashMap<EdgeIndex, usize>,
    visit: impl FnMut(Visit<'_>),
) -> Result<Vec<NodeIndex>, Limit> {
    walk(store, exceeded, History::at_start(store), begun, visit)
}

fn walk(
    store: &Store,
    exceeded: Exceeded<'_>,
    start: History,
    begun: &HashMap<EdgeIndex, usize>,
    mut visit: impl FnMut(Visit<'_>),
) -> Result<Vec<NodeIndex>, Limit> {
    let mut ways_in = store.in_degrees();
    let mut reached = HashMap::new();
    reached.insert(Store::source(), (Polyhedron::default(), i64::MIN, vec![start]));
    let (mut ready, mut arrivals) =
        (BinaryHeap::from([Reverse((i64::MIN, 0, Store::source()))]), 0_usize);
    let (mut order, mut edges) = (Vec::new(), Vec::new());
    while let Some(Reverse((_, _, node))) = ready.pop() {
        let (zone, _, histories) = reached.remove(&node).expect("it has been reached");
        edges.clear();
        store.push_edges(node, &mut edges);
        exceeded().map_or(Ok(()), Err)?;
        visit(Visit { store, node, edges: &edges, zone: &zone, histories: &histories });
        order.push(node);
        for (edge, target) in edges.iter().filter_map(|&edge| Some((edge, store.target(edge)?))) {
            exceeded().map_or(Ok(()), Err)?;
            let record = store.record(edge);
            let (_, earliest, known) = reached.entry(target).or_insert_with(|| {
                let step = record.timing.step_times(&zone);
                (record.timing.project(&step), step.zone.earliest(record.timing.time), Vec::new())
            });
            for history in &histories {
                let mut next = history.after(&store.legend, &record);
                next.episodes.extend(begun.get(&edge).copied());
                if record.notes.iter().any(|note| matches!(note, Note::Ceased(_))) {
                    next.episodes.clear();
                }
                next.join(known);
            }
            ways_in[target.index()] -= 1;
            if ways_in[target.index()] == 0 {
                arrivals += 1;
                ready.push(Reverse((*earliest, arrivals, target)));
            }
        }
    }
    Ok(order)
}
