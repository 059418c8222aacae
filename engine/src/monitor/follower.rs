//! Monitors that look for one run: one that leaves a given trajectory, or one that has an event.

use ffdevs_trees::internal::{AmountInternals, Legend};
use ffdevs_trees::{Ending, State, Step, Value};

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
                && are_alike(given.states(), states, is_same_state)
                && are_alike(given.outputs(), sent, is_same_value)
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

/// Whether two lists have the same names, and items that `is_same` takes for the same.
fn are_alike<'a, T: 'a>(
    given: impl ExactSizeIterator<Item = (&'a str, &'a T)>,
    found: impl ExactSizeIterator<Item = (&'a str, &'a T)>,
    is_same: fn(&T, &T) -> bool,
) -> bool {
    given.len() == found.len() && given.zip(found).all(|(a, b)| a.0 == b.0 && is_same(a.1, b.1))
}

fn is_same_state(given: &State, found: &State) -> bool {
    match found.has_amount() {
        true => {
            given.name() == found.name()
                && are_alike(given.variables(), found.variables(), is_same_value)
        }
        false => given == found,
    }
}

/// An uncertain amount is one label for all its values, so it makes no other trajectory.
fn is_same_value(given: &Value, found: &Value) -> bool {
    match (found, given.as_items().zip(found.as_items())) {
        (Value::Amount(amount), _) => amount.as_constant().is_none() || amount.shown() == *given,
        (_, Some((ours, theirs))) if found.has_amount() => {
            ours.len() == theirs.len()
                && ours.iter().zip(&**theirs).all(|(a, b)| is_same_value(a, b))
        }
        _ => given == found,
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
