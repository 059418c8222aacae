//! A search that stops where its rows end, and goes on once there are more.

use std::sync::Arc;

use ffdevs_intervals::internal::{Constraint, Inequality, Point, Polyhedron, Variable};
use ffdevs_trees::internal::{Effect, Record, Timing};

use super::backend::{Backend, Found, Job, Parts, Snapshot, Successors};
use super::clone::{Cloning, Copies};
use super::{Listener, Merge, Search, SearchOptions, Searched};
use crate::schedulers::Scheduler;
use crate::time::{EncodedState, Script};

type Node = Arc<Snapshot<Copies>>;

/// A search between two stretches of its log. A clone shares its nodes. The default has not started.
#[derive(Clone, Default)]
pub(crate) struct Paused {
    /// The nodes that wait, and how they merge.
    waiting: Option<(Vec<Node>, Merge)>,
    /// All the nodes so far.
    pub(crate) count: usize,
}

impl Paused {
    pub(crate) fn has_started(&self) -> bool {
        self.waiting.is_some()
    }

    fn nodes(&self) -> &[Node] {
        self.waiting.as_ref().map_or(&[], |(nodes, _)| nodes)
    }

    /// Whether every run has ended.
    pub(crate) fn is_over(&self) -> bool {
        self.has_started() && self.nodes().is_empty()
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = &EncodedState> {
        self.nodes().iter().map(|node| &node.encoded)
    }

    /// Whether all its nodes have the parts of the other's only one.
    pub(crate) fn has_parts_of(&self, other: &Self) -> bool {
        matches!(other.nodes(), [only] if self.nodes().iter().all(|it| it.parts.equals(&only.parts)))
    }

    /// Puts what `rewrite` makes of each node's state in its place.
    pub(crate) fn rewrite(&mut self, mut rewrite: impl FnMut(&EncodedState) -> EncodedState) {
        let Some((nodes, merge)) = &mut self.waiting else { return };
        for node in nodes {
            let (encoded, parts) = (rewrite(&node.encoded), node.parts.clone());
            *node = Snapshot { hash: merge.hash(&encoded, parts.hash), encoded, parts, ..**node }
                .into();
        }
    }
}

/// Goes on as far as the plan's rows allow. If it records a graph, an edge from the source leads to
/// each node that has waited.
pub(crate) fn resume<S: Scheduler>(
    options: SearchOptions<'_>,
    (backend, from): (&mut Cloning<'_, S>, &Paused),
    listener: &mut dyn Listener,
) -> (Searched, Paused) {
    let (mut search, mut first) = (Search::new(options, listener), Successors::default());
    if !from.has_started() {
        backend.start(search.shared(), &mut first);
    }
    for node in from.nodes() {
        if search.builder.is_some() {
            enter(&search, node, &mut first);
        } else {
            let job = Job { snapshot: node.clone(), script: Script::default() };
            search.frontier.push(search.rank(node), job, true);
        }
    }
    search.growth.nodes = from.count;
    search.store(&mut [], &mut first);
    let (searched, mut waiting) = search.finish(backend);
    drop_included(&mut waiting);
    let paused = Paused { waiting: Some((waiting, options.merge)), count: searched.nodes };
    (searched, paused)
}

/// Adds an edge that gives just the times of a node. Its first variables are the clocks' offsets, as
/// those of a model's start are.
fn enter(search: &Search<'_, Copies>, node: &Node, edges: &mut Successors<Copies>) {
    let (mut times, clocks) = (Polyhedron::default(), search.options.legend.clocks.len() as u32);
    node.encoded.load_times(&mut times);
    let moved = |old: Variable| Variable(if old.0 == 0 { 0 } else { old.0 + clocks });
    let at = |old: Variable| Point { variable: moved(old), offset: 0 };
    let mut constraints = Vec::new();
    for (left, right) in
        times.zone.variables().flat_map(|it| times.zone.variables().map(move |other| (it, other)))
    {
        let bound = times.zone.bound(left, right);
        constraints.extend((left != right).then_some(Constraint {
            left: moved(left),
            right: moved(right),
            bound,
        }));
    }
    let mut points = node.encoded.points().map(|point| at(point.variable).later(point.offset));
    let time = points.next().expect("the first point is now");
    for (clock, anchor) in (1..=clocks).zip(points) {
        let offset = Point { variable: Variable(clock), offset: 0 };
        constraints.extend([offset.by(anchor), anchor.by(offset)]);
    }
    let sums =
        times.sums().iter().map(|sum| Inequality { form: sum.form.renamed(at), sign: sum.sign });
    let (sums, kept) =
        (Vec::from_iter(sums), Vec::from_iter(times.zone.variables().skip(1).map(at)));
    let fresh = clocks + kept.len() as u32;
    let timing = Timing { fresh, constraints: &constraints, sums: &sums, time, kept: &kept };
    let record = Record { rows: &[], effect: &Effect::default(), notes: &[], timing };
    let found = Found::new(node.hash, node.encoded.clone(), node.parts.clone());
    edges.push(search.shared(), 0, record, &[], found);
    edges.edges.last_mut().expect("it was pushed").events = node.events;
}

/// Nodes that began to wait at different times have not met in the frontier, and could pile up.
fn drop_included(nodes: &mut Vec<Node>) {
    let includes = |outer: &Node, inner: &Node| {
        outer.hash == inner.hash
            && (outer.encoded.includes(&inner.encoded)
                || outer.encoded.words == inner.encoded.words)
            && outer.encoded.is_like(&inner.encoded)
            && outer.parts.equals(&inner.parts)
    };
    let mut place = 0;
    while let Some(node) = nodes.get(place) {
        let mut others = nodes[..place].iter().chain(&nodes[place + 1..]);
        if others.any(|other| includes(other, node)) {
            nodes.remove(place);
        } else {
            place += 1;
        }
    }
}
