//! What becomes of each state's output tasks, over one schedule or over all.

use std::collections::BTreeMap;

use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{Json, Legend, PartId};

use super::decision::ratio;
use super::task::{Kind, Task};
use crate::step::TaskOutcome;

/// The output tasks of one state of one part.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    part: String,
    state: String,
    is_optional: bool,
    can_drop: bool,
    response: Option<Interval>,
    slack: Option<Interval>,
    blocked: Option<Interval>,
}

impl Bounds {
    /// The path of the part.
    pub fn part(&self) -> &str {
        &self.part
    }

    /// The name of the state.
    pub fn state(&self) -> &str {
        &self.state
    }

    /// Whether the policy counts it as optional, whenever it runs.
    pub fn is_optional(&self) -> bool {
        self.is_optional
    }

    /// Whether one can finish after its deadline.
    pub fn can_miss(&self) -> bool {
        is_late(self.slack)
    }

    /// Whether one's output can be dropped.
    pub fn can_drop(&self) -> bool {
        self.can_drop
    }

    /// Finish less release, over those that are not dropped.
    pub fn response(&self) -> Option<Interval> {
        self.response
    }

    /// Deadline less finish, over those that have one and are not dropped.
    pub fn slack(&self) -> Option<Interval> {
        self.slack
    }

    /// For how long one waits while a task of a lower rank runs, if the model has locks.
    pub fn blocked(&self) -> Option<Interval> {
        self.blocked
    }

    pub(crate) fn write(&self, json: &mut Json) {
        json.key("part").text(&self.part);
        json.key("state").text(&self.state);
        json.key("optional").plain(self.is_optional);
        json.key("missed").plain(self.can_miss());
        json.key("dropped").plain(self.can_drop);
        json.key("response").or_null(self.response, Json::interval);
        json.key("slack").or_null(self.slack, Json::interval);
        if let Some(blocked) = self.blocked {
            json.key("blocked").interval(blocked);
        }
    }
}

fn is_late(slack: Option<Interval>) -> bool {
    slack.is_some_and(|slack| slack.min < Seconds::ZERO)
}

#[derive(Default)]
pub(crate) struct Tally {
    parts: BTreeMap<PartId, BTreeMap<String, Bounds>>,
    pub(crate) has_mandatory_miss: bool,
    pub(crate) has_deadlock: bool,
}

impl Tally {
    pub(crate) fn add(&mut self, outcome: &TaskOutcome) {
        let (states, name) = (self.parts.entry(outcome.part).or_default(), outcome.state.name());
        let bounds = match states.get_mut(name) {
            Some(bounds) => bounds,
            None => states
                .entry(name.to_owned())
                .or_insert(Bounds { is_optional: true, ..Bounds::default() }),
        };
        let hull =
            |one: Option<Interval>, other| one.into_iter().chain(other).reduce(Interval::hull);
        bounds.is_optional &= outcome.is_optional;
        bounds.can_drop |= outcome.is_dropped;
        bounds.response = hull(bounds.response, outcome.response);
        bounds.slack = hull(bounds.slack, outcome.slack);
        bounds.blocked = hull(bounds.blocked, outcome.blocked);
        self.has_mandatory_miss |= !outcome.is_optional && is_late(outcome.slack);
    }

    pub(crate) fn add_task(&mut self, task: &Task) {
        let (state, exact) = (task.state.clone(), |time: Seconds| Interval::closed(time, time));
        if task.is_dropped() {
            self.add(&TaskOutcome::dropped(task.part, state));
        } else if task.kind() != Kind::Input {
            let (response, slack) = (Some(exact(task.response())), task.slack().map(exact));
            let (part, is_optional, blocked) =
                (task.part, task.is_optional(), task.blocked().map(exact));
            self.add(&TaskOutcome {
                part,
                state,
                is_optional,
                is_dropped: false,
                response,
                slack,
                blocked,
            });
        }
    }

    /// By declaration of the part, then by the name of the state.
    pub(crate) fn into_bounds(self, legend: &Legend) -> Vec<Bounds> {
        let parts = self.parts.into_iter().flat_map(|(part, states)| {
            let named = move |(state, bounds)| Bounds {
                part: legend.parts[part.index()].clone(),
                state,
                ..bounds
            };
            states.into_iter().map(named)
        });
        parts.collect()
    }
}

/// The papers' measures of one schedule.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    outputs: usize,
    dropped: usize,
    missed: usize,
    mandatory: usize,
    mandatory_response: Seconds,
    busy: Seconds,
    start: Seconds,
    pub(crate) end: Seconds,
}

impl Summary {
    /// Of a run that has no task yet.
    pub(crate) fn new(start: Seconds) -> Self {
        Self { start, end: start, ..Self::default() }
    }

    pub(crate) fn add(&mut self, task: &Task) {
        self.busy = task.slices().fold(self.busy, |busy, (from, to)| busy + (to - from));
        self.end = self.end.max(task.finish());
        if task.kind() == Kind::Input {
            return;
        }
        self.outputs += 1;
        self.dropped += usize::from(task.is_dropped());
        if !task.is_optional() {
            self.mandatory += 1;
            self.missed += usize::from(task.is_missed());
            self.mandatory_response = self.mandatory_response + task.response();
        }
    }

    /// The mean of finish less release over the mandatory output tasks, to a nanosecond.
    pub fn mean_mandatory_response(&self) -> Option<Seconds> {
        let mean = self.mandatory_response.as_attos().checked_div(self.mandatory as i128)?;
        Some(Seconds::from_attos((mean + Seconds::NANO / 2) / Seconds::NANO * Seconds::NANO))
    }

    /// The number of output tasks, the dropped and the passed included.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// How many of them were dropped or passed.
    pub fn dropped(&self) -> usize {
        self.dropped
    }

    /// How many mandatory ones were late.
    pub fn missed(&self) -> usize {
        self.missed
    }

    /// The processor's busy time over the run's length, which ends at the horizon or with the last task.
    pub fn utilisation(&self) -> f64 {
        if self.end > self.start { ratio(self.busy, self.end - self.start) } else { 0.0 }
    }

    pub(crate) fn write(&self, json: &mut Json) {
        json.key("mean_mandatory_response").or_null(self.mean_mandatory_response(), Json::plain);
        json.key("dropped").plain(self.dropped);
        json.key("utilisation").plain(self.utilisation());
        json.key("outputs").plain(self.outputs);
        json.key("missed").plain(self.missed);
    }
}
