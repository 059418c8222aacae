//! What a back end drives: rules that take a branch from one node to the next.

use ffdevs_intervals::Interval;
use ffdevs_trees::record::{PartId, Record};
use ffdevs_trees::{Ending, State, Value};

use crate::Atomic;
use crate::image::{Image, Progress, Sketch};
use crate::network::Network;
use crate::timeline::Trace;

/// Settles a question that is open. A back end sees to it that each answer is given in some branch.
pub(crate) trait Chooser {
    fn choose(&mut self) -> bool;

    /// `false` if an earlier branch of this node has already reported what precedes the first choice.
    fn is_first(&self) -> bool {
        true
    }

    /// Is shown the step so far, whenever model code is about to run or to go on. If that code
    /// kills its process, this is all that is known of the step.
    #[inline]
    fn learn(&mut self, _trace: &Trace) {}
}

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

/// What a step has shown about the user's question. It is true of some run.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Finding {
    /// The part can be in this state at any one of these times, once all steps are over.
    Holds(PartId, State, Interval),
    /// The property can hit, or can miss, at any one of these times, once all steps are over.
    Hits(bool, Interval),
    /// An instant is over without a hit, but the property would hit without that instant's events.
    HitsBetweenInstants,
    /// What becomes of some runs after the horizon.
    Later(crate::look_ahead::Sequel),
    /// This can leave the model, by the output port at this place, at any one of these times.
    Sent(u32, Value, Interval),
    /// One event can follow another after this long.
    Delay(Interval),
    /// An event can have waited this long for the other, when the run ends.
    Unanswered(Interval),
    /// An output task can turn out so, in real time.
    Task(Box<crate::real_time::Fate>),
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
    fn trace(&self) -> &Trace;

    /// How far it has come, if it can take its next step straight after [`save`](Self::save), with
    /// no load.
    fn resumes_at(&self) -> Option<Progress> {
        None
    }

    /// Writes down where it stands, after it has moved.
    fn save(&mut self, sketch: &mut Sketch);

    /// Goes to where an image stands, whatever it has done since the last one.
    fn load(&mut self, image: &Image);

    /// The edge that the last step or ending makes.
    fn record<'a, P: ?Sized>(&'a self, network: &'a Network<P>) -> Record<'a> {
        let trace = self.trace();
        Record {
            rows: &trace.rows,
            effect: &network.effect,
            notes: &trace.notes,
            timing: trace.timing(),
        }
    }
}
