//! Cuts the cycles of a graph.
//!
//! A node holds the time, so a path that comes back to a node can go round without end while no
//! time need pass.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashMapExt};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::EdgeIndex;

use super::store::Store;
use crate::base::{Ending, Failure, FailureInternals, PartId};

/// Gives an ending to each edge that closes a cycle. It names the parts whose timers drive it.
pub(crate) fn cut(store: &mut Store) {
    let closing = closing_edges(store);
    if closing.is_empty() {
        return;
    }
    let mut component = vec![0; store.shape.node_count()];
    for (number, nodes) in kosaraju_scc(&store.shape).into_iter().enumerate() {
        for node in nodes {
            component[node.index()] = number;
        }
    }
    let mut drivers = HashMap::<usize, BTreeSet<PartId>>::new();
    for edge in store.shape.edge_indices() {
        let inside = component[store.origin(edge).index()];
        if store.target(edge).is_some_and(|target| component[target.index()] == inside) {
            drivers.entry(inside).or_default().extend(&store.record(edge).effect.timeouts);
        }
    }
    for edge in closing {
        let parts = drivers[&component[store.origin(edge).index()]].iter();
        let parts = parts.map(|part| store.legend.parts[part.index()].clone());
        let failure =
            Failure::new(parts.collect(), "it can go on without end while no time passes");
        store.edges.links_mut(edge.index()).ending = store.link_ending(Ending::Failed(failure));
    }
}

/// The back edges of a depth-first search from the source.
fn closing_edges(store: &Store) -> Vec<EdgeIndex> {
    #[derive(Clone, Copy)]
    enum Visit {
        Never,
        Open,
        Done,
    }
    let mut visits = vec![Visit::Never; store.shape.node_count()];
    let (mut closing, mut waiting, mut path) = (Vec::new(), Vec::new(), Vec::new());
    store.push_edges(Store::source(), &mut waiting);
    loop {
        while let Some((node, _)) = path.pop_if(|(_, height)| *height == waiting.len()) {
            visits[node] = Visit::Done;
        }
        let Some(edge) = waiting.pop() else { return closing };
        let Some(target) = store.target(edge) else { continue };
        match visits[target.index()] {
            Visit::Done => {}
            Visit::Open => closing.push(edge),
            Visit::Never => {
                visits[target.index()] = Visit::Open;
                path.push((target.index(), waiting.len()));
                store.push_edges(target, &mut waiting);
            }
        }
    }
}
