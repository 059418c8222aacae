//! Whether one zone includes another, and whether the union of two is a zone.
//!
//! The search compares zones that are packed in words, and shifted against each other. So the tests
//! here read cells through an iterator or a function, and build no matrix.

use super::{Bound, Matrix, Variable, Weight, Zone};

/// Whether the first of two canonical matrices includes the second, given their cells in pairs.
#[inline]
pub fn includes<W: Weight>(mut cells: impl Iterator<Item = (W, W)>) -> bool {
    cells.all(|(first, second)| second <= first)
}

/// How two zones on the same variables lie to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// Their union is no zone. They may still overlap.
    Apart,
    /// The first has all the valuations of the second.
    Includes,
    /// The second has all the valuations of the first, and more.
    Included,
    /// Neither includes the other, but their hull has no valuation that both lack.
    Joinable,
}

/// Finds the [`Relation`] of two zones, and keeps its buffers from one call to the next.
#[derive(Default)]
pub struct ZoneComparer {
    /// For each zone, the cells in which it is tighter than the other, with the bounds negated.
    outside: [Vec<(usize, usize, Bound)>; 2],
}

impl ZoneComparer {
    /// Compares two canonical zones of this size. `cells` gives both bounds at a row and a column.
    ///
    /// Most pairs are apart, which shows after a few cells, so each is asked for only when needed.
    #[inline]
    pub fn relate(&mut self, size: usize, cells: impl Fn(usize, usize) -> [Bound; 2]) -> Relation {
        let outside = &mut self.outside;
        let hull = |left, right| cells(left, right).into_iter().max().expect("there are two");
        outside.iter_mut().for_each(Vec::clear);
        for (i, j) in (1..size).flat_map(|i| (0..i).flat_map(move |j| [(i, j), (j, i)])) {
            let [first, second] = cells(i, j);
            if first == second {
                continue;
            }
            // The hull is the union unless it has a valuation that breaks a bound of each zone.
            let (side, broken) = (usize::from(second < first), first.min(second).negated());
            if outside[1 - side].iter().any(|&(k, l, other)| {
                broken.plus(hull(i, l)).plus(other.plus(hull(k, j))) >= Bound::ZERO
            }) {
                return Relation::Apart;
            }
            outside[side].push((i, j, broken));
        }
        match outside {
            [tighter, _] if tighter.is_empty() => Relation::Includes,
            [_, tighter] if tighter.is_empty() => Relation::Included,
            _ => Relation::Joinable,
        }
    }
}

impl<W: Weight> Matrix<W> {
    /// Whether every valuation of `other`, which has the same variables, is one of these.
    pub fn includes(&self, other: &Self) -> bool {
        debug_assert_eq!(self.size(), other.size());
        includes(self.cells().iter().copied().zip(other.cells().iter().copied()))
    }
}

impl Zone {
    /// The union with `other`, which has the same variables, if that is a zone.
    pub fn union(&self, other: &Self) -> Option<Self> {
        let cells = |left, right| {
            [self, other].map(|zone| zone.bound(Variable(left as u32), Variable(right as u32)))
        };
        let relation = ZoneComparer::default().relate(self.size(), cells);
        (relation != Relation::Apart).then(|| self.clone().hull(other))
    }
}
