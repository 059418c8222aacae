//! `ffdevs check`.

use clap::Args;
use ffdevs_engine::show::Focus;
use ffdevs_engine::{Claim, Episodes, Explorer, Model, Verdict};
use ffdevs_models::language;

use crate::many::{Entry, Many};
use crate::outputs::{self, Material, Offer, Order, Outputs};
use crate::provenance;
use crate::question::Question;
use crate::status::{self, Outcome, Refusal, Status};
use crate::study::Study;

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

Exit status: 0 it holds, 1 a violation was found, 2 bad usage or input, 3 incomplete.")]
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
    question: Question,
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
    let Question { json, study, effort } = &arguments.question;
    if let Some(batch) =
        arguments.many.batch(study, !arguments.likelihood && arguments.outputs.is_empty())?
    {
        let (claims, each) = (arguments.claims(&batch.model)?, arguments.each);
        return batch.run(effort, *json, |explorer| {
            claims.iter().map(|claim| Entry::verdict(explorer, claim, each)).collect()
        });
    }
    let order = arguments.outputs.order(Offer::Trajectories { listed: false }, study.inputs()?)?;
    let (model, scenario) = study.load()?;
    let claims = arguments.claims(&model)?;
    let (explorer, mut worst) = (effort.explorer(&model, &scenario), Status::Done);
    let (focus, mut answers) = (order.focus(&explorer, study)?, Vec::new());
    for (place, claim) in claims.iter().enumerate() {
        if place > 0 && !json {
            status::print(|out| writeln!(out))?;
        }
        let (status, answer) = answer(arguments, &explorer, claim)?;
        worst = worst.and(status);
        answers.push(answer);
    }
    Ok(worst.and(save(study, &order, &explorer, focus, answers)?))
}

/// What was printed about one claim.
struct Answer {
    check: ffdevs_engine::Check,
    episodes: Option<Episodes>,
    json: String,
}

/// Writes the files of `-o`. The tree is that of the first claim that is violated.
fn save(
    study: &Study,
    order: &Order<'_>,
    explorer: &Explorer<'_>,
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
    order.write(&Material {
        legend: shown.legend(),
        tree: graph.as_ref().map(|graph| shown.tree(graph, focus)).as_ref(),
        chart: chart.as_ref(),
        findings: &|| answers.iter().map(finding).collect(),
        provenance: &|| provenance::of(study, explorer.model(), "simulate"),
        json: &|out| answers.iter().try_for_each(|answer| writeln!(out, "{}", answer.json)),
        csv: None,
    })?;
    Ok(status.and(outputs::shortfall("the tree", graph.is_none_or(|graph| graph.is_complete()))))
}

fn answer(
    arguments: &Check,
    explorer: &Explorer<'_>,
    claim: &Claim,
) -> Result<(Status, Answer), Refusal> {
    let Question { json: as_json, ref study, .. } = arguments.question;
    let refuse = |error| study.refuse(&error);
    let verdict = |check: &ffdevs_engine::Check, status| {
        if check.verdict() == Verdict::Unknown && check.extent().is_complete() {
            status::say(
                "incomplete: the enclosure has both outcomes, and a run was not found for each. Raise --refine",
            );
        }
        Status::of(check).and(status)
    };
    // A study file can hold claims of all three kinds.
    if arguments.each && !matches!(claim, Claim::Eventually(_)) {
        let episodes = explorer.episodes(claim).map_err(refuse)?;
        let status =
            status::answer(as_json, || episodes.to_json(), &episodes, episodes.check().extent())?;
        let (check, json) = (episodes.check().clone(), episodes.to_json());
        return Ok((verdict(&check, status), Answer { check, episodes: Some(episodes), json }));
    }
    let check = explorer.check(claim).map_err(refuse)?;
    let witness = check
        .violation()
        .map(|violation| format!("\n{}\n", status::witness_line(violation.witness(), "simulate")));
    let text = format!("{check}{}", witness.unwrap_or_default());
    if !arguments.likelihood {
        let status = status::answer(as_json, || check.to_json(), &text, check.extent())?;
        return Ok((
            verdict(&check, status),
            Answer { json: check.to_json(), check, episodes: None },
        ));
    }
    let likelihood = explorer.likelihood(claim, arguments.samples, arguments.seed);
    let likelihood = likelihood
        .map_err(|error| refuse(error).help("leave out --likelihood for the verdict alone"))?;
    let text = format!("{text}\n{likelihood}");
    let mut status = status::answer(as_json, || likelihood.to_json(&check), &text, check.extent())?;
    if !likelihood.is_complete() {
        status::say("incomplete: the estimate rests on fewer finished runs than were asked for");
        status = Status::Incomplete;
    }
    // A random run can meet a violation that an incomplete search did not get to.
    let status =
        if likelihood.violations() > 0 { Status::Violated } else { verdict(&check, status) };
    Ok((status, Answer { json: likelihood.to_json(&check), check, episodes: None }))
}
