//! A search for a question that needs no count, and so no graph beyond what a witness needs.

use std::ops::ControlFlow;

use ffdevs_trees::internal::{EdgeId, PartId};
use ffdevs_trees::{Ending, Trajectory};

use super::explorer::{Backend, Explorer};
use super::extent::Extent;
use crate::limits::LimitGuard;
use crate::monitor::{Continuations, Goal};
use crate::scenario::Plan;
use crate::schedulers::{Devs, Scheduler};
use crate::search::{Listener, Merge, SearchOptions, Searched};
use crate::step::Finding;

/// A search of more nodes keeps only its frontier. If it then needs a witness, it runs again as
/// far as that.
const MOST_RECORDED: usize = 20_000;

/// What a question does with a search.
pub(crate) trait Question {
    fn finding(&mut self, _finding: Finding) {}

    /// Whether it wants to see a run that ends so, where one does.
    fn wants(&self, _ending: &Ending) -> bool {
        false
    }

    /// Whether an earlier search has answered it, and this one is only for a run to show.
    fn is_repeated(&self) -> bool {
        false
    }

    /// Whether these endings, which are all different, settle it.
    fn is_settled(&self, _endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        false
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) extent: Extent,
    /// The different ways in which runs end.
    pub(crate) endings: Vec<Ending>,
    /// A run that the question wanted.
    pub(crate) example: Option<Trajectory>,
    /// What becomes of the runs that reach the horizon, if the plan looks ahead.
    pub(crate) continuations: Continuations,
}

/// What a search has heard.
#[derive(Default)]
struct Collected {
    /// Each different ending, with its first edge.
    endings: Vec<(Ending, Option<EdgeId>)>,
    continuations: Continuations,
}

fn is_failure(ending: &Ending) -> bool {
    matches!(ending, Ending::Failed(_))
}

impl Survey {
    /// What a search found, with no runs to show.
    fn of(plan: &Plan<'_>, searched: &Searched, found: &Collected) -> Self {
        let endings: Vec<_> = found.endings.iter().map(|(ending, _)| ending.clone()).collect();
        let limit = endings
            .iter()
            .find_map(|ending| if let Ending::Cut(limit) = ending { Some(*limit) } else { None });
        let extent = Extent {
            nodes: searched.nodes,
            limit,
            has_failed: endings.iter().any(is_failure),
            failures: Vec::new(),
            is_enclosure: plan.legend.encloses,
        };
        let continuations = found
            .continuations
            .concluded(searched.is_exhausted && extent.is_complete(), searched.has_cycle);
        Self { extent, endings, example: None, continuations }
    }
}

/// A question, in a search that swaps the timers of symmetric parts.
struct SymmetricQuestion<'a> {
    plan: &'a Plan<'a>,
    question: &'a mut dyn Question,
}

impl Question for SymmetricQuestion<'_> {
    fn finding(&mut self, finding: Finding) {
        let Finding::Holds(part, state, time) = finding else {
            return self.question.finding(finding);
        };
        self.plan.family(part).for_each(|peer| {
            self.question.finding(Finding::Holds(PartId::new(peer), state.clone(), time))
        });
    }

    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        let endings: Vec<_> = endings.collect();
        endings.iter().copied().any(is_failure)
            || self.question.is_settled(&mut endings.into_iter())
    }
}

/// Keeps the first edge of each different ending.
struct Endings<'a> {
    question: &'a mut dyn Question,
    found: Collected,
    looks_ahead: bool,
}

impl Listener for Endings<'_> {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Later(continuation) => self.found.continuations.add(continuation),
            _ => self.question.finding(finding),
        }
    }

    fn looks_ahead(&self) -> bool {
        // Once some run has hit and another never will, nothing can change the verdict.
        let is_final = |(ending, _): &(Ending, _)| {
            is_failure(ending)
                || (*ending == Ending::Settled && self.found.continuations.can_stay_quiet)
        };
        self.looks_ahead && !self.found.endings.iter().any(is_final)
    }

    fn ending(&mut self, ending: &Ending, edge: Option<EdgeId>) -> ControlFlow<()> {
        let found = &mut self.found.endings;
        let is_full = matches!(ending, Ending::Failed(_)) && found.len() >= Extent::MOST_FAILURES;
        if is_full || found.iter().any(|(known, _)| known == ending) {
            return ControlFlow::Continue(());
        }
        found.push((ending.clone(), edge));
        let is_settled = self.question.is_settled(&mut found.iter().map(|(ending, _)| ending));
        if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Stops the search once all of these endings have been seen.
pub(super) struct Again<'a>(pub(super) &'a [Ending]);

impl Question for Again<'_> {
    fn wants(&self, ending: &Ending) -> bool {
        self.0.contains(ending)
    }

    fn is_repeated(&self) -> bool {
        true
    }

    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        endings.filter(|ending| self.0.contains(ending)).count() == self.0.len()
    }
}

impl Explorer<'_> {
    /// A survey of the runs of Parallel DEVS.
    pub(crate) fn observe(
        &self,
        plan: &Plan<'_>,
        goal: Goal<'_>,
        question: &mut dyn Question,
    ) -> Survey {
        let for_unions = self.unions && !plan.legend.encloses;
        let plain = |explorer: &Self, question: &mut dyn Question| {
            explorer.survey(plan, &|| Devs::new(plan, goal).for_unions(for_unions), question)
        };
        // Only the clone back end can tell whether two parts are in the same state.
        let symmetric = if self.can_reduce(plan) && self.backend == Backend::Clone {
            plan.find_symmetric(self.model, goal.parts())
        } else {
            Vec::new()
        };
        if symmetric.is_empty() {
            return plain(self, question);
        }
        let plan = &Plan { symmetric, ..plan.with_rows(plan.rows_by_clock.clone()) };
        let (searched, found) = self.pass(
            plan,
            &|| Devs::new(plan, goal).for_unions(for_unions),
            &mut SymmetricQuestion { plan, question },
            0,
        );
        let mut survey = Survey::of(plan, &searched, &found);
        if survey.extent.has_failed {
            return plain(self, question);
        }
        // Timers were swapped along the way, so a run to show has to be found without symmetric parts.
        let wanted: Vec<_> =
            survey.endings.iter().filter(|ending| question.wants(ending)).cloned().collect();
        if !wanted.is_empty() {
            survey.example = plain(&self.for_witness(), &mut Again(&wanted)).example;
        }
        survey
    }

    fn pass<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        question: &mut dyn Question,
        most_recorded: usize,
    ) -> (Searched, Collected) {
        let looks_ahead = plan.looks_ahead && !question.is_repeated();
        let mut endings = Endings { question, found: Collected::default(), looks_ahead };
        let guard = LimitGuard::new(self.limits.clone());
        let options = SearchOptions {
            legend: &plan.legend,
            guard: &guard,
            merge: Merge::Layers { unions: self.unions },
            most_recorded,
        };
        (self.search(options, scheduler, &mut endings), endings.found)
    }

    /// Whether some run ends as [`Ending::Settled`]. `None` if an incomplete search has found none.
    pub(crate) fn can_settle<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
    ) -> Option<bool> {
        let (searched, found) = self.pass(plan, scheduler, &mut Again(&[Ending::Settled]), 0);
        let Survey { extent, endings, .. } = Survey::of(plan, &searched, &found);
        Some(endings.contains(&Ending::Settled)).filter(|&can| can || extent.is_complete())
    }

    pub(crate) fn survey<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        question: &mut dyn Question,
    ) -> Survey {
        let (mut searched, mut found) = self.pass(plan, scheduler, question, MOST_RECORDED);
        let Survey { mut extent, endings, continuations, .. } = Survey::of(plan, &searched, &found);
        let wanted: Vec<_> = endings
            .iter()
            .filter(|ending| is_failure(ending) || question.wants(ending))
            .cloned()
            .collect();
        if searched.builder.is_none() && !wanted.is_empty() {
            (searched, found) =
                self.for_witness().pass(plan, scheduler, &mut Again(&wanted), usize::MAX);
        }
        let edges = found
            .endings
            .into_iter()
            .filter(|(ending, _)| wanted.contains(ending))
            .filter_map(|(_, edge)| edge);
        let runs = edges.filter_map(|edge| Some(searched.builder.as_ref()?.run_to(edge)));
        let (failures, examples): (Vec<_>, Vec<_>) = runs.partition(|run| is_failure(run.ending()));
        extent.failures = failures.into_iter().map(|failure| self.confirm(failure)).collect();
        Survey { extent, endings, example: examples.into_iter().next(), continuations }
    }
}
