//! What an answer rests on: whether a miss is pending at the horizon, and whether a deadline was tested.

use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::Interval;
use ffdevs_trees::internal::Row;
use ffdevs_trees::{Ending, Warning, Witness};

use super::answer::{Schedulability, SchedulabilityInternals, Scope};
use crate::monitor::{budget, far_horizon};
use crate::questions::explorer::Explorer;
use crate::questions::pending::Pending;
use crate::questions::warnings::{Activity, is_past_horizon, unused};
use crate::scenario::ScenarioError;
use crate::schedulers::real_time::{Goal, Policy, Rules, Schedules};

impl Explorer<'_> {
    /// Whether a deadline can be missed if the same rows are followed by none. With `given`, it
    /// is about the one schedule of that witness, or of none.
    ///
    /// A task that is released after the horizon can delay one that waits there. So runs cannot be
    /// taken up where they ended, and are made again with a far horizon.
    pub(super) fn pending_miss(
        &self,
        mut rules: Rules<'_>,
        answer: &Schedulability,
        given: Option<Option<&Witness>>,
    ) -> Pending {
        match answer.is_schedulable() {
            Some(true) => {}
            Some(false) => return Pending::No,
            None => return Pending::Unknown,
        }
        let (legend, is_tied) = (rules.plan.legend.clone(), rules.plan.tied.is_some());
        let is_late = |row: &Row| is_past_horizon(&legend, row);
        for rows in Arc::make_mut(&mut rules.plan.rows_by_clock) {
            rows.retain(|row| !is_late(&legend.rows[row.index()]));
        }
        // A search cannot leave out a row in just those runs in which it is past the horizon.
        let keeps_late_row = legend
            .rows
            .iter()
            .any(|row| legend.reach(row).max > legend.until.into() && (is_tied || !is_late(row)));
        Arc::make_mut(&mut rules.plan.legend).until = far_horizon(&legend);

        let (mut explorer, nodes) = (self.clone(), answer.extent.nodes);
        explorer.limits.watcher = None;
        explorer.limits.nodes = nodes + budget(nodes);
        let replay = |explorer: &Self, witness, allows_rivals| {
            explorer.one_schedule(&rules, witness, allows_rivals).ok().flatten()
        };
        if answer.scope != Scope::All {
            match replay(&explorer, given.flatten(), given.is_some()) {
                Some(later) => return later.first_miss(true),
                // A search has several nodes for each task.
                None => explorer.limits.nodes += 3 * nodes,
            }
        }
        let (witness, is_complete) = match explorer.solve_job_set(&rules) {
            Some(solved) => (solved.witness, solved.extent.is_complete()),
            None => {
                let found = explorer.find(&rules, Goal::Miss);
                let witness = found.example.and_then(|run| run.witness().cloned());
                (witness, found.extent.is_complete() && !found.endings.contains(&Ending::Settled))
            }
        };
        match witness.as_ref().and_then(|witness| replay(&explorer, Some(witness), true)) {
            Some(later) if later.has_miss => later.first_miss(false),
            None if witness.is_none() && is_complete && !keeps_late_row => Pending::No,
            _ => Pending::Unknown,
        }
    }
}

/// What the other ffdevs crates need of an [`Explorer`].
#[ext(RealTimeWarnings)]
pub impl Explorer<'_> {
    /// Each reason to doubt that an answer has put a deadline to the test.
    fn real_time_warnings(
        &self,
        policy: &Policy,
        answer: &Schedulability,
    ) -> Result<Vec<Warning>, ScenarioError> {
        let rules = self.rules(policy)?;
        let scheduler = || Schedules::new(&rules, Goal::Miss);
        let mut warnings = unused(&rules.plan);
        warnings.extend(Activity::new(self, &rules.plan).unheeded(&rules.plan, &scheduler));
        warnings.extend(answer.untested());
        Ok(warnings)
    }
}

impl Schedulability {
    /// What one schedule with a far horizon says is pending.
    fn first_miss(&self, is_sure: bool) -> Pending {
        let tasks = self.schedule().unwrap_or_default().iter();
        let late = tasks.filter(|task| task.is_missed() && !task.is_optional());
        let deadlock = self.trace.deadlock.as_ref().map(|deadlock| deadlock.time);
        match late.filter_map(|task| task.deadline()).chain(deadlock).min() {
            Some(time) => Pending::Yes { time: Interval::closed(time, time), is_sure },
            None if self.extent.is_complete() => Pending::No,
            None => Pending::Unknown,
        }
    }
}
