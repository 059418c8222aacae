//! How far one task's worst cost can grow, with the others as they are, before a deadline can be missed.
//!
//! Only the top of the cost's window moves, so each larger set has all the schedules of a smaller one, and
//! bisection is sound even where a shorter cost can cause a miss.

use ffdevs_intervals::Duration;
use ffdevs_trees::Ending;

use super::horizon::Horizon;
use super::{TaskSet, classic};
use crate::questions::explorer::Explorer;
use crate::questions::survey::Reaches;
use crate::scenario::{Scenario, ScenarioError};
use crate::schedulers::real_time::{Goal, Policy, Schedules};

/// Each trial may have so many nodes, beside some times those of the answer itself.
const NODES: usize = 50_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    /// So much is proved to be safe.
    pub(super) by: Duration,
    /// It is a whole number of these: the largest power of ten within a thousandth of the period.
    pub(super) step: Duration,
    /// Whether one step more is known to miss, and not just unproved.
    pub(super) is_tight: bool,
}

impl Explorer<'_> {
    /// The set must be schedulable as it is, which a search of so many `nodes` has shown.
    pub(super) fn growth(
        &self,
        set: &TaskSet,
        place: usize,
        policy: &Policy,
        nodes: usize,
    ) -> Result<Growth, ScenarioError> {
        let task = &set.0[place];
        let step = 10_i64.pow((task.period.as_nanos() / 1000).max(1).ilog10());
        let room = task.deadline.min(task.period) - task.most;
        let (mut safe, mut unsafe_, mut is_tight) = (0, room.as_nanos() / step + 1, true);
        while unsafe_ - safe > 1 {
            let (steps, mut grown) = (safe.midpoint(unsafe_), set.clone());
            grown.0[place].most = task.most + Duration::from_nanos(steps * step);
            match self.can_ever_miss(grown, policy, NODES + 3 * nodes)? {
                Some(false) => safe = steps,
                found => (unsafe_, is_tight) = (steps, found.is_some()),
            }
        }
        Ok(Growth {
            by: Duration::from_nanos(safe * step),
            step: Duration::from_nanos(step),
            is_tight,
        })
    }

    /// It is `None` if neither is proved within so many nodes.
    fn can_ever_miss(
        &self,
        mut set: TaskSet,
        policy: &Policy,
        nodes: usize,
    ) -> Result<Option<bool>, ScenarioError> {
        if set.is_overloaded() {
            return Ok(Some(true));
        } else if classic::are_in_time(&set, classic::bounds(&set, policy)) {
            return Ok(Some(false));
        }
        let horizon = Horizon::of(&set, policy);
        if horizon.is_overloaded {
            return Ok(Some(true));
        } else if policy.preempts && policy.switch_cost == Duration::ZERO {
            // A shorter cost then makes no job later.
            set.0.iter_mut().for_each(|task| task.least = task.most);
        }
        let model =
            set.model(self.model.name()).expect("it has the names of a model that was made");
        let scenario = Scenario::default().until(horizon.until);
        let mut explorer: Explorer<'_> = self.clone();
        (explorer.model, explorer.scenario, explorer.limits.watcher) = (&model, &scenario, None);
        explorer.limits.nodes = explorer.limits.nodes.min(nodes);
        let rules = explorer.rules(policy)?;
        let scheduler = || Schedules::new(&rules, Goal::Miss);
        let found = explorer.survey(&rules.plan, &scheduler, &mut Reaches(Ending::Settled));
        let has_miss = found.endings.contains(&Ending::Settled);
        let is_proof = found.extent.is_complete() && horizon.hyperperiod.is_some();
        Ok((has_miss || is_proof).then_some(has_miss))
    }
}
