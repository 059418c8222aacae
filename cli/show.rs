//! `ffdevs show`.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use ffdevs_engine::internal::{GraphInternals, by_outputs_within, load_within, past_horizon};
use ffdevs_engine::{Graph, LoadError};

use crate::explore::{self, Found, Setting, Shown};
use crate::grounds::Grounds;
use crate::status::{Outcome, Refusal};
use crate::{files, provenance, search, stop, watchdog};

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
    pub(crate) shown: Shown,
    /// Stop after so long: 30s, 5min
    #[arg(long, value_name = "D", value_parser = search::real_time)]
    pub(crate) timeout: Option<Duration>,
    /// Stop when the command takes so much memory: 500MB, 16GB [default: half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = search::size)]
    pub(crate) max_memory: Option<usize>,
}

pub(crate) fn run(Show { file, shown, .. }: &Show) -> Outcome {
    let order = shown.order()?;
    files::check(&order.paths(), &[file])?;
    let graph = watchdog::reading(|| load(file))?;
    let grounds = Grounds::default().with(past_horizon(graph.legend())).told();
    let Some(most) = shown.groups() else {
        let (focus, provenance) =
            (order.focus_in(graph.legend())?, &|| Ok(provenance::of_saved(file)));
        let setting = Setting { focus, chart: None, provenance };
        return explore::present(&Found { graph, explorer: None, grounds }, shown, &order, setting);
    };
    let groups = by_outputs_within(&graph, most, stop::allowance()).ok_or_else(|| {
        Refusal::new(format_args!(
            "{} holds an enclosure, and --by needs the exact method",
            file.display()
        ))
    })?;
    explore::print_groups(&groups, &grounds, shown)
}

fn load(path: &Path) -> Result<Graph, Refusal> {
    let graph = if path == Path::new("-") {
        load_within(std::io::stdin().lock(), stop::allowance())
    } else {
        File::open(path).map_err(LoadError::from).and_then(|it| load_within(it, stop::allowance()))
    };
    graph.map_err(|error| {
        let refusal = Refusal::new(format_args!("cannot read {}: {error}", path.display()));
        match error {
            LoadError::Io(_) => refusal,
            LoadError::NotSaved => refusal.help("`ffdevs explore --save FILE` writes one"),
            LoadError::Newer(_) => refusal.help("install a later ffdevs"),
            _ => refusal.help("copy it again, or explore again with --save"),
        }
    })
}
