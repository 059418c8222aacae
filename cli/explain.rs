//! `ffdevs explain`.

use clap::Args;

use crate::check::ClaimFlags;
use crate::search::Effort;
use crate::status::{self, Outcome};
use crate::study::Study;

#[derive(Args)]
#[command(after_help = "\
With a property, only the branches that bear on its verdict are given.

Examples:
  ffdevs explain light.devs light.csv --until 120
  ffdevs explain crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue'")]
pub(crate) struct Explain {
    #[command(flatten)]
    claim: ClaimFlags,
    /// Print every point, not only the first
    #[arg(long)]
    all: bool,
    /// Print one line of JSON, with every point
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    effort: Effort,
}

pub(crate) fn run(Explain { claim, all, json, study, effort }: &Explain) -> Outcome {
    let (model, scenario) = study.load()?;
    let claim = claim.read(&model)?;
    let answer = effort
        .explorer(&model, &scenario)
        .explain(claim.as_ref())
        .map_err(|error| study.refuse(&error))?;
    let text = if *all { format!("{answer:#}") } else { answer.to_string() };
    status::answer(*json, || answer.to_json(), &text, answer.extent())
}
