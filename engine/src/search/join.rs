//! Joins all the waiting nodes that differ only in their zones, where their union is a zone.
//!
//! Say rows of three clocks can come in any order. "`a` came last", "`b` came last" and "`c` came
//! last" are three zones of the offsets. No two of them have a zone for their union, but all three
//! do. Left apart, they would be split again by the next such rows, and so on through the log.

use std::sync::Arc;

use ffdevs_intervals::internal::{Bound, Point, Polyhedron, Variable, Zone};

use super::Search;
use super::backend::{Job, Parts};
use crate::time::{Chooser, EncodedState, Renamer, StateEncoder};

/// The most nodes that are tried together, and the most pieces that the test may cut for each.
const MOST_NODES: usize = 256;
const PIECES_PER_NODE: usize = 4_096;

/// The union of some states.
struct Union {
    encoded: EncodedState,
    /// For each of the states, the union's variables as points of that state.
    kept: Vec<Vec<Point>>,
}

impl<P: Parts> Search<'_, P> {
    /// Takes the nodes that are like this job's off the frontier, and makes them part of it, if the
    /// union of them all is a zone.
    pub(super) fn join_alike(&mut self, job: &mut Job<P>) {
        // A job that has found some of its edges would not find them for the union.
        if !job.script.is_first() {
            return;
        }
        let Some(first) = Arc::get_mut(&mut job.snapshot) else { return };
        if !first.encoded.is_zone() {
            return;
        }
        let mut others = self.frontier.with_hash(first.hash);
        others.retain(|index| {
            let other = self.frontier.snapshot(*index);
            other.encoded.shape.points == first.encoded.shape.points
                && other.encoded.is_zone()
                && other.encoded.is_like(&first.encoded)
                && other.parts.equals(&first.parts)
        });
        // Any two have been tried already.
        if !(2..MOST_NODES).contains(&others.len()) {
            return;
        }
        let mut states = vec![&first.encoded];
        states.extend(others.iter().map(|&index| &self.frontier.snapshot(index).encoded));
        let Some(Union { encoded, kept }) = union(&states) else { return };

        let mut sides = vec![(first.node, first.encoded.now())];
        for index in others {
            let other = self.frontier.take(index).snapshot;
            sides.push((other.node, other.encoded.now()));
            first.stall = first.stall.max(other.stall);
            first.events = first.events.max(other.events);
            self.growth.nodes -= 1;
        }
        first.encoded = encoded;
        if let Some(builder) = &mut self.builder {
            first.node = builder.add_node();
            for ((node, now), kept) in sides.into_iter().zip(kept) {
                builder.join(node, now, &kept, first.node);
            }
        }
    }
}

fn union(states: &[&EncodedState]) -> Option<Union> {
    // Each point gets a common variable: the point less its earliest time in the first state.
    let like = states[0];
    let frame = |state: &&EncodedState| {
        let points = state.points().zip(like.points()).map(|(own, first)| {
            let offset = own.offset.checked_sub(first.offset)?;
            (offset.unsigned_abs() < Bound::RANGE as u64 / 4).then_some(Point { offset, ..own })
        });
        points.collect::<Option<Vec<_>>>()
    };
    let frames = states.iter().map(frame).collect::<Option<Vec<_>>>()?;
    let mut spare = Polyhedron::default();
    let zones = states.iter().zip(&frames).map(|(state, frame)| {
        let mut zone = Zone::default();
        state.load_times(&mut spare);
        spare.zone.project(frame, &mut zone);
        zone
    });
    let zones: Vec<_> = zones.collect();
    let hull = zones[1..].iter().fold(zones[0].clone(), Zone::hull);
    hull.is_covered_by(&zones, PIECES_PER_NODE * zones.len()).then_some(())?;

    let (mut renaming, mut kept) = (Vec::new(), Vec::new());
    let mut encoder =
        StateEncoder { words: like.facts().to_vec(), shape: like.shape, ..Default::default() };
    let mut renamer = Renamer::new(&hull, &mut renaming, &mut kept);
    for (variable, point) in (1..).map(Variable).zip(like.points()) {
        let mut point = Point { variable, ..point };
        renamer.rename(&mut point);
        encoder.push_point(point);
    }
    hull.project(&kept, &mut spare.zone);
    encoder.end_points(&spare.zone);
    let (exact, values) = (like.exact.clone(), like.values.clone());
    let in_frame = |frame: &Vec<Point>| {
        kept.iter().map(|point| frame[point.variable.index() - 1].later(point.offset)).collect()
    };
    Some(Union {
        encoded: EncodedState { exact, values, ..encoder.to_stored() },
        kept: frames.iter().map(in_frame).collect(),
    })
}
