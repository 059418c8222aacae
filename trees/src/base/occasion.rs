//! What can be due: a row, or a part's timer.

use super::legend::Legend;
use super::record::{PartId, Record, RowId};

/// Rows come before timers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Occasion {
    Row(RowId),
    Timeout(PartId),
}

impl Occasion {
    /// All that is due in a step.
    pub(crate) fn all(record: Record<'_>) -> Vec<Self> {
        let timeouts = record.effect.timeouts.iter().copied().map(Self::Timeout);
        record.rows.iter().copied().map(Self::Row).chain(timeouts).collect()
    }

    /// `line 3`, or `Light's timeout`.
    pub(crate) fn name(self, legend: &Legend) -> String {
        match self {
            Self::Row(row) => legend.row_name(row),
            Self::Timeout(part) => format!("{}'s timeout", legend.parts[part.index()]),
        }
    }
}
