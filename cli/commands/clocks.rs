//! `ffdevs clocks`.

use std::path::Path;

use clap::Args;
use ffdevs::LoadedStudy;
use ffdevs::internal::{StudyInternals, StudyKeys};

use crate::flags::fail_on::FailOn;
use crate::flags::search::Limits;
use crate::flags::study::Study;
use crate::print;
use crate::process::status::Outcome;

/// The flags that it shares with other commands, and that have no part in its answer.
const IDLE_FLAGS: [&str; 9] = [
    "until",
    "start",
    "settings",
    "group_by",
    "set_from",
    "max_nodes",
    "max_instant_steps",
    "branch_timeout",
    "backend",
];

#[derive(Args)]
#[command(mut_arg("model", |it| it.value_name("LOG").help("A log, or a whole study, a .toml file")))]
#[command(mut_arg("scenario", |it| it.value_name("MORE").help("More logs")))]
#[command(mut_args(|it| if IDLE_FLAGS.contains(&it.get_id().as_str()) { it.hide(true) } else { it }))]
#[command(after_help = "\
True time is logged time plus the offset. A clock with no --offset can be off by any amount. Where no offsets
fit, it names the rows of one impossible cycle and the least that would mend it, and exits with 1.

Examples:
  ffdevs clocks trace.json
  ffdevs clocks client.csv server.csv --reference client --drift '*=100ppm'")]
pub(crate) struct Clocks {
    /// The clock that the others are measured against [default: the one with the most rows, of those with no --offset]
    #[arg(long, value_name = "CLOCK")]
    reference: Option<String>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fail_on: FailOn,
    #[command(flatten)]
    study: Study,
    #[command(flatten)]
    limits: Limits,
}

pub(crate) fn run(Clocks { reference, json, fail_on, study, limits }: &Clocks) -> Outcome {
    let mut study = study.resolve(&[], true)?;
    if !study.group_by().is_empty() {
        let note = "the offsets are the same for all keys, so the log is taken whole: a source keeps \
            its order across keys, and an id is looked for in all";
        print::say_once("note", note);
        study.overrule_keys(&[String::new()], Some(Path::new("")));
    }
    let study = LoadedStudy::load(study, limits.settings())?;
    print::remarks(study.notes(), study.warnings());
    let answer = study.clocks(reference.as_deref())?;
    let status = fail_on.status(&answer);
    print::answer(&answer, *json, &print::with_warnings(&answer, &*answer)).map(|()| status)
}
