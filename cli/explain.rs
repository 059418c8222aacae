//! `ffdevs explain`.

use clap::Args;

use crate::check::ClaimFlags;
use crate::question::Question;
use crate::status::{self, Outcome};

#[derive(Args)]
#[command(after_help = "\
With a property, only the branches that bear on its verdict are given.

Examples:
  ffdevs explain light.devs light.csv --until 120
  ffdevs explain crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue'")]
pub(crate) struct Explain {
    #[command(flatten)]
    claim: ClaimFlags,
    /// Print every point, not only the first, as --json always does
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    question: Question,
}

pub(crate) fn run(Explain { claim, all, question }: &Explain) -> Outcome {
    let Question { json, study, effort } = question;
    let (model, scenario) = study.load()?;
    let claim = claim.read(&model)?;
    let answer = effort
        .explorer(&model, &scenario)
        .explain(claim.as_ref())
        .map_err(|error| study.refuse(&error))?;
    let text = if *all { format!("{answer:#}") } else { answer.to_string() };
    status::answer(*json, || answer.to_json(), &text, answer.extent())
}
