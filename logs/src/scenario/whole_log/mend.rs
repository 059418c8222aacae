//! The least offset or drift that would mend rows of several keys which contradict each other.

use ffdevs_engine::internal::{InputInternals, least_mend};
use ffdevs_engine::{Duration, Input, Scenario};

use super::WholeLog;
use crate::rows::{Row, twins};
use crate::scenario::assembly;

impl WholeLog<'_> {
    /// A sentence that says so, as the engine does for one scenario. The rows are in file order, and
    /// keep their sources' order within each key.
    pub(in crate::scenario) fn mend(&self, rows: &[usize]) -> Option<String> {
        let (first, index) = (*rows.first()?, |row: usize| rows.binary_search(&row).ok());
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
            let twin = twins(self.rows, place).find_map(index).map(|twin| twin as u32);
            let input = twin.into_iter().fold(input, Input::at_time_of);
            let causes = &self.causes[self.causes.partition_point(|(effect, _)| *effect < place)..];
            let causes = causes.iter().take_while(|(effect, _)| *effect == place);
            Some(causes.filter_map(|(_, cause)| index(*cause)).fold(input, Input::after))
        });
        let scenario = Scenario::new(inputs.collect::<Option<Vec<_>>>()?);
        least_mend(&self.clocks.add_to(scenario, |_| true))
    }
}
