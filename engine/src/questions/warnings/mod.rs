//! Reasons to doubt that the log has put the question to the test.
//!
//! Each is true of every run. Where a search cannot show that, there is no warning.

mod activity;
mod rows;
mod values;

use ffdevs_trees::Warning;

pub(crate) use self::activity::Activity;
pub use self::rows::past_horizon;
pub(crate) use self::rows::{is_past_horizon, unused};
use super::check::Claim;
use super::explorer::Explorer;
use super::reductions::Groups;
use crate::monitor::Goal;
use crate::scenario::{Plan, ScenarioError};
use crate::schedulers::Devs;

impl Explorer<'_> {
    /// Each reason to doubt that the scenario puts the model, and a claim about it, to the test: rows
    /// that the model never gets or never reacts to, parts that never move, and the like.
    ///
    /// It is empty for a clean log. Its searches end at the first sign of life, and so are short.
    pub fn warnings(&self, claim: Option<&Claim>) -> Result<Vec<Warning>, ScenarioError> {
        let mut plan = self.enclosing_plan()?;
        let mut warnings = rows::unused(&plan);
        let activity = Activity::new(self, &plan);
        let mut unmoved = None;
        if let Some(claim) = claim {
            let mut named = self.bind(&mut plan, claim)?.parts;
            named.extend(plan.matcher.0.iter().filter_map(|watched| watched.part));
            named.sort_unstable();
            named.dedup();
            warnings.extend(values::never_sent(self.model, &plan));
            plan.notes_timers = true;
            let group = self.can_reduce(&plan).then(|| Groups::around(&plan, &named)).flatten();
            let plan = group.as_ref().unwrap_or(&plan);
            unmoved = activity.unmoved(plan, &|| self.plain_steps(plan), &named);
        }
        warnings.extend(activity.unheeded(&plan, &|| self.plain_steps(&plan)));
        warnings.extend(unmoved);
        Ok(warnings)
    }

    fn plain_steps<'p>(&self, plan: &'p Plan<'p>) -> Devs<'p> {
        Devs::new(plan, Goal::Trajectories).for_unions(self.unions && !plan.legend.encloses)
    }
}

/// `a, b and 3 more`.
fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    const MOST_NAMED: usize = 6;
    let count = names.len();
    let mut names: Vec<_> = names.take(MOST_NAMED).collect();
    names.extend((count > MOST_NAMED).then(|| format!("{} more", count - MOST_NAMED)));
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
