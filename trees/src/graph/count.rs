//! How many trajectories there are, without listing them.

use std::fmt;
use std::ops::Add;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use petgraph::graph::NodeIndex;

use super::store::{NodeSet, Store};
use crate::base::Limit;

/// A number of trajectories: exact below 2¹²⁸, and rounded above.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Count {
    /// The halves of a `u128`, whose alignment would waste a quarter of the room.
    digits: [u64; 2],
    /// The power of two that they are multiplied by.
    shift: u32,
}

impl Count {
    pub(crate) const ONE: Self = Self::new(1, 0);

    const fn new(digits: u128, shift: u32) -> Self {
        Self { digits: [(digits >> 64) as u64, digits as u64], shift }
    }

    fn digits(self) -> u128 {
        u128::from(self.digits[0]) << 64 | u128::from(self.digits[1])
    }

    /// The product. Where that is 2¹²⁸ or more, each factor keeps at least its first 64 bits.
    pub(crate) fn times(self, other: Self) -> Self {
        let (one, another, shift) = (self.digits(), other.digits(), self.shift + other.shift);
        let (long, short) = (one.max(another), one.min(another));
        if let Some(product) = long.checked_mul(short) {
            return Self::new(product, if product == 0 { 0 } else { shift });
        }
        let from_short = 64_u32.saturating_sub(short.leading_zeros());
        let from_long = 128 - long.leading_zeros() - (short >> from_short).leading_zeros();
        Self::new((long >> from_long) * (short >> from_short), shift + from_long + from_short)
    }

    /// `1 trajectory`, `3 trajectories`.
    pub(crate) fn in_words(self) -> String {
        format!("{self} {}", if self == Self::ONE { "trajectory" } else { "trajectories" })
    }

    /// The number, if it is below 2¹²⁸.
    pub fn exact(self) -> Option<u128> {
        (self.shift == 0).then(|| self.digits())
    }
}

impl Add for Count {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let shift = self.shift.max(other.shift);
        let aligned = |count: Self| count.digits().unbounded_shr(shift - count.shift);
        match aligned(self).overflowing_add(aligned(other)) {
            (sum, false) => Self::new(sum, shift),
            (sum, true) => Self::new(sum >> 1 | 1 << 127, shift + 1),
        }
    }
}

/// All digits below 2¹²⁸, and four above: `2.512e330`.
impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(exact) = self.exact() {
            return exact.fmt(out);
        }
        let logarithm =
            (self.digits() as f64).log10() + f64::from(self.shift) * std::f64::consts::LOG10_2;
        match (10_f64.powf(logarithm.fract()) * 1000.0).round() / 1000.0 {
            10.0 => write!(out, "1e{}", logarithm.trunc() + 1.0),
            leading => write!(out, "{leading}e{}", logarithm.trunc()),
        }
    }
}

/// The number of ways to go on from each set of nodes that some labels lead to.
pub(crate) struct Counts {
    /// The count for each single node, followed by the count for each of `sets`.
    onward: Vec<Option<Count>>,
    sets: IndexSet<NodeSet, RandomState>,
    nodes: usize,
    /// The most edges of one node, as far as the counting got.
    pub(crate) widest: usize,
    /// What stopped the counting. The counts are then too low.
    pub(crate) limit: Option<Limit>,
}

impl Counts {
    /// `exceeded` is told how many sets of nodes are held, and says whether to give up.
    pub(crate) fn of(store: &Store, exceeded: &mut dyn FnMut(usize) -> Option<Limit>) -> Self {
        /// Sets can be exponentially many, so limits are looked at after so many edges.
        const EDGES_PER_CHECK: usize = 10_000;
        /// Stands among the successors for an ending.
        const END: usize = usize::MAX;

        let nodes = store.shape.node_count();
        let mut counts = Self {
            onward: vec![None; nodes],
            sets: IndexSet::default(),
            nodes,
            widest: 0,
            limit: None,
        };
        let (mut edges, mut work) = (Vec::new(), 0);
        // A depth-first walk. Each frame has a set, the length that `waiting` had before the set's
        // successors were pushed, and the sum of their counts so far.
        let mut frames: Vec<(usize, usize, Count)> = Vec::new();
        let mut waiting = vec![Store::source().index()];
        while let Some(set) = waiting.pop() {
            let mut known = if set == END { Some(Count::ONE) } else { counts.onward[set] };
            if work >= EDGES_PER_CHECK && counts.limit.is_none() {
                (work, counts.limit) = (0, exceeded(counts.sets.len()));
            }
            if known.is_none() && counts.limit.is_some() {
                known = Some(Count::ONE);
            }
            if known.is_none() {
                frames.push((set, waiting.len(), Count::default()));
                edges.clear();
                if set < nodes {
                    store.push_edges(NodeIndex::new(set), &mut edges);
                }
                counts.widest = counts.widest.max(edges.len());
                if set < nodes && store.are_distinct(&edges) {
                    work += edges.len();
                    waiting.extend(
                        edges.iter().map(|&edge| store.target(edge).map_or(END, NodeIndex::index)),
                    );
                } else {
                    for group in store.groups(counts.members(set)) {
                        work += group.len();
                        waiting.push(counts.number(store.targets(&group)).unwrap_or(END));
                    }
                }
            }
            while let Some((set, height, sum)) = frames.last_mut() {
                *sum = *sum + known.unwrap_or_default();
                if *height < waiting.len() {
                    break;
                }
                known = Some(*sum);
                counts.onward[*set] = known;
                frames.pop();
            }
        }
        counts
    }

    fn members(&self, set: usize) -> NodeSet {
        match set.checked_sub(self.nodes) {
            Some(index) => self.sets[index].clone(),
            None => NodeSet::from_elem(NodeIndex::new(set), 1),
        }
    }

    /// The index in `onward` of a set that is not empty.
    fn number(&mut self, members: NodeSet) -> Option<usize> {
        if members.len() < 2 {
            return members.first().map(|node| node.index());
        }
        let (index, is_new) = self.sets.insert_full(members);
        if is_new {
            self.onward.push(None);
        }
        Some(self.nodes + index)
    }

    /// The number of trajectories that go on from these nodes, which must be sorted. The empty set,
    /// which is where an ending leads, has one.
    pub(crate) fn from(&self, members: &[NodeIndex]) -> Count {
        let set = match members {
            [node] => Some(node.index()),
            _ => self.sets.get_index_of(members).map(|index| self.nodes + index),
        };
        set.and_then(|set| self.onward[set]).unwrap_or(Count::ONE)
    }
}

#[cfg(test)]
mod tests {
    use super::Count;

    fn power_of_two(exponent: u32) -> Count {
        (0..exponent).fold(Count::ONE, |count, _| count + count)
    }

    #[test]
    fn counts_are_exact_up_to_the_last_below_two_to_the_128() {
        let most = (0..128).fold(Count::default(), |sum, exponent| sum + power_of_two(exponent));
        assert_eq!(most.to_string(), u128::MAX.to_string());
        assert_eq!((most + Count::ONE).exact(), None);
        assert_eq!((most + Count::ONE).to_string(), "3.403e38");
    }

    #[test]
    fn products_are_exact_below_two_to_the_128_and_close_above() {
        let three = Count::ONE + power_of_two(1);
        let power = |exponent| (0..exponent).fold(Count::ONE, |count, _| count.times(three));
        assert_eq!(power(40).times(power(40)).exact(), Some(3_u128.pow(80)));
        assert_eq!(power(81).to_string(), "4.434e38");
        assert_eq!(power(1000).to_string(), "1.322e477");
        assert_eq!(power(500).times(power(500)).to_string(), "1.322e477");
        assert_eq!(power(500).times(Count::default()), Count::default());
    }

    #[test]
    fn counts_go_past_the_range_of_a_float() {
        assert_eq!(
            (power_of_two(10_000) + power_of_two(9_999) + Count::ONE).to_string(),
            "2.993e3010"
        );
    }
}
