//! `ffdevs check`.

use clap::Args;
use ffdevs_engine::internal::{CheckInternals, EpisodesInternals, ExplorerInternals, Focus};
use ffdevs_engine::{Claim, Episodes, Explorer, Likelihood, Model, ScenarioError, Verdict};
use ffdevs_models::language;

use crate::grounds::Grounds;
use crate::loading::Loaded;
use crate::many::Many;
use crate::outputs::{self, Material, Offer, Order, Outputs};
use crate::question::Question;
use crate::status::{self, Outcome, Refusal, Status};
use crate::study::Study;
use crate::{provenance, stop};

#[derive(Args)]
#[command(after_help = "\
A property is an expression over `Light is white`, `first.queued > 2`, `relay entered trip`,
`Light sent color` and `Light sent color(\"white\")`.
Without one, each property in a study file is checked in turn.

Examples:
  ffdevs check light.devs light.csv --until 120 --eventually 'Light is white'
  ffdevs check crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue' --each -o report.html
  ffdevs check crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue' --json > late.json
  ffdevs simulate crosswalk.devs crosswalk.csv --witness late.json

Exit status: 0 it holds, 1 a violation was found (see --fail-on), 2 bad usage or input, 3 incomplete.")]
pub(crate) struct Check {
    #[command(flatten)]
    claim: ClaimFlags,
    /// Give every episode: each stretch of time in which a violation can begin
    #[arg(long, conflicts_with = "eventually")]
    each: bool,
    /// Also estimate the share of choices that violate it, if times are uniform in their bounds
    #[arg(long, conflicts_with = "each")]
    likelihood: bool,
    /// The number of random runs for that estimate
    #[arg(long, value_name = "N", default_value_t = 10_000, requires = "likelihood")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=100_000_000))]
    samples: u64,
    /// The same seed gives the same estimate
    #[arg(long, value_name = "N", default_value_t = 0, requires = "likelihood")]
    seed: u64,
    #[command(flatten)]
    pub(crate) question: Question,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    many: Many,
}

#[derive(Args)]
#[group(multiple = false)]
pub(crate) struct ClaimFlags {
    /// A property that should be true at no instant
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    never: Option<String>,
    /// A property that should be true at every instant
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    always: Option<String>,
    /// A property that should be true at some instant, by the horizon
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    eventually: Option<String>,
}

impl ClaimFlags {
    pub(crate) fn read(&self, model: &Model) -> Result<Option<Claim>, Refusal> {
        let read = |text: &str| language::property(text, model);
        Ok(match (&self.never, &self.always, &self.eventually) {
            (Some(text), _, _) => Some(Claim::Never(read(text)?)),
            (_, Some(text), _) => Some(Claim::Always(read(text)?)),
            (_, _, Some(text)) => Some(Claim::Eventually(read(text)?)),
            _ => None,
        })
    }
}

impl Check {
    fn claims(&self, model: &Model) -> Result<Vec<Claim>, Refusal> {
        let claims = match self.claim.read(model)? {
            Some(claim) => vec![claim],
            None => self.question.study.claims(model)?,
        };
        let refusal = || {
            Refusal::new("there is nothing to check").help("add --never, --always or --eventually")
        };
        if claims.is_empty() { Err(refusal()) } else { Ok(claims) }
    }
}

pub(crate) fn run(arguments: &Check) -> Outcome {
    let Question { json, study, effort, fail_on } = &arguments.question;
    if let Some(batch) =
        arguments.many.batch(study, !arguments.likelihood && arguments.outputs.is_empty())?
    {
        let (claims, each) = (arguments.claims(&batch.model)?, arguments.each);
        return batch.run(effort, (*json, fail_on), |case| {
            claims.iter().map(|claim| case.verdict(claim, each)).collect()
        });
    }
    let order = arguments.outputs.order(Offer::Trajectories { listed: false })?;
    let loaded = study.load(&order.paths())?;
    let claims = arguments.claims(&loaded.model)?;
    let (explorer, mut worst) = (effort.explorer(&loaded.model, &loaded.scenario), Status::Done);
    let (focus, mut answers) = (order.focus(&explorer, study)?, Vec::new());
    for (place, claim) in claims.iter().enumerate() {
        if place > 0 && !json {
            status::print(|out| writeln!(out))?;
        }
        let (status, answer) = answer(arguments, &loaded, &explorer, claim)?;
        worst = worst.and(status);
        answers.push(answer);
    }
    Ok(worst.and(save(study, &order, (&loaded, &explorer), focus, answers)?))
}

/// What was printed about one claim.
struct Answer {
    check: ffdevs_engine::Check,
    episodes: Option<Episodes>,
    json: String,
    grounds: Grounds,
}

/// Writes the files of `-o`. The tree is that of the first claim that is violated.
fn save(
    study: &Study,
    order: &Order<'_>,
    (loaded, explorer): (&Loaded, &Explorer<'_>),
    focus: Focus,
    mut answers: Vec<Answer>,
) -> Outcome {
    let refuse = |error| study.refuse(&error);
    let (mut chart, mut status) = order.timeline(explorer, &focus, study)?;
    if let Some(chart) = &mut chart {
        let is_alone = answers.len() == 1;
        for Answer { check, episodes, .. } in &mut answers {
            // An episode needs each path to be a run, which those of an enclosure need not be.
            let has_episodes =
                !matches!(check.claim(), Claim::Eventually(_)) && !check.extent().is_enclosure();
            if episodes.is_none() && has_episodes {
                let found = episodes.insert(explorer.episodes(check.claim()).map_err(refuse)?);
                status = status
                    .and(outputs::shortfall("the episodes", found.check().extent().is_complete()));
            }
            episodes.iter().for_each(|episodes| episodes.add_to(chart, is_alone));
        }
    }
    let shown = &answers.iter().find(|it| it.check.is_violated()).unwrap_or(&answers[0]).check;
    let graph = order.needs_tree().then(|| explorer.settle(shown.claim()));
    let graph = graph.transpose().map_err(refuse)?;
    let finding = |Answer { check, episodes, .. }: &Answer| {
        episodes.as_ref().map_or_else(|| check.finding(), Episodes::finding)
    };
    let grounds = answers
        .iter()
        .fold(loaded.grounds.clone(), |all, it| all.with(it.grounds.warnings.clone()));
    order.write(&Material {
        legend: shown.legend(),
        tree: graph.as_ref().map(|graph| shown.tree(graph, focus)).as_ref(),
        chart: chart.as_ref(),
        grounds: &grounds,
        findings: &|| answers.iter().map(finding).collect(),
        provenance: &|| provenance::of(study, &loaded.model, "simulate"),
        json: &|out| answers.iter().try_for_each(|answer| writeln!(out, "{}", answer.json)),
        csv: None,
    })?;
    Ok(status.and(outputs::shortfall("the tree", graph.is_none_or(|graph| graph.is_complete()))))
}

fn answer(
    arguments: &Check,
    loaded: &Loaded,
    explorer: &Explorer<'_>,
    claim: &Claim,
) -> Result<(Status, Answer), Refusal> {
    let Question { json: as_json, ref study, ref fail_on, .. } = arguments.question;
    let refuse = |error| study.refuse(&error);
    let likelihood = arguments.likelihood.then(|| estimate(arguments, explorer, claim)).transpose();
    // A study file can hold claims of all three kinds.
    let has_episodes = arguments.each && !matches!(claim, Claim::Eventually(_));
    let episodes = has_episodes.then(|| explorer.episodes(claim)).transpose().map_err(refuse)?;
    let check = match &episodes {
        Some(episodes) => episodes.check().clone(),
        None => explorer.check(claim).map_err(refuse)?,
    };
    let likelihood = likelihood
        .map_err(|error| refuse(error).help("leave out --likelihood for the verdict alone"))?;
    let grounds = study.grounds(loaded, explorer, Some(claim))?;
    // A random run can meet a violation that an incomplete search did not get to.
    let is_sampled = likelihood.as_ref().is_some_and(|it| it.violations() > 0);
    let mut status = fail_on.of_check(&check, is_sampled, &grounds);
    let (json, text) = match (&episodes, &likelihood) {
        (Some(episodes), _) => (episodes.to_json(), episodes.to_string()),
        (_, Some(likelihood)) => {
            (likelihood.to_json(&check), format!("{}\n{likelihood}", told(&check)))
        }
        _ => (check.to_json(), told(&check)),
    };
    let json = grounds.json(&json);
    status::answer(as_json, || json.clone(), &grounds.text(&text), check.extent())?;
    if check.verdict() == Verdict::Unknown && check.extent().is_complete() {
        status::say(
            "incomplete: the enclosure has both outcomes, and a run was not found for each. Raise --refine",
        );
    }
    if likelihood.is_some_and(|likelihood| !likelihood.is_complete()) {
        status::say("incomplete: the estimate rests on fewer finished runs than were asked for");
        status = status.and(Status::Incomplete);
    }
    Ok((status, Answer { check, episodes, json, grounds }))
}

/// The estimate is of most use where the search cannot finish. So it comes first, and has half the time.
fn estimate(
    arguments: &Check,
    explorer: &Explorer<'_>,
    claim: &Claim,
) -> Result<Likelihood, ScenarioError> {
    let half = stop::allowance().time_left().map(|left| left / 2);
    let explorer = half.into_iter().fold(explorer.clone(), Explorer::timeout);
    explorer.likelihood(claim, arguments.samples, arguments.seed)
}

/// The verdict, the story of a violation, and its witness.
fn told(check: &ffdevs_engine::Check) -> String {
    let witness = check
        .violation()
        .map(|violation| format!("\n{}\n", status::witness_line(violation.witness(), "simulate")));
    format!("{check}{}", witness.unwrap_or_default())
}
