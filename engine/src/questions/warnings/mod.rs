//! Reasons to doubt that the log has put the question to the test.
//!
//! Each is true of every run. Where a search cannot show that, there is no warning.

mod activity;
mod pairs;
mod rows;
mod values;

use ffdevs_trees::Warning;
use ffdevs_trees::internal::{PartId, WarningInternals};

pub(crate) use self::activity::{Activity, ActivityFinder, Sign, Signs, Sought, receivers};
pub use self::rows::past_horizon;
pub(crate) use self::rows::{is_past_horizon, unused};
use super::check::Claim;
use super::explorer::Explorer;
use super::reductions::Groups;
use crate::monitor::{BoundClaim, BoundRule, FirstSighting, Rule};
use crate::scenario::{Plan, ScenarioError};
use crate::schedulers::Devs;

impl Explorer<'_> {
    /// Each reason to doubt that the scenario puts the model, and a claim about it, to the test: rows
    /// that the model never gets or never reacts to, parts that never move, and the like.
    ///
    /// It is empty for a clean log. Its searches end at the first sign of life, and so are short.
    pub fn warnings(&self, claim: Option<&Claim>) -> Result<Vec<Warning>, ScenarioError> {
        let mut plan = self.plan_by_method()?;
        let shown = self.shown.cloned().map(Claim::Rule);
        let claim = claim.or(shown.as_ref());
        let bound = claim.map(|claim| self.bind(&mut plan, claim)).transpose()?;
        Ok(self.warnings_in(plan, claim.zip(bound)))
    }

    /// The same for a plan, with the claim that has been bound to it.
    pub(super) fn warnings_in(
        &self,
        plan: Plan<'_>,
        claim: Option<(&Claim, BoundClaim<'_>)>,
    ) -> Vec<Warning> {
        self.warnings_given(plan, claim, None)
    }

    /// The same. A log that was read as it came is `summed_up`: the plan then has one row of each kind,
    /// and this gives how many each stands for, and the signs that the runs have had.
    pub(super) fn warnings_given(
        &self,
        mut plan: Plan<'_>,
        claim: Option<(&Claim, BoundClaim<'_>)>,
        summed_up: Option<(&[usize], Signs)>,
    ) -> Vec<Warning> {
        let (counts, signs) = summed_up.unzip();
        let (claim, bound) = claim.unzip();
        let mut warnings = rows::unused_among(&plan, counts.unwrap_or_default());
        warnings.extend(values::never_sent(self.model, &plan));
        let activity = signs.into_iter().fold(Activity::new(self, &plan), Activity::knowing);
        let mut untested = None;
        if let (Some(Claim::Rule(rule)), Some(BoundClaim::Rule(bound))) = (claim, &bound) {
            warnings.extend(pairs::overlapping(&plan, *bound));
            untested = self.never_triggered(&plan, &activity, rule, *bound);
        } else if let Some(BoundClaim::Property(property)) = bound {
            let named = named_parts(&plan, property.parts);
            plan.notes_timers = true;
            let group = self.can_split(&plan).then(|| Groups::around(&plan, &named)).flatten();
            let plan = group.as_ref().unwrap_or(&plan);
            untested = activity.unmoved(plan, &|| self.plain_steps(plan), &named);
        }
        warnings.extend(activity.unheeded(&plan, &|| self.plain_steps(&plan)));
        warnings.extend(untested);
        warnings
    }

    /// A warning if the event that a rule names first comes in no run.
    fn never_triggered(
        &self,
        plan: &Plan<'_>,
        activity: &Activity<'_>,
        rule: &Rule,
        bound: BoundRule,
    ) -> Option<Warning> {
        let (legend, events) = (&*plan.legend, rule.first_events());
        let can_come = if events.iter().all(|it| it.input_port().is_some() && it.value.is_none()) {
            let mut rows = legend.rows.iter().filter(|row| !is_past_horizon(legend, row));
            rows.any(|row| events.iter().any(|it| it.name == legend.inputs[row.port as usize]))
        } else {
            let monitor = FirstSighting(bound.first_events());
            let unions = self.joins(plan);
            let devs = || Devs::new(plan, &monitor).for_unions(unions);
            activity
                .known(Sign::Triggering)
                .or_else(|| activity.explorer.can_settle(plan, &devs))?
        };
        (!can_come).then(|| {
            let events: Vec<_> = events.iter().map(ToString::to_string).collect();
            let message =
                format!("`{}` never comes, so `{rule}` was not tested", events.join(" or "));
            Warning::new("rule-never-triggered", message)
        })
    }

    fn plain_steps<'p>(&self, plan: &'p Plan<'p>) -> Devs<'p> {
        Devs::new(plan, &()).for_unions(self.joins(plan))
    }
}

/// A property's own parts, and those of its events, in order.
pub(super) fn named_parts(plan: &Plan<'_>, mut parts: Vec<PartId>) -> Vec<PartId> {
    parts.extend(plan.matcher.0.iter().filter_map(|watched| watched.part));
    parts.sort_unstable();
    parts.dedup();
    parts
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
