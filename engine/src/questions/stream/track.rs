//! One search of a stream, and the earlier points from which it can be made again to find a run.

use std::sync::Arc;

use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::{PartId, RowId};
use ffdevs_trees::{Ending, Trajectory};

use super::plan::{Bound, StreamPlan};
use crate::monitor::{BoundProperty, Monitor, Onsets, PropertyMonitor, Scope, Wanted};
use crate::questions::explorer::Explorer;
use crate::questions::survey::{Again, Question, Recording, Survey, listen};
use crate::questions::warnings::{ActivityFinder, Signs};
use crate::scenario::{OpenEnd, Plan, Renumbering, Watermark};
use crate::schedulers::{Devs, Scheduler};
use crate::search::{Cloning, Paused, SearchOptions, resume};
use crate::step::{Finding, Wait};
use crate::time::StateEncoder;

pub(super) struct Track {
    pub(super) now: Paused,
    /// Two earlier states of the search, and the watermark at the newer. A run is found from the older,
    /// so it always has some steps before what it is to show.
    pub(super) older: Paused,
    newer: Paused,
    pub(super) newer_at: Watermark,
    /// The different ways in which runs have ended.
    pub(super) endings: Vec<Ending>,
    pub(super) wait: Wait,
}

impl Default for Track {
    fn default() -> Self {
        let (now, older, newer, endings) = Default::default();
        Self { now, older, newer, newer_at: Watermark::LEAST, endings, wait: Wait::NONE }
    }
}

impl Track {
    /// Gives up the older state, and keeps the present one.
    pub(super) fn move_on(&mut self, watermark: Watermark) {
        self.older = std::mem::replace(&mut self.newer, self.now.clone());
        self.newer_at = watermark;
    }

    /// Marks the rows that any of its states needs. One that has not started needs them all.
    pub(super) fn mark_needed(&self, devs: &mut Devs<'_>, is_needed: &mut [bool]) {
        if !self.older.has_started() {
            return is_needed.fill(true);
        }
        for search in [&self.older, &self.newer, &self.now] {
            rows_in_use(search, devs, |row, _| is_needed[row.index()] = true);
        }
    }

    pub(super) fn renumber(&mut self, devs: &mut Devs<'_>, renumbering: &Renumbering) {
        let mut encoder = StateEncoder::default();
        for search in [&mut self.older, &mut self.newer, &mut self.now] {
            search.rewrite(|state| {
                devs.load(state);
                devs.renumber(renumbering);
                devs.save(&mut encoder);
                encoder.to_stored()
            });
        }
    }
}

/// See [`Devs::rows_in_use`].
pub(super) fn rows_in_use(
    search: &Paused,
    devs: &mut Devs<'_>,
    mut visit: impl FnMut(RowId, bool),
) {
    for state in search.states() {
        devs.load(state);
        devs.rows_in_use(&mut visit);
    }
}

/// Asks whether a node waits with no timer running.
struct Rests(bool);

impl Question for Rests {
    fn finding(&mut self, finding: Finding) {
        self.0 = matches!(finding, Finding::Waiting(wait) if wait.rest.is_some());
    }
}

/// The searches of a stream as its window stands.
pub(super) struct Round<'a> {
    pub(super) explorer: &'a Explorer<'a>,
    pub(super) shared: &'a StreamPlan,
    pub(super) plan: Plan<'a>,
}

impl<'a> Round<'a> {
    fn property(&self, parts: &[PartId]) -> BoundProperty<'a> {
        let (claim, model) = (&self.shared.claim, self.explorer.model);
        let property = claim.property().expect("it is no rule");
        let is_exact = self.plan.legend.parameters.is_empty();
        let property = if is_exact { property } else { property.with_unknowns(model) };
        BoundProperty { property, parts: parts.to_vec(), wanted: claim.hits_when() }
    }

    /// The monitor that `check` has on a whole scenario.
    pub(super) fn for_verdict(&self) -> Box<dyn Monitor + 'a> {
        match &self.shared.bound {
            Bound::Rule(rule) if rule.form.limits() == [None; 2] => {
                Box::new(rule.monitor(Scope::Verdict))
            }
            Bound::Rule(rule) => Box::new(rule.monitor(Scope::Margins)),
            Bound::Property(parts) => Box::new(PropertyMonitor::to_first_hit(self.property(parts))),
        }
    }

    /// The monitor that reports each violation. The plan must note timers.
    pub(super) fn for_violations(&self, wanted: Option<Wanted>) -> Box<dyn Monitor + 'a> {
        let charges_rows = self.shared.claim.charges_rows();
        match &self.shared.bound {
            Bound::Rule(rule) if charges_rows => {
                Box::new(Onsets(rule.monitor(Scope::Charges), wanted))
            }
            Bound::Rule(rule) => Box::new(Onsets(rule.monitor(Scope::Shown), wanted)),
            Bound::Property(it) => {
                Box::new(Onsets(PropertyMonitor::to_horizon(self.property(it)), wanted))
            }
        }
    }

    pub(super) fn devs<'m>(&'m self, monitor: &'m dyn Monitor) -> Devs<'m> {
        Devs::new(&self.plan, monitor).for_unions(self.explorer.joins(&self.plan))
    }

    /// Takes a track as far as the window allows. It looks for signs while some are still unseen.
    pub(super) fn advance(
        &self,
        (track, monitor): (&mut Track, &dyn Monitor),
        question: &mut dyn Question,
        signs: Option<&Signs>,
    ) -> Survey {
        let (from, sought) = ((&track.now, &track.endings[..]), self.shared.sought());
        let ((survey, _), now) = match signs {
            Some(signs) => {
                let finder =
                    || ActivityFinder { inner: self.devs(monitor), sought, signs, ends_at: None };
                self.search(from, &finder, question, 0)
            }
            None => self.search(from, &|| self.devs(monitor), question, 0),
        };
        (track.now, track.endings) = (now, survey.endings.clone());
        survey
    }

    /// The node that the model starts in, if it has nothing to do there until a row comes.
    pub(super) fn start_at_rest(&self) -> Option<Paused> {
        let open_end = self.plan.open_end.map(|it| OpenEnd { watermark: Watermark::LEAST, ..it });
        let rows_by_clock = vec![Vec::new(); self.plan.rows_by_clock.len()].into();
        let plan = Plan { open_end, rows_by_clock, ..self.plan.clone() };
        let (round, mut rests) = (Round { plan, ..*self }, Rests(false));
        let (_, start) =
            round.search((&Paused::default(), &[]), &|| round.devs(&()), &mut rests, 0);
        rests.0.then_some(start)
    }

    /// A run from the track's older state that ends so.
    pub(super) fn run_to(
        &self,
        track: &Track,
        monitor: &dyn Monitor,
        ending: &Ending,
    ) -> Option<Trajectory> {
        let wanted = std::slice::from_ref(ending);
        let seek =
            |takes_ties| self.again((track, takes_ties), monitor, (ending, &mut Again(wanted))).0;
        seek(false).or_else(|| seek(true))
    }

    /// The same, for any question, and all that its search has found.
    ///
    /// Which nodes wait hangs on how they have merged, and that differs from one search to the next.
    /// So this search has a horizon just before the watermark or, if it `takes_ties`, at it.
    pub(super) fn again(
        &self,
        (track, takes_ties): (&Track, bool),
        monitor: &dyn Monitor,
        (ending, question): (&Ending, &mut dyn Question),
    ) -> (Option<Trajectory>, Survey) {
        let mut plan = Plan { open_end: None, looks_ahead: false, ..self.plan.clone() };
        if let Some(OpenEnd { watermark: Watermark { time, is_open }, .. }) = self.plan.open_end {
            let before = time - Duration::from_nanos(1);
            let mut steps = track.older.states().map(|it| Time::from_nanos(it.now().offset));
            let is_reached = plan.legend.start >= before || steps.any(|step| step >= before);
            Arc::make_mut(&mut plan.legend).until =
                if is_open || takes_ties || is_reached { time } else { before };
        }
        let round = Round { plan, ..*self };
        let ((survey, recording), _) =
            round.search((&track.older, &[]), &|| round.devs(monitor), question, usize::MAX);
        let run = recording.and_then(|(builder, found)| {
            Some(builder.run_to(found.into_iter().find(|(own, _)| own == ending)?.1?))
        });
        (run, survey)
    }

    fn search<S: Scheduler>(
        &self,
        (from, endings): (&Paused, &[Ending]),
        scheduler: &dyn Fn() -> S,
        question: &mut dyn Question,
        most_recorded: usize,
    ) -> ((Survey, Option<Recording>), Paused) {
        let Self { explorer, shared, plan } = self;
        let (legend, guard, merge) = (&plan.legend, &shared.guard, explorer.layers(plan));
        let backend = &mut Cloning::new(explorer.searched_model(legend), scheduler, shared.threads);
        let mut left = Paused::default();
        let found = listen(plan, question, endings, |listener| {
            let searched;
            let options = SearchOptions { legend, guard, merge, most_recorded };
            (searched, left) = resume(options, (backend, from), listener);
            searched
        });
        (found, left)
    }
}
