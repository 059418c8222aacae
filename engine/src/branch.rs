//! One branch of an exploration, and its symbolic step. Every back end drives this.

use ffdevs_trees::record::{PartId, Record};
use ffdevs_trees::{Ending, State};

use crate::Atomic;
use crate::network::Network;
use crate::plan::Plan;
use crate::timeline::{Chooser, Next, Timeline};

/// What became of a branch that was asked to take a step.
pub(crate) enum Outcome {
    /// It stands at a new node.
    Moved,
    /// Its trajectories end.
    Ended(Ending),
    /// The choices made lead nowhere. There is nothing to record.
    Impossible,
}

pub(crate) struct Branch<P: ?Sized> {
    pub(crate) network: Network<P>,
    pub(crate) timeline: Timeline,
}

/// Entering the first states asks no question.
struct NoChoice;

impl Chooser for NoChoice {
    fn choose(&mut self) -> bool {
        unreachable!("no transition runs at the start")
    }
}

impl<P: ?Sized + Atomic> Branch<P> {
    pub(crate) fn new(plan: &Plan<'_>, parts: Vec<Box<P>>) -> Self {
        Self { network: Network::new(parts), timeline: Timeline::new(plan) }
    }

    /// Enters the first states. `show` gives the state of each part.
    pub(crate) fn start(
        &mut self,
        plan: &Plan<'_>,
        show: impl FnMut(PartId, &P) -> State,
    ) -> Outcome {
        self.transit(plan, show, |network, timeline| {
            network.start(&mut timeline.timers(&mut NoChoice))
        })
    }

    /// Takes the step that `chooser` picks. `show` gives the new state of each part that it touches.
    pub(crate) fn step(
        &mut self,
        plan: &Plan<'_>,
        chooser: &mut impl Chooser,
        show: impl FnMut(PartId, &P) -> State,
    ) -> Outcome {
        self.network.rest();
        match self.timeline.select(plan, chooser) {
            Next::Impossible => Outcome::Impossible,
            Next::End => Outcome::Ended(Ending::Horizon),
            Next::Step => {
                let trace = &mut self.timeline.trace;
                let (rows, due) = (std::mem::take(&mut trace.rows), std::mem::take(&mut trace.due));
                let outcome = self.transit(plan, show, |network, timeline| {
                    network.step(plan, &rows, &due, &mut timeline.timers(chooser))
                });
                (self.timeline.trace.rows, self.timeline.trace.due) = (rows, due);
                outcome
            }
        }
    }

    fn transit(
        &mut self,
        plan: &Plan<'_>,
        show: impl FnMut(PartId, &P) -> State,
        transitions: impl FnOnce(&mut Network<P>, &mut Timeline) -> Result<(), String>,
    ) -> Outcome {
        let done = self.network.guarded(&plan.legend, |network| {
            transitions(network, &mut self.timeline)?;
            network.show_states(show);
            Ok(())
        });
        if let Err(failure) = done {
            return Outcome::Ended(Ending::Failed(failure));
        }
        self.timeline.forget(plan);
        Outcome::Moved
    }

    /// The edge that the last step or ending makes.
    pub(crate) fn record(&self) -> Record<'_> {
        let trace = &self.timeline.trace;
        Record {
            rows: &trace.rows,
            effect: &self.network.effect,
            notes: &trace.notes,
            timing: trace.timing(),
        }
    }
}
