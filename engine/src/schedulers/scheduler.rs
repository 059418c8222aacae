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
    /// The branch has reached a node.
    Moved,
    /// The branch's runs end here.
    Ended(Ending),
    /// The choices made lead nowhere. There is nothing to record.
    Impossible,
    /// The next step hangs on rows that are not known yet. The node is kept as it was.
    Waits,
}

/// Decides what happens next, and when.
///
/// The parts are kept apart from it, in a [`Network`]. A scheduler's state is plain data that can
/// be stored and sent, but a part may be a C library that only a fork can copy.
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

    /// The branch's progress, if this scheduler can take another step straight after
    /// [`save`](Self::save), with no load. A back end may then run ahead.
    fn resumes_at(&self) -> Option<Progress> {
        None
    }

    /// Is told whether the nodes of its next steps will have no others to merge with.
    fn set_alone(&mut self, _is_alone: bool) {}

    /// Encodes the node that the last step has reached.
    fn save(&mut self, encoder: &mut StateEncoder);

    /// Returns to a saved node, whatever steps were taken meanwhile.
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
