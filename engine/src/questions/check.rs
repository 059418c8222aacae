//! Whether a property is true for every, some or no choice of times.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use fastrand::Rng;
use ffdevs_trees::internal::{Event, Json, Legend, PartId, Story};
use ffdevs_trees::{Ending, Trajectory};

use super::explorer::Explorer;
use super::extent::Extent;
use super::names;
use super::pending::Pending;
use super::rules::Margins;
use super::shown::CheckInternals;
use super::survey::{Question, Survey};
use crate::model::Model;
use crate::monitor::{BoundClaim, Property, Rule};
use crate::scenario::{Plan, ScenarioError};
use crate::step::Finding;

/// The most steps that the story of a violation has.
const STORY: usize = 8;

/// What should be so: of a property, or by a rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Claim {
    /// It is true at no instant.
    Never(Property),
    /// It is true at every instant.
    Always(Property),
    /// It is true at some instant, by the horizon.
    Eventually(Property),
    /// No event violates the rule, by the horizon.
    Rule(Rule),
}

impl Claim {
    pub(crate) fn property(&self) -> Option<&Property> {
        match self {
            Self::Never(property) | Self::Always(property) | Self::Eventually(property) => {
                Some(property)
            }
            Self::Rule(_) => None,
        }
    }

    /// The same claim of a model whose measured parameters are narrower.
    pub(crate) fn of(&self, model: &Model) -> Cow<'_, Self> {
        let reread = self.property().and_then(|it| it.reread.as_ref()?(model));
        reread.map_or(Cow::Borrowed(self), |property| {
            Cow::Owned(match self {
                Self::Never(_) => Self::Never(property),
                Self::Always(_) => Self::Always(property),
                _ => Self::Eventually(property),
            })
        })
    }

    /// Whether it is a rule whose every violation is charged to a row.
    pub(crate) fn charges_rows(&self) -> bool {
        matches!(self, Self::Rule(rule) if rule.charges_rows())
    }

    /// The truth of its property that settles it.
    pub(crate) fn hits_when(&self) -> bool {
        !matches!(self, Self::Always(_))
    }

    /// How a run ends that violates it, where runs end at their first hit.
    pub(crate) fn violating(&self) -> Ending {
        if matches!(self, Self::Eventually(_)) { Ending::Horizon } else { Ending::Settled }
    }

    /// How a run ends that meets it.
    pub(crate) fn meeting(&self) -> Ending {
        if matches!(self, Self::Eventually(_)) { Ending::Settled } else { Ending::Horizon }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Never(property) => write!(out, "never {}", property.text),
            Self::Always(property) => write!(out, "always {}", property.text),
            Self::Eventually(property) => write!(out, "eventually {}", property.text),
            Self::Rule(rule) => match rule.name() {
                Some(name) => write!(out, "{name} ({rule})"),
                None => rule.fmt(out),
            },
        }
    }
}

/// For which choices of times a claim is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Verdict {
    /// For every one.
    Holds,
    /// For some, and not for others.
    Depends,
    /// For none.
    Fails,
    /// The search is incomplete, and what it found does not settle it. Or an enclosure has both
    /// outcomes, and a run was not found for each.
    Unknown,
}

impl Verdict {
    pub(crate) fn of(is_violated: bool, is_met: bool, is_complete: bool) -> Self {
        match (is_violated, is_met, is_complete) {
            (true, true, _) => Self::Depends,
            (true, false, true) => Self::Fails,
            (false, true, true) => Self::Holds,
            _ => Self::Unknown,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The answer of [`Explorer::check`]. It displays as the verdict and the story of a violation.
#[derive(Clone)]
pub struct Check {
    pub(super) legend: Arc<Legend>,
    pub(super) claim: Claim,
    /// The parts that the claim speaks of.
    parts: Vec<PartId>,
    pub(crate) verdict: Verdict,
    is_violated: bool,
    pub(super) violation: Option<Box<Trajectory>>,
    /// Under the interval method: a run that meets a claim that depends, and whether the enclosure
    /// has a violation but runs do not settle the verdict.
    satisfaction: Option<Box<Trajectory>>,
    is_open: bool,
    pub(super) pending: Pending,
    /// What a rule with a duration has measured, unless that search was given up.
    pub(super) margins: Option<Margins>,
    pub(super) extent: Extent,
}

impl Question for &Claim {
    fn knows(&self, _: &Finding) -> bool {
        true
    }

    fn wants(&self, ending: &Ending) -> bool {
        *ending == self.violating()
    }

    fn is_settled(&self, endings: &mut dyn Iterator<Item = &Ending>) -> bool {
        endings.filter(|ending| matches!(ending, Ending::Horizon | Ending::Settled)).count() == 2
    }
}

impl<'a> Explorer<'a> {
    /// The exact method's plan for a claim, and the claim bound to it.
    pub(crate) fn plan_claim<'c>(
        &self,
        claim: &'c Claim,
    ) -> Result<(Plan<'a>, BoundClaim<'c>), ScenarioError> {
        let mut plan = self.plan()?;
        let bound = self.bind(&mut plan, claim)?;
        Ok((plan, bound))
    }

    pub(crate) fn bind<'c>(
        &self,
        plan: &mut Plan<'_>,
        claim: &'c Claim,
    ) -> Result<BoundClaim<'c>, ScenarioError> {
        match claim {
            Claim::Never(property) | Claim::Always(property) | Claim::Eventually(property) => {
                names::bind(self.model, plan, property, claim.hits_when()).map(BoundClaim::Property)
            }
            Claim::Rule(rule) => names::bind_rule(self.model, plan, rule).map(BoundClaim::Rule),
        }
    }

    /// Whether a claim is true for every, some or no choice of times.
    ///
    /// A run is followed only until it settles the claim, so a failure after that is not seen.
    ///
    /// Under the interval method, `holds` and `fails` are still proofs. Where the enclosure has both
    /// outcomes, the verdict is `depends` only if a run is found for each, and is otherwise unknown.
    pub fn check(&self, mut claim: &Claim) -> Result<Check, ScenarioError> {
        let mut plan = self.plan_by_method()?;
        let monitor = match self.bind(&mut plan, claim)? {
            BoundClaim::Rule(rule) => return self.check_rule(&plan, claim, rule).accepted(),
            property => property.until_settled(),
        };
        plan.looks_ahead = true;
        let apart = self.check_apart(&plan, claim);
        let survey = apart.unwrap_or_else(|| self.observe(&plan, &*monitor, &mut claim));
        self.conclude(&plan, claim, monitor.parts(), survey).accepted()
    }

    /// The verdict of a survey, whose runs end as [`Ending::Settled`] where they settle the claim.
    /// A story tells of `parts`, and of those that the claim's events name.
    pub(super) fn conclude(
        &self,
        plan: &Plan<'_>,
        claim: &Claim,
        parts: &[PartId],
        survey: Survey,
    ) -> Check {
        let is_violated = survey.endings.contains(&claim.violating());
        let is_met = survey.endings.contains(&claim.meeting());
        let verdict = Verdict::of(is_violated, is_met, survey.extent.is_complete());
        let of_events = plan.matcher.0.iter().filter_map(|event| event.part);
        let mut check = Check {
            legend: plan.legend.clone(),
            claim: claim.clone(),
            parts: parts.iter().copied().chain(of_events).collect(),
            verdict,
            is_violated,
            pending: Pending::of(verdict, &survey),
            violation: survey.example.map(|run| self.for_showing(plan, claim, run).into()),
            satisfaction: None,
            is_open: false,
            margins: None,
            extent: survey.extent,
        };
        if plan.legend.is_enclosure() && is_violated {
            self.bear_out(&mut check, is_met);
        }
        check
    }

    /// A violation with its whole witness. If it has amounts, it is the run at that witness, in which
    /// each has one value.
    pub(super) fn for_showing(
        &self,
        plan: &Plan<'_>,
        claim: &Claim,
        violation: Trajectory,
    ) -> Trajectory {
        let witness =
            violation.witness().filter(|_| plan.has_measurements || violation.has_amount());
        let explorer = self.for_witness();
        let run = witness.and_then(|it| explorer.attempt(it, Some(claim), &mut Rng::with_seed(0)));
        run.filter(|run| run.ending() == violation.ending())
            .unwrap_or_else(|| self.with_whole_witness(plan, violation))
    }

    /// Looks for real runs with the outcomes that an enclosure has, since it may hold what cannot
    /// happen, and sets the verdict by those that are found.
    fn bear_out(&self, check: &mut Check, may_be_met: bool) {
        let guard = self.guard();
        let seek = |ending| self.seek(&check.legend, &check.claim, &ending, &guard);
        let violation = seek(check.claim.violating());
        let satisfaction =
            violation.as_ref().filter(|_| may_be_met).and_then(|_| seek(check.claim.meeting()));
        if check.verdict != Verdict::Fails {
            check.is_violated = violation.is_some();
            check.is_open = satisfaction.is_none();
            check.extent.limit =
                check.extent.limit.or_else(|| guard.look().filter(|_| check.is_open));
            check.verdict = if check.is_open { Verdict::Unknown } else { Verdict::Depends };
            check.pending = Pending::Unknown;
        }
        (check.violation, check.satisfaction) =
            (violation.map(Box::new), satisfaction.map(Box::new));
    }
}

impl Check {
    /// The same, unless its search has met what the exact method cannot follow.
    pub(super) fn accepted(self) -> Result<Self, ScenarioError> {
        self.extent.accept().map(|()| self)
    }

    /// For which choices of times the claim is true.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether some run is known to violate it. That can be so while the verdict is unknown.
    pub fn is_violated(&self) -> bool {
        self.is_violated
    }

    /// Whether, with no more rows, the verdict could still change after the horizon: a timer that
    /// runs there leads to a violation, or to what a claim of eventually awaits. It is `None` if a
    /// short look ahead does not settle that.
    ///
    /// For a rule it says whether, in some run, a deadline still runs at the horizon.
    pub fn is_pending(&self) -> Option<bool> {
        self.pending.truth()
    }

    /// A run that violates it, as far as the violation. Its witness goes on to the horizon.
    pub fn violation(&self) -> Option<&Trajectory> {
        self.violation.as_deref()
    }

    /// What a rule with a duration has measured. There are none where the rows overlap so much that
    /// only the verdict was worked out: [`Explorer::episodes`] always measures.
    pub fn margins(&self) -> Option<&Margins> {
        self.margins.as_ref()
    }

    /// Under the interval method, a run that meets a claim that depends.
    pub fn satisfaction(&self) -> Option<&Trajectory> {
        self.satisfaction.as_deref()
    }

    /// How much of the search the answer rests on.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// One line of JSON, as `ffdevs check --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| self.write(json))
    }

    pub(crate) fn write(&self, json: &mut Json) {
        json.key("verdict").text(&self.verdict.to_string());
        if let Claim::Rule(rule) = &self.claim {
            json.key("claim").text(&rule.to_string());
            rule.name().into_iter().for_each(|name| json.key("name").text(name));
        } else {
            json.key("claim").text(&self.claim.to_string());
        }
        json.span(&self.legend, self.legend.until);
        self.pending.write(json);
        if self.should_measure() {
            json.key("margins").or_null(self.margins(), |json, it| it.write(&self.legend, json));
        }
        self.extent.write(json);
        if let Some(violation) = &self.violation {
            json.key("witness").run_witness(violation);
        } else if self.is_open || self.is_violated {
            json.key("witness").witness(None);
        }
        if let Some(satisfaction) = &self.satisfaction {
            json.key("holds_at").witness(satisfaction.witness());
        }
    }

    /// The verdict in words: `fails, however the times fall`.
    pub(crate) fn sentence(&self) -> String {
        let is_awaiting =
            self.verdict == Verdict::Fails && matches!(self.claim, Claim::Eventually(_));
        match (self.sequel(), self.verdict) {
            (None, _) => self.so_far().to_owned(),
            (Some(sequel), verdict) if verdict == Verdict::Holds || is_awaiting => {
                format!("{verdict} so far; {sequel}")
            }
            (Some(sequel), _) => format!("{}; {sequel}", self.so_far()),
        }
    }

    pub(super) fn should_measure(&self) -> bool {
        matches!(&self.claim, Claim::Rule(rule) if rule.form().limits() != [None; 2])
    }

    /// The lines under the headline: that a look ahead has left a good verdict open, or what a rule
    /// has measured. There may be none.
    pub(super) fn details(&self) -> String {
        match &self.margins {
            Some(margins) => margins.in_words(&self.legend),
            None if self.should_measure() && self.extent.is_complete() => {
                "The margins were not measured, since that takes a far longer search. --each measures them.\n".to_owned()
            }
            None if self.verdict == Verdict::Holds => self.pending.caveat().to_owned(),
            None => String::new(),
        }
    }

    fn so_far(&self) -> &'static str {
        let has_values = self.extent.is_enclosure || self.legend.has_measurements();
        match self.verdict {
            Verdict::Holds if has_values => "holds, whatever the true times and values",
            Verdict::Depends if has_values => "depends on the true times and values",
            Verdict::Fails if has_values => "fails, whatever the true times and values",
            Verdict::Unknown if self.is_open && !self.is_violated => {
                "unknown, since a violation is neither ruled out nor found in a run"
            }
            Verdict::Holds => "holds, however the times fall",
            Verdict::Depends => "depends on how the times fall",
            Verdict::Fails => "fails, however the times fall",
            Verdict::Unknown if self.is_violated => "unknown whether it always fails, but it can",
            Verdict::Unknown => "unknown, with no violation found so far",
        }
    }

    /// The last steps of its violating run that bear on the claim.
    pub(super) fn story(&self) -> Option<Story> {
        let violation = self.violation()?;
        let concerns = |event: &Event| {
            self.parts.is_empty()
                || event.effect.states.iter().any(|(part, _)| self.parts.contains(part))
        };
        let is_resumed = violation.is_resumed();
        let is_step = |event: &Event| !(event.rows.is_empty() && event.effect.timeouts.is_empty());
        let (steps, untold) =
            violation.story(STORY, |it| concerns(it) && (!is_resumed || is_step(it)));
        let heading = match self.claim {
            Claim::Eventually(_) => "In this run it never happens".to_owned(),
            _ => format!(
                "In this run it is violated at {}",
                self.legend.instant(violation.last_moment())
            ),
        };
        let earlier = match untold {
            _ if is_resumed => Some("… earlier steps".to_owned()),
            0 => None,
            1 => Some("… 1 earlier step".to_owned()),
            _ => Some(format!("… {untold} earlier steps")),
        };
        Some(Story { heading, earlier, steps, states: self.last_states(violation) })
    }

    /// Each part that the claim names, with its state at the end of a run.
    fn last_states(&self, run: &Trajectory) -> Vec<(String, String)> {
        let mut states: BTreeMap<_, _> = self.parts.iter().map(|&part| (part, None)).collect();
        for (part, state) in run.events().iter().flat_map(|event| event.effect.states.iter()) {
            states.entry(*part).and_modify(|last| *last = Some(state));
        }
        let name = |part: PartId| run.legend().parts[part.index()].clone();
        states.into_iter().filter_map(|(part, it)| Some((name(part), it?.to_string()))).collect()
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}: {}, {}", self.sentence(), self.claim, self.legend.stretch())?;
        write!(out, "{}{}", self.extent.warning(), self.details())?;
        let Some(Story { heading, earlier, steps, .. }) = self.story() else { return Ok(()) };
        writeln!(out, "\n{heading}:\n")?;
        let steps = steps.to_string();
        earlier
            .as_deref()
            .into_iter()
            .chain(steps.lines())
            .try_for_each(|it| writeln!(out, "  {it}"))
    }
}

impl fmt::Debug for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.to_json())
    }
}
