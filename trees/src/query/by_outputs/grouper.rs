//! For one sequence of outputs: when each can happen, and how many trajectories have them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ffdevs_intervals::Interval;
use ffdevs_intervals::internal::Zone;
use foldhash::HashMap;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::sequences::Sequence;
use super::{Output, OutputGroup};
use crate::base::Limit;
use crate::graph::{Count, NodeSet, Store};

/// The part of a node's zone from which the rest of the sequence can follow.
enum Feasible {
    /// Every path from the node sends the rest of the sequence, so all of the zone will do.
    Whole,
    Pieces(Vec<Zone>),
}

/// By node and by the number of outputs before it. Where the rest cannot follow there is no entry.
type FeasibleByNode = HashMap<(NodeIndex, usize), Feasible>;

pub(super) struct Grouper<'a> {
    store: &'a Store,
    zones: Vec<Zone>,
    /// Each node's index in an order in which all edges lead forward.
    ranks: Vec<usize>,
}

impl<'a> Grouper<'a> {
    pub(super) fn new(store: &'a Store) -> Self {
        let nodes = store.shape.node_count();
        let (mut zones, mut ranks) = (vec![Zone::default(); nodes], vec![0; nodes]);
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
                    zones[target.index()] = timing.project(&timing.step_zone(&zones[node.index()]));
                    ready.push(target);
                }
            }
        }
        Self { store, zones, ranks }
    }

    pub(super) fn group(
        &self,
        sequence: &Sequence<'_, '_>,
        exceeded: &mut dyn FnMut() -> Option<Limit>,
    ) -> Result<OutputGroup, Limit> {
        let (feasible, times) = self.times(sequence, exceeded)?;
        let outputs = sequence.messages.iter().zip(times).map(|((port, value), time)| Output {
            port: self.store.legend.outputs[*port as usize].clone(),
            value: value.clone(),
            time: time.expect("the sequence can happen"),
        });
        let count = self.count(sequence, &feasible, exceeded)?;
        Ok(OutputGroup { count, outputs: outputs.collect(), is_complete: sequence.is_complete })
    }

    /// The number of outputs after an edge that has `sent` before it, if it agrees with the sequence.
    fn after(&self, sequence: &Sequence<'_, '_>, edge: EdgeIndex, sent: usize) -> Option<usize> {
        if let Some(ending) = self.store.ending(edge) {
            return (sent == sequence.messages.len()
                && ending.is_complete() == sequence.is_complete)
                .then_some(sent);
        }
        let outputs = &self.store.record(edge).effect.outputs;
        let expected = sequence.messages.get(sent..sent + outputs.len())?;
        expected.iter().copied().eq(outputs).then_some(sent + outputs.len())
    }

    /// When each output of the sequence can be sent, and from where the rest of it can follow. It
    /// works from the endings back to the source.
    fn times(
        &self,
        sequence: &Sequence<'_, '_>,
        exceeded: &mut dyn FnMut() -> Option<Limit>,
    ) -> Result<(FeasibleByNode, Vec<Option<Interval>>), Limit> {
        let (mut feasible, mut edges) = (FeasibleByNode::default(), Vec::new());
        let mut times: Vec<Option<Interval>> = vec![None; sequence.messages.len()];
        for (sent, nodes) in sequence.nodes.iter().enumerate().rev() {
            let mut nodes = nodes.clone();
            nodes.sort_unstable_by_key(|node| Reverse(self.ranks[node.index()]));
            for node in nodes {
                exceeded().map_or(Ok(()), Err)?;
                let (zone, mut is_whole, mut pieces) =
                    (&self.zones[node.index()], true, Vec::new());
                self.store.push_edges(node, &mut edges);
                for edge in edges.drain(..) {
                    let onward = self.after(sequence, edge, sent).and_then(|after| {
                        let Some(target) = self.store.target(edge) else {
                            return Some((after, &Feasible::Whole));
                        };
                        Some((after, feasible.get(&(target, after))?))
                    });
                    is_whole &= matches!(onward, Some((_, Feasible::Whole)));
                    let Some((after, onward)) = onward else { continue };
                    let timing = self.store.timing(edge);
                    for mut step in self.steps(edge, onward) {
                        let time = step.interval(timing.time);
                        for known in &mut times[sent..after] {
                            *known = Some(known.map_or(time, |known| known.hull(time)));
                        }
                        step.truncate(zone.size());
                        pieces.push(step);
                    }
                }
                if is_whole {
                    feasible.insert((node, sent), Feasible::Whole);
                } else if !pieces.is_empty() {
                    feasible.insert((node, sent), Feasible::Pieces(joined(pieces)));
                }
            }
        }
        Ok((feasible, times))
    }

    /// The parts of a step's zone that lead to this part of its target's.
    fn steps(&self, edge: EdgeIndex, onward: &Feasible) -> Vec<Zone> {
        let timing = self.store.timing(edge);
        let step = timing.step_zone(&self.zones[self.store.origin(edge).index()]);
        let Feasible::Pieces(pieces) = onward else { return vec![step] };
        let within = |piece| {
            let mut step = step.clone();
            step.constrain_projection(timing.kept, piece).then_some(step)
        };
        pieces.iter().filter_map(within).collect()
    }

    /// The number of trajectories that send the sequence. One trajectory can be several paths, so
    /// it follows the sets of nodes that labels lead to, not single nodes.
    fn count(
        &self,
        sequence: &Sequence<'_, '_>,
        feasible: &FeasibleByNode,
        exceeded: &mut dyn FnMut() -> Option<Limit>,
    ) -> Result<Count, Limit> {
        // A set's least rank grows with each step, so a set is taken only once all ways to it are in.
        let mut waiting =
            BTreeMap::from([((0, 0, NodeSet::from_elem(Store::source(), 1)), Count::ONE)]);
        let mut total = Count::default();
        while let Some(((_, sent, members), ways)) = waiting.pop_first() {
            exceeded().map_or(Ok(()), Err)?;
            for group in self.store.groups(members) {
                let Some(after) = self.after(sequence, group[0], sent) else { continue };
                if self.store.ending(group[0]).is_some() {
                    total = total + ways;
                }
                let mut targets = self.store.targets(&group);
                targets.retain(|target| feasible.contains_key(&(*target, after)));
                if let Some(rank) = targets.iter().map(|target| self.ranks[target.index()]).min() {
                    let sum = waiting.entry((rank, after, targets)).or_default();
                    *sum = *sum + ways;
                }
            }
        }
        Ok(total)
    }
}

/// The same valuations in fewer zones. Left apart, they could be as many as the trajectories.
fn joined(pieces: Vec<Zone>) -> Vec<Zone> {
    let mut zones: Vec<Zone> = Vec::new();
    for mut piece in pieces {
        while let Some((index, union)) =
            zones.iter().enumerate().find_map(|(index, zone)| Some((index, zone.union(&piece)?)))
        {
            zones.swap_remove(index);
            piece = union;
        }
        zones.push(piece);
    }
    zones
}
