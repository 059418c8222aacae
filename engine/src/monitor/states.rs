//! The monitors that report the parts' states.

use std::sync::{Mutex, PoisonError};

use ffdevs_intervals::Interval;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::PartId;

use super::branch::Branch;
use super::configurations::{Configuration, Configurations};
use super::observed::Observed;
use super::rule::RuleMonitor;
use super::seam::{Alarm, Grain, Monitor};
use crate::step::Finding;

/// Reports the states at the horizon.
#[derive(Clone)]
pub(crate) struct FinalStates;

impl Monitor for FinalStates {
    fn grain(&self) -> Grain {
        Grain::Instants
    }

    fn at_horizon(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Ending {
        report_states(parts, branch.time(), branch);
        Ending::Horizon
    }
}

/// Reports the states at all times, and the model's outputs. A rule's monitor can run beside the
/// parts, as one more.
#[derive(Clone)]
pub(crate) struct AllStates<'a> {
    rule: Option<RuleMonitor>,
    numbering: Option<&'a Numbering>,
    /// With a numbering, the states of the parts that it covers. They follow from the node's parts,
    /// so keeping them in the node does not stop a merge.
    configuration: Configuration,
    /// Room for the parts that a step has touched, with the numbers of their states' names.
    changes: Vec<(PartId, u32)>,
}

/// Lets a node report the states of many parts with one number. All threads of a search share it.
pub(crate) struct Numbering {
    pub(crate) table: Mutex<Configurations>,
    /// The parts that are still reported one by one, in order.
    pub(crate) singles: Vec<PartId>,
}

impl<'a> AllStates<'a> {
    pub(crate) fn new(rule: Option<RuleMonitor>, numbering: Option<&'a Numbering>) -> Self {
        Self { rule, numbering, configuration: Configuration::EMPTY, changes: Vec::new() }
    }

    fn report(&self, parts: &dyn Observed, time: Interval, branch: &mut dyn Branch) {
        let Some(numbering) = self.numbering else { return report_states(parts, time, branch) };
        if let Some(place) = self.configuration.index() {
            branch.report(Finding::AllHold(place, time));
        }
        numbering.singles.iter().for_each(|&part| report_state(parts, part, time, branch));
    }

    /// Brings the configuration up to date with a step.
    fn follow(&mut self, step: &dyn Observed, branch: &dyn Branch) {
        let Some(Numbering { table, singles }) = self.numbering else { return };
        let is_covered =
            |part: &&PartId| !branch.plan().mutes(**part) && singles.binary_search(part).is_err();
        // A model that panics in `state` leaves the table sound.
        let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
        self.changes.clear();
        for &part in step.touched().iter().filter(is_covered) {
            self.changes.push((part, table.name(step.state(part).name())));
        }
        self.configuration = table.with(self.configuration, &self.changes);
    }
}

impl Monitor for AllStates<'_> {
    fn before_step(&mut self, parts: &dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        if let Some(dwell) = branch.dwell() {
            self.report(parts, dwell, branch);
            if let Some((part, state)) = self.rule.as_ref().map(RuleMonitor::shown) {
                branch.report(Finding::Holds(part, state, dwell));
            }
        }
        self.rule.as_mut()?.before_step(parts, branch)
    }

    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        self.follow(step, branch);
        for (port, value) in &step.effect().outputs {
            let value = value.map_amounts(&mut |amount| branch.shown(None, amount));
            branch.report(Finding::Sent(*port, value, branch.time()));
        }
        self.rule.as_mut()?.after_step(step, branch)
    }

    fn grain(&self) -> Grain {
        self.rule.as_ref().map_or(Grain::Instants, Monitor::grain)
    }

    fn alarm(&self) -> Option<Alarm> {
        self.rule.as_ref()?.alarm()
    }

    fn save(&self, words: &mut Vec<i64>) {
        words.extend(self.numbering.map(|_| i64::from(self.configuration.0)));
        self.rule.iter().for_each(|rule| rule.save(words));
    }

    fn load(&mut self, mut words: &[i64]) {
        if self.numbering.is_some() {
            (self.configuration, words) = (Configuration(words[0] as u32), &words[1..]);
        }
        self.rule.iter_mut().for_each(|rule| rule.load(words));
    }
}

fn report_states(parts: &dyn Observed, time: Interval, branch: &mut dyn Branch) {
    for part in (0..parts.part_count()).map(PartId::new) {
        report_state(parts, part, time, branch);
    }
}

fn report_state(parts: &dyn Observed, part: PartId, time: Interval, branch: &mut dyn Branch) {
    if !branch.plan().mutes(part) {
        let mut state = parts.state(part);
        if state.has_amount() {
            state = state.map_amounts(&mut |amount| branch.shown(Some(part), amount));
        }
        branch.report(Finding::Holds(part, state, time));
    }
}
