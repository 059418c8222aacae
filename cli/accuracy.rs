//! `ffdevs accuracy`.

use clap::Args;
use ffdevs_engine::internal::ExplorerInternals;

use crate::check::ClaimFlags;
use crate::question::Question;
use crate::status::{Outcome, Status};

#[derive(Args)]
#[command(after_help = "\
It gives the least uncertainty at which there is more than one trajectory or, with a property, the
verdict depends on how the times fall. The rows' own uncertainties are replaced, unless --of is given.

Examples:
  ffdevs accuracy light.devs light.csv --until 120
  ffdevs accuracy crosswalk.devs crosswalk.csv --never 'Crosswalk is overdue'
  ffdevs accuracy light.devs light.csv --until 120 --ordered --of log")]
pub(crate) struct Accuracy {
    #[command(flatten)]
    claim: ClaimFlags,
    /// Vary this clock's offset, and leave the rows as they are
    #[arg(long, value_name = "CLOCK")]
    of: Option<String>,
    #[command(flatten)]
    pub(crate) question: Question,
}

pub(crate) fn run(Accuracy { claim, of, question }: &Accuracy) -> Outcome {
    let Question { study, effort, .. } = question;
    let loaded = study.load(&[])?;
    let claim = claim.read(&loaded.model)?;
    let explorer = effort.explorer(&loaded.model, &loaded.scenario);
    let accuracy =
        explorer.accuracy(claim.as_ref(), of.as_deref()).map_err(|error| study.refuse(&error))?;
    // An uncertainty that leaves a verdict open has put the claim to the test, whatever the log's own does.
    let untested = (claim.is_none() || accuracy.at_most().is_none())
        .then(|| explorer.warnings(claim.as_ref()).ok());
    let untested = untested.flatten().unwrap_or_else(|| explorer.unused_rows());
    let grounds = loaded.grounds.with(untested).with(accuracy.warnings().to_vec()).told();
    let text = grounds.text(&accuracy.to_string());
    let status = question.answer(&grounds, || accuracy.to_json(), &text, accuracy.extent())?;
    Ok(status.and(Status::complete(accuracy.is_complete())))
}
