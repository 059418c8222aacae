//! The difference-bound matrix.

use std::cell::Cell;

use super::{Bound, Constraint, Point, Variable, Weight};
use crate::seconds::Interval;
use crate::time::Duration;

/// A set of valuations of some variables, given by open and closed bounds on their differences.
pub type Zone = Matrix<Bound>;

/// Cell (i, j) bounds variable i minus variable j.
///
/// It is never empty and always canonical (each cell is as tight as the others imply). So one
/// cell answers a question, and two equal sets have equal cells.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Matrix<W> {
    size: usize,
    cells: Vec<W>,
}

impl<W: Weight> Clone for Matrix<W> {
    fn clone(&self) -> Self {
        Self { size: self.size, cells: self.cells.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.size = source.size;
        self.cells.clone_from(&source.cells);
    }
}

/// The origin alone.
impl<W: Weight> Default for Matrix<W> {
    fn default() -> Self {
        Self { size: 1, cells: vec![W::ZERO] }
    }
}

impl<W: Weight> Matrix<W> {
    /// The number of variables, the origin included.
    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    /// The cells, row by row.
    #[inline]
    pub fn cells(&self) -> &[W] {
        &self.cells
    }

    /// Takes over the cells of a canonical matrix.
    pub fn load(&mut self, size: usize, cells: impl IntoIterator<Item = W>) {
        self.size = size;
        self.cells.clear();
        self.cells.extend(cells);
        debug_assert_eq!(self.cells.len(), size * size);
    }

    /// Makes room for so many more variables.
    pub fn reserve(&mut self, variables: usize) {
        self.cells.reserve((self.size + variables).pow(2) - self.cells.len());
    }

    /// The variables, from the origin on.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + use<W> {
        (0..self.size as u32).map(Variable)
    }

    /// The tightest bound on `left − right`.
    #[inline]
    pub fn bound(&self, left: Variable, right: Variable) -> W {
        self.cells[left.index() * self.size + right.index()]
    }

    /// Adds a variable about which nothing is known.
    pub fn add_variable(&mut self) -> Variable {
        let (old, new) = (self.size, self.size + 1);
        self.cells.resize(new * new, W::NONE);
        for row in (0..old).rev() {
            self.cells[row * new + old] = W::NONE;
            for column in (0..old).rev() {
                self.cells[row * new + column] = self.cells[row * old + column];
            }
        }
        self.cells[new * new - 1] = W::ZERO;
        self.size = new;
        Variable(old as u32)
    }

    /// Forgets all but the first `size` variables.
    pub fn truncate(&mut self, size: usize) {
        for row in 1..size {
            self.cells.copy_within(row * self.size..row * self.size + size, row * size);
        }
        self.cells.truncate(size * size);
        self.size = size;
    }

    /// Whether some valuation meets the constraint.
    #[inline]
    pub fn allows(&self, constraint: Constraint<W>) -> bool {
        self.bound(constraint.right, constraint.left).plus(constraint.bound) >= W::ZERO
    }

    /// Whether every valuation meets the constraint.
    #[inline]
    pub fn implies(&self, constraint: Constraint<W>) -> bool {
        self.bound(constraint.left, constraint.right) <= constraint.bound
    }

    /// Keeps the valuations that meet the constraint. If none does, nothing changes, and the
    /// answer is `false`.
    #[must_use]
    pub fn constrain(&mut self, constraint: Constraint<W>) -> bool {
        if self.implies(constraint) {
            return true;
        }
        if !self.allows(constraint) {
            return false;
        }
        let (size, left, right) = (self.size, constraint.left.index(), constraint.right.index());
        // Column `left` and row `right` cannot change, so one pass in place is enough.
        let cells = Cell::from_mut(&mut self.cells[..]).as_slice_of_cells();
        let onward = &cells[right * size..][..size];
        // Any other row can change only where that of `left` does, which is often in one column.
        let (mut first, mut last) = (size, 0);
        for (column, (cell, onward)) in cells[left * size..][..size].iter().zip(onward).enumerate()
        {
            if onward.get() != W::NONE
                && let through = constraint.bound.plus(onward.get())
                && through < cell.get()
            {
                cell.set(through);
                (first, last) = (first.min(column), column);
            }
        }
        let onward = &onward[first..=last];
        // A row with no bound against `left` cannot change, and none has one while that is new.
        for row in (0..size).filter(|&row| row != left && cells[row * size + left].get() != W::NONE)
        {
            let row = &cells[row * size..][..size];
            let through = row[left].get().plus(constraint.bound);
            if through < row[right].get() {
                for (cell, onward) in row[first..].iter().zip(onward) {
                    cell.set(through.plus(onward.get()).min(cell.get()));
                }
            }
        }
        true
    }

    /// Writes to `target` the zone whose variable `k + 1` is `points[k]`. The rest is forgotten.
    pub fn project(&self, points: &[Point], target: &mut Self) {
        target.size = points.len() + 1;
        target.cells.clear();
        let cell = |left: Point, right: Point| {
            self.bound(left.variable, right.variable).shifted(left.offset - right.offset)
        };
        for left in with_origin(points) {
            target.cells.push(cell(left, Point::exact(0)));
            target.cells.extend(points.iter().map(|&right| cell(left, right)));
        }
    }

    /// Measures all variables from this one. It becomes the origin, and the old origin takes its place.
    pub fn move_origin(&mut self, variable: Variable) {
        let (size, place) = (self.size, variable.index());
        (0..size).for_each(|column| self.cells.swap(column, place * size + column));
        (0..size).for_each(|row| self.cells.swap(row * size, row * size + place));
    }

    /// Keeps only each variable's bounds against the origin: the least box that holds the zone.
    pub fn forget_differences(&mut self) {
        let size = self.size;
        for (row, column) in (1..size).flat_map(|row| (1..size).map(move |column| (row, column))) {
            if row != column {
                self.cells[row * size + column] = self.cells[row * size].plus(self.cells[column]);
            }
        }
    }

    /// Keeps the valuations whose projection on `points` lies in `image`. If the answer is
    /// `false`, none does, and the matrix is left part way.
    #[must_use]
    pub fn constrain_projection(&mut self, points: &[Point], image: &Self) -> bool {
        debug_assert_eq!(image.size, points.len() + 1);
        let pairs = with_origin(points)
            .flat_map(|left| with_origin(points).map(move |right| (left, right)));
        pairs.zip(&image.cells).all(|((left, right), bound)| {
            let bound = bound.shifted(right.offset - left.offset);
            self.constrain(Constraint { left: left.variable, right: right.variable, bound })
        })
    }

    /// The least zone that holds both this and `other`, which has the same variables.
    #[must_use]
    pub fn hull(mut self, other: &Self) -> Self {
        self.cells
            .iter_mut()
            .zip(&other.cells)
            .for_each(|(ours, theirs)| *ours = *theirs.max(ours));
        self
    }
}

fn with_origin(points: &[Point]) -> impl Iterator<Item = Point> + '_ {
    std::iter::once(Point::exact(0)).chain(points.iter().copied())
}

impl Zone {
    /// The infimum of a time, in nanoseconds.
    #[inline]
    pub fn earliest(&self, point: Point) -> i64 {
        point.offset.saturating_sub(self.bound(Variable::ORIGIN, point.variable).nanos())
    }

    /// The supremum of a time, in nanoseconds.
    #[inline]
    pub fn latest(&self, point: Point) -> i64 {
        point.offset.saturating_add(self.bound(point.variable, Variable::ORIGIN).nanos())
    }

    /// The values that a time can have. It must be bounded on both sides.
    pub fn interval(&self, point: Point) -> Interval {
        self.difference(point, Point::exact(0))
    }

    /// The values that `later − earlier` can have. It must be bounded on both sides.
    pub fn difference(&self, later: Point, earlier: Point) -> Interval {
        let (above, below) = (
            self.bound(later.variable, earlier.variable),
            self.bound(earlier.variable, later.variable),
        );
        let end = |nanos| {
            Duration::from_nanos(later.offset.saturating_sub(earlier.offset).saturating_add(nanos))
                .into()
        };
        Interval {
            min: end(-below.nanos()),
            max: end(above.nanos()),
            min_open: below.is_strict(),
            max_open: above.is_strict(),
        }
    }

    /// Each of its cells, as a constraint.
    pub(crate) fn constraints(&self) -> impl Iterator<Item = Constraint> {
        self.variables().flat_map(move |left| {
            self.variables().map(move |right| Constraint {
                left,
                right,
                bound: self.bound(left, right),
            })
        })
    }

    /// Whether it says more of `left − right`, for two variables, than their own bounds do.
    pub(crate) fn ties(&self, left: Variable, right: Variable) -> bool {
        let apart = self.bound(left, Variable::ORIGIN).plus(self.bound(Variable::ORIGIN, right));
        left != right && self.bound(left, right) < apart
    }

    /// A variable as a point on the first one that is a fixed distance from it, which may be itself.
    #[inline]
    pub fn representative(&self, variable: Variable) -> Point {
        let mut earlier = (0..variable.0).map(Variable);
        let on = |other| {
            Some(Point { variable: other, offset: self.fixed_difference(variable, other)? })
        };
        earlier.find_map(on).unwrap_or(Point { variable, offset: 0 })
    }

    /// `left − right` in nanoseconds, if it is the same in every valuation.
    #[inline]
    pub fn fixed_difference(&self, left: Variable, right: Variable) -> Option<i64> {
        let bound = self.bound(left, right);
        (bound.plus(self.bound(right, left)) == Bound::ZERO).then(|| bound.nanos())
    }
}
