//! Looks for a run with an outcome that an enclosure has, by bisecting what was measured.

use std::collections::VecDeque;

use fastrand::Rng;
use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Ending, Trajectory, Witness};

use super::region::Region;
use crate::limits::LimitGuard;
use crate::questions::check::Claim;
use crate::questions::explorer::Explorer;
use crate::questions::survey::Again;
use crate::time::choice;

/// The random points that are tried in each region.
const JOLTS: usize = 4;

impl Explorer<'_> {
    /// A single run that ends so, where runs end at the claim's first hit.
    ///
    /// A region whose enclosure lacks that ending has no such run. In any other, a few runs are
    /// tried, and then its halves.
    pub(crate) fn seek(
        &self,
        legend: &Legend,
        claim: &Claim,
        wanted: &Ending,
        guard: &LimitGuard,
    ) -> Option<Trajectory> {
        let dice = &mut Rng::with_seed(0);
        let fits = |point: &Witness, dice: &mut Rng| {
            self.attempt(point, Some(claim), dice).filter(|run| run.ending() == wanted)
        };
        let mut regions = VecDeque::from([Region::whole(self, legend)]);
        for turn in 0..=self.refine {
            // Going only deep could follow one false lead for ever, and only wide never gets narrow.
            let region = if turn % 2 == 0 { regions.pop_front() } else { regions.pop_back() }?;
            let Some(narrowed) = region.narrowed(self.model) else { continue };
            let explorer = narrowed.explorer(self);
            let Ok(mut plan) = explorer.plan_by_method() else { continue };
            let middle = region.centred(choice::midpoints(&plan.legend));
            if let Some(run) = fits(&middle, dice) {
                return Some(run);
            }
            let claim = claim.of(explorer.model);
            let bound = explorer.bind(&mut plan, &claim).ok().filter(|_| guard.look().is_none())?;
            let question = &mut Again(std::slice::from_ref(wanted));
            let survey = explorer.refine(0).observe(&plan, &*bound.until_settled(), question);
            let Some(example) = survey.example else { continue };
            let last = example.steps().next_back().filter(|_| *wanted == Ending::Settled);
            let unknowns =
                region.unknowns(legend, last.map_or(legend.until.into(), |step| step.time().max));
            let guess = example.guess().map(|guess| region.centred(guess.clone()));
            let mut points = Vec::from_iter(guess.clone());
            for place in 0..JOLTS {
                let mut point =
                    guess.as_ref().filter(|_| place % 2 == 0).unwrap_or(&middle).clone();
                for &unknown in unknowns.iter().take(2 << place) {
                    region.jolt(legend, &mut point, unknown, dice);
                }
                points.push(point);
            }
            if let Some(run) = points.iter().find_map(|point| fits(point, dice)) {
                return Some(run);
            }
            regions.extend(region.bisect(&unknowns).into_iter().flatten());
        }
        None
    }
}
