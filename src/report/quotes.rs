//! Finds a row's line as it stands in its log.

use std::cell::OnceCell;

use ffdevs_engine::internal::{Legend, Places, Row};
use ffdevs_models::internal::{LogInternals, NumberedLines};
use ffdevs_models::table::Log;

/// The logs of one scenario. Each is read again when the first of its lines is asked for.
pub(super) struct Quotes<'a> {
    logs: Vec<(&'a Log, OnceCell<Option<NumberedLines>>)>,
    legend: &'a Legend,
}

impl<'a> Quotes<'a> {
    pub(super) fn new(logs: &'a [Log], legend: &'a Legend) -> Self {
        Self { logs: logs.iter().map(|log| (log, OnceCell::new())).collect(), legend }
    }

    /// There is none where the row's number counts records, samples or spans.
    pub(super) fn line(&self, row: &Row) -> Option<String> {
        let mut places = self.legend.places.iter();
        if places.any(|(file, places)| *file == row.file && *places != Places::Lines) {
            return None;
        }
        let (log, lines) = match (&row.file, &self.logs[..]) {
            (None, [only]) => only,
            (file, logs) => {
                logs.iter().find(|(log, _)| file.as_deref() == Some(&log.file_name()))?
            }
        };
        lines.get_or_init(|| NumberedLines::of(log)).as_ref()?.get(row.line?).map(str::to_owned)
    }
}
