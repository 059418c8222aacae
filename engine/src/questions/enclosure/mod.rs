//! The interval method, but for its step, which is in `time::state::apart`.
//!
//! Its paths need not be runs, so whatever is claimed of a run is first replayed.

mod compare;
mod confirm;
mod measured;
mod refine;
mod region;

use ffdevs_trees::internal::RowId;

pub use self::compare::Comparison;
use super::explorer::Explorer;
use crate::scenario::{Plan, ScenarioError};

/// How uncertain times are held from one step to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// As bounds on their differences. Answers have all that can happen, and nothing else.
    #[default]
    Exact,
    /// As one interval each: the published method. Answers are enclosures, which have all that
    /// can happen and may have more. It also takes measured values, and `elapsed` as a number.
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
        let is_beyond_exact = || {
            self.model.measured.cause.is_some() || measured::values(self.scenario).next().is_some()
        };
        match self.method {
            Method::Exact => self.enclosing_plan(),
            Method::Interval if is_beyond_exact() => {
                let cause = "only the exact method can answer this, and it takes no measured value \
                    and no arithmetic on `elapsed`: `explore`, `at` and `check` do";
                Err(ScenarioError::Question { cause: cause.to_owned() })
            }
            Method::Interval => Err(ScenarioError::NeedsExact),
        }
    }

    /// The plan for a question that an enclosure answers too.
    pub(crate) fn enclosing_plan(&self) -> Result<Plan<'a>, ScenarioError> {
        let mut plan = self.plain_plan()?;
        if self.method == Method::Interval {
            std::sync::Arc::make_mut(&mut plan.legend).encloses = true;
        } else if let Some(cause) = self.model.measured.cause.clone() {
            return Err(ScenarioError::NeedsInterval { cause });
        } else if let Some((row, _)) = measured::values(self.scenario).next() {
            let input = plan.legend.row_name(RowId::new(row - 1));
            return Err(ScenarioError::MeasuredInput { input });
        }
        Ok(plan)
    }
}
