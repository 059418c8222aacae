//! `ffdevs accuracy`.

use clap::Args;

use crate::check::ClaimFlags;
use crate::question::Question;
use crate::status::{self, Outcome, Status, say};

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
    question: Question,
}

pub(crate) fn run(Accuracy { claim, of, question }: &Accuracy) -> Outcome {
    let Question { json, study, effort } = question;
    let (model, scenario) = study.load()?;
    let claim = claim.read(&model)?;
    let accuracy = effort
        .explorer(&model, &scenario)
        .accuracy(claim.as_ref(), of.as_deref())
        .map_err(|error| study.refuse(&error))?;
    accuracy.notes().iter().for_each(|note| say(format_args!("note: {note}")));
    status::answer(*json, || accuracy.to_json(), &accuracy, accuracy.extent())?;
    Ok(if accuracy.is_complete() { Status::Done } else { Status::Incomplete })
}
