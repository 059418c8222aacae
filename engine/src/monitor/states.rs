//! The monitors that report the parts' states.

use ffdevs_intervals::Interval;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::PartId;

use super::branch::Branch;
use super::observed::Observed;
use super::rule::RuleMonitor;
use super::seam::{Alarm, Monitor};
use crate::step::Finding;

/// Reports the states at the horizon.
#[derive(Clone)]
pub(crate) struct FinalStates;

impl Monitor for FinalStates {
    fn at_horizon(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Ending {
        report_states(parts, branch.time(), branch);
        Ending::Horizon
    }
}

/// Reports the states at all times, and the model's outputs. A rule's monitor can run beside the
/// parts, as one more.
#[derive(Clone)]
pub(crate) struct AllStates(pub(crate) Option<RuleMonitor>);

impl Monitor for AllStates {
    fn before_step(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        if let Some(dwell) = branch.dwell() {
            report_states(parts, dwell, branch);
            if let Some((part, state)) = self.0.as_ref().map(RuleMonitor::shown) {
                branch.report(Finding::Holds(part, state, dwell));
            }
        }
        self.0.as_mut()?.before_step(parts, branch)
    }

    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        for (port, value) in &step.effect().outputs {
            branch.report(Finding::Sent(*port, value.clone(), branch.time()));
        }
        self.0.as_mut()?.after_step(step, branch)
    }

    fn alarm(&self) -> Option<Alarm> {
        self.0.as_ref()?.alarm()
    }

    fn save(&self, words: &mut Vec<i64>) {
        self.0.iter().for_each(|rule| rule.save(words));
    }

    fn load(&mut self, words: &[i64]) {
        self.0.iter_mut().for_each(|rule| rule.load(words));
    }
}

fn report_states(parts: &dyn Observed, time: Interval, branch: &mut dyn Branch) {
    for part in (0..parts.part_count()).map(PartId::new) {
        if !branch.plan().mutes(part) {
            branch.report(Finding::Holds(part, parts.state(part), time));
        }
    }
}
