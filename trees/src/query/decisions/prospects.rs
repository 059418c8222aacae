//! What can still become of a claim after each edge, and on what that hangs.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashMapExt};
use petgraph::graph::EdgeIndex;

use super::sweep::{Exceeded, sweep};
use super::ways::{Deciders, Ways};
use crate::base::{Ending, Limit};
use crate::graph::Store;

/// The outcomes, as bits.
pub(super) const VIOLATED: u8 = 1;
pub(super) const MET: u8 = 2;
pub(super) const UNKNOWN: u8 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Prospect {
    pub(super) outcomes: u8,
    /// Where there are several, a digest of the conditions that choose between them. A branch whose
    /// ways all leave the claim open still bears on it if it changes those.
    terms: u64,
}

pub(super) struct Prospects<'a> {
    store: &'a Store,
    /// How runs end that violate the claim.
    violating: &'a Ending,
    nodes: Vec<Prospect>,
}

impl<'a> Prospects<'a> {
    pub(super) fn new(
        store: &'a Store,
        violating: &'a Ending,
        exceeded: Exceeded<'_>,
    ) -> Result<Self, Limit> {
        let mut prospects =
            Self { store, violating, nodes: vec![Prospect::default(); store.shape.node_count()] };
        let edges = |node| store.edges_from(node);
        let order = sweep(store, exceeded, |_| {})?;
        for &node in order.iter().rev() {
            prospects.nodes[node.index()].outcomes =
                edges(node).fold(0, |all, edge| all | prospects.after(edge).outcomes);
        }
        let mut conditions = HashMap::new();
        sweep(store, exceeded, |visit| {
            if visit.edges.len() > 1
                && !prospects.nodes[visit.node.index()].outcomes.is_power_of_two()
            {
                let all_ways: Vec<_> =
                    visit.histories.iter().map(|history| Ways::new(&visit, history)).collect();
                for &edge in visit.edges.iter().take_while(|_| exceeded().is_none()) {
                    let words = |ways: &Ways<'_>| {
                        ways.condition(edge, &mut Deciders::default()).to_string()
                    };
                    conditions.insert(edge, digest(all_ways.iter().map(words)));
                }
            }
        })?;
        for &node in order.iter().rev() {
            let first = edges(node).next().map(|edge| prospects.after(edge)).unwrap_or_default();
            let is_alike = edges(node).all(|edge| prospects.after(edge) == first);
            let ways = edges(node).map(|edge| (conditions.get(&edge), prospects.after(edge)));
            prospects.nodes[node.index()].terms = if is_alike { first.terms } else { digest(ways) };
        }
        exceeded().map_or(Ok(prospects), Err)
    }

    pub(super) fn at_start(&self) -> u8 {
        self.nodes[Store::source().index()].outcomes
    }

    pub(super) fn after(&self, edge: EdgeIndex) -> Prospect {
        let outcomes = match (self.store.target(edge), self.store.ending(edge)) {
            (Some(target), _) => return self.nodes[target.index()],
            (_, Some(ending)) if ending == self.violating => VIOLATED,
            (_, Some(ending)) if ending.is_complete() => MET,
            _ => UNKNOWN,
        };
        Prospect { outcomes, terms: 0 }
    }
}

/// The same for the same set.
fn digest<T: Ord + std::hash::Hash>(items: impl Iterator<Item = T>) -> u64 {
    FixedState::default().hash_one(items.collect::<std::collections::BTreeSet<_>>())
}
