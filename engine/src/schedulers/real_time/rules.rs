//! A policy, checked against its model and scenario.

use ffdevs_intervals::Time;
use ffdevs_trees::internal::PartId;

use super::costs::PartCosts;
use super::locks::Locks;
use super::policy::{Order, Policy};
use crate::model::{Atomic, CostRange, Function};
use crate::scenario::{Plan, ScenarioError};

/// All that the schedules of one question share.
pub(crate) struct Rules<'a> {
    pub(crate) plan: Plan<'a>,
    pub(crate) policy: &'a Policy,
    /// The most tasks, or passed states, whose releases do not advance.
    pub(crate) instant_steps: usize,
    /// Rows after this time do not come. It is the horizon, unless a look ahead has moved that.
    pub(super) rows_until: Time,
    /// For each part, whether no wire leads to it.
    pub(super) is_unwired: Vec<bool>,
    pub(crate) locks: Locks,
    /// Whether a search needs each release's time, whatever the policy.
    pub(crate) needs_releases: bool,
    /// Each part's measured costs.
    measured_costs: Vec<Option<&'a PartCosts>>,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(
        plan: Result<Plan<'a>, ScenarioError>,
        policy: &'a Policy,
        instant_steps: usize,
        locks: impl FnOnce() -> Locks,
    ) -> Result<Self, ScenarioError> {
        let refuse = |cause: String| Err(ScenarioError::Question { cause });
        if let Some(cause) = policy.mismatch() {
            return refuse(cause.to_owned());
        }
        let mut plan = plan?;
        plan.shares_timers = false;
        let mut measured: std::collections::BTreeMap<_, _> = policy.costs.0.iter().collect();
        let measured_costs = plan.legend.parts.iter().map(|part| measured.remove(part)).collect();
        if let Some(part) = measured.keys().next() {
            return refuse(format!("there are costs for `{part}`, and the model has no such part"));
        }
        let mut is_unwired = vec![true; plan.legend.parts.len()];
        let routes = plan.wiring.senders().flat_map(|(_, _, routes)| routes);
        routes.filter_map(|route| route.part).for_each(|part| is_unwired[part.index()] = false);
        let (rows_until, locks, needs_releases) = (plan.legend.until, locks(), false);
        if !locks.is_empty() && (policy.skips_runs || policy.avoids_inversion) {
            let cause = "a model with locks takes neither --skip-runs nor --avoid-inversion";
            return refuse(cause.to_owned());
        }
        Ok(Self {
            plan,
            policy,
            instant_steps,
            rows_until,
            is_unwired,
            locks,
            needs_releases,
            measured_costs,
        })
    }

    /// Whether anything that matters can happen while a task runs, so that it runs in [slices](super::slices).
    pub(crate) fn runs_in_slices(&self) -> bool {
        self.policy.preempts || !self.locks.is_empty()
    }

    /// Whether a drop is decided once, by the task's own cost, when its turn comes.
    pub(super) fn drops_at_turn(&self) -> bool {
        self.policy.order == Order::Fixed
            || (self.policy.order == Order::Edf && self.runs_in_slices())
    }

    pub(crate) fn is_optional(&self, model: &(impl Atomic + ?Sized)) -> bool {
        self.policy.order != Order::Precise && model.is_optional()
    }

    pub(crate) fn price(
        &self,
        part: PartId,
        model: &(impl Atomic + ?Sized),
        function: Function,
    ) -> Result<CostRange, String> {
        let measured = self.measured_costs[part.index()]
            .and_then(|part_costs| part_costs.get(model.state().name())?[function as usize]);
        measured.map_or_else(|| Ok(model.cost(function).0?), Ok)
    }

    /// Whether the exact time of a release can affect the schedule. If not, only whether it has
    /// come matters, and it can be left vague.
    pub(super) fn reads_releases(&self) -> bool {
        self.policy.order != Order::Edf
            || !self.policy.drifts
            || self.needs_releases
            || self.runs_in_slices()
    }
}
