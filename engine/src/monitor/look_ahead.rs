//! Follows runs past the horizon, with no more rows, to see whether a verdict is still pending.
//!
//! Where a run reaches the horizon with a timer still running, it ends as usual, and a second
//! branch crosses the horizon. The search expands such branches last, within a budget. They report
//! what becomes of them as findings and have no endings, so they cannot change the verdict.

use std::sync::Arc;

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Interval, Time};
use ffdevs_trees::internal::{Legend, PartId};

use super::seam::Monitor;
use crate::scenario::Plan;
use crate::step::Continuation;

/// The steps that a look ahead may take after a search of so many nodes: 3% of those, and at least
/// 2,000.
pub(crate) fn budget(nodes: usize) -> usize {
    (nodes / 32).max(2_000)
}

/// A horizon that no timer of a real model reaches: half way to the end of the range of times.
pub(crate) fn far_horizon(legend: &Legend) -> Time {
    let last = Bound::RANGE + legend.start.as_nanos().min(0);
    Time::from_nanos(legend.until.as_nanos().midpoint(last))
}

/// What becomes of all the runs that reach the horizon without a hit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Continuations {
    /// When a first hit can come.
    pub(crate) hit: Option<Interval>,
    pub(crate) can_stay_quiet: bool,
    /// Whether some were not followed to their end.
    pub(crate) is_partial: bool,
    /// Whether some were left because they had come round to an earlier state, only later in time.
    pub(crate) has_cycle: bool,
    /// Whether every one is known to hit.
    pub(crate) must_hit: bool,
}

impl Continuations {
    pub(crate) fn add(&mut self, continuation: Continuation) {
        match continuation {
            Continuation::Hit(time) => {
                self.hit = Some(self.hit.map_or(time, |hull| hull.hull(time)))
            }
            Continuation::Quiet => self.can_stay_quiet = true,
            Continuation::Unsettled => self.is_partial = true,
        }
    }

    /// Completes the summary once the search is over. That is exhausted if it has followed every
    /// branch to its end, or into a cycle.
    pub(crate) fn concluded(mut self, is_exhausted: bool, has_cycle: bool) -> Self {
        // What follows a cycle has been seen already. If that is a hit, it can also come later.
        self.is_partial |= !is_exhausted || (has_cycle && self.hit.is_some());
        self.can_stay_quiet |= has_cycle && !self.is_partial;
        Self { has_cycle, must_hit: !self.is_partial && !self.can_stay_quiet, ..self }
    }

    /// Combines the summaries of two independent groups of parts, where a hit in either is a hit of
    /// the whole.
    pub(crate) fn beside(self, other: Self) -> Self {
        let mut hit = self.hit.into_iter().chain(other.hit).reduce(Interval::hull);
        // The first hit is no later than the last time at which a sure one can come.
        for sure in [self, other].iter().filter(|it| it.must_hit).filter_map(|it| it.hit) {
            hit = hit.and_then(|hit| {
                let by = Interval::closed(hit.min, sure.max).opened(false, sure.max_open);
                hit.intersection(by)
            });
        }
        Self {
            hit,
            can_stay_quiet: self.can_stay_quiet && other.can_stay_quiet,
            is_partial: self.is_partial || other.is_partial,
            has_cycle: self.has_cycle || other.has_cycle,
            must_hit: self.must_hit || other.must_hit,
        }
    }
}

/// What a scheduler needs to follow a branch past the horizon.
pub(crate) struct LookAheadPlan<'a> {
    /// The same model, with no rows and a far horizon.
    pub(crate) plan: Plan<'a>,
    /// For each part, whether its timers can affect the property: the property names the part, or
    /// wires lead from it to one that is named.
    pub(crate) sways: Vec<bool>,
}

impl<'a> LookAheadPlan<'a> {
    /// `None` unless the plan asks for a look ahead, and the monitor is one that does.
    pub(crate) fn new(plan: &Plan<'a>, monitor: &dyn Monitor) -> Option<Arc<Self>> {
        if !plan.looks_ahead || !monitor.looks_ahead() {
            return None;
        }
        let old = &*plan.legend;
        let legend = Legend {
            parts: old.parts.clone(),
            start: old.start,
            until: far_horizon(old),
            domain: old.domain,
            ..Legend::default()
        };
        let rows_by_clock = vec![Vec::new(); plan.rows_by_clock.len()].into();
        let watched = plan.matcher.0.iter().map(|watched| watched.part);
        let named: Option<Vec<_>> =
            monitor.parts().iter().copied().map(Some).chain(watched).collect();
        Some(Arc::new(Self {
            plan: Plan {
                legend: Arc::new(legend),
                rows_by_clock,
                tied: None,
                lanes: None,
                ..plan.clone()
            },
            // An event at the model's own port can come from any part.
            sways: named.map_or_else(|| vec![true; old.parts.len()], |it| upstream(plan, it)),
        }))
    }
}

/// For each part, whether it is one of these, or wires lead from it to one.
fn upstream(plan: &Plan<'_>, mut waiting: Vec<PartId>) -> Vec<bool> {
    let mut senders = vec![Vec::new(); plan.legend.parts.len()];
    for (sender, _, routes) in plan.wiring.senders() {
        for (sender, receiver) in routes.iter().filter_map(|route| sender.zip(route.part)) {
            senders[receiver.index()].push(sender);
        }
    }
    let mut is_upstream = vec![false; senders.len()];
    while let Some(part) = waiting.pop() {
        is_upstream[part.index()] = true;
        waiting.append(&mut senders[part.index()]);
    }
    is_upstream
}
