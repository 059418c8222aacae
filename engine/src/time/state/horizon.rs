//! A branch that goes on past the horizon, for a look ahead (see `monitor/look_ahead.rs`).

use ffdevs_trees::internal::PartId;

use super::TimeState;
use super::cursor::RowCursor;
use super::serial::Bag;
use super::tied::Tied;

impl TimeState {
    /// Whether the timer of a part that `counts` is running.
    pub(crate) fn has_timer(&self, counts: impl Fn(PartId) -> bool) -> bool {
        let mut is_found = false;
        self.timers.agenda.visit(|_, part| {
            is_found |= counts(part);
            !is_found
        });
        is_found
    }

    /// Turns the end that was just selected into a step to the horizon itself. The rows that have
    /// not come are forgotten, and every timer is due strictly later.
    pub(crate) fn cross_horizon(&mut self) {
        let until = self.current.time.offset;
        let mut overlapping = Vec::new();
        self.timers.agenda.visit(|earliest, part| {
            overlapping.extend((earliest <= until).then_some(part));
            earliest <= until
        });
        overlapping.into_iter().for_each(|part| self.timers.postpone(part));
        self.cursors.fill(RowCursor::default());
        self.tied = Tied::default();
        self.serial.taken.fill(0);
        self.serial.bag = Bag::Closed;
        (self.begun, self.has_taken_rows, self.is_past_horizon) = (true, false, true);
    }
}
