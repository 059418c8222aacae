//! Whole attoseconds for a witness: open bounds made closed, and the roundest number between two.

use ffdevs_intervals::Seconds;
use ffdevs_intervals::internal::{Bound, Weight};

/// A closed bound, in attoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Closed(pub(crate) i128);

impl Closed {
    pub(crate) fn new(bound: Bound, margin: i128) -> Self {
        if bound == Bound::NONE {
            return Self::NONE;
        }
        Self(attos(bound.nanos()) - if bound.is_strict() { margin } else { 0 })
    }
}

impl Weight for Closed {
    const ZERO: Self = Self(0);
    const NONE: Self = Self(i128::MAX);

    fn plus(self, other: Self) -> Self {
        if self == Self::NONE || other == Self::NONE { Self::NONE } else { Self(self.0 + other.0) }
    }

    fn shifted(self, nanos: i64) -> Self {
        self.plus(Self(attos(nanos)))
    }
}

/// The least and the greatest value of an unknown, given some known values. Each of those comes
/// with the bound on the unknown less it, and the bound on it less the unknown.
pub(crate) fn value_range(
    known: impl Iterator<Item = (i128, Closed, Closed)>,
) -> Option<(i128, i128)> {
    let bounds =
        known.map(|(value, above, below)| (above.plus(Closed(value)), below.plus(Closed(-value))));
    let (above, below) = bounds.reduce(|one, other| (one.0.min(other.0), one.1.min(other.1)))?;
    Some((-below.0, above.0))
}

/// The margins by which to tighten strict bounds, in attoseconds, largest first.
///
/// Bounds are whole nanoseconds, so a cycle of n strict bounds that can be met still can with a
/// margin of 1/n ns. The last margin is therefore enough for any n up to a billion.
pub(crate) fn margins() -> impl Iterator<Item = i128> {
    (0..=9).rev().map(|power| 10_i128.pow(power))
}

pub(crate) fn attos(nanos: i64) -> i128 {
    i128::from(nanos) * Seconds::NANO
}

/// Of the numbers from `low` to `high` with the fewest decimals, the nearest to the middle.
pub fn roundest(low: i128, high: i128) -> i128 {
    let grids = (0..=18).rev().map(|power| 10_i128.pow(power));
    let mut nearest = grids.map(|grid| (low.midpoint(high) + grid / 2).div_euclid(grid) * grid);
    nearest.find(|value| (low..=high).contains(value)).expect("the finest grid holds the middle")
}
