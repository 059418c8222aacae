//! Which rows and timers make the most branches, for the advice that follows a limit.

use std::cmp::Reverse;

use ffdevs_trees::internal::{Legend, PartId, RowId};

/// Among the edges of nodes that branch: how many each row is the first row of, and how many each
/// part times out in.
#[derive(Default)]
pub(super) struct BranchCounts {
    rows: Vec<u64>,
    parts: Vec<u64>,
}

impl BranchCounts {
    const MOST_NAMED: usize = 6;

    /// Counts an edge that is not its node's only one.
    pub(super) fn add(&mut self, row: Option<RowId>, timeouts: &[PartId]) {
        fn count(counts: &mut Vec<u64>, index: usize) {
            counts.resize(counts.len().max(index + 1), 0);
            counts[index] += 1;
        }
        row.into_iter().for_each(|row| count(&mut self.rows, row.index()));
        timeouts.iter().for_each(|part| count(&mut self.parts, part.index()));
    }

    pub(super) fn names(&self, legend: &Legend) -> Vec<String> {
        let counts = self.parts.iter().chain(&self.rows).enumerate();
        let mut counts: Vec<_> = counts.filter(|(_, count)| **count > 0).collect();
        counts.sort_by_key(|(_, count)| Reverse(**count));
        let names = counts.into_iter().take(Self::MOST_NAMED).map(|(place, _)| {
            match place.checked_sub(self.parts.len()) {
                Some(row) => legend.row_name(RowId::new(row)),
                None => format!("the timer of {}", legend.parts[place]),
            }
        });
        names.collect()
    }
}
