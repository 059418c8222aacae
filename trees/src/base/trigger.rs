//! What sets off a step: a row that arrives, or a part's timer that runs out.

use super::legend::Legend;
use super::record::{PartId, Record, RowId};

/// One cause of a step. Rows sort before timeouts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Trigger {
    Row(RowId),
    Timeout(PartId),
}

impl Trigger {
    /// Every trigger of a step: its rows, and then its timeouts.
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
