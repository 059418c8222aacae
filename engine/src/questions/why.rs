//! Why: the branches and what decides them, and the episodes of a violation.
//!
//! Both read a graph in which every path is a run, so only equal nodes are merged. Where that is too
//! large, episodes come from `reductions/episodes.rs`.

use std::fmt;

use easy_ext::ext;
use ffdevs_trees::internal::{
    EpisodeInternals, Explanation as Points, GraphEpisodes, GraphExplanation, Json,
};
use ffdevs_trees::{BranchPoint, Episode, Warning};

use super::check::{Check, Claim, Verdict};
use super::enclosure::Method;
use super::explorer::Explorer;
use super::extent::Extent;
use super::names;
use super::reductions::UntilTooWide;
use super::rules::Violation;
use super::shown::EpisodesInternals;
use crate::monitor::{BoundClaim, Monitor};
use crate::scenario::{Plan, ScenarioError};
use crate::schedulers::Devs;
use crate::search::Listener;

/// The answer of [`Explorer::explain`]. It displays as a summary, and with `{:#}` in full.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub(super) points: Points,
    /// The verdict on the claim, if one was given.
    check: Option<Check>,
    extent: Extent,
}

/// The answer of [`Explorer::episodes`]. It displays as the verdict, and a line for each episode.
#[derive(Clone, Debug)]
pub struct Episodes {
    check: Check,
    episodes: Vec<Episode>,
    violations: Vec<Violation>,
    /// Whether the episodes were found with no graph, and so have no conditions.
    is_surveyed: bool,
}

impl Explorer<'_> {
    /// Each point where the outcome branches, and what decides it. With a claim, only the points
    /// that bear on its verdict.
    pub fn explain(&self, claim: Option<&Claim>) -> Result<Explanation, ScenarioError> {
        self.explain_checked(claim, None)
    }

    /// The same, which does not check the claim again if its verdict is `known`.
    pub(super) fn explain_checked(
        &self,
        claim: Option<&Claim>,
        known: Option<&Check>,
    ) -> Result<Explanation, ScenarioError> {
        let mut plan = self.plan()?;
        let bound = claim.map(|claim| self.bind(&mut plan, claim)).transpose()?;
        let monitor = bound.map_or(Box::new(()) as Box<dyn Monitor>, BoundClaim::until_settled);
        let check =
            claim.map(|it| known.cloned().map_or_else(|| self.check(it), Ok)).transpose()?;
        // Where all runs agree on the claim, no point bears on it, and the graph is not needed.
        if let Some(agreed) = check.as_ref().filter(|check| {
            let is_agreed = matches!(check.verdict(), Verdict::Holds | Verdict::Fails);
            self.reduces && is_agreed && check.extent.is_complete()
        }) {
            let (claim, holds) = (agreed.claim.to_string(), agreed.verdict() == Verdict::Holds);
            let points = Points::of_agreed(plan.legend.clone(), claim, holds);
            return Ok(Explanation { points, extent: agreed.extent.clone(), check });
        }
        plan.notes_timers = true;
        let guard = self.guard();
        let graph = self.graph_within(&plan, &|| Devs::new(&plan, &*monitor), &guard);
        let (violating, mut extent) = (claim.map(Claim::violating), Extent::of(&graph));
        extent.accept()?;
        let claim = claim.map(Claim::to_string).zip(violating.as_ref());
        let (points, limit) = graph.explanation(claim, &|| guard.look_late());
        extent.limit = extent.limit.or(limit);
        Ok(Explanation { points, check, extent })
    }

    /// The verdict on a claim of never or always, and each stretch of time in which a violation
    /// can begin. For a rule, it gives each row that a violation can be charged to.
    pub fn episodes(&self, claim: &Claim) -> Result<Episodes, ScenarioError> {
        if let Claim::Eventually(_) = claim {
            let cause = "a claim of eventually has no episodes: it is violated only by a whole run"
                .to_owned();
            return Err(ScenarioError::Question { cause });
        }
        // An enclosure has no episodes, and is refused before any search.
        if self.method == Method::Interval {
            self.plan()?;
        }
        self.rows_charged(claim)?.map_or_else(|| self.episodes_of(self.check(claim)?), Ok)
    }

    /// The answer for a rule that charges only rows. It takes one search, and needs no graph.
    fn rows_charged(&self, claim: &Claim) -> Result<Option<Episodes>, ScenarioError> {
        if !claim.charges_rows() {
            return Ok(None);
        }
        let (plan, BoundClaim::Rule(rule)) = self.plan_claim(claim)? else { return Ok(None) };
        let (check, violations) = self.charge_rows(&plan, claim, rule);
        check.extent.accept()?;
        Ok(Some(Episodes { check, episodes: Vec::new(), violations, is_surveyed: false }))
    }

    /// The episodes of the graph of all trajectories, unless `watch` gives that up.
    fn graph_episodes(
        &self,
        plan: &Plan<'_>,
        monitor: &dyn Monitor,
        watch: &mut dyn Listener,
    ) -> Option<(Vec<Episode>, Extent)> {
        let (plan, guard) = (&Plan { notes_timers: true, ..plan.clone() }, self.guard());
        let graph = self.graph_unless(plan, &|| Devs::new(plan, monitor), &guard, watch)?;
        let ((episodes, limit), mut extent) =
            (graph.episodes(&|| guard.look_late()), Extent::of(&graph));
        extent.limit = extent.limit.or(limit);
        Some((episodes, extent))
    }
}

/// What the other ffdevs crates need of an [`Explorer`].
#[ext(ExplorerEpisodes)]
pub impl Explorer<'_> {
    /// What [`Explorer::check`] and [`Explorer::warnings`] give. For a rule they share one plan,
    /// which in a short scenario costs about as much as the search.
    fn check_and_warn(&self, claim: &Claim) -> Result<(Check, Vec<Warning>), ScenarioError> {
        let Claim::Rule(rule) = claim else {
            return Ok((self.check(claim)?, self.warnings(Some(claim))?));
        };
        let mut plan = self.plan_by_method()?;
        let rule = names::bind_rule(self.model, &mut plan, rule)?;
        let check = self.check_rule(&plan, claim, rule).accepted()?;
        Ok((check, self.warnings_in(plan, Some((claim, BoundClaim::Rule(rule))))))
    }

    /// The episodes of a claim, other than one of eventually, that has been checked already.
    fn episodes_of(&self, mut check: Check) -> Result<Episodes, ScenarioError> {
        let (claim, mut episodes, mut is_surveyed) = (check.claim.clone(), Vec::new(), false);
        if check.verdict() != Verdict::Holds {
            if let Some(charged) = self.rows_charged(&claim)? {
                return Ok(charged);
            }
            let (plan, bound) = self.plan_claim(&claim)?;
            let property = match &bound {
                BoundClaim::Property(property) if self.reduces => Some(property.clone()),
                _ => None,
            };
            let monitor = &*bound.until_horizon();
            let quick = property.and_then(|property| {
                let small = self.graph_episodes(&plan, monitor, &mut UntilTooWide(&plan.legend));
                small.or_else(|| {
                    self.survey_episodes(&plan, &property).inspect(|_| is_surveyed = true)
                })
            });
            let found = quick.or_else(|| self.graph_episodes(&plan, monitor, &mut ()));
            let extent;
            (episodes, extent) = found.expect("nothing gives the last search up");
            extent.accept()?;
            // This search goes on past the first violation, where the first did not look.
            if check.extent.is_complete() {
                check.extent = extent;
            } else {
                check.extent.limit = check.extent.limit.or(extent.limit);
            }
        }
        let violations =
            episodes.iter().map(|it| Violation::of_episode(&check.legend, it)).collect();
        Ok(Episodes { check, episodes, violations, is_surveyed })
    }

    /// The episodes of a property as they are found where the graph is too large, if that search
    /// finishes. Tests hold them against the graph's.
    fn surveyed_episodes(&self, claim: &Claim) -> Result<Option<Vec<Episode>>, ScenarioError> {
        let (plan, BoundClaim::Property(property)) = self.plan_claim(claim)? else {
            return Ok(None);
        };
        let found = self.survey_episodes(&plan, &property);
        Ok(found.and_then(|(episodes, extent)| extent.is_complete().then_some(episodes)))
    }
}

impl Explanation {
    /// The points, in order of time.
    pub fn branch_points(&self) -> &[BranchPoint] {
        self.points.branch_points()
    }

    /// Whether the verdict on the claim [is pending](Check::is_pending). It is `None` with no claim.
    pub fn is_pending(&self) -> Option<bool> {
        self.check.as_ref()?.is_pending()
    }

    /// How much of the search the answer rests on.
    pub fn extent(&self) -> &Extent {
        &self.extent
    }

    /// One line of JSON, as `ffdevs explain --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            self.points.write(json);
            self.check.iter().for_each(|check| check.pending.write(json));
            self.extent.write(json);
        })
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(check) = self.check.as_ref().filter(|it| it.is_pending() == Some(true)) {
            writeln!(out, "{}: {}", check.sentence(), check.claim)?;
        }
        out.write_str(&self.extent.warning())?;
        self.points.fmt(out)
    }
}

impl Episodes {
    /// The verdict, and a run that violates the claim. Its extent is that of the episodes too.
    pub fn check(&self) -> &Check {
        &self.check
    }

    /// The episodes, in order of time. A rule that charges rows has only [`violations`](Self::violations).
    pub fn episodes(&self) -> &[Episode] {
        &self.episodes
    }

    /// The rows that a rule can charge, in file order, or else one for each episode.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// For each violation: whether it is certain, when, its lines, and its condition or what was measured.
    pub(super) fn columns(&self) -> Vec<[String; 4]> {
        let legend = &*self.check.legend;
        match self.episodes() {
            [] => self.violations.iter().map(|violation| violation.columns(legend)).collect(),
            episodes => episodes.iter().map(|episode| episode.columns(legend)).collect(),
        }
    }

    /// One line of JSON, as `ffdevs check --each --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            self.check.write(json);
            let (legend, claim) = (&*self.check.legend, &self.check.claim);
            if !claim.charges_rows() {
                json.key("episodes").objects(&self.episodes, |json, it| it.write(legend, json));
            }
            if let Claim::Rule(_) = claim {
                json.key("violations").objects(&self.violations, |json, it| it.write(json));
            }
        })
    }
}

impl fmt::Display for Episodes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            "{}: {}; {}, {}",
            self.check.sentence(),
            self.counts(),
            self.check.claim,
            self.check.legend.stretch()
        )?;
        write!(out, "{}{}", self.check.extent().warning(), self.check.details())?;
        let rows = self.columns();
        if self.check.margins.is_some() && !rows.is_empty() {
            writeln!(out, "violations:")?;
        }
        let [_, times, lines, _] = [0, 1, 2, 3]
            .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        rows.iter().try_for_each(|[certainty, time, behind, condition]| {
            writeln!(
                out,
                "{}",
                format!("  {certainty:8}  {time:times$}   {behind:lines$}   {condition}")
                    .trim_end()
            )
        })?;
        if self.is_surveyed && self.episodes.iter().any(|it| !it.is_certain()) {
            writeln!(out, "The runs are too many to say under which conditions each happens.")?;
        }
        Ok(())
    }
}
