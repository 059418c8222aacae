//! `ffdevs explain`.

use clap::Args;

use crate::flags::claims::Claims;
use crate::flags::question::Question;
use crate::print;
use crate::process::status::Outcome;

#[derive(Args)]
#[command(after_help = "\
With a property or a rule, only the branches that bear on its verdict are given.

Examples:
  ffdevs explain light.devs light.csv --until 120
  ffdevs explain crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue'")]
pub(crate) struct Explain {
    #[command(flatten)]
    claim: Claims,
    /// Print every point, not only the first, as --json always does
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    question: Question,
}

pub(crate) fn run(Explain { claim, all, question }: &Explain) -> Outcome {
    claim.apply(&question.study)?;
    let study = question.load(&[])?;
    let answer = study.explain(claim.one(&question.study, &study)?.as_ref())?;
    let text = if *all { format!("{:#}", *answer) } else { answer.to_string() };
    question.print(&answer, &print::with_warnings(&answer, text))
}
