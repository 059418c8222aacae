//! What it may cost to check a graph's times.
//!
//! A few bytes can ask for a zone of any size, or for sums whose number squares with each variable
//! that is forgotten. So the cost of both is held in proportion to the file.

use std::collections::BTreeSet;

use ffdevs_intervals::internal::{Inequality, Polyhedron, Sign, Variable};

use super::soundness::{Flaw, require};
use crate::base::Record;

const TOO_LARGE: &str = "too many times are uncertain at once for a saved run";
const TOO_MANY_SUMS: &str = "too many sums of times are bound at once for a saved run";

/// However large the file, one program may have no more sums, and take no more products.
const MOST_SUMS: usize = 1_024;
const MOST_PRODUCTS: u128 = 1 << 32;

pub(super) struct Budget {
    /// The cells that may yet be held at once.
    cells: u128,
    /// The cells that may yet be looked at.
    work: u128,
    /// The products of two machine words that linear programs may yet take, by a high estimate.
    products: u128,
}

impl Budget {
    pub(super) fn for_file(bytes: usize) -> Self {
        let bytes = bytes as u128;
        Self {
            cells: (1 << 24) + 128 * bytes,
            work: (1 << 30) + (1 << 14) * bytes,
            products: (1 << 28) + (1 << 16) * bytes,
        }
    }

    /// Pays for the zone of a step on so many variables.
    pub(super) fn spend(&mut self, variables: usize, record: &Record<'_>) -> Result<(), Flaw> {
        let timing = record.timing;
        let cells = (variables.max(timing.kept.len() + 1) as u128).pow(2);
        require(cells <= self.cells, TOO_LARGE)?;
        let passes =
            2 + timing.fresh as u128 + (timing.constraints.len() + 2 * timing.sums.len()) as u128;
        self.work =
            self.work.checked_sub(cells * passes + record.notes.len() as u128).ok_or(TOO_LARGE)?;
        Ok(())
    }

    /// Takes the room of a node's times, until they are [released](Self::release).
    pub(super) fn hold(&mut self, times: &Polyhedron) {
        self.cells = self.cells.saturating_sub(room(times));
    }

    pub(super) fn release(&mut self, times: &Polyhedron) {
        self.cells += room(times);
    }

    /// Pays for a linear program for each of these sums, and for each of `more` like them.
    pub(super) fn solve<'a>(
        &mut self,
        sums: impl Iterator<Item = &'a Inequality> + Clone,
        more: usize,
    ) -> Result<(), Flaw> {
        let Some(bits) = sums.clone().map(|sum| sum.form.bits()).max() else { return Ok(()) };
        require(sums.clone().count() <= MOST_SUMS, TOO_MANY_SUMS)?;
        let columns = variables(sums.clone()).len() + 1;
        let rows = (sums.count() + columns).saturating_add(more);
        // A program takes about a pivot for each column, and a pivot rewrites every cell.
        let factors = [rows, columns, bits.div_ceil(64)].map(|it| (it as u128).pow(2));
        let cost = factors.into_iter().fold(1, u128::saturating_mul);
        require(cost <= MOST_PRODUCTS, TOO_MANY_SUMS)?;
        self.products = self.products.checked_sub(cost).ok_or(TOO_MANY_SUMS)?;
        Ok(())
    }

    /// Takes the variables that are not kept out of a step's sums, and pays before each of them.
    pub(super) fn eliminate(
        &mut self,
        step: &mut Polyhedron,
        kept: &BTreeSet<Variable>,
    ) -> Result<(), Flaw> {
        loop {
            let summed = variables(step.sums().iter());
            let others = summed.union(kept).count();
            let doomed = summed.difference(kept).map(|&it| (most_made(step, it, others), it));
            let Some((made, next)) = doomed.min() else { return Ok(()) };
            self.solve(step.sums().iter(), made)?;
            step.eliminate(|it| it != next && (kept.contains(&it) || summed.contains(&it)));
        }
    }
}

fn variables<'a>(sums: impl Iterator<Item = &'a Inequality>) -> BTreeSet<Variable> {
    sums.flat_map(|sum| sum.form.variables()).collect()
}

/// The most sums that it can make to take a variable out, where the zone ties it to so many others.
fn most_made(step: &Polyhedron, variable: Variable, others: usize) -> usize {
    let mut counts = [0, 0];
    for sum in step.sums() {
        match sum.form.weight(variable) {
            Some(_) if sum.sign == Sign::Zero => return 2 * others,
            Some(weight) => counts[usize::from(weight.sign().is_gt())] += 1,
            None => {}
        }
    }
    counts[0] * counts[1] + (counts[0] + counts[1]) * others
}

/// The memory of some times, in cells of a zone.
fn room(times: &Polyhedron) -> u128 {
    let of_sum = |sum: &Inequality| (sum.form.terms().len() + 4) * (3 + sum.form.bits() / 64);
    (times.zone.cells().len() + times.sums().iter().map(of_sum).sum::<usize>()) as u128
}
