//! Merges a new node with the nodes of the frontier.

use ffdevs_intervals::internal::{Point, Relation};
use ffdevs_trees::internal::NodeId;

use super::backend::{Parts, Snapshot};
use super::store::NewEdge;
use super::{Merge, Search, Unions};

impl<P: Parts> Search<'_, P> {
    /// Merges a new node with the frontier. Each node there that it includes, or has a zone for a
    /// union with, is taken out and becomes part of it. Returns `false` if one of them includes it,
    /// so that it is not needed.
    pub(super) fn merge(
        &mut self,
        arrival: NewEdge<'_>,
        new: &mut Snapshot<P>,
        is_counted: bool,
    ) -> bool {
        // The node is recorded only once it is sure to be needed.
        let mut arrival = Some(arrival);
        let mut jobs = self.frontier.with_hash(new.hash);
        let mut place = 0;
        while let Some(&index) = jobs.get(place) {
            let old = self.frontier.snapshot(index);
            let relation = match self.options.merge {
                _ if old.encoded.shape.points != new.encoded.shape.points => Relation::Apart,
                merge if merge.has_unions() => self.cover.relate([&old.encoded, &new.encoded]),
                _ if old.encoded.words == new.encoded.words => Relation::Includes,
                _ => Relation::Apart,
            };
            let is_apart = relation == Relation::Apart
                || (relation == Relation::Joinable
                    && self.options.merge == Merge::Layers(Unions::Included));
            // Nodes with one hash nearly always have the same facts and parts, and zones that are
            // apart. So the zones are compared first.
            if is_apart || !old.encoded.is_like(&new.encoded) || !old.parts.equals(&new.parts) {
                place += 1;
                continue;
            }
            if relation == Relation::Includes {
                return false;
            }
            let old = self.frontier.take(jobs.remove(place)).snapshot;
            self.growth.nodes -= usize::from(is_counted);
            new.stall = new.stall.max(old.stall);
            new.events = new.events.max(old.events);
            if relation == Relation::Joinable {
                let node = arrival.take().map_or(new.node, |arrival| self.add_node(arrival));
                let now = new.encoded.now();
                new.encoded = self.cover.union([&old.encoded, &new.encoded]);
                new.node = self.add_union([(old.node, old.encoded.now()), (node, now)]);
                place = 0;
            }
        }
        if let Some(arrival) = arrival {
            new.node = self.add_node(arrival);
        }
        true
    }

    fn add_union(&mut self, sides: [(NodeId, Point); 2]) -> NodeId {
        let Some(builder) = &mut self.builder else { return NodeId::default() };
        let union = builder.add_node();
        for (side, (node, now)) in sides.into_iter().enumerate() {
            builder.join(node, now, &self.cover.kept(side), union);
        }
        union
    }
}
