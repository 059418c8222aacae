//! The time domains. All take the same step. They differ in what they carry from one step to the
//! next, and in what a model is given for a quantity that is uncertain.

mod exact;
mod intervals;

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::{Domain, PartId, RowId};
use ffdevs_trees::{Amount, Value};

use super::TimeState;
use crate::scenario::Plan;

/// One way to hold uncertain times.
pub(super) trait TimeDomain: Sync {
    /// Begins a step, by listing the events that are in reach.
    fn gather(&self, state: &mut TimeState, plan: &Plan<'_>);

    /// Ends a step, whose times are in normal form, by forgetting what the domain does not hold.
    fn carry(&self, state: &mut TimeState);

    /// What a row delivers whose value is an interval.
    fn measured(&self, state: &mut TimeState, row: RowId, value: &Value) -> Result<Value, String>;

    /// An amount of this step, as a `.devs` part computes with it and as any part receives it.
    fn value(&self, state: &TimeState, amount: Amount) -> Value;

    /// What a part holds until its next step, in the place of an amount of this one.
    fn keep(
        &self,
        state: &mut TimeState,
        part: PartId,
        amount: &Amount,
    ) -> Result<Amount, &'static str>;

    /// The whole nanoseconds that can have passed since a part's timer restarted.
    fn elapsed(
        &self,
        state: &TimeState,
        part: PartId,
    ) -> Result<(Duration, Duration), &'static str>;

    /// Whether values can be intervals, so that a question about them can be open for good.
    fn has_intervals(&self) -> bool;
}

pub(super) fn of(domain: Domain) -> &'static dyn TimeDomain {
    match domain {
        Domain::Exact => &exact::Exact,
        Domain::Intervals => &intervals::Intervals,
    }
}

impl Default for &'static dyn TimeDomain {
    fn default() -> Self {
        of(Domain::default())
    }
}
