//! Takes each row or leaves it out, and words the warnings about those rows.

use ffdevs_engine::internal::{Arrival, WarningInternals};
use ffdevs_engine::{Duration, Warning};
use ffdevs_models::internal::{LogInternals, StudyInternals, counted};

use super::Follower;
use crate::error::Error;
use crate::stream::keys::Key;

/// The places in [`Follower::left_out`].
const LATE: usize = 0;
const REFUSED: usize = 1;

const LOOSE: &str = "the stamps of a source do not rise, and its order was kept only within each key; `holds` \
    and `fails` are true, but a `depends` may be one of those for the whole log";

impl Follower {
    /// Takes a row, or else counts it and says why not.
    pub(in crate::stream) fn take(&mut self, arrival: &Arrival, key: &str) -> Result<(), Error> {
        (self.rows, self.rows_since_round) = (self.rows + 1, self.rows_since_round + 1);
        if arrival.floor() < self.watermark {
            return Err(self.count(LATE, self.too_late(arrival)));
        }
        let is_new = self.keys.find(key).is_none();
        let slot = self.slot(key).map_err(|error| self.leave_out(error))?;
        let Key { streams, prepared, .. } = self.keys.get(slot);
        let mut each = streams.iter_mut().zip(&prepared.plans);
        if let Err(error) = each.try_for_each(|((stream, _), plan)| stream.push(plan, arrival)) {
            if is_new {
                self.keys.remove(slot);
            }
            return Err(self.leave_out(self.refusal(error)));
        }
        self.keys.file(slot, self.resting_mark());
        self.see_source(arrival);
        self.pass((arrival.floor(), arrival.latest - arrival.earliest), arrival.line);
        Ok(())
    }

    /// Counts a row that is refused.
    pub(in crate::stream) fn leave_out(&mut self, error: Error) -> Error {
        self.count(REFUSED, error)
    }

    fn count(&mut self, kind: usize, error: Error) -> Error {
        self.left_out[kind].get_or_insert_with(|| (0, error.cause().to_owned())).0 += 1;
        error
    }

    fn too_late(&self, arrival: &Arrival) -> Error {
        let file = self.study.logs().first().map(|log| log.file_name() + ", ").unwrap_or_default();
        let place = arrival
            .line
            .map_or_else(|| format!("row {}", self.rows), |line| format!("line {line}"));
        let excess = self.watermark.time - arrival.earliest;
        let by = if excess == Duration::ZERO { "just".to_owned() } else { excess.to_string() };
        let help =
            format!("a lateness of more than {} would have taken it", self.lateness + excess);
        let after = self.newest_line.map(|line| format!(", after line {line}")).unwrap_or_default();
        Error::new(format_args!("{file}{place}: the row comes {by} too late{after}")).help(help)
    }

    /// In a whole file, the rows of one source bound each other across keys. That says nothing more where
    /// their bounds only rise.
    fn see_source(&mut self, arrival: &Arrival) {
        const MOST_SOURCES: usize = 10_000;
        let Some((sources, source)) = self.sources.as_mut().zip(arrival.source.as_ref()) else {
            return;
        };
        if sources.len() > MOST_SOURCES {
            sources.clear();
        }
        let last = sources.insert(source.clone(), [arrival.earliest, arrival.latest]);
        if last.is_some_and(|last| last[0] > arrival.earliest || last[1] > arrival.latest) {
            self.sources = None;
        }
    }

    pub(super) fn own_warnings(&self) -> Vec<Warning> {
        let kinds = [
            (LATE, "late-rows", "came too late"),
            (REFUSED, "unreadable-rows", "could not be used"),
        ];
        let left_out = kinds.into_iter().filter_map(|(place, kind, what)| {
            let (count, first) = self.left_out[place].as_ref()?;
            let (rows, them) = (counted(*count, "row"), if *count == 1 { "it" } else { "them" });
            Some(Warning::new(
                kind,
                format!("{rows} {what}, and the answer leaves {them} out. The first: {first}"),
            ))
        });
        let is_loose = self.sources.is_none() && !self.columns.is_empty();
        left_out.chain(is_loose.then(|| Warning::new("loose-key", LOOSE))).collect()
    }
}
