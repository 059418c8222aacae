//! Lets the steps of a single run share what repeats in their labels, as the edges of a graph do.

use std::sync::Arc;

use ffdevs_trees::State;
use ffdevs_trees::internal::Effect;
use foldhash::HashSet;

/// The different effects and states that a run has had.
#[derive(Default)]
pub(super) struct SharedEffects {
    effects: HashSet<Arc<Effect>>,
    states: HashSet<State>,
}

impl SharedEffects {
    /// A copy of the effect, which takes new memory only for what no earlier step had.
    pub(super) fn share(&mut self, effect: &Effect) -> Arc<Effect> {
        if let Some(known) = self.effects.get(effect) {
            return known.clone();
        }
        let mut copy = effect.clone();
        for (_, state) in &mut copy.states {
            match self.states.get(state) {
                Some(known) => state.clone_from(known),
                None => _ = self.states.insert(state.clone()),
            }
        }
        let copy = Arc::new(copy);
        self.effects.insert(copy.clone());
        copy
    }
}
