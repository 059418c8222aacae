//! Proves that no run hits or fails, however late the horizon, where a model runs on long after its
//! last row.
//!
//! Timers that drift apart make ever more zones, and a search that keeps the date must visit each. One
//! that forgets the date comes round to nodes that it has seen, and ends. It has every run and
//! more, so it can only show that nothing happens. It is tried from within the exact search, on a share of
//! the work that the exact one seems to need.

use std::sync::Arc;

use ffdevs_intervals::Seconds;
use ffdevs_trees::Ending;
use ffdevs_trees::internal::Legend;

use crate::monitor::{Continuations, Monitor, far_horizon};
use crate::questions::explorer::{Backend, Explorer};
use crate::questions::extent::Extent;
use crate::questions::survey::{Question, Survey};
use crate::scenario::{Forgets, Plan};
use crate::schedulers::{Devs, Run};
use crate::search::Growth;
use crate::step::Finding;
use crate::time::choice;

/// A node has a bit for each part, and may need a variable for each.
const MOST_PARTS: usize = 64;

/// A proof is not tried on fewer nodes.
const LEAST_BUDGET: usize = 64;

/// A proof may take one node for so many that the exact search seems to need.
const SHARE: usize = 16;

/// Watches an undated search, which is refuted by anything but the end of a run.
struct Proof<'a> {
    question: &'a dyn Question,
    budget: usize,
    is_refuted: bool,
    is_cut: bool,
}

impl Question for Proof<'_> {
    fn finding(&mut self, finding: Finding) {
        self.is_refuted |= !self.question.knows(&finding);
    }

    fn is_settled(&self, mut endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        Iterator::any(&mut endings, |ending| *ending != Ending::Horizon)
    }

    fn gives_up(&mut self, growth: Growth) -> bool {
        self.is_cut = growth.expanded > self.budget;
        self.is_cut || self.is_refuted
    }
}

/// Passes a question on to the exact search, and stops that once a proof has been found.
struct WithProof<'a> {
    explorer: &'a Explorer<'a>,
    plan: &'a Plan<'a>,
    monitor: &'a dyn Monitor,
    question: &'a mut dyn Question,
    /// What a proof may still try to forget, the most first.
    untried: Vec<Forgets>,
    /// The latest that a row can come, or else the start, in nanoseconds.
    last_row: f64,
    /// The exact search at the last look, and the budget of the last attempt.
    last: Growth,
    budget: usize,
    /// The nodes of the proof, once there is one.
    proof: Option<usize>,
}

impl WithProof<'_> {
    /// A guess at all the nodes that the exact search will expand. As zones pile up, they grow as a power
    /// of the time since the last row, and the last two looks give that power.
    fn work_in_all(&self, growth: Growth) -> Option<usize> {
        let since_rows = |time: i64| time as f64 - self.last_row;
        let [before, now] = [self.last, growth].map(|it| since_rows(it.furthest.time));
        let until = since_rows(self.plan.legend.until.as_nanos());
        (self.last.furthest.rows == self.plan.row_count() && 0.0 < before && before < now).then(
            || {
                let power = (growth.expanded as f64 / self.last.expanded as f64).log(now / before);
                (growth.expanded as f64 * (until / now).powf(power.clamp(1.0, 3.0))) as usize
            },
        )
    }

    fn try_proof(&mut self) {
        let (old, budget) = (&self.plan.legend, self.budget / self.untried.len());
        let legend = Arc::new(Legend { until: far_horizon(old), ..Legend::clone(old) });
        let plan = Plan { legend, shares_timers: false, looks_ahead: false, ..self.plan.clone() };
        let mut explorer = self.explorer.clone();
        explorer.limits.watcher = None;
        self.untried.retain(|&forgets| {
            if self.proof.is_some() {
                return true;
            }
            let plan = &Plan { forgets: Some(forgets), ..plan.clone() };
            let mut proof =
                Proof { question: self.question, budget, is_refuted: false, is_cut: false };
            let devs = || Devs::new(plan, self.monitor).for_unions(true);
            let (survey, _) = explorer.pass(plan, &devs, &mut proof, 0);
            let is_open = !proof.is_refuted && !proof.is_settled(&mut survey.endings.iter());
            self.proof = (is_open && !proof.is_cut).then_some(survey.extent.nodes);
            is_open
        });
    }
}

impl Question for WithProof<'_> {
    fn finding(&mut self, finding: Finding) {
        self.question.finding(finding);
    }

    fn wants(&self, ending: &Ending) -> bool {
        self.proof.is_none() && self.question.wants(ending)
    }

    fn is_repeated(&self) -> bool {
        self.question.is_repeated()
    }

    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        self.question.is_settled(endings)
    }

    /// It looks each time the search has doubled. An attempt has at least twice the nodes of the one
    /// before, so all together take at most twice those of the last.
    fn gives_up(&mut self, growth: Growth) -> bool {
        if growth.expanded >= (2 * self.last.expanded).max(LEAST_BUDGET / 2) {
            let budget = self.work_in_all(growth).map_or(0, |all| all / SHARE);
            let budget = budget.min(SHARE * growth.expanded);
            self.last = growth;
            if budget >= 2 * self.budget && !self.untried.is_empty() && self.proof.is_none() {
                self.budget = budget;
                self.try_proof();
            }
        }
        self.proof.is_some()
    }
}

impl Explorer<'_> {
    /// The exact survey, cut short if an undated one shows that every run reaches the horizon. `None`
    /// where there can be no such proof.
    pub(crate) fn observe_long_tail(
        &self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        question: &mut dyn Question,
    ) -> Option<Survey> {
        let (legend, wants_run) = (&*plan.legend, question.wants(&Ending::Horizon));
        let can_prove = self.can_reduce(plan)
            && self.unions
            && self.backend == Backend::Clone
            && monitor.ignores_date()
            && legend.parts.len() <= MOST_PARTS
            // A single run has all the parts, so it cannot stand for a run of one group.
            && (plan.is_muted.is_empty() || !wants_run);
        let ends = can_prove.then(|| legend.rows.iter().map(|row| legend.reach(row).max))?;
        let last_row = ends.fold(legend.start.into(), Seconds::max);
        // A run that goes on past the horizon drops its rows, where an undated one takes them all.
        if last_row >= legend.until.into() {
            return None;
        }
        let mut watched = WithProof {
            explorer: self,
            plan,
            monitor,
            question,
            untried: vec![Forgets::Phases, Forgets::Date],
            last_row: (last_row.as_attos() / Seconds::NANO) as f64,
            last: Growth::default(),
            budget: LEAST_BUDGET / 2,
            proof: None,
        };
        let exact = self.observe_exactly(plan, monitor, &mut watched);
        let Some(nodes) = watched.proof else { return Some(exact) };
        let any_run = || {
            let (guard, draws) = (self.for_witness().guard(), choice::Given(legend, None));
            let run = Run::new(plan, &guard, self.parts(), choice::midpoints(legend), draws);
            run.watched_by(Some(monitor)).into_trajectory().ok()
        };
        Some(Survey {
            extent: Extent { nodes: exact.extent.nodes + nodes, ..Extent::default() },
            endings: vec![Ending::Horizon],
            example: wants_run.then(any_run).flatten().filter(|it| *it.ending() == Ending::Horizon),
            continuations: Continuations { can_stay_quiet: true, ..Continuations::default() },
        })
    }
}
