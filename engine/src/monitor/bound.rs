//! A property whose names have been looked up, and its truth in a network.

use ffdevs_trees::internal::{FailureInternals, Legend, PartId};
use ffdevs_trees::{Failure, State};
use smallvec::SmallVec;

use super::property::Property;
use crate::model::Atomic;
use crate::step::Network;

/// A property, bound to the parts of one model.
pub(crate) struct BoundProperty<'a> {
    pub(crate) property: &'a Property,
    /// The parts whose states it reads. Its events are in the plan's
    /// [`EventMatcher`](crate::model::EventMatcher), in the same order.
    pub(crate) parts: Vec<PartId>,
    /// The truth that is looked for: `true` for never and eventually, `false` for always.
    pub(crate) wanted: bool,
}

impl BoundProperty<'_> {
    /// The most events that a property can name. Those of an instant are kept as the bits of a word.
    pub(crate) const MOST_EVENTS: usize = 64;

    /// Adds the last step's events to `latched`, the set of events that its instant has had so far.
    /// The start has none: entering a first state is no event here.
    pub(crate) fn latch<P: ?Sized>(network: &Network<P>, latched: u64) -> u64 {
        if network.is_starting {
            0
        } else {
            network.seen.iter().fold(latched, |latched, place| latched | 1 << place)
        }
    }

    /// Whether the property has the wanted truth, where an instant ends with the `latched` events.
    /// Searches and single runs both judge it here.
    pub(crate) fn judge<P: ?Sized + Atomic>(
        &self,
        legend: &Legend,
        network: &Network<P>,
        latched: u64,
    ) -> Result<bool, Failure> {
        let open = || "an interval leaves it open".to_owned();
        self.may_hit(network, latched).and_then(|hits| hits.ok_or_else(open)).map_err(|cause| {
            let parts = self.parts.iter().map(|part| legend.parts[part.index()].clone()).collect();
            Failure::new(parts, format!("the property cannot be judged: {cause}"))
        })
    }

    /// Like [`judge`](Self::judge), but gives `None` where intervals leave the answer open.
    pub(crate) fn may_hit<P: ?Sized + Atomic>(
        &self,
        network: &Network<P>,
        latched: u64,
    ) -> Result<Option<bool>, String> {
        let shown = &network.effect.states;
        let state = |&part: &PartId| match shown.binary_search_by_key(&part, |(part, _)| *part) {
            Ok(place) => shown[place].1.clone(),
            Err(_) => network.parts[part.index()].state(),
        };
        let states: SmallVec<[State; 4]> = self.parts.iter().map(state).collect();
        let states: SmallVec<[&State; 4]> = states.iter().collect();
        let happened: SmallVec<[bool; 8]> =
            (0..self.property.events.len()).map(|place| latched >> place & 1 == 1).collect();
        Ok((self.property.test)(&states, &happened)?.map(|truth| truth == self.wanted))
    }
}
