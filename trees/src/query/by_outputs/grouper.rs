//! For one sequence of outputs: when each can happen, and how many trajectories have them. It goes
//! node by node, through one leg of the graph or through its tail.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Polyhedron;
use foldhash::HashMap;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::paths::{Paths, Target, Way};
use super::sequences::{Sequence, Visit};
use super::{Exceeded, Limit};
use crate::graph::{Count, NodeSet, Store};

/// The part of a node's zone from which the rest of the sequence can follow.
#[derive(Clone, PartialEq)]
pub(super) enum Feasible {
    Whole,
    Pieces(Vec<Polyhedron>),
}

/// Where the rest cannot follow there is no entry.
type FeasibleByVisit = HashMap<Visit, Feasible>;

pub(super) struct Grouper<'a> {
    pub(super) store: &'a Store,
    paths: &'a Paths<'a>,
    zones: Vec<Polyhedron>,
    /// Each node's index in an order in which all edges lead forward.
    ranks: Vec<usize>,
}

impl<'a> Grouper<'a> {
    pub(super) fn new(store: &'a Store, paths: &'a Paths<'a>) -> Self {
        let nodes = store.shape.node_count();
        let (mut zones, mut ranks) = (vec![Polyhedron::default(); nodes], vec![0; nodes]);
        let mut ways_in = store.in_degrees();
        let (mut ready, mut edges, mut rank) = (vec![Store::source()], Vec::new(), 0);
        while let Some(node) = ready.pop() {
            (ranks[node.index()], rank) = (rank, rank + 1);
            store.push_edges(node, &mut edges);
            for edge in edges.drain(..) {
                let Some(target) = store.target(edge) else { continue };
                ways_in[target.index()] -= 1;
                // Every edge into a node reaches the whole of its zone.
                if ways_in[target.index()] == 0 {
                    let timing = store.timing(edge);
                    zones[target.index()] =
                        timing.project(&timing.step_times(&zones[node.index()]));
                    ready.push(target);
                }
            }
        }
        Self { store, paths, zones, ranks }
    }

    pub(super) fn rank(&self, node: NodeIndex) -> usize {
        self.ranks[node.index()]
    }

    pub(super) fn least_rank(&self, nodes: &[NodeIndex]) -> Option<usize> {
        nodes.iter().map(|&node| self.rank(node)).min()
    }

    /// The number of outputs after an edge that has `sent` before it, if it agrees with the sequence.
    fn after(&self, sequence: Sequence<'_>, way: &Way, sent: u32) -> Option<u32> {
        let (rest, outputs) = (&sequence.messages[sent as usize..], self.paths.sent_by(way));
        let agrees = match way.target {
            Target::End { is_complete } => rest.is_empty() && is_complete == sequence.is_complete,
            Target::Node(_) => rest.starts_with(outputs),
        };
        agrees.then_some(sent + outputs.len() as u32)
    }

    /// Widens `times` by when each output of the sequence can be sent, and gives from where the rest
    /// of it can follow. It works backwards from the endings, or from a part of the zone of `stop`.
    pub(super) fn times(
        &self,
        sequence: Sequence<'_>,
        stop: Option<(NodeIndex, Feasible)>,
        times: &mut [Option<Interval>],
        exceeded: Exceeded<'_>,
    ) -> Result<FeasibleByVisit, Limit> {
        let mut feasible = FeasibleByVisit::default();
        feasible.extend(stop.map(|(node, part)| ((node, sequence.messages.len() as u32), part)));
        let mut visits = sequence.visits.to_vec();
        visits.sort_unstable_by_key(|&(node, sent)| Reverse((sent, self.rank(node))));
        for (node, sent) in visits {
            exceeded()?;
            let (zone, mut is_whole, mut pieces) = (&self.zones[node.index()], true, Vec::new());
            for way in self.paths.from(node) {
                let onward = self.after(sequence, way, sent).and_then(|after| match way.target {
                    Target::Node(target) => Some((after, feasible.get(&(target, after))?)),
                    Target::End { .. } => Some((after, &Feasible::Whole)),
                });
                is_whole &= matches!(onward, Some((_, Feasible::Whole)));
                let Some((after, onward)) = onward else { continue };
                for mut step in self.steps(way.edge, onward) {
                    let time = step.interval(self.store.timing(way.edge).time);
                    times[sent as usize..after as usize].iter_mut().for_each(|it| widen(it, time));
                    step.truncate(zone.size());
                    pieces.push(step);
                }
            }
            if is_whole || pieces.contains(zone) {
                feasible.insert((node, sent), Feasible::Whole);
            } else if !pieces.is_empty() {
                feasible.insert((node, sent), Feasible::joined(pieces));
            }
        }
        Ok(feasible)
    }

    /// The parts of a step's zone that lead to this part of its target's.
    fn steps(&self, edge: EdgeIndex, onward: &Feasible) -> Vec<Polyhedron> {
        let timing = self.store.timing(edge);
        let step = timing.step_times(&self.zones[self.store.origin(edge).index()]);
        let Feasible::Pieces(pieces) = onward else { return vec![step] };
        let within = |piece| {
            let mut step = step.clone();
            step.constrain_projection(timing.kept, piece).then_some(step)
        };
        pieces.iter().filter_map(within).collect()
    }

    /// The number of ways to send the sequence, as far as the endings or `stop`. They start at
    /// `first`, which is reached in so many ways with so many outputs.
    ///
    /// One trajectory can be several paths, so it follows the sets of nodes that labels lead to.
    pub(super) fn count(
        &self,
        sequence: Sequence<'_>,
        (first, starts): (NodeIndex, &[(usize, Count)]),
        stop: Option<NodeIndex>,
        feasible: &FeasibleByVisit,
        exceeded: Exceeded<'_>,
    ) -> Result<Count, Limit> {
        // A set's least rank grows with each step, so a set is taken only once all ways to it are in.
        let start = |&(sent, ways)| ((0, sent as u32, NodeSet::from_elem(first, 1)), ways);
        let mut waiting: BTreeMap<_, Count> = starts.iter().map(start).collect();
        let mut total = Count::default();
        while let Some(((_, sent, members), ways)) = waiting.pop_first() {
            exceeded()?;
            if Some(members[0]) == stop {
                total = total + ways;
                continue;
            }
            for group in self.store.groups(members) {
                let way = self.paths.way(group[0]);
                let Some(after) = self.after(sequence, way, sent) else { continue };
                if matches!(way.target, Target::End { .. }) {
                    total = total + ways;
                }
                let mut targets = self.store.targets(&group);
                targets.retain(|target| feasible.contains_key(&(*target, after)));
                if let Some(rank) = self.least_rank(&targets) {
                    let sum = waiting.entry((rank, after, targets)).or_default();
                    *sum = *sum + ways;
                }
            }
        }
        Ok(total)
    }
}

/// Adds a time at which an output can be sent to those that are known.
#[inline]
pub(super) fn widen(known: &mut Option<Interval>, time: Interval) {
    // This is `Interval::hull`. Most of a long group's time goes here, and in place it is far quicker.
    let known = known.get_or_insert(time);
    if (time.min, time.min_open) < (known.min, known.min_open) {
        (known.min, known.min_open) = (time.min, time.min_open);
    }
    if (time.max, !time.max_open) > (known.max, !known.max_open) {
        (known.max, known.max_open) = (time.max, time.max_open);
    }
}

impl Feasible {
    /// The same valuations in fewer zones. Left apart, they could be as many as the trajectories.
    pub(super) fn joined(pieces: Vec<Polyhedron>) -> Self {
        let mut zones: Vec<Polyhedron> = Vec::new();
        for mut piece in pieces {
            while let Some((index, union)) = zones
                .iter()
                .enumerate()
                .find_map(|(index, zone)| Some((index, zone.union(&piece)?)))
            {
                zones.swap_remove(index);
                piece = union;
            }
            zones.push(piece);
        }
        Self::Pieces(zones)
    }
}
