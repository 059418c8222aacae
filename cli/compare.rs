//! `ffdevs compare`.

use clap::Args;
use ffdevs_engine::ScenarioError;

use crate::search::Limits;
use crate::status::{self, Outcome, Refusal, Status};
use crate::study::Study;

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
    pub(crate) json: bool,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

pub(crate) fn run(Compare { max_trajectories, json, study, limits }: &Compare) -> Outcome {
    let loaded = study.load(&[])?;
    let explorer = limits.apply(ffdevs_engine::Explorer::new(&loaded.model, &loaded.scenario));
    let comparison = explorer.compare(*max_trajectories as usize).map_err(|error| match error {
        ScenarioError::NeedsInterval { .. } | ScenarioError::MeasuredInput { .. } => Refusal::help(
            study.refuse(&error),
            "there is nothing to compare it with: use `explore`",
        ),
        _ => study.refuse(&error),
    })?;
    let grounds = study.grounds(&loaded, &explorer, None)?;
    status::print(|out| match json {
        true => writeln!(out, "{}", grounds.json(&comparison.to_json())),
        false => write!(out, "{comparison}"),
    })?;
    let graphs = [comparison.exact(), comparison.enclosure()];
    let failed = graphs.into_iter().find(|graph| !graph.is_complete()).unwrap_or(graphs[0]);
    status::report(comparison.limit(), failed.failures());
    if comparison.has_more() && comparison.limit().is_none() {
        status::say(
            "incomplete: there are more trajectories. Raise --max-trajectories, or try an earlier --until",
        );
    }
    Ok(if comparison.is_complete() { Status::Done } else { Status::Incomplete })
}
