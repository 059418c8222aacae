//! Draws times that are uniform within their bounds, given that they are in order.
//!
//! Drawing until they are in order would take 40 million tries for 11 rows on one stamp. So time is
//! cut into cells at the rows' bounds. The volume in which k consecutive rows lie in order in one
//! cell is lengthᵏ/k!, and summing those from the last cell back gives the exact odds of each k.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::sampler::uniform;
use crate::limits::LimitGuard;

struct Cell {
    ends: (i128, i128),
    log_length: f64,
    /// The rows that must lie before it, and those that can lie before its end.
    fewest: usize,
    most: usize,
    /// For each number of rows before it from `fewest` on, the logarithm of the volume of the rest.
    onward: Vec<f64>,
}

/// Consecutive rows of a source, each of which overlaps the next.
pub(super) struct Chain {
    /// The last is there only to end the one before it.
    cells: Vec<Cell>,
    log_factorials: Vec<f64>,
}

impl Chain {
    /// From bounds in attoseconds, which rise and are no points. `None` if a limit is reached.
    pub(super) fn new(bounds: &[(i128, i128)], guard: &LimitGuard) -> Option<Self> {
        let mut cuts: Vec<_> = bounds.iter().flat_map(|&(low, high)| [low, high]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let cells = cuts.iter().enumerate().map(|(place, &cut)| {
            let end = cuts.get(place + 1).copied().unwrap_or(cut);
            Cell {
                ends: (cut, end),
                log_length: ((end - cut) as f64 / 1e18).ln(),
                fewest: bounds.partition_point(|&(_, high)| high <= cut),
                most: bounds.partition_point(|&(low, _)| low <= cut),
                onward: vec![0.0],
            }
        });
        let log_factorials = (0..=bounds.len()).scan(0.0, |sum, k| {
            *sum += (k.max(1) as f64).ln();
            Some(*sum)
        });
        let mut chain = Self { cells: cells.collect(), log_factorials: log_factorials.collect() };
        for place in (0..cuts.len() - 1).rev() {
            if guard.look().is_some() {
                return None;
            }
            let onward = (chain.cells[place].fewest..=chain.cells[place].most).map(|before| {
                let volumes =
                    chain.ways(place, before).map(|after| chain.log_volume(place, before, after));
                let greatest = volumes.clone().fold(f64::NEG_INFINITY, f64::max);
                greatest + volumes.map(|volume| (volume - greatest).exp()).sum::<f64>().ln()
            });
            chain.cells[place].onward = onward.collect();
        }
        Some(chain)
    }

    /// How many rows can lie before a cell's end, if so many lie before its start.
    fn ways(&self, place: usize, before: usize) -> RangeInclusive<usize> {
        before.max(self.cells[place + 1].fewest)..=self.cells[place].most
    }

    fn log_volume(&self, place: usize, before: usize, after: usize) -> f64 {
        let (inside, next) = (after - before, &self.cells[place + 1]);
        inside as f64 * self.cells[place].log_length - self.log_factorials[inside]
            + next.onward[after - next.fewest]
    }

    /// Appends the rows' times, in order.
    pub(super) fn draw(&self, rng: &mut Rng, times: &mut Vec<i128>) {
        let mut before = 0;
        for (place, cell) in self.cells[..self.cells.len() - 1].iter().enumerate() {
            let (whole, mut left) = (cell.onward[before - cell.fewest], rng.f64());
            let after = self.ways(place, before).find(|&after| {
                left -= (self.log_volume(place, before, after) - whole).exp();
                left < 0.0
            });
            let (after, first) = (after.unwrap_or(cell.most), times.len());
            times.extend((before..after).map(|_| uniform(rng, cell.ends.0, cell.ends.1)));
            times[first..].sort_unstable();
            before = after;
        }
    }
}
