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
    /// What searches have seen. One may happen to see a rule fire, which spares the other.
    signs: Signs,
    /// Whether `signs` are those of all runs, so that nothing is left to search.
    is_known: bool,
}

/// A sign that a log has put a model or a claim to the test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sign {
    /// A row fires a rule of the model.
    Firing,
    /// One of the parts that a property names moves.
    Moving,
    /// The event comes that a rule names first.
    Triggering,
}

/// The signs that some run has had.
#[derive(Default)]
pub(crate) struct Signs([AtomicBool; 3]);

impl Signs {
    /// With these, no warning says that something never happened.
    pub(crate) fn all() -> Self {
        Self([true; 3].map(AtomicBool::new))
    }

    pub(crate) fn has(&self, sign: Sign) -> bool {
        self.0[sign as usize].load(Ordering::Relaxed)
    }

    fn note(&self, sign: Sign, is_so: bool) {
        if is_so {
            self.0[sign as usize].store(true, Ordering::Relaxed);
        }
    }
}

/// Where to look for each [`Sign`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Sought<'a> {
    /// Each part that rows come to, with the port, in order.
    pub(crate) receivers: &'a [(PartId, u32)],
    /// The parts of which one is to move, in order. The plan must then note timers.
    pub(crate) moving: &'a [PartId],
    /// The events of which one is to come, as bits.
    pub(crate) events: u64,
}

/// Each part that these input ports are wired to, with its own port, in order.
pub(crate) fn receivers(plan: &Plan<'_>, ports: impl Iterator<Item = u32>) -> Vec<(PartId, u32)> {
    let routes = ports.flat_map(|port| plan.wiring.routes(None, port));
    let mut all: Vec<_> = routes.filter_map(|route| Some((route.part?, route.port))).collect();
    all.sort_unstable();
    all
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
        let receivers = receivers(plan, ports.map(|(port, _)| port));
        Self { explorer, receivers, signs: Signs::default(), is_known: false }
    }

    /// The same, where all runs have had just these signs.
    pub(super) fn knowing(self, signs: Signs) -> Self {
        Self { signs, is_known: true, ..self }
    }

    /// Whether some run has a sign, if that needs no search.
    pub(super) fn known(&self, sign: Sign) -> Option<bool> {
        self.is_known.then(|| self.signs.has(sign))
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
            || self.signs.has(Sign::Firing)
            || !first.iter().all(has_rules)
            || self.finds(plan, scheduler, Sign::Firing, &[])?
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
        if parts.is_empty() || self.finds(plan, scheduler, Sign::Moving, parts)? {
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
        sign: Sign,
        moving: &[PartId],
    ) -> Option<bool> {
        let (sought, signs) =
            (Sought { receivers: &self.receivers, moving, events: 0 }, &self.signs);
        let seeker = || ActivityFinder { inner: scheduler(), sought, signs, ends_at: Some(sign) };
        self.known(sign).or_else(|| self.explorer.can_settle(plan, &seeker))
    }
}

/// Notes the signs that a scheduler's steps have.
pub(crate) struct ActivityFinder<'a, S> {
    pub(crate) inner: S,
    pub(crate) sought: Sought<'a>,
    pub(crate) signs: &'a Signs,
    /// A branch ends as [`Ending::Settled`] at its first step with this sign.
    pub(crate) ends_at: Option<Sign>,
}

impl<S: Scheduler> ActivityFinder<'_, S> {
    fn note_events<P: ?Sized>(&self, network: &Network<P>) {
        let is_sought = network.seen.iter().any(|it| it.events & self.sought.events != 0);
        self.signs.note(Sign::Triggering, is_sought);
    }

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
        let outcome = self.inner.start(network, show);
        self.note_events(network);
        outcome
    }

    fn step<P: ?Sized + Atomic>(
        &mut self,
        network: &mut Network<P>,
        chooser: &mut impl Chooser,
        show: impl Show<P>,
    ) -> Outcome {
        let state = |&part: &PartId| (part, network.parts[part.index()].state());
        let before: SmallVec<[_; 4]> = self.sought.moving.iter().map(state).collect();
        network.reactions().clear();
        let outcome = self.inner.step(network, chooser, show);
        let receivers = self.sought.receivers;
        let fires = network.reactions().iter().any(|it| receivers.binary_search(it).is_ok());
        let moves = self.has_moved(network, &before);
        self.signs.note(Sign::Firing, fires);
        self.signs.note(Sign::Moving, moves);
        self.note_events(network);
        let is_found =
            self.ends_at.is_some_and(|it| if it == Sign::Moving { moves } else { fires });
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

    fn set_alone(&mut self, is_alone: bool) {
        self.inner.set_alone(is_alone);
    }

    fn save(&mut self, encoder: &mut StateEncoder) {
        self.inner.save(encoder);
    }

    fn load(&mut self, encoded: &EncodedState) {
        self.inner.load(encoded);
    }
}
