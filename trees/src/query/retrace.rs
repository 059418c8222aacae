//! Finds a run in a graph whose nodes have been joined into unions.
//!
//! Each edge into a union reaches only part of it. So the walk goes back from the end with the
//! times from which the rest can follow, and takes an edge that reaches some of them.

use ffdevs_intervals::internal::Polyhedron;
use petgraph::Direction::Incoming;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::graph::Store;

/// A path from the source to this edge that some choice of times follows.
pub(crate) fn path(store: &Store, last: EdgeIndex) -> Vec<EdgeIndex> {
    if !store.legend.domain.paths_are_runs() {
        // The interval method joins no nodes, and any of its paths will do.
        let before = |&edge: &EdgeIndex| ways_in(store, store.origin(edge)).next();
        let backwards: Vec<_> = std::iter::successors(Some(last), before).collect();
        return backwards.into_iter().rev().collect();
    }
    let zones = zones(store, store.origin(last));
    let step_times =
        |edge: EdgeIndex| store.timing(edge).step_times(&zones[store.origin(edge).index()]);
    let (mut path, mut edge, mut onward) = (vec![last], last, step_times(last));
    while store.origin(edge) != Store::source() {
        let node = store.origin(edge);
        onward.truncate(zones[node.index()].size());
        let mut ways_in = ways_in(store, node).map(|edge| (edge, step_times(edge)));
        let way_in = ways_in.find_map(|(edge, mut zone)| {
            zone.constrain_projection(store.timing(edge).kept, &onward).then_some((edge, zone))
        });
        (edge, onward) = way_in.expect("a node's zone is what its edges reach");
        path.push(edge);
    }
    path.reverse();
    path
}

/// The edges from nodes made before it. The first edge into a node is always one.
fn ways_in(store: &Store, node: NodeIndex) -> impl Iterator<Item = EdgeIndex> {
    store
        .shape
        .edges_directed(node, Incoming)
        .filter(move |edge| edge.source() < node)
        .map(|edge| edge.id())
}

/// The zone of each node up to `last`.
fn zones(store: &Store, last: NodeIndex) -> Vec<Polyhedron> {
    let mut zones: Vec<Polyhedron> = vec![Polyhedron::default(); Store::sink().index() + 1];
    for node in (zones.len()..=last.index()).map(NodeIndex::new) {
        let reached = ways_in(store, node).map(|edge| {
            let timing = store.timing(edge);
            timing.project(&timing.step_times(&zones[store.origin(edge).index()]))
        });
        // Only zones are ever joined.
        let join =
            |one: Polyhedron, other: Polyhedron| one.into_zone().hull(&other.into_zone()).into();
        zones.push(reached.reduce(join).expect("a node has a way in"));
    }
    zones
}
