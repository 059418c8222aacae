//! `ffdevs check`.

use clap::Args;
use ffdevs::internal::BatchInternals;
use ffdevs::{Answer, Checked, Claim, Detail, Report, Verdict};

use super::replay;
use crate::flags::claims::Claims;
use crate::flags::many::Many;
use crate::flags::outputs::{Offer, Outputs};
use crate::flags::question::Question;
use crate::print;
use crate::process::status::{self, Outcome, Refusal, Status, say};

#[derive(Args)]
#[command(after_help = "\
A rule has one of these forms, where A, B and C are events, or several as `(send or pay)`:
  after A, B within D      before B, A within D    from A to B, at least D    from A to B, no C
  after A, no B for D      before B, A             from A to B, at most D     from A to B, some C
  after A, no B            A every D1 to D2        at most N A in D           at most N open from A to B

A property is an expression over `Light is white`, `first.queued > 2`, `relay entered trip`,
`Light sent color` and `Light sent color(\"white\")`.
Each claim is checked in turn. With none, those of a study file are.

Examples:
  ffdevs check light.csv --rule 'after button, no button for 60 s'
  ffdevs check light.devs light.csv --rule 'after button, Light entered white within 5 s' --each
  ffdevs check log.csv --group-by request --rule 'after start, done within 1 s' -o results.xml
  ffdevs check light.devs light.csv --until 120 --eventually 'Light is white'
  ffdevs check crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue' --each -o report.html
  ffdevs check crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue' --json > late.json
  ffdevs simulate crosswalk.devs crosswalk.csv --witness late.json

Exit status: 0 it holds, 1 a violation was found (see --fail-on), 2 bad usage or input, 3 incomplete.")]
pub(crate) struct Check {
    #[command(flatten)]
    claims: Claims,
    /// Give every violation: each row that a rule can charge, or each stretch of time in which one can begin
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

impl Check {
    /// A CSV file of the violations needs the search of `--each`.
    fn detail(&self, has_csv: bool) -> Result<Detail, Refusal> {
        let Self { samples, seed, .. } = *self;
        match (self.each || has_csv, self.likelihood) {
            (true, true) => {
                Err(Refusal::new("a CSV file of violations does not go with --likelihood")
                    .help("ask for each in a command of its own"))
            }
            (true, false) => Ok(Detail::Episodes),
            (false, true) => Ok(Detail::Likelihood { samples, seed }),
            (false, false) => Ok(Detail::VerdictOnly),
        }
    }
}

fn at_least_one(claims: Vec<Claim>) -> Result<Vec<Claim>, Refusal> {
    if claims.is_empty() {
        let refusal = Refusal::new("there is nothing to check");
        return Err(refusal.help("add --rule, --never, --always or --eventually"));
    }
    Ok(claims)
}

pub(crate) fn run(arguments: &Check) -> Outcome {
    let Check { question, outputs, many, .. } = arguments;
    arguments.claims.apply(&question.study)?;
    let mut order = outputs.order(Offer::Checks)?;
    let detail = arguments.detail(order.has_csv())?;
    if let Some(batch) =
        Many::batch(&question.study, &question.effort, order.wishes(question.json))?
    {
        at_least_one(batch.claims()?)?;
        let table = batch.check_own(detail)?;
        let printed = many.print(&table, question.json, &question.fail_on);
        return status::both(printed, order.write_table(&batch, &table, &question.fail_on));
    }
    let study = question.load(&order.paths())?;
    let claims = at_least_one(study.claims()?)?;
    order.fit(&study, replay::simulate)?;
    let (mut worst, mut answers) = (Status::Done, Vec::new());
    for claim in &claims {
        if !answers.is_empty() && !question.json {
            status::print(|out| writeln!(out))?;
        }
        let answer = study.check(claim, detail)?;
        worst = worst.and(question.print(&answer, &print::with_warnings(&answer, &*answer))?);
        say_what_is_open(&answer);
        answers.push(answer);
    }
    let report = order.report(|options| Report::of_checks(&answers, options))?;
    Ok(worst.and(order.write_checks(report, &answers, &question.fail_on)?))
}

/// Says why an answer is incomplete, where neither a limit nor a failure is the reason.
fn say_what_is_open(answer: &Answer<Checked>) {
    if answer.check().verdict() == Verdict::Unknown && answer.check().extent().is_complete() {
        say(
            "incomplete: the enclosure has both outcomes, and a run was not found for each. Raise --refine",
        );
    }
    if answer.likelihood().is_some_and(|likelihood| !likelihood.is_complete()) {
        say("incomplete: the estimate rests on fewer finished runs than were asked for");
    }
}
