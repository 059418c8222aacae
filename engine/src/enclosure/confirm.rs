//! Looks for a run that follows a trajectory of an enclosure.

use crate::{Explorer, Trajectory};

impl Explorer<'_> {
    /// The same trajectory, with a witness if it had none and a replay shows that it can happen.
    ///
    /// Only the interval method gives trajectories without one. Where none is found, the
    /// trajectory may still be possible.
    pub fn confirm(&self, trajectory: Trajectory) -> Trajectory {
        let run = trajectory.guess().and_then(|guess| self.replay(guess).ok());
        match run.filter(|run| trajectory.covers(run)).as_ref().and_then(Trajectory::witness) {
            Some(witness) => trajectory.with_witness(witness.clone()),
            None => trajectory,
        }
    }
}
