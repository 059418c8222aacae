//! What all the streams of one claim share.

use ffdevs_trees::Limit;
use ffdevs_trees::internal::{Legend, PartId};

use crate::limits::LimitGuard;
use crate::model::{EventKind, EventMatcher};
use crate::monitor::{BoundClaim, BoundRule};
use crate::questions::Method;
use crate::questions::check::Claim;
use crate::questions::explorer::{Backend, Explorer, ExplorerSharing};
use crate::questions::warnings::{Sign, Sought, named_parts, receivers};
use crate::scenario::{Scenario, ScenarioError, without_rows};

/// What is wanted of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The verdict on a file. The stream [gives up](super::Stream::has_given_up) where a search of
    /// the whole file would do better.
    Verdict,
    /// The verdict, and each violation as soon as it is final.
    Violations {
        /// Whether each comes with a run.
        with_runs: bool,
    },
}

/// The claim's names, looked up.
pub(super) enum Bound {
    Rule(BoundRule),
    Property(Vec<PartId>),
}

/// A claim, made ready for logs that are read as they come. Its limits hold for all its streams.
pub struct StreamPlan {
    pub(super) claim: Claim,
    pub(super) purpose: Purpose,
    /// The scenario but for its rows: its clocks, its calendar, and any start and horizon.
    pub(super) frame: Scenario,
    pub(super) names: Legend,
    pub(super) matcher: EventMatcher,
    pub(super) bound: Bound,
    /// For each input port, whether its rows can matter to the claim.
    pub(super) is_heard: Vec<bool>,
    pub(super) splits_ties: bool,
    pub(super) guard: LimitGuard,
    pub(super) threads: usize,
    /// The signs that warnings need, and where to look for them.
    pub(super) signs: Vec<Sign>,
    receivers: Vec<(PartId, u32)>,
    named: Vec<PartId>,
}

fn refuse<T>(what: &str, why: &str) -> Result<T, ScenarioError> {
    Err(ScenarioError::Question { cause: format!("{what} cannot be followed: {why}") })
}

impl StreamPlan {
    /// The explorer's scenario has no rows. Its work may go on for `grace` after an interrupt or a
    /// timeout, which lets a stream end in good order.
    pub fn new(
        explorer: &Explorer<'_>,
        claim: &Claim,
        purpose: Purpose,
        grace: std::time::Duration,
    ) -> Result<Self, ScenarioError> {
        let frame = explorer.scenario.clone();
        if !frame.drifts.is_empty() {
            return refuse(
                "drift",
                "each row then has an offset of its own, which later rows narrow",
            );
        } else if explorer.backend == Backend::Fork {
            return refuse("a search by fork", "a process that has forked does not see later rows");
        } else if explorer.method == Method::Interval {
            return refuse(
                "the interval method",
                "what it reports must be borne out on the whole log",
            );
        }
        if purpose == Purpose::Verdict && explorer.model.measured.computes.is_some() {
            return refuse(
                "a model that computes with time",
                "a search of the whole file follows fewer amounts",
            );
        }
        let blank = without_rows(&frame);
        let explorer = explorer.of(explorer.model, &blank);
        let (plan, bound) = explorer.plan_claim(claim)?;
        let ports = 0..plan.legend.inputs.len() as u32;
        let receivers = receivers(&plan, ports.clone());
        let (bound, named, sign) = match bound {
            BoundClaim::Rule(rule) => (Bound::Rule(rule), Vec::new(), Sign::Triggering),
            BoundClaim::Property(it) => {
                (Bound::Property(it.parts.clone()), named_parts(&plan, it.parts), Sign::Moving)
            }
        };
        // Any row makes an instant, at which a property is judged.
        let is_heard = |port| {
            let mut events = plan.matcher.0.iter().filter(|it| it.part.is_none());
            sign == Sign::Moving
                || !plan.wiring.routes(None, port).is_empty()
                || events.any(|it| (it.kind, it.port) == (EventKind::Got, port))
        };
        let mut limits = explorer.limits.clone();
        limits.grace = grace;
        Ok(Self {
            is_heard: ports.map(is_heard).collect(),
            splits_ties: plan.wiring.has_no_parts()
                && sign != Sign::Moving
                && frame.offsets.is_empty(),
            claim: claim.clone(),
            purpose,
            frame,
            names: Legend::clone(&plan.legend),
            matcher: plan.matcher.clone(),
            bound,
            guard: LimitGuard::new(limits),
            threads: explorer.threads(),
            signs: [sign].into_iter().chain(receivers.first().map(|_| Sign::Firing)).collect(),
            receivers,
            named,
        })
    }

    /// The claim.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The limit that has stopped its streams, if one has.
    pub fn limit(&self) -> Option<Limit> {
        self.guard.passed()
    }

    pub(super) fn sought(&self) -> Sought<'_> {
        let events = if let Bound::Rule(rule) = self.bound { rule.first_events() } else { 0 };
        Sought { receivers: &self.receivers, moving: &self.named, events }
    }
}
