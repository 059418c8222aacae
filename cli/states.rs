//! `ffdevs at` and `ffdevs timeline`.

use clap::Args;

use crate::search::Effort;
use crate::status::{self, Outcome, say};
use crate::study::Study;

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs at 71.5 light.devs light.csv
  ffdevs at '2024-05-13 15:07:14' crosswalk.devs log.csv --time TimeStamp --uncertainty 0.5s")]
pub(crate) struct At {
    /// The time: seconds, a duration such as 2min, or a date
    #[arg(value_name = "T", allow_hyphen_values = true)]
    at: String,
    #[command(flatten)]
    rest: Timeline,
}

#[derive(Args)]
pub(crate) struct Timeline {
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    effort: Effort,
}

pub(crate) fn at(At { at, rest }: At) -> Outcome {
    let Timeline { json, mut study, effort } = rest;
    if study.until.replace(at.clone()).is_some_and(|until| until != at) {
        say("note: `at` runs the model up to its own time, so --until is not used");
    }
    let (model, scenario) = study.load()?;
    let states =
        effort.explorer(&model, &scenario).final_states().map_err(|error| study.refuse(&error))?;
    status::answer(json, || states.to_json(), &states, states.extent())
}

pub(crate) fn timeline(Timeline { json, study, effort }: &Timeline) -> Outcome {
    let (model, scenario) = study.load()?;
    let timeline =
        effort.explorer(&model, &scenario).timeline().map_err(|error| study.refuse(&error))?;
    status::answer(*json, || timeline.to_json(), &timeline, timeline.extent())
}
