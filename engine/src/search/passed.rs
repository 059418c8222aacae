//! The expanded nodes of branches that have forgotten the date. A later node can repeat one of
//! them, and then has nothing new to show.

use std::sync::Arc;

use ffdevs_intervals::internal::Relation;
use foldhash::HashMap;

use super::backend::{Parts, Snapshot};
use super::cover::Cover;

/// The nodes by their hashes. None includes another.
pub(super) struct Passed<P>(HashMap<u64, Vec<Arc<Snapshot<P>>>>);

impl<P> Default for Passed<P> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<P: Parts> Passed<P> {
    #[inline]
    pub(super) fn add(&mut self, node: &Arc<Snapshot<P>>, cover: &mut Cover) {
        if node.encoded.shape.can_recur {
            let alike = self.0.entry(node.hash).or_default();
            alike.retain(|old| !includes(node, old, cover));
            alike.push(node.clone());
        }
    }

    #[inline]
    pub(super) fn includes(&self, node: &Snapshot<P>, cover: &mut Cover) -> bool {
        let alike = || self.0.get(&node.hash).into_iter().flatten();
        node.encoded.shape.can_recur && alike().any(|old| includes(old, node, cover))
    }
}

fn includes<P: Parts>(outer: &Snapshot<P>, inner: &Snapshot<P>, cover: &mut Cover) -> bool {
    outer.encoded.shape.points == inner.encoded.shape.points
        && cover.relate([&outer.encoded, &inner.encoded]) == Relation::Includes
        && outer.encoded.is_like(&inner.encoded)
        && outer.parts.equals(&inner.parts)
}
