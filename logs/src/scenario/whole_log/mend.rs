//! The least offset or drift that would mend rows of several keys which contradict each other.

use ffdevs_engine::internal::least_mend;
use ffdevs_engine::{Duration, Scenario};

use super::WholeLog;
use crate::rows::Row;
use crate::scenario::assembly;

impl WholeLog<'_> {
    /// A sentence that says so, as the engine does for one scenario. The rows are in file order, and
    /// keep their sources' order within each key.
    pub(in crate::scenario) fn mend(&self, rows: &[usize]) -> Option<String> {
        let first = *rows.first()?;
        let inputs = rows.iter().map(|&place| {
            let (row, key) = (&self.rows[place], self.key(place));
            let shift =
                Duration::from_nanos((self.origin(place) - self.origin(first)).try_into().ok()?);
            let input = assembly::input(Row {
                earliest: row.earliest.checked_add(shift)?,
                latest: row.latest.checked_add(shift)?,
                port: self.rows[first].port.clone(),
                source: row.source.as_ref().map(|source| format!("{key} {source}").into()),
                clock: row.clock.clone().or_else(|| row.source.clone()),
                ..row.clone()
            });
            Some(assembly::linked(input, place, self.rows, self.causes, rows))
        });
        let scenario = Scenario::new(inputs.collect::<Option<Vec<_>>>()?);
        least_mend(&self.clocks.add_to(scenario, |_| true))
    }
}
