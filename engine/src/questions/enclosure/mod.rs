//! The interval method, but for its step, which is in `time::state::domain`.
//!
//! Its paths need not be runs, so whatever is claimed of a run is first replayed.

mod compare;
mod confirm;
mod measured;
mod refine;
mod region;

use std::sync::Arc;

use ffdevs_trees::internal::{Domain, RowId};

pub use self::compare::Comparison;
use super::explorer::Explorer;
use crate::scenario::{Plan, ScenarioError};

/// How uncertain times are held from one step to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// With all that ties them together. Answers have all that can happen, and nothing else. It takes
    /// whatever is linear in the times and the measured values.
    #[default]
    Exact,
    /// As one interval each: the published method. Answers are enclosures, which have all that
    /// can happen and may have more. It also takes what is not linear, such as a speed from two times.
    Interval,
}

impl<'a> Explorer<'a> {
    /// How uncertain times are held. The default is [`Method::Exact`].
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// How hard the interval method looks for a run that shows what an enclosure has: the most
    /// halves of the measurements to search for each outcome of a claim, and the most further runs
    /// to try for a trajectory. The default is 200.
    pub fn refine(mut self, budget: usize) -> Self {
        self.refine = budget;
        self
    }

    /// The plan for a question that only the exact method can answer.
    pub(crate) fn plan(&self) -> Result<Plan<'a>, ScenarioError> {
        match self.method {
            Method::Exact => self.plan_by_method(),
            Method::Interval => Err(ScenarioError::NeedsExact),
        }
    }

    /// The plan for a question that an enclosure answers too.
    pub(crate) fn plan_by_method(&self) -> Result<Plan<'a>, ScenarioError> {
        let (mut plan, parameters) = (self.plain_plan()?, &self.model.measured.parameters);
        plan.has_measurements = !parameters.is_empty() || plan.legend.has_measurements();
        if self.method == Method::Interval {
            Arc::make_mut(&mut plan.legend).domain = Domain::Intervals;
        } else if !parameters.is_empty() {
            let refuse = |cause: &str| ScenarioError::NeedsInterval { cause: cause.to_owned() };
            self.model.with_unknowns().map_err(refuse)?;
            Arc::make_mut(&mut plan.legend).parameters = parameters.clone().into_iter().collect();
        }
        Ok(plan)
    }

    /// Refuses a measured value or parameter, for a question that takes none.
    pub(crate) fn refuse_measured(
        &self,
        plan: &Plan<'_>,
        question: &str,
    ) -> Result<(), ScenarioError> {
        if let Some((row, _)) = measured::values(self.scenario).next() {
            return Err(ScenarioError::MeasuredInput {
                input: plan.legend.row_name(RowId::new(row - 1)),
            });
        }
        plan.legend.parameters.first().map_or(Ok(()), |(name, _)| {
            let cause = format!("the parameter `{name}` is an interval, and {question} takes none");
            Err(ScenarioError::Question { cause })
        })
    }

    /// Whether a search may join two nodes whose union is a zone. An enclosure's trajectories are
    /// read off its paths, which that would break.
    pub(crate) fn joins(&self, plan: &Plan<'_>) -> bool {
        self.unions && plan.legend.domain.paths_are_runs()
    }
}
