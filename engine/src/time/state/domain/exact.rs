//! The exact method: a branch keeps all that ties its times together, and whatever is uncertain is
//! an amount on its variables.

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::{Measurement, Note, PartId, RowId};
use ffdevs_trees::{Amount, Value};

use super::TimeDomain;
use crate::model::{BEYOND_EXACT, ELAPSED_AS_NUMBER};
use crate::scenario::Plan;
use crate::time::state::TimeState;

pub(super) struct Exact;

impl TimeDomain for Exact {
    fn gather(&self, state: &mut TimeState, plan: &Plan<'_>) {
        state.gather(plan);
    }

    fn carry(&self, _: &mut TimeState) {}

    fn measured(&self, state: &mut TimeState, row: RowId, value: &Value) -> Result<Value, String> {
        let endless = || format!("the measured value {value} has no end{BEYOND_EXACT}");
        let measurement = Measurement::of(value).ok_or_else(endless)?;
        let variable = state.add_measured(&measurement);
        state.current.notes.push(Note::Measured(row, variable));
        Ok(state.amount(measurement.unit, measurement.form(variable))?.into())
    }

    fn value(&self, _: &TimeState, amount: Amount) -> Value {
        amount.into()
    }

    fn keep(
        &self,
        state: &mut TimeState,
        part: PartId,
        amount: &Amount,
    ) -> Result<Amount, &'static str> {
        state.put_in_slot(part, amount)
    }

    fn elapsed(&self, _: &TimeState, _: PartId) -> Result<(Duration, Duration), &'static str> {
        Err(ELAPSED_AS_NUMBER)
    }

    fn has_intervals(&self) -> bool {
        false
    }
}
