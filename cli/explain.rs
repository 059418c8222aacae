//! `ffdevs explain`.

use clap::Args;

use crate::check::ClaimFlags;
use crate::question::Question;
use crate::status::Outcome;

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
    pub(crate) question: Question,
}

pub(crate) fn run(Explain { claim, all, question }: &Explain) -> Outcome {
    let Question { study, effort, .. } = question;
    let loaded = study.load(&[])?;
    let claim = claim.read(&loaded.model)?;
    let explorer = effort.explorer(&loaded.model, &loaded.scenario);
    let answer = explorer.explain(claim.as_ref()).map_err(|error| study.refuse(&error))?;
    let grounds = study.grounds(&loaded, &explorer, claim.as_ref())?;
    let text = grounds.text(&if *all { format!("{answer:#}") } else { answer.to_string() });
    question.answer(&grounds, || answer.to_json(), &text, answer.extent())
}
