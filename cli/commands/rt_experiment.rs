//! `ffdevs rt-experiment`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ffdevs::internal::experiments;

use crate::files;
use crate::process::status::{self, Outcome, Status, say};

#[derive(Args)]
pub(crate) struct RtExperiment {
    /// The experiment
    name: Name,
    /// The folder for its chart and its model
    #[arg(short = 'o', long = "output", value_name = "FOLDER", default_value = "experiments")]
    folder: PathBuf,
    /// Make each run this share of the paper's length, in percent [default: 100, and 10 for overhead]
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(1..=100))]
    length: Option<u8>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    /// 2016: three tasks collide under edf
    WorkedExample,
    /// 2020: twenty workers, over run lengths and output costs
    Overload,
    /// 2020: the scheduler's own share of the time, on the wall clock
    Overhead,
    /// 2011: twenty robot controllers
    Robot,
}

pub(crate) fn run(arguments: &RtExperiment) -> Outcome {
    files::make_folder(&arguments.folder)?;
    let length = |default| arguments.length.unwrap_or(default).into();
    let experiment = match arguments.name {
        Name::WorkedExample => experiments::worked_example(),
        Name::Overload => experiments::overload(length(100)),
        Name::Robot => {
            say("note: at full length it runs for some tens of seconds");
            experiments::robot(length(100))
        }
        Name::Overhead => {
            say(format_args!("note: its ten runs take up to {} s of real time", 4 * length(10)));
            experiments::overhead(length(10))
        }
    };
    status::print(|out| out.write_all(experiment.text.as_bytes()))?;
    if arguments.length.is_some_and(|length| length < 100) {
        say("note: runs that are shorter than the paper's may not show its effects");
    }
    let [chart, model] =
        ["svg", "devs"].map(|it| arguments.folder.join(experiment.name).with_extension(it));
    files::write(&chart, |out| out.write_all(experiment.chart.as_bytes()))?;
    files::write(&model, |out| out.write_all(experiment.model.as_bytes()))?;
    say(format_args!("\nThe chart is {}, and the model {}.", chart.display(), model.display()));
    Ok(Status::Done)
}
