//! Times as whole numbers, whether a bound is open or closed.

use ffdevs_intervals::{Duration, Interval, Seconds};
use smallvec::SmallVec;

/// `2n` is `n` nanoseconds, and `2n + 1` is all that lies strictly between that and the next. So a
/// bound is open just where it is odd. Times count from the start.
pub(super) type Tick = i64;

/// Beyond every time, and yet safe to add to.
pub(super) const NEVER: Tick = 1 << 60;

pub(super) fn tick(length: Duration) -> Tick {
    2 * length.as_nanos()
}

/// Rounded down.
pub(super) fn seconds(tick: Tick) -> Seconds {
    Duration::from_nanos(tick.div_euclid(2)).into()
}

/// The sum of two upper bounds. Where both are open, their ticks add up to an even one, so 1 is
/// added to keep the sum open.
pub(super) fn plus(one: Tick, other: Tick) -> Tick {
    one + other + (one & other & 1)
}

/// A bound from above less one from below, which is a bound from above.
pub(super) fn minus(upper: Tick, lower: Tick) -> Tick {
    plus(upper, -lower)
}

/// The same bound from above, but open.
pub(super) fn below(upper: Tick) -> Tick {
    (upper - 1) | 1
}

/// The same bound from below, but open.
pub(super) fn above(lower: Tick) -> Tick {
    lower | 1
}

/// The least bound from above whose [sum](plus) with `other` is more than `bar`.
pub(super) fn least_to_pass(bar: Tick, other: Tick) -> Tick {
    let even = bar - other;
    even + Tick::from(plus(even, other) <= bar)
}

/// The ticks from one to another, both included. It may be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ticks {
    pub(super) first: Tick,
    pub(super) last: Tick,
}

impl Ticks {
    pub(super) const ALL: Self = Self::new(-NEVER, NEVER);
    pub(super) const EMPTY: Self = Self::new(NEVER, -NEVER);
    pub(super) const ZERO: Self = Self::at(0);

    pub(super) const fn new(first: Tick, last: Tick) -> Self {
        Self { first, last }
    }

    pub(super) const fn at(tick: Tick) -> Self {
        Self::new(tick, tick)
    }

    pub(super) fn is_empty(self) -> bool {
        self.first > self.last
    }

    pub(super) fn any(self) -> Option<Self> {
        (!self.is_empty()).then_some(self)
    }

    pub(super) fn since(self, first: Tick) -> Self {
        Self { first: self.first.max(first), ..self }
    }

    pub(super) fn until(self, last: Tick) -> Self {
        Self { last: self.last.min(last), ..self }
    }

    pub(super) fn meet(self, other: Self) -> Self {
        self.since(other.first).until(other.last)
    }

    /// Of two that are each [`EMPTY`](Self::EMPTY) or not empty.
    pub(super) fn hull(self, other: Self) -> Self {
        Self::new(self.first.min(other.first), self.last.max(other.last))
    }

    pub(super) fn includes(self, other: Self) -> bool {
        self.first <= other.first && other.last <= self.last
    }

    /// Whether the two together are a range.
    pub(super) fn touches(self, other: Self) -> bool {
        self.first <= other.last + 1 && other.first <= self.last + 1
    }

    pub(super) fn interval(self) -> Interval {
        let closed = Interval::closed(seconds(self.first), seconds(self.last + 1));
        closed.opened(self.first & 1 != 0, self.last & 1 != 0)
    }

    pub(super) fn mirrored(self) -> Self {
        Self::new(-self.last, -self.first)
    }

    /// Where these times can be after a closed window of lengths.
    pub(super) fn after(self, lengths: Self) -> Self {
        Self::new(self.first + lengths.first, self.last + lengths.last)
    }

    /// Where they can have been before it.
    pub(super) fn before(self, lengths: Self) -> Self {
        self.after(lengths.mirrored())
    }
}

/// A set of times, as ranges that do not touch.
#[derive(Clone, Default)]
pub(super) struct TickSet(SmallVec<[Ticks; 2]>);

impl TickSet {
    pub(super) fn add(&mut self, mut new: Ticks) {
        if new.is_empty() || self.0.iter().any(|old| old.includes(new)) {
            return;
        }
        self.0.retain(|old| {
            let touches = old.touches(new);
            new = if touches { new.hull(*old) } else { new };
            !touches
        });
        self.0.push(new);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Ticks> + '_ {
        self.0.iter().copied()
    }

    /// Their parts that lie within a range.
    pub(super) fn within(&self, limits: Ticks) -> impl Iterator<Item = Ticks> + '_ {
        self.iter().filter_map(move |it| it.meet(limits).any())
    }

    pub(super) fn hull(&self) -> Ticks {
        self.iter().fold(Ticks::EMPTY, Ticks::hull)
    }

    pub(super) fn meet(&self, other: &Self) -> Self {
        Self(other.iter().flat_map(|limits| self.within(limits)).collect())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}
