//! Tries single runs, to find one that follows a trajectory of an enclosure.

use fastrand::Rng;
use ffdevs_intervals::{Interval, Seconds};
use ffdevs_trees::internal::{PartId, TrajectoryCover};
use ffdevs_trees::{Ending, Step, Trajectory, Witness};

use super::region::Region;
use crate::questions::check::Claim;
use crate::questions::explorer::Explorer;
use crate::schedulers::Run;
use crate::time::{Draws, choice};

/// The delays and choices of a guess, made to fit, and random ones where it has none.
///
/// A delay that is computed from an interval is a window in an enclosure, and is none in a run.
struct GuessedDraws<'a> {
    parts: &'a [String],
    guess: &'a Witness,
    dice: &'a mut Rng,
}

impl Draws for GuessedDraws<'_> {
    fn delay(&mut self, part: PartId, earlier: usize, window: Interval) -> Seconds {
        let guessed = choice::nth(&self.guess.delays, &self.parts[part.index()], earlier);
        let any = [window.min, window.min.midpoint(window.max), window.max][self.dice.usize(..3)];
        guessed.map_or(any, |length| length.clamp(window.min, window.max))
    }

    fn choice(&mut self, part: PartId, earlier: usize, among: usize) -> usize {
        let guessed = choice::nth(&self.guess.choices, &self.parts[part.index()], earlier);
        guessed.filter(|&answer| answer < among).unwrap_or_else(|| self.dice.usize(..among))
    }
}

impl Explorer<'_> {
    /// The same trajectory, with a witness if it had none and a replay shows that it can happen.
    ///
    /// Only the interval method gives trajectories without one. It tries as many runs as
    /// [`refine`](Self::refine) allows; where none follows the trajectory, one may still exist.
    pub fn confirm(&self, trajectory: Trajectory) -> Trajectory {
        self.run_along(&trajectory).into_iter().fold(trajectory, Trajectory::with_witness)
    }

    /// It starts from times that put the steps in order. Then it moves the measurements before the
    /// step at which the run leaves the trajectory, and keeps what gets no less far.
    fn run_along(&self, trajectory: &Trajectory) -> Option<Witness> {
        let (guess, legend) = (trajectory.guess()?, self.plain_plan().ok()?.legend);
        let (region, dice) = (Region::whole(self, &legend), &mut Rng::with_seed(0));
        let (mut best, mut farthest) = (region.centred(guess.clone()), 0);
        let (mut tried, guard) = (best.clone(), self.guard());
        for _ in 0..=self.refine {
            if let Some(run) = self.attempt(&tried, None, dice) {
                if trajectory.covers(&run) {
                    return run.witness().cloned();
                }
                let shared = trajectory.shared_with(&run);
                if shared >= farthest {
                    (best, farthest) = (tried, shared);
                }
            }
            let parting = trajectory.steps().map(Step::time).nth(farthest.saturating_sub(1));
            let unknowns =
                region.unknowns(&legend, parting.map_or(legend.until.into(), |time| time.max));
            if unknowns.is_empty() || guard.look().is_some() {
                break;
            }
            tried = best.clone();
            for _ in 0..dice.usize(1..=3) {
                // The first few are by far the likeliest to matter.
                let among = unknowns.len().min(2 << dice.usize(..4));
                let among = if dice.u8(..8) == 0 { unknowns.len() } else { among };
                region.jolt(&legend, &mut tried, unknowns[dice.usize(..among)], dice);
            }
        }
        None
    }

    /// The single run at a guess, if the scenario allows that. With a claim, it ends at its first hit.
    pub(crate) fn attempt(
        &self,
        guess: &Witness,
        claim: Option<&Claim>,
        dice: &mut Rng,
    ) -> Option<Trajectory> {
        let pinned = self.pinned(Some(guess)).ok()?;
        let explorer = pinned.explorer(self);
        let (mut plan, guard) = (explorer.plain_plan().ok()?, self.guard());
        let claim = claim.map(|claim| claim.of(explorer.model));
        let monitor = match &claim {
            Some(claim) => Some(explorer.bind(&mut plan, claim).ok()?.until_settled()),
            None => explorer.shown_rule(&mut plan).ok()?.map(|rule| Box::new(rule) as _),
        };
        let times = pinned.sign(choice::checked(&plan.legend, guess).ok()?);
        let draws = GuessedDraws { parts: &plan.legend.parts, guess, dice };
        let run = Run::new(&plan, &guard, explorer.parts(), times, draws);
        let run = run.watched_by(monitor.as_deref()).into_trajectory().ok()?;
        Some(if *run.ending() == Ending::Settled {
            explorer.with_whole_witness(&plan, run)
        } else {
            run
        })
    }
}
