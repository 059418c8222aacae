//! What a step does to time: it sets the parts' timers, and has their amounts kept.

use ffdevs_trees::internal::{PartId, RowId};
use ffdevs_trees::{Amount, Value};

use crate::model::{Computed, TimeQueries, Window};

/// The parts' timers, as a step sets them. They are numbers in a single run, and points of a zone
/// in a search. The defaults are for a single run, in which every amount is a constant.
pub(crate) trait Timers: TimeQueries {
    /// The part enters a state now.
    fn restart(&mut self, part: PartId, window: Option<Window>, reads_elapsed: bool);

    /// The same, where the delay is an amount.
    fn restart_computed(
        &mut self,
        part: PartId,
        delay: &Computed,
        reads_elapsed: bool,
    ) -> Result<(), String>;

    /// The part, whose timer has just restarted, may ask for `elapsed`, and that is already this
    /// duration.
    fn backdate(&mut self, part: PartId, elapsed: &Value) -> Result<(), &'static str>;

    /// The part was due and has kept its timer, so it is due now.
    fn hold(&mut self, part: PartId);

    /// Whether values can be intervals.
    fn has_intervals(&self) -> bool {
        false
    }

    /// What a row delivers whose value is an interval.
    fn measured(&mut self, _row: RowId, value: &Value) -> Result<Value, String> {
        Ok(value.clone())
    }

    /// Whether some part may hold an amount that is uncertain. If not, none is opened or kept.
    fn has_amounts(&self) -> bool {
        false
    }

    /// An amount that the part has kept, as one of this step.
    fn open(&mut self, _part: PartId, amount: &Amount) -> Result<Amount, &'static str> {
        Ok(amount.clone())
    }

    /// Forgets what the part has kept. Its transition is over, and all its amounts will be kept anew.
    fn release(&mut self, _part: PartId) {}

    /// What the part is to hold until its next step, in the place of an amount of this one.
    fn keep(&mut self, _part: PartId, amount: &Amount) -> Result<Amount, &'static str> {
        Ok(amount.clone())
    }
}
