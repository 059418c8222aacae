//! Looks for a run in which a row fires a rule, and for one in which a part moves.

use std::sync::atomic::{AtomicBool, Ordering};

use ffdevs_trees::internal::{Note, PartId, WarningInternals};
use ffdevs_trees::{Ending, State, Warning};
use smallvec::SmallVec;

use super::{listed, rows};
use crate::model::Atomic;
use crate::questions::explorer::Explorer;
use crate::scenario::Plan;
use crate::schedulers::{Outcome, Scheduler, Show};
use crate::step::Network;
use crate::time::{Chooser, CurrentStep, EncodedState, Progress, StateEncoder};

pub(crate) struct Activity<'a> {
    /// It has the limits of a short search.
    pub(super) explorer: Explorer<'a>,
    /// Each part that a row can reach by the horizon, with the port, in order.
    receivers: Vec<(PartId, u32)>,
    /// Whether one search has happened to see a rule fire, which spares the other.
    has_fired: AtomicBool,
}

impl<'a> Activity<'a> {
    pub(crate) fn new(explorer: &Explorer<'a>, plan: &Plan<'_>) -> Self {
        let (legend, mut explorer) = (&*plan.legend, explorer.for_witness().jobs(1));
        explorer.limits.watcher = None;
        explorer.limits.nodes = explorer.limits.nodes.min(20_000 + 30 * legend.rows.len());
        let mut has_rows = vec![false; legend.inputs.len()];
        for row in legend.rows.iter().filter(|row| !rows::is_past_horizon(legend, row)) {
            has_rows[row.port as usize] = true;
        }
        let ports = (0..).zip(has_rows).filter(|(_, has_rows)| *has_rows);
        let routes = ports.flat_map(|(port, _)| plan.wiring.routes(None, port));
        let mut receivers: Vec<_> =
            routes.filter_map(|route| Some((route.part?, route.port))).collect();
        receivers.sort_unstable();
        Self { explorer, receivers, has_fired: false.into() }
    }

    /// A warning if, in every run, the parts ignore every message at the ports that rows come to.
    pub(crate) fn unheeded<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
    ) -> Option<Warning> {
        let has_rules = |&(part, _): &_| self.explorer.model.outline(part).analysis.has_rules;
        // An outline takes time to make, and there can be very many receivers.
        let (first, rest) = self.receivers.split_at(self.receivers.len().min(64));
        if first.is_empty()
            || self.has_fired.load(Ordering::Relaxed)
            || !first.iter().all(has_rules)
            || self.finds(plan, scheduler, None)?
            || !rest.iter().all(has_rules)
        {
            return None;
        }
        let message = "no row fired any rule: the model ignored them all. \
            Do their ports and values match the rules?";
        Some(Warning::new("no-rule-fired", message))
    }

    /// A warning if none of these parts, which are in order, moves in any run. The plan must note timers.
    pub(super) fn unmoved<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        parts: &[PartId],
    ) -> Option<Warning> {
        if parts.is_empty() || self.finds(plan, scheduler, Some(parts))? {
            return None;
        }
        let names = listed(parts.iter().map(|part| plan.legend.parts[part.index()].clone()));
        let left = match (parts, self.explorer.model.outline(parts[0]).states.as_deref()) {
            ([_], Some([first, ..])) => format!("its first state, `{first}`"),
            ([_], _) => "its first state".to_owned(),
            _ => "their first states".to_owned(),
        };
        let message = format!("{names} never left {left}, so the claim was hardly tested");
        Some(Warning::new("never-left-first-state", message))
    }

    /// Whether some run has what is sought. `None` if the search is incomplete, and found none.
    fn finds<S: Scheduler>(
        &self,
        plan: &Plan<'_>,
        scheduler: &dyn Fn() -> S,
        moving: Option<&[PartId]>,
    ) -> Option<bool> {
        let (receivers, has_fired) = (&*self.receivers, &self.has_fired);
        let seeker = || ActivityFinder { inner: scheduler(), receivers, has_fired, moving };
        self.explorer.can_settle(plan, &seeker)
    }
}

/// Ends a branch as [`Ending::Settled`] at the first step that has what is sought.
struct ActivityFinder<'a, S> {
    inner: S,
    receivers: &'a [(PartId, u32)],
    has_fired: &'a AtomicBool,
    /// The parts of which one is to move. With none, a rule of a receiver is to fire.
    moving: Option<&'a [PartId]>,
}

impl<S: Scheduler> ActivityFinder<'_, S> {
    /// To enter a state is to move, even if it is the same one, and so is to change a variable, or
    /// to do what the claim names.
    fn has_moved<P: ?Sized>(&self, network: &Network<P>, before: &[(PartId, State)]) -> bool {
        let old = |part: &PartId| before.binary_search_by_key(part, |(part, _)| *part).ok();
        let enters =
            |note: &Note| matches!(note, Note::Restarted { part, .. } if old(part).is_some());
        let mut states = network.effect.states.iter();
        !network.seen.is_empty()
            || self.inner.current().notes.iter().any(enters)
            || states.any(|(part, state)| old(part).is_some_and(|place| before[place].1 != *state))
    }
}

impl<S: Scheduler> Scheduler for ActivityFinder<'_, S> {
    fn start<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        show: impl Show<P>,
    ) -> Outcome {
        self.inner.start(network, show)
    }

    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        let state = |&part: &PartId| (part, network.parts[part.index()].state());
        let before: SmallVec<[_; 4]> = self.moving.into_iter().flatten().map(state).collect();
        network.reactions().clear();
        let outcome = self.inner.step(network, chooser, show);
        let fires = network.reactions().iter().any(|it| self.receivers.binary_search(it).is_ok());
        self.has_fired.fetch_or(fires, Ordering::Relaxed);
        let is_found = if self.moving.is_some() { self.has_moved(network, &before) } else { fires };
        match outcome {
            Outcome::Moved if is_found => Outcome::Ended(Ending::Settled),
            outcome => outcome,
        }
    }

    fn current(&self) -> &CurrentStep {
        self.inner.current()
    }

    fn resumes_at(&self) -> Option<Progress> {
        self.inner.resumes_at()
    }

    fn save(&mut self, encoder: &mut StateEncoder) {
        self.inner.save(encoder);
    }

    fn load(&mut self, encoded: &EncodedState) {
        self.inner.load(encoded);
    }
}
