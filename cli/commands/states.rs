//! `ffdevs at` and `ffdevs timeline`.

use clap::Args;
use ffdevs::Report;

use super::replay;
use crate::flags::claims::ShownRule;
use crate::flags::outputs::{Offer, Outputs};
use crate::flags::question::Question;
use crate::process::status::{Outcome, say};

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
    rule: ShownRule,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    outputs: Outputs,
}

pub(crate) fn at(At { at, mut question }: At) -> Outcome {
    if question.study.until.replace(at.clone()).is_some_and(|until| until != at) {
        say("note: `at` runs the model up to its own time, so --until is not used");
    }
    let answer = question.load(&[])?.final_states()?;
    question.print(&answer, &*answer)
}

pub(crate) fn timeline(Timeline { rule, outputs, question }: &Timeline) -> Outcome {
    let mut order = outputs.order(Offer::Timeline)?;
    let study = rule.load(&question.study, || question.load(&order.paths()))?;
    order.fit(&study, replay::simulate)?;
    let answer = study.timeline()?;
    let status = question.print(&answer, &*answer);
    let report = order.report(|options| Report::of_timeline(&answer, options))?;
    order.write(report, &|out| writeln!(out, "{}", answer.to_json()), None).and(status)
}
