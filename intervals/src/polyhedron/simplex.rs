//! The simplex method, in exact numbers, for a few unknowns that each have bounds.
//!
//! It is the form of Dutertre and de Moura (2006). Each constraint is one more unknown, which a row
//! of the tableau defines. Pivots follow Bland's rule, so they never cycle.

use std::ops::{Add, Sub};

use super::range::End;
use crate::rational::Rational;

/// `a + b·δ`, where δ is positive and smaller than any difference that matters. It turns the open
/// bound `< c` into the closed bound `≤ c − δ`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Nearly(Rational, Rational);

impl Nearly {
    pub(super) fn upper(end: End) -> Self {
        Self(end.value, (-i64::from(end.is_open)).into())
    }

    pub(super) fn lower(end: End) -> Self {
        Self(end.value, i64::from(end.is_open).into())
    }

    fn times(&self, factor: &Rational) -> Self {
        Self(&self.0 * factor, &self.1 * factor)
    }

    fn over(&self, divisor: &Rational) -> Self {
        Self(&self.0 / divisor, &self.1 / divisor)
    }
}

impl Add for &Nearly {
    type Output = Nearly;
    fn add(self, other: Self) -> Nearly {
        Nearly(&self.0 + &other.0, &self.1 + &other.1)
    }
}

impl Sub for &Nearly {
    type Output = Nearly;
    fn sub(self, other: Self) -> Nearly {
        Nearly(&self.0 - &other.0, &self.1 - &other.1)
    }
}

/// The least and the greatest that an unknown may be, where it has them.
pub(super) type Limits = [Option<Nearly>; 2];

struct Unknown {
    limits: Limits,
    value: Nearly,
}

impl Unknown {
    fn limit(&self, upward: bool) -> Option<&Nearly> {
        self.limits[usize::from(upward)].as_ref()
    }

    fn can_move(&self, upward: bool) -> bool {
        self.limit(upward).is_none_or(|limit| *limit != self.value)
    }

    /// The limit that it lies beyond, if there is one.
    fn broken(&self) -> Option<&Nearly> {
        let low = self.limit(false).filter(|limit| self.value < **limit);
        low.or_else(|| self.limit(true).filter(|limit| self.value > **limit))
    }
}

/// Unknowns are numbered in the order in which they were added. Each is either a column, and then
/// within its limits, or a row, which gives it as a sum of multiples of the columns.
pub(super) struct Simplex {
    unknowns: Vec<Unknown>,
    columns: Vec<usize>,
    rows: Vec<usize>,
    cells: Vec<Rational>,
}

impl Simplex {
    /// Unknowns with these limits, which are in order, and no other constraint.
    pub(super) fn new(limits: impl Iterator<Item = Limits>) -> Self {
        let start = |limits: &Limits| limits.iter().flatten().next().cloned().unwrap_or_default();
        let unknowns =
            Vec::from_iter(limits.map(|limits| Unknown { value: start(&limits), limits }));
        Self {
            columns: (0..unknowns.len()).collect(),
            unknowns,
            rows: Vec::new(),
            cells: Vec::new(),
        }
    }

    fn row(&self, row: usize) -> &[Rational] {
        &self.cells[row * self.columns.len()..][..self.columns.len()]
    }

    /// Adds an unknown that is a sum of multiples of others, and gives its number.
    pub(super) fn add(
        &mut self,
        terms: impl Iterator<Item = (usize, Rational)>,
        limits: Limits,
    ) -> usize {
        let (start, width, mut value) = (self.cells.len(), self.columns.len(), Nearly::default());
        self.cells.resize(start + width, Rational::ZERO);
        for (unknown, weight) in terms {
            value = &value + &self.unknowns[unknown].value.times(&weight);
            let (old, new) = self.cells.split_at_mut(start);
            if let Some(column) = self.columns.iter().position(|it| *it == unknown) {
                new[column] = &new[column] + &weight;
                continue;
            }
            let row = self.rows.iter().position(|it| *it == unknown).expect("it is no column");
            add_multiple(new, &old[row * width..][..width], &weight);
        }
        self.rows.push(self.unknowns.len());
        self.unknowns.push(Unknown { limits, value });
        self.unknowns.len() - 1
    }

    /// Takes an unknown's limits away.
    pub(super) fn release(&mut self, unknown: usize) -> Limits {
        std::mem::take(&mut self.unknowns[unknown].limits)
    }

    /// Gives them back. Call [`solve`](Self::solve) next.
    pub(super) fn restore(&mut self, unknown: usize, limits: Limits) {
        self.unknowns[unknown].limits = limits;
        let column = self.columns.iter().position(|it| *it == unknown);
        if let Some((column, limit)) = column.zip(self.unknowns[unknown].broken()) {
            self.shift(column, &(limit - &self.unknowns[unknown].value));
        }
    }

    /// Brings every unknown within its limits, and says whether that can be done.
    pub(super) fn solve(&mut self) -> bool {
        loop {
            let broken = (0..self.rows.len()).filter_map(|row| {
                let unknown = &self.unknowns[self.rows[row]];
                Some((row, unknown.broken()?, &unknown.value))
            });
            let Some((row, limit, value)) = broken.min_by_key(|it| self.rows[it.0]) else {
                return true;
            };
            let Some((column, _)) = self.lever(row, limit > value) else { return false };
            self.shift(column, &(limit - value).over(&self.row(row)[column]));
            self.pivot(row, column);
        }
    }

    /// The upper end of a sum of multiples of unknowns, if it has one. It must have been solved.
    pub(super) fn greatest(
        &mut self,
        terms: impl Iterator<Item = (usize, Rational)>,
    ) -> Option<End> {
        let (goal, unknown) = (self.rows.len(), self.add(terms, [None, None]));
        let is_bounded = loop {
            let Some((column, upward)) = self.lever(goal, true) else { break true };
            // The column moves until it, or some row, reaches a limit.
            let rates = (0..goal).map(|row| (Some(row), self.row(row)[column].clone()));
            let rates = rates.filter(|it| !it.1.is_zero()).chain([(None, Rational::ONE)]);
            let stops = rates.filter_map(|(row, rate)| {
                let number = row.map_or(self.columns[column], |row| self.rows[row]);
                let unknown = &self.unknowns[number];
                let limit = unknown.limit(upward == rate.sign().is_gt())?;
                let distance = (limit - &unknown.value).over(&if upward { rate } else { -&rate });
                Some((distance, number, row))
            });
            let Some((distance, _, row)) = stops.min() else { break false };
            self.shift(column, &if upward { distance } else { &Nearly::default() - &distance });
            row.into_iter().for_each(|row| self.pivot(row, column));
        };
        self.rows.pop();
        self.cells.truncate(goal * self.columns.len());
        let Nearly(value, nearly) = self.unknowns.remove(unknown).value;
        is_bounded.then(|| End { value, is_open: !nearly.is_zero() })
    }

    /// The first column that can move a row this way, and which way the column must go.
    fn lever(&self, row: usize, upward: bool) -> Option<(usize, bool)> {
        let cells = self.row(row).iter().enumerate().filter(|(_, cell)| !cell.is_zero());
        let levers = cells.map(|(column, cell)| (column, upward == cell.sign().is_gt()));
        let free =
            levers.filter(|&(column, way)| self.unknowns[self.columns[column]].can_move(way));
        free.min_by_key(|(column, _)| self.columns[*column])
    }

    /// Changes the value of a column, and with it those of the rows.
    fn shift(&mut self, column: usize, by: &Nearly) {
        let rates = self.cells.iter().skip(column).step_by(self.columns.len());
        let all = self.rows.iter().zip(rates).chain([(&self.columns[column], &Rational::ONE)]);
        for (&unknown, rate) in all.filter(|(_, rate)| !rate.is_zero()) {
            self.unknowns[unknown].value = &self.unknowns[unknown].value + &by.times(rate);
        }
    }

    /// Swaps the unknowns of a row and a column.
    fn pivot(&mut self, row: usize, column: usize) {
        let (width, rate) = (self.columns.len(), self.row(row)[column].clone());
        let mut solved = Vec::from_iter(self.row(row).iter().map(|cell| &-cell / &rate));
        solved[column] = &Rational::ONE / &rate;
        for (other, cells) in self.cells.chunks_exact_mut(width).enumerate() {
            let factor = std::mem::take(&mut cells[column]);
            if other == row {
                cells.clone_from_slice(&solved);
            } else if !factor.is_zero() {
                add_multiple(cells, &solved, &factor);
            }
        }
        std::mem::swap(&mut self.rows[row], &mut self.columns[column]);
    }
}

fn add_multiple(cells: &mut [Rational], other: &[Rational], factor: &Rational) {
    for (cell, other) in cells.iter_mut().zip(other).filter(|(_, other)| !other.is_zero()) {
        *cell = &*cell + &(other * factor);
    }
}
