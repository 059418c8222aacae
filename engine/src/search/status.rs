//! How a search is getting on, for whoever watches it.

use std::cmp::Reverse;
use std::time::Duration;

use ffdevs_trees::record::{Legend, PartId, RowId};

/// What [`Explorer::watch`](crate::Explorer::watch) is told.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Status {
    /// How long the search has run.
    pub elapsed: Duration,
    /// Its nodes so far.
    pub nodes: usize,
    /// The model time that it has reached, as text.
    pub time: String,
    /// The bytes that the process holds.
    pub memory: usize,
    /// Whether this is its last report.
    pub is_over: bool,
    /// In the last report of a search that a limit stopped: the rows and the parts that took part
    /// in the most branches.
    pub crowded: Vec<String>,
}

impl Status {
    /// The time between two reports.
    pub const PERIOD: Duration = Duration::from_millis(500);
}

/// How many branches each row has led, and each part's timer has taken part in.
#[derive(Default)]
pub(super) struct Crowd {
    rows: Vec<u64>,
    parts: Vec<u64>,
}

impl Crowd {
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
        let mut counts: Vec<_> = self
            .parts
            .iter()
            .chain(&self.rows)
            .enumerate()
            .filter(|(_, count)| **count > 0)
            .collect();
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
