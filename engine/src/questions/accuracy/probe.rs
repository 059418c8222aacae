//! Whether the outcome is open at one uncertainty.

use std::sync::Arc;
use std::time::Instant;

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::{Legend, WarningInternals};
use ffdevs_trees::{Ending, Limit, Warning};

use crate::monitor::{BoundClaim, Follower, Scope};
use crate::questions::check::{Claim, Verdict};
use crate::questions::explorer::Explorer;
use crate::questions::extent::Extent;
use crate::questions::survey::Again;
use crate::scenario::{Input, Plan, Scenario, ScenarioError};
use crate::schedulers::Devs;

pub(super) enum Outcome {
    /// There is one trajectory, which counts as [`Verdict::Holds`], or this one verdict. With none,
    /// there is no choice of times.
    Settled(Option<Verdict>),
    Open,
    /// The search was incomplete, for this reason.
    Unknown(Extent, String),
}

/// Where the ends go of an interval whose midpoint is on a half nanosecond.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rounding {
    Outward,
    Inward,
}

impl Rounding {
    /// The ends of an interval of this radius about the midpoint of another.
    fn ends(self, low: i64, high: i64, radius: i64) -> (i64, i64) {
        let (floor, ceiling) = ((low + high).div_euclid(2), (low + high + 1).div_euclid(2));
        match self {
            Self::Outward => (floor - radius, ceiling + radius),
            Self::Inward => (ceiling - radius, floor + radius),
        }
    }
}

pub(super) struct Prober<'a> {
    explorer: &'a Explorer<'a>,
    claim: Option<&'a Claim>,
    /// The scenario, with a start at 0 written out so that times before it are excluded.
    scenario: Scenario,
    /// The place among its offsets of the one that is varied.
    offset: Option<usize>,
    pub(super) legend: Arc<Legend>,
    /// The uncertainty at which the rows can come in any order, anywhere in the log as it is written.
    reach: i64,
    /// The greatest that is tried. It is `reach`, unless the start or the horizon moves with the rows.
    pub(super) ceiling: i64,
    /// The verdict at the least uncertainty that has one.
    first_verdict: Option<Verdict>,
    /// The least uncertainty that has the opposite verdict, as a later horizon can bring about.
    reversal: Option<(i64, Verdict)>,
    /// The least gap between the midpoints of two rows that differ.
    gap: i64,
    started: Instant,
    pub(super) nodes: usize,
    /// Whether bounds from the rows of other keys were left out.
    pub(super) is_loosened: bool,
}

fn midpoint(input: &Input) -> i64 {
    input.earliest.as_nanos().midpoint(input.latest.as_nanos())
}

fn is_odd(input: &Input) -> bool {
    (input.earliest.as_nanos() ^ input.latest.as_nanos()) & 1 == 1
}

impl<'a> Prober<'a> {
    /// Refuses what every command would, except a row that can fall before 0.
    pub(super) fn new(
        explorer: &'a Explorer<'a>,
        claim: Option<&'a Claim>,
        clock: Option<&str>,
    ) -> Result<Self, ScenarioError> {
        let (started, mut scenario) = (Instant::now(), explorer.scenario.clone());
        let is_loosened = scenario.narrowing.as_mut().is_some_and(|narrowing| narrowing.loosen());
        scenario.start = scenario.start.or((!scenario.starts_with_rows).then_some(Time::ZERO));
        let offset = clock.map(|clock| {
            scenario.offsets.iter().position(|(name, ..)| **name == *clock).unwrap_or_else(|| {
                scenario.offsets.push((clock.to_owned().into(), Duration::ZERO, Duration::ZERO));
                scenario.offsets.len() - 1
            })
        });
        let mut given = explorer.clone();
        given.scenario = &scenario;
        let legend = match claim {
            Some(claim) => given.plan_claim(claim)?.0.legend,
            None => given.plan()?.legend,
        };

        // With this much, a row or a clock reaches from the start to past the horizon and past all
        // other rows, whatever the offsets are. Drift adds less than the span again.
        let ends = scenario.inputs.iter().flat_map(|input| [input.earliest, input.latest]);
        let (first, last) = ends.fold((legend.start, legend.until), |(first, last), end| {
            (first.min(end), last.max(end))
        });
        let offsets = scenario.offsets.iter().flat_map(|&(_, least, most)| [least, most]);
        let shift = offsets.map(|offset| offset.as_nanos().abs()).max().unwrap_or(0);
        let reach = (last - first).as_nanos().saturating_add(shift).saturating_mul(2);
        let reach = if scenario.is_empty() { 0 } else { reach.min(Bound::RANGE) + 1 };
        let is_fixed =
            scenario.is_empty() || (scenario.start.is_some() && scenario.until.is_some());
        let ceiling = if is_fixed { reach } else { reach.max(Bound::RANGE / 8) };

        let mut midpoints: Vec<_> = scenario.inputs.iter().map(midpoint).collect();
        midpoints.sort_unstable();
        let gaps = midpoints.windows(2).map(|pair| pair[1] - pair[0]);
        let gap = gaps.filter(|&gap| gap > 0).min().unwrap_or(reach);
        Ok(Self {
            explorer,
            claim,
            scenario,
            offset,
            legend,
            reach,
            ceiling,
            first_verdict: None,
            reversal: None,
            gap,
            started,
            nodes: 0,
            is_loosened,
        })
    }

    /// What to try after this. It grows slowly once rows overlap, because searches then grow fast.
    pub(super) fn grown(&self, radius: i64) -> i64 {
        if radius >= self.reach {
            return radius.saturating_mul(10).min(self.ceiling);
        }
        let factor = if radius < self.gap / 20 { 10 } else { 2 };
        radius.saturating_mul(factor).clamp(1, self.reach)
    }

    /// Whether rounding outward is sure to change nothing. All other constants are whole, so
    /// they cannot tell one row's end on a half from an open end at the next whole.
    pub(super) fn is_exact(&self) -> bool {
        match self.offset.map(|place| &self.scenario.offsets[place]) {
            Some((_, least, most)) => (least.as_nanos() ^ most.as_nanos()) & 1 == 0,
            None => self.scenario.inputs.iter().filter(|input| is_odd(input)).count() < 2,
        }
    }

    fn scenario_at(&self, radius: i64, rounding: Rounding) -> Scenario {
        let mut scenario = self.scenario.clone();
        if let Some(place) = self.offset {
            let (_, least, most) = &mut scenario.offsets[place];
            let (low, high) = rounding.ends(least.as_nanos(), most.as_nanos(), radius);
            (*least, *most) = (Duration::from_nanos(low), Duration::from_nanos(high));
            return scenario;
        }
        for input in &mut scenario.inputs {
            input.open = [is_odd(input) && rounding == Rounding::Outward; 2];
            let (low, high) =
                rounding.ends(input.earliest.as_nanos(), input.latest.as_nanos(), radius);
            (input.earliest, input.latest) = (Time::from_nanos(low), Time::from_nanos(high));
        }
        scenario
    }

    pub(super) fn probe(&mut self, radius: i64, rounding: Rounding) -> Outcome {
        let outcome = self.judge(radius, &self.scenario_at(radius, rounding));
        let Outcome::Settled(Some(verdict)) = outcome else { return outcome };
        if verdict == *self.first_verdict.get_or_insert(verdict) {
            return outcome;
        }
        self.reversal = Some((radius, verdict));
        Outcome::Open
    }

    fn judge(&mut self, radius: i64, scenario: &Scenario) -> Outcome {
        let mut explorer = self.explorer.clone();
        explorer.scenario = scenario;
        if radius > self.reach {
            // The run now grows with the uncertainty, and a periodic model would take for ever.
            explorer.limits.nodes = explorer.limits.nodes.min(50_000);
        }
        let timeout = &mut explorer.limits.timeout;
        *timeout = timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed()));
        if timeout.is_some_and(|left| left.is_zero()) {
            return unknown(Extent { limit: Some(Limit::Timeout), ..Extent::default() });
        }
        let searched = match self.claim {
            Some(claim) => verdict(&explorer, claim),
            None => uniqueness(&explorer),
        };
        match searched {
            Ok((verdict, extent)) => {
                self.nodes += extent.nodes;
                match verdict {
                    Verdict::Depends => Outcome::Open,
                    Verdict::Unknown => unknown(extent),
                    _ => Outcome::Settled(Some(verdict)),
                }
            }
            Err(
                ScenarioError::ImpossibleOrder { .. }
                | ScenarioError::ImpossibleTies { .. }
                | ScenarioError::BeforeStart { .. },
            ) => Outcome::Settled(None),
            Err(error) => Outcome::Unknown(Extent::default(), error.to_string()),
        }
    }

    /// Whether a search that gave no answer was of a run far longer than the log, and was stopped
    /// by its length and not by the user.
    pub(super) fn is_futile(&self, radius: i64, extent: &Extent) -> bool {
        radius > self.reach && matches!(extent.limit, None | Some(Limit::Nodes))
    }

    pub(super) fn gave_up(last_tried: i64) -> Warning {
        let message = format!(
            "no uncertainty over {} was tried, since the default start or horizon moves with the \
             rows and the run grows too long. Give --start and --until",
            Duration::from_nanos(last_tried)
        );
        Warning::new("default-horizon", message)
    }

    /// A warning if the outcome is settled at this uncertainty only because the model starts at 0.
    pub(super) fn held_back_by_start(&mut self, radius: i64) -> Option<Warning> {
        let given = self.explorer.scenario;
        let mut scenario = self.scenario_at(radius, Rounding::Outward);
        let shift = scenario.offsets.iter().map(|&(_, least, _)| least).min().unwrap_or_default();
        let earliest = scenario.inputs.iter().map(|input| input.earliest).min()?;
        let earliest = earliest + shift.min(Duration::ZERO);
        if given.start.is_some() || given.starts_with_rows || earliest >= Time::ZERO {
            return None;
        }
        scenario.start = Some(earliest);
        let needs = match self.judge(radius, &scenario) {
            Outcome::Settled(verdict) if verdict == self.first_verdict => return None,
            Outcome::Unknown(..) => "may need",
            _ => "needs",
        };
        let message = format!(
            "the default start at 0 holds rows back: times before it were excluded, and an earlier \
             start {needs} better accuracy. Give a negative --start, or --start 0 if that is meant"
        );
        Some(Warning::new("default-start", message))
    }

    /// A warning if the outcome may be settled at this uncertainty only because the horizon stays at
    /// the end of the whole log. That would be later if all the log's rows were so uncertain.
    pub(super) fn held_back_by_horizon(&mut self, radius: i64) -> Option<Warning> {
        let mut scenario = self.scenario_at(radius, Rounding::Outward);
        let until = scenario.until.filter(|_| scenario.ends_with_log)?;
        scenario.until = until.checked_add(Duration::from_nanos(radius));
        if matches!(self.judge(radius, &scenario), Outcome::Settled(it) if it == self.first_verdict)
        {
            return None;
        }
        let message = "the horizon stays at the end of the whole log as it was read. More uncertainty \
            would make that later, and the claim may then need better accuracy. Give --until";
        Some(Warning::new("default-horizon", message))
    }

    /// A warning if the threshold, or that there is none, may be the doing of a default horizon.
    pub(super) fn swayed_by_horizon(&self, threshold: Option<i64>) -> Option<Warning> {
        let all_hit = self.claim.map(|claim| match claim {
            Claim::Eventually(_) => Verdict::Holds,
            _ => Verdict::Fails,
        });
        let what = match self.reversal {
            Some((radius, verdict)) if Some(radius) == threshold => {
                format!("at {} the claim {verdict} for that reason", Duration::from_nanos(radius))
            }
            // A run that escapes at one uncertainty can be caught by the later horizon of the next.
            _ if threshold.is_none()
                && self.first_verdict == all_hit
                && self.ceiling > self.reach =>
            {
                "an uncertainty between those that were tried may leave the verdict open".to_owned()
            }
            _ => return None,
        };
        let message = format!(
            "the default start or horizon moves with the rows, and {what}. Give --start and --until"
        );
        Some(Warning::new("default-horizon", message))
    }

    /// The legend at this uncertainty, with a default start and horizon where they have moved to.
    pub(super) fn legend_at(&self, radius: i64) -> Option<Arc<Legend>> {
        let scenario = self.scenario_at(radius, Rounding::Outward);
        Some(Plan::new(self.explorer.model, &scenario).ok()?.legend)
    }
}

fn unknown(extent: Extent) -> Outcome {
    let why =
        extent.limit.map_or("a branch failed".to_owned(), |limit| format!("stopped by {limit}"));
    Outcome::Unknown(extent, why)
}

fn verdict(explorer: &Explorer<'_>, claim: &Claim) -> Result<(Verdict, Extent), ScenarioError> {
    let (plan, bound) = explorer.plan_claim(claim)?;
    let both = &mut Again(&[Ending::Horizon, Ending::Settled]);
    let survey = match bound {
        BoundClaim::Rule(rule) => explorer.observe_rule(&plan, (rule, Scope::Verdict), both),
        _ => explorer.observe(&plan, &*bound.until_settled(), both),
    };
    let is_violated = survey.endings.contains(&claim.violating());
    let is_met = survey.endings.contains(&claim.meeting());
    Ok((Verdict::of(is_violated, is_met, survey.extent.is_complete()), survey.extent))
}

/// The verdict on the claim that a run has the trajectory of the run at the midpoints.
fn uniqueness(explorer: &Explorer<'_>) -> Result<(Verdict, Extent), ScenarioError> {
    let (plan, first) = (explorer.plan()?, explorer.simulate()?);
    let shortfall = match first.ending() {
        Ending::Cut(limit) => Extent { limit: Some(*limit), ..Extent::default() },
        Ending::Failed(_) => {
            Extent { has_failed: true, failures: vec![first], ..Extent::default() }
        }
        _ => {
            let steps: Vec<_> = first.steps().collect();
            let follower = Follower::new(&steps);
            let devs = || Devs::new(&plan, &follower).for_unions(explorer.unions);
            let survey = explorer.survey(&plan, &devs, &mut Again(&[Ending::Settled]));
            let differs = survey.endings.contains(&Ending::Settled);
            return Ok((Verdict::of(differs, true, survey.extent.is_complete()), survey.extent));
        }
    };
    Ok((Verdict::Unknown, shortfall))
}
