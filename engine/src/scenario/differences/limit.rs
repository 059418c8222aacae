//! An upper bound on the difference of two unknowns.

use std::ops::Add;

/// `≤ n` or `< n` nanoseconds. A lesser limit is a tighter one.
///
/// A strict one is `n` less a tiny amount, and those amounts add up along a path. So a cycle of
/// length 0 with a strict edge is negative, as it must be to count as a contradiction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit(i128);

/// The low bits, which count the tiny amounts.
const TINY_BITS: u32 = 40;

impl Limit {
    /// `≤ 0`.
    pub const ZERO: Self = Self(0);
    /// No bound.
    pub const NONE: Self = Self(i128::MAX / 4);

    /// `< nanos` if it is strict, and else `≤ nanos`.
    pub fn new(nanos: i128, is_strict: bool) -> Self {
        Self((nanos << TINY_BITS) - i128::from(is_strict))
    }

    /// Its amount.
    pub fn nanos(self) -> i128 {
        -(-self.0 >> TINY_BITS)
    }

    /// Whether the amount itself is left out.
    pub fn is_strict(self) -> bool {
        self.0 != self.nanos() << TINY_BITS
    }

    /// Whether it rules out more than `other`. The number of tiny amounts does not matter to that.
    pub fn is_tighter_than(self, other: Self) -> bool {
        (self.nanos(), !self.is_strict()) < (other.nanos(), !other.is_strict())
    }

    /// The difference of the two amounts, tiny ones included.
    pub fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Add for Limit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0).max(-Self::NONE.0))
    }
}
