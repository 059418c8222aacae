//! Answers as the stuff of pictures and reports.

use std::collections::BTreeMap;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_intervals::Interval;
use ffdevs_trees::internal::{
    Chart, Entry, Finding, Focus, Legend, Mark, PartId, Style, Table, Tone, Tree,
};
use ffdevs_trees::{Graph, Value, Warning};

use super::check::{Check, Claim, Verdict};
use super::explorer::Explorer;
use super::extent::Extent;
use super::pending::Pending;
use super::rules::Violation;
use super::states::{Spell, Timeline};
use super::warnings::unused;
use super::why::Episodes;
use crate::monitor::BoundClaim;
use crate::scenario::{Plan, ScenarioError};
use crate::schedulers::Devs;

/// A part's states, or a port's values, get a row each if there are at most so many.
const MOST_ROWS: usize = 12;
/// With more parts than this, each has one row.
const MOST_SPREAD: usize = 20;

/// What the other ffdevs crates need of an [`Explorer`].
#[ext(ExplorerInternals)]
pub impl Explorer<'_> {
    /// The names and measurements that its answers speak of.
    fn legend(&self) -> Result<Arc<Legend>, ScenarioError> {
        let mut plan = self.plan_by_method()?;
        self.shown_rule(&mut plan).map(|_| plan.legend)
    }

    /// The warnings that need no search: rows that the model never gets.
    fn unused_rows(&self) -> Vec<Warning> {
        let Ok(mut plan) = Plan::new(self.model, self.scenario) else { return Vec::new() };
        self.shown_rule(&mut plan).map(|_| unused(&plan)).unwrap_or_default()
    }

    /// The model that it runs.
    fn model(&self) -> &crate::model::Model {
        self.model
    }

    /// What `check` says of a claim where it does not measure margins: the verdict, and whether it is pending.
    /// Only tests ask it.
    fn verdict_alone(&self, claim: &Claim) -> Result<(Verdict, Option<bool>), ScenarioError> {
        let check = match self.plan_claim(claim)? {
            (plan, BoundClaim::Rule(rule)) => self.check_unmeasured(&plan, claim, rule),
            _ => self.check(claim)?,
        };
        Ok((check.verdict(), check.is_pending()))
    }

    /// Every trajectory, as far as the instant that settles a claim.
    fn settle(&self, claim: &Claim) -> Result<Graph, ScenarioError> {
        let mut plan = self.plan_by_method()?;
        let monitor = self.bind(&mut plan, claim)?.until_settled();
        self.graph(&plan, &|| Devs::new(&plan, &*monitor))
    }
}

impl Extent {
    pub(crate) fn remarks(&self) -> Vec<String> {
        let failures = self.failures.iter().filter_map(|run| run.early_end());
        let failures = failures.map(|how| format!("A branch {how}"));
        self.warning().lines().map(str::to_owned).chain(failures).collect()
    }
}

/// What the other ffdevs crates need of a [`Timeline`].
#[ext(TimelineInternals)]
pub impl Timeline {
    /// The names and measurements that it speaks of.
    fn legend(&self) -> &Arc<Legend> {
        &self.legend
    }

    /// Lanes for the inputs, each part and the outputs.
    fn chart(&self, focus: &Focus) -> Chart {
        let legend = &self.legend;
        let title = format!("{}: every run {}", legend.model, legend.stretch());
        let mut chart = Chart::new(legend, focus, title);
        chart.note(&self.extent().warning());
        chart.inputs();
        let parts = self.parts().enumerate().filter(|(place, _)| focus.has(PartId::new(*place)));
        let parts: Vec<_> = parts.map(|(_, part)| part).collect();
        for (path, spells) in &parts {
            add_states(&mut chart, path, spells, parts.len() <= MOST_SPREAD);
        }
        for (port, sent) in legend.outputs.iter().zip(&self.sent) {
            add_outputs(&mut chart, port, sent);
        }
        chart
    }

    /// The answer, as a report gives it.
    fn finding(&self) -> Finding {
        let in_doubt = self.parts().filter(|(_, all)| all.iter().any(|it| it.states.len() > 1));
        let (count, extent) = (in_doubt.count(), self.extent());
        let is_open = !extent.is_complete() || extent.is_enclosure();
        Finding {
            tone: if is_open { Tone::Open } else { Tone::Good },
            sentence: format!(
                "Parts whose state {} in doubt at some time {}: {count} of {}.",
                if is_open { "was found to be" } else { "is" },
                self.legend.stretch(),
                self.parts().len()
            ),
            remarks: extent.remarks(),
            ..Finding::default()
        }
    }
}

fn add_states(chart: &mut Chart, path: &str, spells: &[Spell], may_spread: bool) {
    let style = |spell: &Spell| if spell.states.len() == 1 { Style::Certain } else { Style::Doubt };
    // For each state: the first spell that has it, and when it is certain and when in doubt.
    let mut states = BTreeMap::<&str, (usize, [Vec<Interval>; 2])>::new();
    for (place, spell) in spells.iter().enumerate() {
        for name in &spell.states {
            let (_, times) = states.entry(name).or_insert_with(|| (place, Default::default()));
            times[usize::from(spell.states.len() > 1)].push(spell.time);
        }
    }
    if !may_spread || states.len() > MOST_ROWS {
        let mark = |spell: &Spell| Mark::new(spell.time, style(spell), &spell.states.join(" or "));
        return chart.row(path, "", spells.iter().map(mark));
    }
    let mut states = Vec::from_iter(states);
    states.sort_by_key(|(_, (first, _))| *first);
    for (name, (_, times)) in states {
        let marks =
            times.into_iter().zip([Style::Certain, Style::Doubt]).flat_map(|(times, style)| {
                Interval::union(times).into_iter().map(move |time| Mark::new(time, style, ""))
            });
        chart.row(path, name, marks);
    }
}

fn add_outputs(chart: &mut Chart, port: &str, sent: &[(Value, Vec<Interval>)]) {
    let mut sent: Vec<_> = sent.iter().map(|(value, times)| (value.to_string(), times)).collect();
    sent.sort_by(|one, other| (one.1[0].min, &one.0).cmp(&(other.1[0].min, &other.0)));
    if sent.len() > MOST_ROWS {
        let marks = sent.iter().flat_map(|(value, times)| {
            times.iter().map(move |&time| Mark::new(time, Style::Output, value))
        });
        return chart.tiers("outputs", port, marks);
    }
    for (value, times) in sent {
        let marks = times.iter().map(|&time| Mark::new(time, Style::Output, ""));
        chart.row("outputs", &format!("{port} ! {value}"), marks);
    }
}

/// What the other ffdevs crates need of a [`Check`].
#[ext(CheckInternals)]
pub impl Check {
    /// The names and measurements that it speaks of.
    fn legend(&self) -> &Arc<Legend> {
        &self.legend
    }

    /// What is pending, in words: `if nothing more comes, it is violated at 160 s`.
    fn sequel(&self) -> Option<String> {
        let (time, is_sure) = match self.pending {
            Pending::Yes { time, is_sure } => (time, is_sure),
            Pending::Deadline(end) => {
                let end = end.map(|end| format!(", to {}", self.legend.interval(end)));
                return Some(format!("a deadline still runs{}", end.unwrap_or_default()));
            }
            Pending::No | Pending::Unknown => return None,
        };
        let what = match (matches!(self.claim, Claim::Eventually(_)), is_sure) {
            (false, true) => "is violated",
            (false, false) => "can be violated",
            (true, true) => "comes true",
            (true, false) => "can come true",
        };
        let time = self.legend.interval(time);
        Some(match self.verdict {
            Verdict::Depends => {
                format!("if nothing more comes, in all other runs it {what} at {time}")
            }
            _ => format!("if nothing more comes, it {what} at {time}"),
        })
    }

    /// What was checked.
    fn claim(&self) -> &Claim {
        &self.claim
    }

    /// An episode needs each path to be a run, which those of an enclosure need not be. A claim of
    /// eventually is violated only by a whole run.
    fn can_have_episodes(&self) -> bool {
        !matches!(self.claim, Claim::Eventually(_)) && !self.extent.is_enclosure()
    }

    /// The graph of [`Explorer::settle`], with a violation marked.
    fn tree<'a>(&self, graph: &'a Graph, focus: Focus) -> Tree<'a> {
        Tree::new(graph, focus).judging(self.claim.to_string(), self.claim.violating())
    }

    /// The answer, as a report gives it.
    fn finding(&self) -> Finding {
        let tone = match self.verdict() {
            Verdict::Depends => Tone::Depends,
            _ if self.is_violated() => Tone::Bad,
            Verdict::Holds if self.is_pending() != Some(true) => Tone::Good,
            _ => Tone::Open,
        };
        let joint = if self.verdict() == Verdict::Unknown { " is" } else { "" };
        let scope = format!("This covers {} {}.", self.legend.model, self.legend.stretch());
        let (summary, closest) = match self.margins() {
            Some(margins) => (margins.summary(), margins.table(&self.legend)),
            None => (self.details(), None),
        };
        let details = summary.lines().map(str::to_owned).collect();
        Finding {
            tone,
            headline: Some(headline(self)),
            story: self.story(),
            plot: self.margins().map(|margins| margins.plot_of_closest(&self.legend)),
            sentence: format!("“{}”{joint} {}.", self.claim, self.sentence()),
            remarks: [self.extent.remarks(), details, vec![scope]].concat(),
            tables: Vec::from_iter(closest),
            witness: self.violation().and_then(|run| run.witness().cloned()),
            ..Finding::default()
        }
    }
}

/// The verdict, for a reader who knows none of our terms.
fn headline(check: &Check) -> String {
    let claim = format!("The requirement “{}”", check.claim);
    let is_pending = check.is_pending() == Some(true);
    match check.verdict() {
        Verdict::Holds if is_pending => format!("{claim} is met so far, but that may yet change."),
        Verdict::Holds => format!("{claim} is met, even allowing for the stated uncertainty."),
        Verdict::Fails if is_pending && matches!(check.claim, Claim::Eventually(_)) => {
            format!("{claim} is not met so far, but that may yet change.")
        }
        Verdict::Fails => format!("{claim} is violated, even allowing for the stated uncertainty."),
        Verdict::Depends => format!("{claim} may or may not be met: the evidence allows both."),
        _ if check.is_violated() => {
            format!("{claim} can be violated. Whether it must be was not settled.")
        }
        _ => format!("{claim} was not settled by this check."),
    }
}

/// What the other ffdevs crates need of [`Episodes`].
#[ext(EpisodesInternals)]
pub impl Episodes {
    /// Adds a lane for them, which bears the claim's name unless that is the only one.
    fn add_to(&self, chart: &mut Chart, is_alone: bool) {
        let check = self.check();
        chart.note(&format!("“{}”: {}. {}", check.claim, check.sentence(), check.extent.warning()));
        let lane = if is_alone { "violations".to_owned() } else { check.claim.to_string() };
        let kinds =
            [("certain", true, Style::Violation), ("possible", false, Style::PossibleViolation)];
        for (name, is_certain, style) in kinds {
            let times = self.violations().iter().filter(|it| it.is_certain() == is_certain);
            chart.row(&lane, name, times.map(|it| Mark::new(it.time(), style, "")));
        }
    }

    /// The answer, as a report gives it.
    fn finding(&self) -> Finding {
        let mut finding = self.check().finding();
        if self.violations().is_empty() {
            return finding;
        }
        let (title, headings) = match self.episodes() {
            [] => ("Violations", vec!["certainty", "time", "log line", "measured"]),
            _ => ("Episodes", vec!["certainty", "time", "log lines", "condition"]),
        };
        let noun =
            if self.episodes().is_empty() { "Rows charged" } else { "Episodes of violation" };
        finding.remarks.push(format!("{noun}: {}.", self.counts()));
        let entry = |(violation, cells): (&Violation, [String; 4])| Entry {
            cells: cells.into(),
            time: Some(violation.time()),
            rows: violation.rows.clone(),
        };
        let entries = self.violations().iter().zip(self.columns()).map(entry).collect();
        finding.tables.insert(0, Table { title, headings, entries });
        finding
    }

    /// `2 certain, 1 possible`.
    fn counts(&self) -> String {
        let certain = self.violations().iter().filter(|it| it.is_certain()).count();
        format!("{certain} certain, {} possible", self.violations().len() - certain)
    }
}
