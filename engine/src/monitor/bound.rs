//! A claim whose names have been looked up, and the truth of a property in a network.

use ffdevs_trees::internal::{FailureInternals, Legend, PartId};
use ffdevs_trees::{Failure, State};
use smallvec::SmallVec;

use super::hits::PropertyMonitor;
use super::observed::Observed;
use super::property::Property;
use super::rule::{BoundRule, Scope};
use super::seam::Monitor;

/// What a claim speaks of, bound to one plan.
pub(crate) enum BoundClaim<'a> {
    Property(BoundProperty<'a>),
    Rule(BoundRule),
}

impl<'a> BoundClaim<'a> {
    /// Its monitor, under which a run ends as soon as it settles the claim.
    pub(crate) fn until_settled(self) -> Box<dyn Monitor + 'a> {
        match self {
            Self::Property(property) => Box::new(PropertyMonitor::to_first_hit(property)),
            Self::Rule(rule) => Box::new(rule.monitor(Scope::Verdict)),
        }
    }

    /// Its monitor, under which a run goes on to the horizon, and edges note each violation.
    pub(crate) fn until_horizon(self) -> Box<dyn Monitor + 'a> {
        match self {
            Self::Property(property) => Box::new(PropertyMonitor::to_horizon(property)),
            Self::Rule(rule) => Box::new(rule.monitor(Scope::Shown)),
        }
    }
}

/// A property, bound to the parts of one model.
#[derive(Clone)]
pub(crate) struct BoundProperty<'a> {
    pub(crate) property: &'a Property,
    /// The parts whose states it reads. Its events are in the plan's
    /// [`EventMatcher`](crate::model::EventMatcher), in the same order.
    pub(crate) parts: Vec<PartId>,
    /// The truth that is looked for: `true` for never and eventually, `false` for always.
    pub(crate) wanted: bool,
}

impl BoundProperty<'_> {
    /// Whether the property has the wanted truth, where an instant ends that has had these
    /// `events`, as bits.
    pub(super) fn judge(
        &self,
        legend: &Legend,
        parts: &dyn Observed,
        events: u64,
    ) -> Result<bool, Failure> {
        let open = || "an interval leaves it open".to_owned();
        self.may_hit(parts, events).and_then(|hits| hits.ok_or_else(open)).map_err(|cause| {
            let parts = self.parts.iter().map(|part| legend.parts[part.index()].clone()).collect();
            Failure::new(parts, format!("the property cannot be judged: {cause}"))
        })
    }

    /// Like [`judge`](Self::judge), but gives `None` where intervals leave the answer open.
    pub(super) fn may_hit(
        &self,
        parts: &dyn Observed,
        events: u64,
    ) -> Result<Option<bool>, String> {
        let states: SmallVec<[State; 4]> = self.parts.iter().map(|&it| parts.state(it)).collect();
        let states: SmallVec<[&State; 4]> = states.iter().collect();
        let happened: SmallVec<[bool; 8]> =
            (0..self.property.events.len()).map(|place| events >> place & 1 == 1).collect();
        Ok((self.property.test)(&states, &happened)?.map(|truth| truth == self.wanted))
    }
}
