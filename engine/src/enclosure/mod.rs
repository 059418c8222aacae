//! The interval method, but for its step, which is in `timeline::apart`.
//!
//! Its paths need not be runs, so whatever is claimed of a run is first replayed.

mod confirm;

use crate::plan::Plan;
use crate::{Explorer, ScenarioError};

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

    /// The plan for a question that only the exact method can answer.
    pub(crate) fn plan(&self) -> Result<Plan<'a>, ScenarioError> {
        match self.method {
            Method::Exact => self.enclosing_plan(),
            Method::Interval => Err(ScenarioError::NeedsExact),
        }
    }

    /// The plan for a question that an enclosure answers too.
    pub(crate) fn enclosing_plan(&self) -> Result<Plan<'a>, ScenarioError> {
        let mut plan = self.plain_plan()?;
        std::sync::Arc::make_mut(&mut plan.legend).encloses = self.method == Method::Interval;
        Ok(plan)
    }
}
