//! `ffdevs accuracy`.

use clap::Args;

use crate::flags::claims::Claims;
use crate::flags::many::{Many, Wishes};
use crate::flags::question::Question;
use crate::print;
use crate::process::status::Outcome;

#[derive(Args)]
#[command(after_help = "\
It gives the least uncertainty at which there is more than one trajectory or, with a property or a rule, the
verdict depends on how the times fall. The rows' own uncertainties are replaced, unless --of is given.

Examples:
  ffdevs accuracy light.devs light.csv --until 120
  ffdevs accuracy crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue'
  ffdevs accuracy light.devs light.csv --until 120 --ordered --of log")]
pub(crate) struct Accuracy {
    #[command(flatten)]
    claim: Claims,
    /// Vary this clock's offset, and leave the rows as they are
    #[arg(long, value_name = "CLOCK")]
    of: Option<String>,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    many: Many,
}

pub(crate) fn run(Accuracy { claim, of, question, many }: &Accuracy) -> Outcome {
    claim.apply(&question.study)?;
    let wishes = Wishes { needs_json: question.json, ..Wishes::default() };
    if let Some(batch) = Many::batch(&question.study, &question.effort, wishes)? {
        let table = batch.accuracy(claim.one_in(&question.study, &batch)?, of.as_deref())?;
        return many.print(&table, question.json, &question.fail_on);
    }
    let study = question.load(&[])?;
    let answer = study.accuracy(claim.one(&question.study, &study)?.as_ref(), of.as_deref())?;
    question.print(&answer, &print::with_warnings(&answer, &*answer))
}
