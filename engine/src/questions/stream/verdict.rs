//! The search for the verdict of a stream. It is that of `check`, made a window at a time.

use ffdevs_trees::internal::Legend;
use ffdevs_trees::{Ending, Trajectory};

use super::plan::{Bound, Purpose};
use super::track::{Round, Track};
use crate::questions::check::{Check, Claim};
use crate::questions::explorer::Explorer;
use crate::questions::rules::Gathered;
use crate::questions::survey::{Again, Question, Survey};
use crate::questions::warnings::Signs;
use crate::scenario::ScenarioError;
use crate::schedulers::{Devs, Run};
use crate::search::Growth;
use crate::step::{Finding, Wait};
use crate::time::choice;

/// The nodes that the verdict on so many rows of a file may take. With more, the reductions are likely
/// to pay, which need the whole file.
fn budget(rows: usize) -> usize {
    10_000 + 20 * rows
}

pub(super) struct VerdictSearch {
    pub(super) track: Track,
    pub(super) found: Gathered,
    /// The last stretch of a run that violates the claim.
    example: Option<Trajectory>,
    pub(super) has_given_up: bool,
}

struct Listening<'a> {
    legend: &'a Legend,
    found: &'a mut Gathered,
    /// The claim, if one run of each kind settles all that is asked.
    settled_by: Option<&'a Claim>,
    most_nodes: usize,
    wait: Wait,
}

impl Question for Listening<'_> {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Waiting(wait) => self.wait = self.wait.and(*wait),
            _ => self.found.add(self.legend, finding),
        }
    }

    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        self.settled_by.is_some_and(|claim| claim.is_settled(endings))
    }

    fn gives_up(&mut self, growth: Growth) -> bool {
        growth.nodes > self.most_nodes
    }
}

fn limits(bound: &Bound) -> [Option<ffdevs_intervals::Duration>; 2] {
    if let Bound::Rule(rule) = bound { rule.form.limits() } else { [None; 2] }
}

impl VerdictSearch {
    pub(super) fn new(bound: &Bound) -> Self {
        let (track, example, has_given_up) = Default::default();
        Self { track, found: Gathered::new(limits(bound)), example, has_given_up }
    }

    /// Searches as far as the window allows, in a log that has had so many rows.
    pub(super) fn advance(
        &mut self,
        round: &Round<'_>,
        rows: usize,
        signs: Option<&Signs>,
    ) -> Survey {
        let (shared, monitor) = (round.shared, round.for_verdict());
        let most_nodes = if shared.purpose == Purpose::Verdict { budget(rows) } else { usize::MAX };
        let mut question = Listening {
            legend: &round.plan.legend,
            found: &mut self.found,
            settled_by: Some(&shared.claim).filter(|_| limits(&shared.bound) == [None; 2]),
            most_nodes,
            wait: Wait::NONE,
        };
        let survey = round.advance((&mut self.track, &*monitor), &mut question, signs);
        self.track.wait = question.wait;
        self.has_given_up |= survey.extent.nodes > most_nodes;
        let violating = shared.claim.violating();
        if self.example.is_none() && !self.has_given_up && survey.endings.contains(&violating) {
            self.example = round.run_to(&self.track, &*monitor, &violating);
        }
        survey
    }

    /// The answer, given the survey of the last round.
    pub(super) fn conclude(self, round: &Round<'_>, survey: Survey) -> Check {
        let Round { explorer, shared, plan } = round;
        let parts = match &shared.bound {
            Bound::Rule(rule) => std::slice::from_ref(&rule.part),
            Bound::Property(parts) => parts,
        };
        let mut check = explorer.conclude(plan, &shared.claim, parts, survey);
        check.violation = self.example.map(Box::new);
        if let Bound::Rule(_) = shared.bound {
            self.found.complete(&mut check);
        }
        check
    }
}

/// What the other ffdevs crates need of an [`Explorer`] that has the whole scenario of a stream.
#[easy_ext::ext(ExplorerStreams)]
pub impl Explorer<'_> {
    /// The check of that stream, whose violation is now a whole run with a whole witness.
    fn with_whole_violation(&self, mut check: Check) -> Result<Check, ScenarioError> {
        let (claim, explorer) = (check.claim.clone(), self.for_witness());
        let (plan, bound) = explorer.plan_claim(&claim)?;
        let (monitor, violating, guard) =
            (bound.until_settled(), claim.violating(), explorer.guard());
        // One run costs far less than a search that records its graph, and often will do.
        let (times, draws) = (choice::midpoints(&plan.legend), choice::Given(&plan.legend, None));
        let middle =
            Run::new(&plan, &guard, self.parts(), times, draws).watched_by(Some(&*monitor));
        let run =
            middle.into_trajectory().ok().filter(|run| *run.ending() == violating).or_else(|| {
                let devs = || Devs::new(&plan, &*monitor).for_unions(self.joins(&plan));
                let question = &mut Again(std::slice::from_ref(&violating));
                let (builder, found) = explorer.pass(&plan, &devs, question, usize::MAX).1?;
                Some(builder.run_to(found.into_iter().find(|(own, _)| *own == violating)?.1?))
            });
        if let Some(run) = run {
            check.violation = Some(self.for_showing(&plan, &claim, run).into());
        }
        Ok(check)
    }
}
