//! Looks for a second trajectory by following a first. No branch is followed once it differs.

use ffdevs_trees::internal::{Effect, Legend, RowId};
use ffdevs_trees::{Ending, Step};

use crate::model::Atomic;
use crate::monitor::Goal;
use crate::scenario::Plan;
use crate::schedulers::{Devs, Outcome, Scheduler, Show};
use crate::step::Network;
use crate::time::{Chooser, CurrentStep, EncodedState, StateEncoder};

/// Ends a branch as [`Ending::Settled`] where it leaves the given steps. A node remembers how many
/// of them it has taken.
pub(super) struct Follower<'a> {
    devs: Devs<'a>,
    legend: &'a Legend,
    steps: &'a [Step<'a>],
}

impl<'a> Follower<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, steps: &'a [Step<'a>], unions: bool) -> Self {
        let mut devs = Devs::new(plan, Goal::Trajectories).for_unions(unions);
        *devs.memory() = vec![0];
        Self { devs, legend: &plan.legend, steps }
    }

    fn is_label_of(&self, step: Step<'_>, rows: &[RowId], effect: &Effect) -> bool {
        let Legend { parts, outputs, .. } = self.legend;
        let states = effect.states.iter().map(|(part, state)| (&*parts[part.index()], state));
        let sent = effect.outputs.iter().map(|(port, value)| (&*outputs[*port as usize], value));
        step.inputs().eq(rows.iter().map(|row| row.index() + 1))
            && step.timeouts().eq(effect.timeouts.iter().map(|part| &*parts[part.index()]))
            && step.states().eq(states)
            && step.outputs().eq(sent)
    }
}

impl Scheduler for Follower<'_> {
    fn start<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        show: impl Show<P>,
    ) -> Outcome {
        self.devs.start(network, show)
    }

    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        let expected = self.steps.get(self.devs.memory()[0] as usize).copied();
        let outcome = self.devs.step(network, chooser, show);
        let differs = match outcome {
            Outcome::Moved => !expected
                .is_some_and(|step| self.is_label_of(step, &self.current().rows, &network.effect)),
            Outcome::Ended(Ending::Horizon) => expected.is_some(),
            _ => false,
        };
        self.devs.memory()[0] += i64::from(matches!(outcome, Outcome::Moved));
        if differs { Outcome::Ended(Ending::Settled) } else { outcome }
    }

    fn current(&self) -> &CurrentStep {
        self.devs.current()
    }

    fn save(&mut self, encoder: &mut StateEncoder) {
        self.devs.save(encoder);
    }

    fn load(&mut self, encoded: &EncodedState) {
        self.devs.load(encoded);
    }
}
