//! `ffdevs check`.

use clap::{Arg, Args};
use ffdevs::internal::{BatchInternals, FileCheck, check_file};
use ffdevs::{Answer, Checked, Claim, Detail, Report, Verdict};

use super::follow::Follow;
use super::replay;
use crate::flags::claims::Claims;
use crate::flags::many::Many;
use crate::flags::outputs::{Offer, Outputs};
use crate::flags::question::Question;
use crate::flags::study::load;
use crate::print;
use crate::process::status::{self, Outcome, Refusal, Status, say};

/// The flags that `check --help` opens with, in this order.
const MOST_USED: [&str; 10] = [
    "rule",
    "never",
    "time",
    "match",
    "uncertainty",
    "resolution",
    "stamp",
    "group-by",
    "each",
    "output",
];

/// Help shows the flags that have no heading first, so only the most used are left without one.
fn arranged(flag: Arg) -> Arg {
    match MOST_USED.iter().position(|name| flag.get_long() == Some(name)) {
        Some(place) => flag.help_heading(None::<&str>).display_order(place),
        None if flag.is_positional() || flag.get_help_heading().is_some() => flag,
        None => flag.help_heading("More claims and answers"),
    }
}

#[derive(Args)]
#[command(mut_args = arranged)]
#[command(after_help = "\
A rule has one of these forms, where A, B and C are events, or several as `(send or pay)`:
  after A, B within D      from A to B, at least D    A every D1 to D2
  after A, no B for D      from A to B, at most D     at most N A in D
  after A, no B            from A to B, no C          at most N open from A to B
  before B, A within D     from A to B, some C
  before B, A

A property is an expression over `Light is white`, `first.queued > 2`, `relay entered trip`,
`Light sent color` and `Light sent color(\"white\")`.
Each claim is checked in turn. With none, those of a study file are.

Examples:
  ffdevs check light.csv --rule 'after button, no button for 60 s'
  ffdevs check light.devs light.csv --rule 'after button, Light entered white within 5 s' --each
  ffdevs check log.csv --group-by request --rule 'after start, done within 1 s' -o results.xml
  ffdevs check log.csv --follow --group-by request --rule 'after start, done within 1 s'
  ffdevs check light.devs light.csv --until 120 --eventually 'Light is white'
  ffdevs check crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue' --each -o report.html
  ffdevs check crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue' --json > late.json
  ffdevs simulate crosswalk.devs crosswalk.csv --witness late.json

Exit status: 0 it holds, 1 a violation was found (see --fail-on), 2 bad usage or input,
3 incomplete.")]
pub(crate) struct Check {
    #[command(flatten)]
    claims: Claims,
    /// List every violation: each row that can break a rule, or each stretch of time in which a
    /// property can be broken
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
    #[command(flatten)]
    follow: Follow,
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
    if arguments.follow.follow {
        return follow(arguments, order.paths().is_empty());
    }
    if let Some(batch) =
        Many::batch(&question.study, &question.effort, order.wishes(question.json))?
    {
        at_least_one(batch.claims()?)?;
        let table = batch.check_own(detail)?;
        let printed = many.print(&table, question.json, &question.fail_on);
        return status::both(printed, order.write_table(&batch, &table, &question.fail_on));
    }
    let mut study = question.study.resolved()?.clone();
    if matches!(detail, Detail::VerdictOnly) && order.paths().is_empty() {
        match check_file(study, &question.effort.settings(), question.json)? {
            FileCheck::Answered(answers) => {
                return print_all(question, answers.into_iter().map(Ok)).map(|it| it.0);
            }
            FileCheck::Whole(whole) => study = *whole,
        }
    }
    let study = load(study, &order.paths(), question.effort.settings())?;
    let claims = at_least_one(study.claims()?)?;
    order.fit(&study, replay::simulate)?;
    let (worst, answers) =
        print_all(question, claims.iter().map(|claim| study.check(claim, detail)))?;
    let report = order.report(|options| Report::of_checks(&answers, options))?;
    Ok(worst.and(order.write_checks(report, &answers, &question.fail_on)?))
}

fn follow(Check { question, many, follow, each, .. }: &Check, writes_nothing: bool) -> Outcome {
    if !writes_nothing {
        let refusal = Refusal::new(
            "a report or a file of results cannot be written of a log that is followed",
        );
        return Err(refusal.help("keep the lines of --json, or check the file without --follow"));
    }
    let followed = follow.run(question, *each)?;
    match &followed.table {
        Some(table) => many.print(table, question.json, &question.fail_on),
        None => print_all(question, followed.answers.into_iter().map(Ok)).map(|it| it.0),
    }
}

/// Prints each answer as it comes. It gives the worst status, and the answers.
fn print_all(
    question: &Question,
    each: impl Iterator<Item = Result<Answer<Checked>, ffdevs::Error>>,
) -> Result<(Status, Vec<Answer<Checked>>), Refusal> {
    let (mut worst, mut answers) = (Status::Done, Vec::new());
    for answer in each {
        if !answers.is_empty() && !question.json {
            status::print(|out| writeln!(out))?;
        }
        let answer = answer?;
        worst = worst.and(question.print(&answer, &print::with_warnings(&answer, &*answer))?);
        say_what_is_open(&answer);
        answers.push(answer);
    }
    Ok((worst, answers))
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
