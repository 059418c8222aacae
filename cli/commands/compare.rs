//! `ffdevs compare`.

use clap::Args;

use crate::flags::search::Limits;
use crate::flags::study::Study;
use crate::print;
use crate::process::status::{Outcome, Status, say};

#[derive(Args)]
#[command(after_help = "\
Example:
  ffdevs examples light
  ffdevs compare light.devs light.csv --until 120")]
pub(crate) struct Compare {
    /// Look for so many of the interval method's trajectories among the exact ones
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..))]
    max_trajectories: u32,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    limits: Limits,
}

pub(crate) fn run(Compare { max_trajectories, json, study, limits }: &Compare) -> Outcome {
    let answer = study.load(&[], limits.settings())?.compare(*max_trajectories as usize)?;
    print::answer(&answer, *json, &*answer)?;
    if answer.has_more() && answer.limit().is_none() {
        say(
            "incomplete: there are more trajectories. Raise --max-trajectories, or try an earlier --until",
        );
    }
    Ok(Status::complete(answer.is_complete()))
}
