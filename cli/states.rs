//! `ffdevs at` and `ffdevs timeline`.

use clap::Args;

use crate::outputs::{Material, Offer, Outputs};
use crate::provenance;
use crate::question::Question;
use crate::status::{self, Outcome, say};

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
    question: Question,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs timeline light.devs light.csv --until 120
  ffdevs timeline light.devs light.csv --until 120 --from 60 -o timeline.svg")]
pub(crate) struct Timeline {
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    outputs: Outputs,
}

pub(crate) fn at(At { at, question }: At) -> Outcome {
    let Question { json, mut study, effort } = question;
    if study.until.replace(at.clone()).is_some_and(|until| until != at) {
        say("note: `at` runs the model up to its own time, so --until is not used");
    }
    let (model, scenario) = study.load()?;
    let states =
        effort.explorer(&model, &scenario).final_states().map_err(|error| study.refuse(&error))?;
    status::answer(json, || states.to_json(), &states, states.extent())
}

pub(crate) fn timeline(Timeline { outputs, question }: &Timeline) -> Outcome {
    let Question { json, study, effort } = question;
    let order = outputs.order(Offer::Timeline, study.inputs()?)?;
    let (model, scenario) = study.load()?;
    let explorer = effort.explorer(&model, &scenario);
    let focus = order.focus(&explorer, study)?;
    let timeline = explorer.timeline().map_err(|error| study.refuse(&error))?;
    let written = order.write(&Material {
        legend: timeline.legend(),
        tree: None,
        chart: order.needs_chart().then(|| timeline.chart(&focus)).as_ref(),
        findings: &|| vec![timeline.finding()],
        provenance: &|| provenance::of(study, &model, "simulate"),
        json: &|out| writeln!(out, "{}", timeline.to_json()),
        csv: None,
    });
    let status = status::answer(*json, || timeline.to_json(), &timeline, timeline.extent())?;
    written.map(|()| status)
}
