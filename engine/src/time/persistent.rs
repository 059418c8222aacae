//! A vector whose versions share what they have in common, so that a snapshot of a large model
//! costs what has changed in it.

use std::sync::Arc;

/// Each node of the tree has up to two to this power children.
const BITS: u32 = 4;

/// What a [`Persistent`] holds.
pub(crate) trait Item: Clone {
    /// A quick test that may miss items that are equal.
    fn is(&self, other: &Self) -> bool;

    fn equals(&self, other: &Self) -> bool {
        self.is(other)
    }
}

/// All versions of one vector have the same length, and so the same shape.
#[derive(Clone)]
pub(crate) enum Persistent<T> {
    Leaf(Arc<[T]>),
    /// Each child holds two to this power items.
    Branch(u32, Arc<[Persistent<T>]>),
}

impl<T: Item> Persistent<T> {
    pub(crate) fn new(items: &[T]) -> Self {
        if items.len() <= 1 << BITS {
            return Self::Leaf(items.into());
        }
        let shift = (items.len() - 1).ilog2() / BITS * BITS;
        Self::Branch(shift, items.chunks(1 << shift).map(Self::new).collect())
    }

    pub(crate) fn get(&self, index: usize) -> &T {
        match self {
            Self::Leaf(items) => &items[index],
            Self::Branch(shift, children) => {
                children[index >> shift].get(index & ((1 << shift) - 1))
            }
        }
    }

    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(ours), Self::Leaf(theirs)) => Arc::ptr_eq(ours, theirs),
            (Self::Branch(_, ours), Self::Branch(_, theirs)) => Arc::ptr_eq(ours, theirs),
            _ => false,
        }
    }

    /// Changes one item, and copies only what other versions share.
    pub(crate) fn set(&mut self, index: usize, item: T) {
        match self {
            Self::Leaf(items) => Arc::make_mut(items)[index] = item,
            Self::Branch(shift, children) => {
                Arc::make_mut(children)[index >> *shift].set(index & ((1 << *shift) - 1), item)
            }
        }
    }

    /// The version with these items in place, which are in order of index.
    pub(crate) fn with(&self, changes: &[(usize, T)]) -> Self {
        self.with_from(0, changes)
    }

    fn with_from(&self, first: usize, mut changes: &[(usize, T)]) -> Self {
        match self {
            _ if changes.is_empty() => self.clone(),
            Self::Leaf(items) => Self::Leaf(
                (first..first + items.len())
                    .zip(&**items)
                    .map(|(index, item)| changed(&mut changes, index, item).clone())
                    .collect(),
            ),
            Self::Branch(shift, children) => {
                let children = children.iter().zip(starts(first, *shift)).map(|(child, start)| {
                    child.with_from(start, below(&mut changes, start + (1 << shift)))
                });
                Self::Branch(*shift, children.collect())
            }
        }
    }

    /// Whether this equals `base.with(changes)`, which is not built.
    pub(crate) fn equals(&self, base: &Self, changes: &[(usize, T)]) -> bool {
        self.equals_from(0, base, changes)
    }

    fn equals_from(&self, first: usize, base: &Self, mut changes: &[(usize, T)]) -> bool {
        match (self, base) {
            _ if changes.is_empty() && self.is(base) => true,
            (Self::Leaf(ours), Self::Leaf(theirs)) => {
                ours.iter().zip(&**theirs).zip(first..).all(|((ours, theirs), index)| {
                    ours.equals(changed(&mut changes, index, theirs))
                })
            }
            (Self::Branch(shift, ours), Self::Branch(_, theirs)) => {
                ours.iter().zip(&**theirs).zip(starts(first, *shift)).all(
                    |((ours, theirs), start)| {
                        ours.equals_from(start, theirs, below(&mut changes, start + (1 << shift)))
                    },
                )
            }
            _ => false,
        }
    }

    /// Becomes `other`, and shows `visit` each item that may have changed.
    pub(crate) fn follow(&mut self, other: &Self, visit: &mut impl FnMut(usize, &T)) {
        if !self.is(other) {
            self.differences(0, other, visit);
            *self = other.clone();
        }
    }

    fn differences(&self, first: usize, other: &Self, visit: &mut impl FnMut(usize, &T)) {
        match (self, other) {
            (Self::Leaf(ours), Self::Leaf(theirs)) => {
                let pairs = ours.iter().zip(&**theirs).zip(first..);
                pairs
                    .filter(|((ours, theirs), _)| !ours.is(theirs))
                    .for_each(|((_, item), index)| visit(index, item));
            }
            (Self::Branch(shift, ours), Self::Branch(_, theirs)) => {
                let pairs = ours.iter().zip(&**theirs).zip(starts(first, *shift));
                for ((ours, theirs), start) in pairs.filter(|((ours, theirs), _)| !ours.is(theirs))
                {
                    ours.differences(start, theirs, visit);
                }
            }
            _ => unreachable!("versions have one shape"),
        }
    }
}

/// The index of each child's first item, in a branch whose own first item is `first`.
fn starts(first: usize, shift: u32) -> impl Iterator<Item = usize> {
    (0..).map(move |place| first + (place << shift))
}

/// Takes the changes whose index is below `end`.
fn below<'a, T>(changes: &mut &'a [(usize, T)], end: usize) -> &'a [(usize, T)] {
    let count = changes.iter().take_while(|(index, _)| *index < end).count();
    changes.split_off(..count).expect("so many are there")
}

/// Takes the change for this index, if the first is one.
fn changed<'a, 'c: 'a, T>(changes: &mut &'c [(usize, T)], index: usize, old: &'a T) -> &'a T {
    below(changes, index + 1).first().map_or(old, |(_, new)| new)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    impl Item for u8 {
        fn is(&self, other: &Self) -> bool {
            self == other
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn behaves_as_a_plain_vector(length in 1..600_usize, changes in prop::collection::vec((0..600_usize, 0..2_u8), 0..6)) {
            let changes: Vec<_> = changes.into_iter().map(|(index, item)| (index % length, item)).collect::<BTreeMap<_, _>>().into_iter().collect();
            let mut plain = vec![0; length];
            let mut old = Persistent::new(&plain);
            changes.iter().for_each(|&(index, item)| plain[index] = item);
            let new = old.with(&changes);
            prop_assert_eq!(&(0..length).map(|index| *new.get(index)).collect::<Vec<_>>(), &plain);
            prop_assert!(Persistent::new(&plain).equals(&old, &changes));
            prop_assert_eq!(new.equals(&old, &[]), !plain.contains(&1));
            let mut seen = Vec::new();
            old.follow(&new, &mut |index, item| seen.push((index, *item)));
            prop_assert_eq!(seen, changes.into_iter().filter(|(_, item)| *item == 1).collect::<Vec<_>>());
        }
    }
}
