//! Holds runs against the trajectories of an enclosure.

use crate::record::Event;
use crate::{Ending, Trajectory};

/// The line that marks an answer of the interval method.
pub const ENCLOSURE: &str = "ENCLOSURE: all that can happen is here, and perhaps some that cannot.";

impl Trajectory {
    /// Whether it is of the interval method. Its times and values then hold those of every run
    /// that follows it, and no run need follow it unless it has a [witness](Self::witness).
    pub fn is_enclosure(&self) -> bool {
        self.legend.encloses
    }

    /// How many of its first events, the start included, a run follows.
    #[doc(hidden)]
    pub fn shared_with(&self, run: &Self) -> usize {
        let pairs = self.events.iter().zip(&run.events);
        pairs.take_while(|(ours, theirs)| ours.covers(theirs)).count()
    }

    /// Whether a single run follows it, as far as it goes.
    pub fn covers(&self, run: &Self) -> bool {
        let is_as_long = self.events.len() == run.events.len();
        self.shared_with(run) == self.events.len()
            && match self.ending() {
                Ending::Cut(_) | Ending::Settled => true,
                Ending::Failed(_) => {
                    is_as_long && self.ending() == run.ending() && self.last.covers(&run.last)
                }
                Ending::Horizon => is_as_long && *run.ending() == Ending::Horizon,
            }
    }
}

impl Event {
    fn covers(&self, other: &Self) -> bool {
        self.time.contains(other.moment) && self.rows == other.rows && self.effect == other.effect
    }
}
