//! The values that a form can have.

use crate::rational::Rational;
use crate::seconds::{Interval, Seconds};
use crate::zone::{Bound, Weight};

/// One end of a [`Range`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct End {
    /// Where it is.
    pub value: Rational,
    /// Whether that value itself is left out.
    pub is_open: bool,
}

impl End {
    /// An end that is itself among the values.
    pub fn closed(value: Rational) -> Self {
        Self { value, is_open: false }
    }

    /// The other end of the negated values.
    #[must_use]
    pub fn negated(&self) -> Self {
        Self { value: -&self.value, is_open: self.is_open }
    }

    /// As an upper end: the tightest bound of a zone that it implies, and whether that says the same.
    ///
    /// `≤ 10/3` becomes `< 4`, which answers every question about whole numbers as it does.
    pub(super) fn as_upper_bound(&self) -> (Bound, bool) {
        let whole = self.value.ceil();
        let is_whole = whole == self.value;
        match whole.as_integer().filter(|it| it.abs() <= Bound::RANGE) {
            Some(nanos) => (Bound::new(nanos, self.is_open || !is_whole), is_whole),
            None if whole.sign().is_gt() => (Bound::NONE, false),
            None => (Bound::new(-Bound::RANGE, true), false),
        }
    }
}

/// The numbers between two ends. It is not empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Range {
    /// The lower end.
    pub low: End,
    /// The upper end.
    pub high: End,
}

impl Range {
    /// From `low` to `high`, both included.
    pub fn closed(low: Rational, high: Rational) -> Self {
        Self { low: End::closed(low), high: End::closed(high) }
    }

    /// Its one number, if it has no more.
    pub fn as_constant(&self) -> Option<&Rational> {
        (self.low.value == self.high.value).then_some(&self.low.value)
    }

    /// Whether a number lies inside.
    pub fn contains(&self, number: &Rational) -> bool {
        let fits = |lower: &Rational, upper: &Rational, is_open: bool| {
            lower < upper || (lower == upper && !is_open)
        };
        fits(&self.low.value, number, self.low.is_open)
            && fits(number, &self.high.value, self.high.is_open)
    }

    /// The least range that holds both.
    #[must_use]
    pub fn hull(&self, other: &Self) -> Self {
        let low = [&self.low, &other.low].into_iter().min_by_key(|it| (&it.value, it.is_open));
        let high = [&self.high, &other.high].into_iter().max_by_key(|it| (&it.value, !it.is_open));
        let [low, high] = [low, high].map(|end| end.expect("there are two").clone());
        Self { low, high }
    }

    /// The same numbers, as the fewest ranges, in order.
    pub fn union(mut ranges: Vec<Self>) -> Vec<Self> {
        ranges.sort_by(|a, b| (&a.low.value, a.low.is_open).cmp(&(&b.low.value, b.low.is_open)));
        ranges.dedup_by(|next, last| {
            let touches =
                (&next.low.value, next.low.is_open) <= (&last.high.value, !last.high.is_open);
            if touches {
                *last = last.hull(next);
            }
            touches
        });
        ranges
    }

    /// The same numbers, taken as nanoseconds.
    pub fn to_interval(&self) -> Interval {
        let [min, max] = [&self.low, &self.high].map(|end| Seconds::from_nanos(&end.value));
        Interval::closed(min, max).opened(self.low.is_open, self.high.is_open)
    }
}
