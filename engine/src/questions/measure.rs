//! The least and greatest delay from one event to the next of another kind.

use std::fmt;
use std::sync::Arc;

use ffdevs_intervals::Interval;
use ffdevs_trees::internal::{Json, Legend};

use super::explorer::Explorer;
use super::extent::Extent;
use super::names;
use super::survey::Question;
use crate::model::Event;
use crate::monitor::DelayMonitor;
use crate::scenario::ScenarioError;
use crate::step::Finding;

/// The answer of [`Explorer::measure`]. It displays as a sentence.
#[derive(Clone, Debug)]
pub struct Delays {
    from: Event,
    to: Event,
    delay: Option<Interval>,
    unanswered: Option<Interval>,
    pub(super) legend: Arc<Legend>,
    extent: Extent,
}

impl Question for Delays {
    fn finding(&mut self, finding: Finding) {
        let (hull, more) = match finding {
            Finding::Delay(more) => (&mut self.delay, more),
            Finding::Unanswered(more) => (&mut self.unanswered, more),
            _ => return,
        };
        *hull = Some(hull.map_or(more, |hull| hull.hull(more)));
    }
}

impl Explorer<'_> {
    /// The exact least and greatest delay, over all runs, from any `from` to the next `to`.
    ///
    /// Within a step, rows come first, then outputs, then transitions. The start enters each
    /// part's first state.
    pub fn measure(&self, from: &Event, to: &Event) -> Result<Delays, ScenarioError> {
        let mut plan = self.plan_by_method()?;
        plan.matcher = names::matcher(self.model, &plan, [from, to])?;
        let mut delays = Delays {
            from: from.clone(),
            to: to.clone(),
            delay: None,
            unanswered: None,
            legend: plan.legend.clone(),
            extent: Extent::default(),
        };
        delays.extent = self.observe(&plan, &DelayMonitor::default(), &mut delays).extent;
        delays.extent.accept().map(|()| delays)
    }
}

impl Delays {
    /// The least interval that holds every delay, unless the second event never follows the first.
    pub fn delay(&self) -> Option<Interval> {
        self.delay
    }

    /// How long the first event can have waited at the horizon, if the second need not follow by then.
    pub fn unanswered(&self) -> Option<Interval> {
        self.unanswered
    }

    /// How much of the search the answer rests on.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// One line of JSON, as `ffdevs explore --measure --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            json.key("from").text(&self.from.to_string());
            json.key("to").text(&self.to.to_string());
            json.key("delay").or_null(self.delay, Json::interval);
            json.key("unanswered").or_null(self.unanswered, Json::interval);
            self.extent.write(json);
        })
    }
}

/// `at least 4 s and less than 6 s`.
fn in_words(delay: Interval) -> String {
    if delay.min == delay.max {
        return format!("exactly {} s", delay.min);
    }
    let low = if delay.min_open { "more than" } else { "at least" };
    let high = if delay.max_open { "less than" } else { "at most" };
    format!("{low} {} s and {high} {} s", delay.min, delay.max)
}

impl fmt::Display for Delays {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self { from, to, .. }, stretch) = (self, self.legend.stretch());
        match (self.delay, self.unanswered) {
            (Some(delay), _) => writeln!(
                out,
                "From `{from}` to the next `{to}`: {}, in the runs {stretch}.",
                in_words(delay)
            )?,
            (None, Some(_)) => writeln!(out, "`{to}` never follows `{from}`, {stretch}.")?,
            (None, None) => writeln!(out, "`{from}` never happens, {stretch}.")?,
        }
        if let Some(wait) = self.unanswered {
            writeln!(out, "At the horizon one can still be waiting, for {}.", in_words(wait))?;
        }
        out.write_str(&self.extent.warning())
    }
}
