//! The rows that become one scenario: those of a whole log, or of one key of `--group-by`.

use ffdevs_engine::internal::Watermark;
use ffdevs_engine::{Duration, Time};

use super::edges::Edges;
use super::log_reader::OpenLog;
use super::time_reader::TimeHistory;
use super::value_checks::ValueChecks;
use crate::base::Remarks;
use crate::times::Calendar;

/// What a reader remembers of one series. A log can have a series for every other row, so all that
/// few logs need is boxed.
#[derive(Default)]
pub(crate) struct Series<'a> {
    /// The number of its key.
    pub(crate) key: u32,
    /// The least logged time, before any uncertainty.
    pub(crate) earliest_logged: Option<Time>,
    /// The earliest time of the last record that gave no row, but showed that the log went on,
    /// and how much later it can be.
    pub(crate) passed: Option<(Watermark, Duration)>,
    pub(super) times: TimeHistory,
    pub(super) edges: Option<Box<Edges<'a>>>,
    pub(super) value_checks: Option<Box<ValueChecks>>,
}

impl Series<'_> {
    /// A series with no rows yet. `calendar` is that of the logs before this one.
    pub(crate) fn new(log: &OpenLog<'_>, calendar: Calendar) -> Self {
        Self { times: TimeHistory::new(log, calendar), ..Self::default() }
    }

    /// Another series of the same log. This one has no rows yet.
    pub(crate) fn for_key(&self, key: u32) -> Self {
        Self { key, times: self.times.clone(), ..Self::default() }
    }

    /// What its rows' times count from.
    pub(crate) fn calendar(&self) -> Calendar {
        self.times.calendar
    }

    /// Whether some time is not written as a time of day.
    pub(crate) fn has_other_times(&self) -> bool {
        self.times.has_other_times
    }

    /// Reports on its values and its edges, once the whole log is read.
    pub(crate) fn finish(&mut self, log: &OpenLog<'_>, remarks: &mut Remarks) {
        remarks.places = log.header.known.places.clone();
        if let Some(checks) = self.value_checks.take() {
            checks.finish(&log.observed.shared.borrow(), remarks);
        }
        if let Some(edges) = self.edges.take() {
            edges.finish(log.reading.flags.uncertainty.is_some(), remarks);
        }
    }
}
