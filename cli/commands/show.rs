//! `ffdevs show`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use ffdevs::internal::{parse_size, parse_span};

use super::explore::{self, Shown};
use crate::flags::search;
use crate::process::status::{Outcome, Refusal, Status};
use crate::{files, print};

#[derive(Args)]
#[command(after_help = "\
Examples:
  ffdevs explore light.devs light.csv --until 120 --save run.ffd
  ffdevs show run.ffd --list --json
  ffdevs show run.ffd -o tree.svg")]
pub(crate) struct Show {
    /// A file from `explore --save` (- is standard input)
    file: PathBuf,
    #[command(flatten)]
    shown: Shown,
    // `main` reads these two, as it does for every command.
    /// Stop after so long: 30s, 5min
    #[arg(long, value_name = "D", value_parser = parse_span)]
    timeout: Option<Duration>,
    /// Stop when the command takes so much memory: 500MB, 16GB [default: half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
}

pub(crate) fn run(Show { file, shown, .. }: &Show) -> Outcome {
    let (mut order, settings) = (shown.order()?, search::process_settings());
    files::check(&order.paths(), &[file])?;
    let graph = ffdevs::open_saved(file, &settings)?;
    print::remarks(graph.notes(), graph.warnings());
    let Some(most) = shown.groups() else {
        order.options.other_files.push(file.clone());
        return explore::present(&graph, shown, &order);
    };
    let groups = graph.by_outputs(most, &settings).ok_or_else(|| {
        Refusal::new(format_args!(
            "{} holds an enclosure, and --by needs the exact method",
            file.display()
        ))
    })?;
    explore::print_groups(&groups, shown).map(|()| Status::complete(groups.is_complete()))
}
