//! Bounds on the difference of two times.

/// An upper bound that a [`Matrix`](super::Matrix) can hold. A lesser bound is a tighter one.
pub trait Weight: Copy + Ord {
    /// `≤ 0`.
    const ZERO: Self;
    /// No bound.
    const NONE: Self;

    /// The bound on the sum of two bounded differences.
    fn plus(self, other: Self) -> Self;

    /// The bound moved by so many nanoseconds.
    fn shifted(self, nanos: i64) -> Self;
}

/// `< c` or `≤ c` nanoseconds, kept in one word as `2c` or `2c + 1`.
///
/// Arithmetic saturates at ±146 years. That is exact as long as no two variables of a zone can
/// differ by as much: a bound past that either says nothing or cannot be met.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Bound(i64);

impl Bound {
    /// The greatest difference that two variables may have, in nanoseconds.
    pub const RANGE: i64 = i64::MAX / 2 - 2;

    /// `< nanos` if `strict`, or else `≤ nanos`.
    #[inline]
    pub fn new(nanos: i64, strict: bool) -> Self {
        Self(nanos.checked_add(nanos).unwrap_or_else(|| saturated(nanos)) | i64::from(!strict))
    }

    /// The constant.
    #[inline]
    pub fn nanos(self) -> i64 {
        self.0 >> 1
    }

    /// Whether the constant itself is left out.
    #[inline]
    pub fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    /// The bound on the opposite difference that holds wherever this one does not.
    #[inline]
    #[must_use]
    pub fn negated(self) -> Self {
        Self::new(-self.nanos(), !self.is_strict())
    }

    /// The word that it is kept in.
    #[inline]
    pub fn word(self) -> i64 {
        self.0
    }

    /// The inverse of [`word`](Self::word).
    #[inline]
    pub fn from_word(word: i64) -> Self {
        Self(word)
    }
}

/// What a sum with this term saturates to. A branch to here is cheaper than saturating arithmetic.
#[cold]
fn saturated(term: i64) -> i64 {
    if term < 0 { i64::MIN } else { i64::MAX }
}

impl Weight for Bound {
    const ZERO: Self = Self(1);
    const NONE: Self = Self(i64::MAX);

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        if self.max(other) == Self::NONE {
            return Self::NONE;
        }
        let is_closed = self.0 & other.0 & 1;
        match (self.0 & !1).checked_add(other.0 & !1) {
            Some(sum) => Self(sum | is_closed),
            None => Self(saturated(self.0) | is_closed),
        }
    }

    #[inline]
    fn shifted(self, nanos: i64) -> Self {
        if self == Self::NONE {
            return self;
        }
        Self::new(self.nanos().saturating_add(nanos), self.is_strict())
    }
}

/// One of the uncertain times of a zone.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct Variable(pub u32);

impl Variable {
    /// The variable that is always 0.
    pub const ORIGIN: Self = Self(0);

    /// Its row and column in a matrix.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A time: a variable plus a constant.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Point {
    /// What it hangs on.
    pub variable: Variable,
    /// How many nanoseconds later it is.
    pub offset: i64,
}

impl Point {
    /// The time that is known to be `nanos`.
    #[inline]
    pub fn exact(nanos: i64) -> Self {
        Self { variable: Variable::ORIGIN, offset: nanos }
    }

    /// The time so many nanoseconds later. It saturates, far past any horizon.
    #[inline]
    #[must_use]
    pub fn later(self, nanos: i64) -> Self {
        Self { offset: self.offset.saturating_add(nanos), ..self }
    }

    /// `self < other` if `strict`, or else `self ≤ other`.
    #[inline]
    pub fn precedes(self, other: Self, strict: bool) -> Constraint {
        let gap = other.offset.checked_sub(self.offset).unwrap_or_else(|| saturated(other.offset));
        let bound = Bound::new(gap, strict);
        Constraint { left: self.variable, right: other.variable, bound }
    }

    /// `self < other`.
    #[inline]
    pub fn before(self, other: Self) -> Constraint {
        self.precedes(other, true)
    }

    /// `self ≤ other`.
    #[inline]
    pub fn by(self, other: Self) -> Constraint {
        self.precedes(other, false)
    }
}

/// `left − right` is within `bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Constraint<W = Bound> {
    /// The variable that is bounded from above.
    pub left: Variable,
    /// The variable that is bounded from below.
    pub right: Variable,
    /// The bound.
    pub bound: W,
}

impl Constraint {
    /// What holds wherever this does not.
    #[inline]
    #[must_use]
    pub fn negated(self) -> Self {
        Self { left: self.right, right: self.left, bound: self.bound.negated() }
    }
}
