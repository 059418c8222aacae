//! A search for a question that needs no count, and so no graph beyond what a witness needs.

use std::ops::ControlFlow;

use ffdevs_trees::internal::{Builder, EdgeId, PartId};
use ffdevs_trees::{Ending, Trajectory};

use super::explorer::{Backend, Examples, Explorer};
use super::extent::{Extent, refusal};
use super::reductions::needs_unfollowed;
use crate::monitor::{Continuations, Monitor};
use crate::scenario::Plan;
use crate::schedulers::{Devs, Scheduler, Symmetry};
use crate::search::{Growth, Listener, Merge, SearchOptions, Searched, Unions};
use crate::step::Finding;

/// A search of more nodes keeps only its frontier. If it then needs a witness, it runs again as
/// far as that.
const MOST_RECORDED: usize = 20_000;

/// What a question does with a search.
pub(crate) trait Question {
    fn finding(&mut self, _finding: Finding) {}

    /// Whether a finding would tell it nothing new. `false` is always safe.
    fn knows(&self, _finding: &Finding) -> bool {
        false
    }

    /// Whether its answer shows the values of variables or of messages.
    fn shows_values(&self) -> bool {
        false
    }

    /// Whether it wants to see a run that ends so, where one does.
    fn wants(&self, _ending: &Ending) -> bool {
        false
    }

    /// Whether the search is only for a run to show, and so needs no look ahead.
    fn is_repeated(&self) -> bool {
        false
    }

    /// Whether these endings, which are all different, settle it.
    fn is_settled(&self, _endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        false
    }

    /// Whether a search that has come so far is to stop, with no look ahead.
    fn gives_up(&mut self, _growth: Growth) -> bool {
        false
    }
}

impl Question for () {}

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

/// A search's graph, and each different ending with its first edge there.
pub(super) type Recording = (Builder, Vec<(Ending, Option<EdgeId>)>);

pub(super) fn is_failure(ending: &Ending) -> bool {
    matches!(ending, Ending::Failed(_))
}

/// Whether a search that meets this ending will give no answer: it is refused, or made again.
fn is_in_vain(ending: &Ending) -> bool {
    refusal(ending).is_some() || needs_unfollowed(ending).is_some()
}

/// Passes a question on to a reduced search, and stops that at the first failure, which may be of the
/// reduction's making. If the search swaps the timers of symmetric parts, a state that one part can be
/// in is reported for its whole family.
pub(super) struct Reduced<'a> {
    symmetry: Symmetry<'a>,
    question: &'a mut dyn Question,
}

impl<'a> Reduced<'a> {
    pub(super) fn new(question: &'a mut dyn Question) -> Self {
        Self { symmetry: Symmetry::default(), question }
    }
}

impl Question for Reduced<'_> {
    fn finding(&mut self, finding: Finding) {
        let Finding::Holds(part, state, time) = finding else {
            return self.question.finding(finding);
        };
        self.symmetry.family(part).for_each(|peer| {
            self.question.finding(Finding::Holds(PartId::new(peer), state.clone(), time))
        });
    }

    fn wants(&self, ending: &Ending) -> bool {
        self.question.wants(ending)
    }

    fn is_repeated(&self) -> bool {
        self.question.is_repeated()
    }

    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        let endings: Vec<_> = endings.collect();
        endings.iter().copied().any(is_failure)
            || self.question.is_settled(&mut endings.into_iter())
    }

    fn gives_up(&mut self, growth: Growth) -> bool {
        self.question.gives_up(growth)
    }
}

/// Listens to a search for a question, and keeps the first edge of each different ending.
struct Endings<'a> {
    question: &'a mut dyn Question,
    found: Vec<(Ending, Option<EdgeId>)>,
    continuations: Continuations,
    looks_ahead: bool,
}

impl Listener for Endings<'_> {
    fn finding(&mut self, finding: Finding) {
        match finding {
            Finding::Later(continuation) => self.continuations.add(continuation),
            _ => self.question.finding(finding),
        }
    }

    fn gives_up(&mut self, growth: Growth) -> bool {
        let gives_up = self.question.gives_up(growth);
        self.looks_ahead &= !gives_up;
        gives_up
    }

    fn looks_ahead(&self) -> bool {
        // Once some run has hit and another never will, nothing can change the verdict.
        let is_final = |(ending, _): &(Ending, _)| {
            is_failure(ending) || (*ending == Ending::Settled && self.continuations.can_stay_quiet)
        };
        self.looks_ahead && !self.found.iter().any(is_final)
    }

    fn ending(&mut self, ending: &Ending, edge: Option<EdgeId>) -> ControlFlow<()> {
        let found = &mut self.found;
        let is_full = is_failure(ending) && found.len() >= Extent::MOST_FAILURES;
        if is_full || found.iter().any(|(known, _)| known == ending) {
            return ControlFlow::Continue(());
        }
        found.push((ending.clone(), edge));
        let is_settled = is_in_vain(ending)
            || self.question.is_settled(&mut found.iter().map(|(ending, _)| ending));
        if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Asks for a run with each of these endings, and stops the search once all have been seen.
pub(super) struct Again<'a>(pub(super) &'a [Ending]);

impl Question for Again<'_> {
    fn knows(&self, _: &Finding) -> bool {
        true
    }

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

/// Stops the search once some run ends so, and asks for no run to show.
pub(super) struct Reaches(pub(super) Ending);

impl Question for Reaches {
    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        endings.filter(|ending| **ending == self.0).count() > 0
    }
}

/// What [`Explorer::pass`] gives, for any `search`. One that is resumed has had these `endings` before.
pub(super) fn listen(
    plan: &Plan<'_>,
    question: &mut dyn Question,
    endings: &[Ending],
    search: impl FnOnce(&mut dyn Listener) -> Searched,
) -> (Survey, Option<Recording>) {
    let looks_ahead = plan.looks_ahead && !question.is_repeated();
    let found = endings.iter().map(|ending| (ending.clone(), None)).collect();
    let mut listener =
        Endings { question, found, continuations: Continuations::default(), looks_ahead };
    let searched = search(&mut listener);
    let endings: Vec<_> = listener.found.iter().map(|(ending, _)| ending.clone()).collect();
    let extent = Extent {
        is_enclosure: plan.legend.is_enclosure(),
        ..Extent::of_endings(searched.nodes, &endings)
    };
    let is_exhausted = searched.is_exhausted && extent.is_complete();
    let continuations = listener.continuations.concluded(is_exhausted, searched.has_cycle);
    let recording = searched.builder.map(|builder| (builder, listener.found));
    (Survey { extent, endings, example: None, continuations }, recording)
}

impl Explorer<'_> {
    /// A survey of the runs of Parallel DEVS.
    pub(crate) fn observe(
        &self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        question: &mut dyn Question,
    ) -> Survey {
        self.following_few(plan, question, &|plan, question| {
            self.observe_serially(plan, monitor, question)
                .or_else(|| self.observe_long_tail(plan, monitor, question))
                .unwrap_or_else(|| self.observe_exactly(plan, monitor, question))
        })
    }

    /// A survey of just the runs that can happen, in whole steps.
    pub(super) fn observe_exactly(
        &self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        question: &mut dyn Question,
    ) -> Survey {
        let devs = || Devs::new(plan, monitor).for_unions(self.joins(plan));
        // Only the clone back end can tell whether two parts are in the same state.
        let families = if self.can_reduce(plan) && self.backend == Backend::Clone {
            plan.find_symmetric(self.model, monitor.parts())
        } else {
            Vec::new()
        };
        if families.is_empty() {
            return self.survey(plan, &devs, question);
        }
        let symmetry = Symmetry(&families);
        let reduced = &mut Reduced { symmetry, question };
        let (mut survey, _) = self.pass(plan, &|| devs().with_symmetry(symmetry), reduced, 0);
        if survey.extent.has_failed {
            return self.survey(plan, &devs, question);
        }
        // Timers were swapped along the way, so a run to show has to be found without the reduction.
        let wanted: Vec<_> =
            survey.endings.iter().filter(|ending| question.wants(ending)).cloned().collect();
        if !wanted.is_empty() {
            survey.example = self.for_witness().survey(plan, &devs, &mut Again(&wanted)).example;
        }
        survey
    }

    /// One search. It gives what was found, with no runs to show, and beside that the graph and an
    /// edge to each different ending, unless the graph outgrew `most_recorded` nodes.
    pub(super) fn pass<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        question: &mut dyn Question,
        most_recorded: usize,
    ) -> (Survey, Option<Recording>) {
        let (guard, merge) = (&self.guard(), self.layers(plan));
        let options = SearchOptions { legend: &plan.legend, guard, merge, most_recorded };
        listen(plan, question, &[], |listener| self.search(options, scheduler, listener))
    }

    /// Which nodes a survey merges.
    pub(super) fn layers(&self, plan: &Plan<'_>) -> Merge {
        Merge::Layers(match (self.unions, self.joins(plan), self.reduces) {
            (false, ..) => Unions::None,
            (_, false, _) => Unions::Included,
            (.., false) => Unions::OfTwo,
            _ => Unions::OfMany,
        })
    }

    /// Whether some run ends as [`Ending::Settled`]. `None` if an incomplete search has found none.
    pub(crate) fn can_settle<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
    ) -> Option<bool> {
        let Survey { extent, endings, .. } =
            self.pass(plan, scheduler, &mut Again(&[Ending::Settled]), 0).0;
        Some(endings.contains(&Ending::Settled)).filter(|&can| can || extent.is_complete())
    }

    pub(crate) fn survey<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        question: &mut dyn Question,
    ) -> Survey {
        let most_recorded = if self.examples == Examples::Recorded { MOST_RECORDED } else { 0 };
        let (mut survey, mut recording) = self.pass(plan, scheduler, question, most_recorded);
        if survey.endings.iter().any(is_in_vain) {
            return survey;
        }
        let is_wanted = |ending: &&Ending| is_failure(ending) || question.wants(ending);
        let wanted: Vec<_> = survey.endings.iter().filter(is_wanted).cloned().collect();
        if recording.is_none() && !wanted.is_empty() {
            recording = self.for_witness().pass(plan, scheduler, &mut Again(&wanted), usize::MAX).1;
        }
        let Some((builder, found)) = recording else { return survey };
        let edges = found.into_iter().filter(|(ending, _)| wanted.contains(ending));
        for run in edges.filter_map(|(_, edge)| Some(builder.run_to(edge?))) {
            if is_failure(run.ending()) {
                survey.extent.failures.push(self.confirm(run));
            } else {
                survey.example.get_or_insert(run);
            }
        }
        survey
    }
}
