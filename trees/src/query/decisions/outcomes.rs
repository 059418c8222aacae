//! What can still become of a claim after each edge, and on what that hangs.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashMapExt};
use petgraph::graph::EdgeIndex;

use super::sweep::{Exceeded, sweep, sweep_zones};
use super::ways::{Deciders, Ways};
use crate::base::{Ending, Limit};
use crate::graph::Store;

/// The bits of [`Outcomes`].
pub(super) const VIOLATED: u8 = 1;
pub(super) const MET: u8 = 2;
pub(super) const UNKNOWN: u8 = 4;

/// What can still become of the claim from some point on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Outcomes {
    pub(super) bits: u8,
    /// Where several outcomes are possible, a hash of the conditions that choose between them. Two
    /// ways may both leave the claim open, but under different conditions. Their branch point then
    /// still bears on the claim.
    digest: u64,
}

/// The [`Outcomes`] of each node.
pub(super) struct OutcomeTable<'a> {
    store: &'a Store,
    /// How runs end that violate the claim.
    violating: &'a Ending,
    nodes: Vec<Outcomes>,
}

impl<'a> OutcomeTable<'a> {
    pub(super) fn new(
        store: &'a Store,
        violating: &'a Ending,
        exceeded: Exceeded<'_>,
    ) -> Result<Self, Limit> {
        let mut table =
            Self { store, violating, nodes: vec![Outcomes::default(); store.shape.node_count()] };
        let edges = |node| store.edges_from(node);
        let order = sweep_zones(store, exceeded, |_| {})?;
        for &node in order.iter().rev() {
            table.nodes[node.index()].bits =
                edges(node).fold(0, |all, edge| all | table.after(edge).bits);
        }
        let mut conditions = HashMap::new();
        sweep(store, exceeded, |visit| {
            if visit.edges.len() > 1 && !table.nodes[visit.node.index()].bits.is_power_of_two() {
                let all_ways: Vec<_> =
                    visit.histories.iter().map(|history| Ways::new(&visit, history)).collect();
                for &edge in visit.edges.iter().take_while(|_| exceeded().is_none()) {
                    let words = |ways: &Ways<'_>| {
                        let condition = ways.condition(edge, &mut Deciders::default());
                        (condition.to_string(), FixedState::default().hash_one(condition.sums()))
                    };
                    conditions.insert(edge, digest(all_ways.iter().map(words)));
                }
            }
        })?;
        for &node in order.iter().rev() {
            let first = edges(node).next().map(|edge| table.after(edge)).unwrap_or_default();
            let is_alike = edges(node).all(|edge| table.after(edge) == first);
            let ways = edges(node).map(|edge| (conditions.get(&edge), table.after(edge)));
            table.nodes[node.index()].digest = if is_alike { first.digest } else { digest(ways) };
        }
        exceeded().map_or(Ok(table), Err)
    }

    pub(super) fn at_start(&self) -> u8 {
        self.nodes[Store::source().index()].bits
    }

    pub(super) fn after(&self, edge: EdgeIndex) -> Outcomes {
        let bits = match (self.store.target(edge), self.store.ending(edge)) {
            (Some(target), _) => return self.nodes[target.index()],
            (_, Some(ending)) if ending == self.violating => VIOLATED,
            (_, Some(ending)) if ending.is_complete() => MET,
            _ => UNKNOWN,
        };
        Outcomes { bits, digest: 0 }
    }
}

/// A hash that does not depend on the order of the items, or on repeats.
fn digest<T: Ord + std::hash::Hash>(items: impl Iterator<Item = T>) -> u64 {
    FixedState::default().hash_one(items.collect::<std::collections::BTreeSet<_>>())
}
