//! The flags that say how to search, and how far.

use clap::{Args, ValueEnum};
use ffdevs::Settings;
use ffdevs::internal::{Process, SettingsInternals, parse_size, parse_span};

use crate::process::{progress, stop, watchdog};

/// The flags of every command that explores.
#[derive(Args)]
pub(crate) struct Effort {
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    limits: Limits,
}

impl Effort {
    pub(crate) fn settings(&self) -> Settings {
        let Search { method, refine, max_processes, jobs, no_unions, no_reductions } = self.search;
        let mut settings = self.limits.settings();
        settings.method = Some(match method {
            Method::Exact => ffdevs::Method::Exact,
            Method::Interval => ffdevs::Method::Interval,
        });
        (settings.max_processes, settings.jobs) =
            (max_processes.map(Into::into), jobs.map(Into::into));
        (settings.unions, settings.reductions) = (Some(!no_unions), Some(!no_reductions));
        settings.refine = refine;
        settings
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
struct Search {
    /// How uncertain times are held
    #[arg(long, default_value = "exact")]
    method: Method,
    /// Under fork, the most processes alive at once; the answer does not depend on it [default: 64]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(4..=4096))]
    max_processes: Option<u16>,
    /// The most threads or running processes; the answer does not depend on it [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Under the interval method, how hard to look for runs that show what it reports: the most
    /// halves of the inputs to search for an outcome, or runs to try for a trajectory [default: 200]
    #[arg(long, value_name = "N")]
    refine: Option<usize>,
    /// Merge only equal nodes, also for questions that need no count; the answer is the same
    #[arg(long)]
    no_unions: bool,
    /// Take no short cut for independent parts, parts that are alike, or one-shot jobs; the answer is the same
    #[arg(long)]
    no_reductions: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Backend {
    /// By copying a snapshot
    Clone,
    /// By forking the process: for C parts, and for code that may crash or hang
    Fork,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Method {
    /// As bounds on their differences and sums: all that can happen, and nothing else. A model must
    /// be linear in its uncertain times and values
    Exact,
    /// As one interval each: the published method, which may report too much. It also takes
    /// what is not linear, such as a division by `elapsed`
    Interval,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Stop at so many nodes, or steps of a single run
    #[arg(long, value_name = "N", value_parser = positive)]
    max_nodes: Option<usize>,
    /// Stop after so long, reading and writing included: 30s, 5min
    #[arg(long, value_name = "D", value_parser = parse_span)]
    timeout: Option<std::time::Duration>,
    /// Stop when the command takes so much memory: 500MB, 16GB [default: half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Take more steps than this while no time passes for a loop without end [default: 250000]
    #[arg(long, value_name = "N", value_parser = positive)]
    max_instant_steps: Option<usize>,
    /// Under fork, fail a branch whose step takes longer than this [default: 30s]
    #[arg(long, value_name = "D", value_parser = patience)]
    branch_timeout: Option<std::time::Duration>,
    /// How a branch is made [default: clone, or fork for a model with C parts]
    #[arg(long, help_heading = "Search")]
    backend: Option<Backend>,
}

impl Limits {
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = process_settings();
        settings.backend = self.backend.map(|backend| match backend {
            Backend::Clone => ffdevs::Backend::Clone,
            Backend::Fork => ffdevs::Backend::Fork,
        });
        (settings.max_nodes, settings.max_instant_steps) = (self.max_nodes, self.max_instant_steps);
        (settings.timeout, settings.branch_timeout) = (self.timeout, self.branch_timeout);
        settings
    }
}

/// The default settings, within the limits of the whole command, and with its line of progress.
pub(crate) fn process_settings() -> Settings {
    let mut settings = Settings::default();
    settings.on_progress(progress::watch);
    settings.within(Process { allowance: stop::allowance(), before_fork: watchdog::dismiss })
}

pub(crate) fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("expected a whole number above 0")
}

fn patience(text: &str) -> Result<std::time::Duration, String> {
    Some(parse_span(text)?).filter(|time| !time.is_zero()).ok_or_else(|| "it is zero".to_owned())
}
