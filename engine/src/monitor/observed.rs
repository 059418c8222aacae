//! What a monitor sees of the model.

use ffdevs_trees::State;
use ffdevs_trees::internal::{Effect, PartId};

use crate::model::{Atomic, Sighting};
use crate::step::Network;

/// The parts, and what the last step did. Before a step, that is nothing.
pub(crate) trait Observed {
    fn part_count(&self) -> usize;

    fn state(&self, part: PartId) -> State;

    /// Whether the last step was the start, in which the parts enter their first states.
    fn is_start(&self) -> bool;

    /// Whether the last step changed the part, or may have.
    fn has_touched(&self, part: PartId) -> bool;

    /// Those parts, in order.
    fn touched(&self) -> &[PartId];

    /// The question's events that the last step did, in order.
    fn sightings(&self) -> &[Sighting];

    /// The last step's label. A monitor that is shown adds its own state.
    fn effect(&mut self) -> &mut Effect;
}

impl<P: ?Sized + Atomic> Observed for Network<P> {
    fn part_count(&self) -> usize {
        self.parts.len()
    }

    fn state(&self, part: PartId) -> State {
        let shown = &self.effect.states;
        match shown.binary_search_by_key(&part, |(part, _)| *part) {
            Ok(place) => shown[place].1.clone(),
            Err(_) => self.parts[part.index()].state(),
        }
    }

    fn is_start(&self) -> bool {
        self.is_starting
    }

    fn has_touched(&self, part: PartId) -> bool {
        self.touched.binary_search(&part).is_ok()
    }

    fn touched(&self) -> &[PartId] {
        &self.touched
    }

    fn sightings(&self) -> &[Sighting] {
        &self.seen
    }

    fn effect(&mut self) -> &mut Effect {
        &mut self.effect
    }
}
