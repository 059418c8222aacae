//! Finds the families of parts that are alike and wired alike, for the symmetry reduction.
//!
//! The parts of a family are declared next to each other, and the question names none of them.
//! Swapping two then changes only the order of their messages in a bag. So a step in which two send
//! different things fails, and after any failure the question is asked again without the reduction.

use std::ops::Range;

use ffdevs_trees::internal::PartId;

use crate::model::Model;
use crate::scenario::Plan;

/// Sorting a larger family at each step would cost more than it saves.
const LARGEST_FAMILY: usize = 32;

impl Plan<'_> {
    /// The families of symmetric parts, leaving out the parts that are `named`.
    pub(crate) fn find_symmetric(&self, model: &Model, named: &[PartId]) -> Vec<Range<usize>> {
        let (wiring, count) = (self.wiring, model.parts.len());
        let is_free = |part| {
            !self.mutes(part)
                && !named.contains(&part)
                && self.matcher.0.iter().all(|watched| watched.part != Some(part))
        };
        let are_alike = |one: PartId, other: PartId| {
            let mut outputs = 0..wiring.ports(one).outputs.len() as u32;
            is_free(one)
                && is_free(other)
                && model.are_equal(one, other)
                && wiring.ports(one) == wiring.ports(other)
                && outputs
                    .all(|port| wiring.routes(Some(one), port) == wiring.routes(Some(other), port))
        };
        let mut follows: Vec<_> =
            (1..count).map(|part| are_alike(PartId::new(part - 1), PartId::new(part))).collect();
        if !follows.contains(&true) {
            return Vec::new();
        }
        let mut feeds = vec![Vec::new(); count];
        for (sender, port, routes) in wiring.senders() {
            routes
                .iter()
                .filter_map(|route| Some((route.part?, route.port)))
                .for_each(|(part, to)| feeds[part.index()].push((sender, port, to)));
        }
        follows
            .iter_mut()
            .zip(feeds.windows(2))
            .for_each(|(follows, pair)| *follows &= pair[0] == pair[1]);
        let parts: Vec<_> = (0..count).collect();
        let families = parts
            .chunk_by(|&one, _| follows[one])
            .filter(|family| (2..=LARGEST_FAMILY).contains(&family.len()));
        families.map(|family| family[0]..family[0] + family.len()).collect()
    }
}
