//! An upper bound on the difference of two unknowns.

use std::ops::Add;

/// `≤ n` or `< n` nanoseconds. A lesser limit is a tighter one.
///
/// A strict one is `n` less a tiny amount, and those amounts add up along a path. So a cycle of
/// length 0 with a strict edge is negative, as it must be to count as a contradiction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Limit(i128);

/// The low bits, which count the tiny amounts.
const TINY_BITS: u32 = 40;

impl Limit {
    pub(super) const ZERO: Self = Self(0);
    pub(super) const NONE: Self = Self(i128::MAX / 4);

    pub(super) fn new(nanos: i128, is_strict: bool) -> Self {
        Self((nanos << TINY_BITS) - i128::from(is_strict))
    }

    pub(super) fn nanos(self) -> i128 {
        -(-self.0 >> TINY_BITS)
    }

    pub(super) fn is_strict(self) -> bool {
        self.0 != self.nanos() << TINY_BITS
    }

    /// Whether it rules out more than `other`. The number of tiny amounts does not matter to that.
    pub(super) fn is_tighter_than(self, other: Self) -> bool {
        (self.nanos(), !self.is_strict()) < (other.nanos(), !other.is_strict())
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Add for Limit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0).max(-Self::NONE.0))
    }
}
