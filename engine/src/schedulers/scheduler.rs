//! What a back end drives: rules that take a branch from one node to the next.

use ffdevs_trees::internal::{PartId, Record};
use ffdevs_trees::{Ending, State};

use crate::model::Atomic;
use crate::step::Network;
use crate::time::{Chooser, CurrentStep, EncodedState, Progress, StateEncoder};

/// Gives the state of a part that a step has touched. A back end copies the part at that moment.
pub(crate) trait Show<P: ?Sized>: FnMut(PartId, &P) -> State {}

impl<P: ?Sized, F: FnMut(PartId, &P) -> State> Show<P> for F {}

/// What became of a branch that was asked to take a step.
pub(crate) enum Outcome {
    /// It stands at a new node.
    Moved,
    /// Its trajectories end.
    Ended(Ending),
    /// The choices made lead nowhere. There is nothing to record.
    Impossible,
}

/// Decides what happens next, and when. The parts are kept apart from it, in a [`Network`]: it is
/// plain data that can be stored and sent, and they need not be.
pub(crate) trait Scheduler: Send {
    /// Enters the first states. It is called once, on a new scheduler and a new network.
    fn start<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        show: impl Show<P>,
    ) -> Outcome;

    /// Takes the step that `chooser` picks.
    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome;

    /// What the last step or ending did.
    fn current(&self) -> &CurrentStep;

    /// How far it has come, if it can take its next step straight after [`save`](Self::save), with
    /// no load.
    fn resumes_at(&self) -> Option<Progress> {
        None
    }

    /// Writes down where it stands, after it has moved.
    fn save(&mut self, encoder: &mut StateEncoder);

    /// Goes to where an encoded state stands, whatever it has done since the last one.
    fn load(&mut self, encoded: &EncodedState);

    /// The edge that the last step or ending makes.
    fn record<'a, P: ?Sized>(&'a self, network: &'a Network<P>) -> Record<'a> {
        let current = self.current();
        Record {
            rows: &current.rows,
            effect: &network.effect,
            notes: &current.notes,
            timing: current.timing(),
        }
    }
}
