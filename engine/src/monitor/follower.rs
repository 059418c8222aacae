//! Monitors that look for one run: one that leaves a given trajectory, or one that has an event.

use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Ending, Step};

use super::branch::Branch;
use super::observed::Observed;
use super::seam::Monitor;

/// Ends a run as [`Ending::Settled`] where it leaves the given steps.
#[derive(Clone)]
pub(crate) struct Follower<'a> {
    steps: &'a [Step<'a>],
    taken: usize,
}

impl<'a> Follower<'a> {
    pub(crate) fn new(steps: &'a [Step<'a>]) -> Self {
        Self { steps, taken: 0 }
    }
}

impl Monitor for Follower<'_> {
    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        if step.is_start() {
            return None;
        }
        let (Legend { parts, outputs, .. }, effect) = (&*branch.plan().legend, &*step.effect());
        let states = effect.states.iter().map(|(part, state)| (&*parts[part.index()], state));
        let sent = effect.outputs.iter().map(|(port, value)| (&*outputs[*port as usize], value));
        let is_same = self.steps.get(self.taken).is_some_and(|given| {
            given.inputs().eq(branch.rows().iter().map(|row| row.index() + 1))
                && given.timeouts().eq(effect.timeouts.iter().map(|part| &*parts[part.index()]))
                && given.states().eq(states)
                && given.outputs().eq(sent)
        });
        self.taken += 1;
        (!is_same).then_some(Ending::Settled)
    }

    fn at_horizon(&mut self, _: &dyn Observed, _: &mut dyn Branch) -> Ending {
        if self.taken < self.steps.len() { Ending::Settled } else { Ending::Horizon }
    }

    fn save(&self, words: &mut Vec<i64>) {
        words.push(self.taken as i64);
    }

    fn load(&mut self, words: &[i64]) {
        self.taken = words[0] as usize;
    }
}

/// Ends a run as [`Ending::Settled`] at the first of these events of the matcher, given as bits.
#[derive(Clone)]
pub(crate) struct FirstSighting(pub(crate) u64);

impl Monitor for FirstSighting {
    fn after_step(&mut self, step: &mut dyn Observed, _: &mut dyn Branch) -> Option<Ending> {
        step.sightings().iter().any(|it| it.events & self.0 != 0).then_some(Ending::Settled)
    }
}
