//! `ffdevs at` and `ffdevs timeline`.

use clap::Args;
use ffdevs_engine::internal::TimelineInternals;

use crate::outputs::{Material, Offer, Outputs};
use crate::provenance;
use crate::question::Question;
use crate::status::{Outcome, say};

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
    pub(crate) question: Question,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs timeline light.devs light.csv --until 120
  ffdevs timeline light.devs light.csv --until 120 --from 60 -o timeline.svg")]
pub(crate) struct Timeline {
    #[command(flatten)]
    pub(crate) question: Question,
    #[command(flatten)]
    outputs: Outputs,
}

pub(crate) fn at(At { at, mut question }: At) -> Outcome {
    if question.study.until.replace(at.clone()).is_some_and(|until| until != at) {
        say("note: `at` runs the model up to its own time, so --until is not used");
    }
    let Question { study, effort, .. } = &question;
    let loaded = study.load(&[])?;
    let explorer = effort.explorer(&loaded.model, &loaded.scenario);
    let refuse = |error| study.refuse(&error);
    let states = explorer.final_states().map_err(refuse)?;
    // A time in the middle of the log is just what is asked for.
    let mut warnings = explorer.warnings(None).map_err(refuse)?;
    warnings.retain(|warning| warning.kind() != "rows-past-horizon");
    let grounds = loaded.grounds.with(warnings).told();
    question.answer(&grounds, || states.to_json(), &states, states.extent())
}

pub(crate) fn timeline(Timeline { outputs, question }: &Timeline) -> Outcome {
    let Question { study, effort, .. } = question;
    let order = outputs.order(Offer::Timeline)?;
    let loaded = study.load(&order.paths())?;
    let explorer = effort.explorer(&loaded.model, &loaded.scenario);
    let focus = order.focus(&explorer, study)?;
    let timeline = explorer.timeline().map_err(|error| study.refuse(&error))?;
    let grounds = &study.grounds(&loaded, &explorer, None)?;
    let status = question.answer(grounds, || timeline.to_json(), &timeline, timeline.extent());
    let written = order.write(&Material {
        legend: timeline.legend(),
        tree: None,
        chart: order.needs_chart().then(|| timeline.chart(&focus)).as_ref(),
        grounds,
        findings: &|| vec![timeline.finding()],
        provenance: &|| provenance::of(study, &loaded.model, "simulate"),
        json: &|out| writeln!(out, "{}", grounds.json(&timeline.to_json())),
        csv: None,
    });
    written.and(status)
}
