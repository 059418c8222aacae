//! The command line, and its help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use ffdevs_engine::Duration;

/// Finds every trajectory of a DEVS model whose input times are measured, not exact.
#[derive(Parser)]
#[command(name = "ffdevs", version, max_term_width = 100)]
#[command(after_help = "\
Examples:
  ffdevs case-study
  ffdevs examples light
  ffdevs explore light.devs light.csv --until 120 -o tree.svg

Exit status: 0 done, 2 bad usage or input, 3 incomplete (a limit was reached, or a branch failed).")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find every trajectory that some choice of times produces, and no other
    #[command(after_help = "\
Examples:
  ffdevs explore light.devs light.csv --until 120
  ffdevs explore light.devs light.csv --until 120 -o tree.svg
  ffdevs explore light.devs light.csv --until 120 --list --json
  ffdevs explore crosswalk.devs log.csv --time TimeStamp --where DeviceId=227 \\
      --port EventId:90=press,21=walk,22=clearance --ordered --uncertainty 0.5s")]
    Explore(Explore),
    /// Show one run: at a witness, or with every time at its midpoint
    #[command(after_help = "\
Examples:
  ffdevs simulate light.devs light.csv --until 120
  ffdevs explore light.devs light.csv --until 120 --list --json | head -1 > first.json
  ffdevs simulate light.devs light.csv --until 120 --witness first.json")]
    Simulate(Simulate),
    /// List the ready models, or write some out with their scenarios
    #[command(after_help = "\
Examples:
  ffdevs examples
  ffdevs examples light
  ffdevs examples --all -o models")]
    Examples(Examples),
    /// Run the pedestrian light of the FF-DEVS paper, and draw its trees
    CaseStudy(CaseStudy),
}

#[derive(Args)]
pub(crate) struct Explore {
    /// Print each trajectory, with its tightest times and a witness
    #[arg(long)]
    pub(crate) list: bool,
    /// Print JSON; with --list, one line for each trajectory
    #[arg(long)]
    pub(crate) json: bool,
    /// Print the earliest N steps of the tree, however large it is
    #[arg(long, value_name = "N", conflicts_with_all = ["list", "json"])]
    pub(crate) steps: Option<usize>,
    /// Also write FILE: .dot, .svg, .png, .pdf or .json (repeatable)
    #[arg(short, long = "output", value_name = "FILE")]
    pub(crate) outputs: Vec<PathBuf>,
    /// What pictures show [default: the tree if it is small, or else the graph]
    #[arg(long)]
    pub(crate) view: Option<View>,
    #[command(flatten)]
    pub(crate) study: Study,
    #[command(flatten)]
    pub(crate) search: Search,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum View {
    /// A leaf for each trajectory
    Tree,
    /// Branches join where they have the same future
    Graph,
}

#[derive(Args)]
pub(crate) struct Simulate {
    /// Take the times from a witness, or from any JSON answer that holds one (- is standard input)
    #[arg(long, value_name = "FILE")]
    pub(crate) witness: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) study: Study,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Examples {
    /// The models to write out, as NAME.devs and NAME.csv
    #[arg(value_name = "NAME")]
    pub(crate) names: Vec<String>,
    /// Write them all out
    #[arg(long, conflicts_with = "names")]
    pub(crate) all: bool,
    /// The folder to write to [default: this one]. With no NAME, all are written
    #[arg(short, long = "output", value_name = "FOLDER")]
    pub(crate) folder: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct CaseStudy {
    /// The folder for the pictures
    #[arg(short, long = "output", value_name = "FOLDER", default_value = "case-study")]
    pub(crate) folder: PathBuf,
}

/// A model and its scenario.
#[derive(Args)]
pub(crate) struct Study {
    /// The model, a .devs file
    pub(crate) model: PathBuf,
    /// The measured inputs, a .csv file
    pub(crate) scenario: Option<PathBuf>,
    /// The horizon: seconds, a duration such as 2min, or a date [default: the latest time that a row can have]
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = "Scenario")]
    pub(crate) until: Option<String>,
    /// When the model starts; choices that put a row before it are excluded [default: 0, or for dates the
    /// earliest time that a row can have]
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = "Scenario")]
    pub(crate) start: Option<String>,
    /// One unknown amount to add to all of a clock's rows: CLOCK=2s for ±2 s, or CLOCK=-1s..3s (repeatable)
    #[arg(long = "offset", value_name = "CLOCK=D", help_heading = "Scenario")]
    pub(crate) offsets: Vec<String>,
    /// A parameter of the model or of one part: limit=90s, first.service=1s (repeatable)
    #[arg(long = "set", value_name = "NAME=VALUE", help_heading = "Scenario")]
    pub(crate) settings: Vec<String>,
    /// The column that holds the times
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) time: Option<String>,
    /// The column that holds the messages' values
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    pub(crate) value: Option<String>,
    /// Keep only these rows (repeatable: all must hold)
    #[arg(long = "where", value_name = "COLUMN=VALUE", help_heading = "Raw logs")]
    pub(crate) filters: Vec<String>,
    /// Ports from a column of codes; rows with other codes are skipped
    #[arg(long = "port", value_name = "COLUMN:CODE=PORT,...", help_heading = "Raw logs")]
    pub(crate) ports: Vec<String>,
    /// How far either way the true time can be, for rows that do not say
    #[arg(long, value_name = "D", allow_hyphen_values = true, help_heading = "Raw logs")]
    pub(crate) uncertainty: Option<String>,
    /// Rows that name no source keep their file order, as the source `log`
    #[arg(long, help_heading = "Raw logs")]
    pub(crate) ordered: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(crate) struct Search {
    /// How a branch is made
    #[arg(long, default_value = "clone")]
    pub(crate) backend: Backend,
    /// How uncertain times are held
    #[arg(long, default_value = "exact")]
    pub(crate) method: Method,
    /// The most threads; the answer does not depend on it [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) jobs: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Backend {
    /// By copying a snapshot
    Clone,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Method {
    /// As bounds on their differences
    Exact,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Stop at so many nodes, or steps of a single run
    #[arg(long, value_name = "N", value_parser = positive)]
    pub(crate) max_nodes: Option<usize>,
    /// Stop after so long: 30s, 5min
    #[arg(long, value_name = "D", value_parser = real_time)]
    pub(crate) timeout: Option<std::time::Duration>,
    /// Stop when the search takes so much memory: 500MB, 16GB [default: 4GB]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) max_memory: Option<usize>,
    /// Take more steps than this while no time passes for a loop without end [default: 250000]
    #[arg(long, value_name = "N", value_parser = positive)]
    pub(crate) max_instant_steps: Option<usize>,
}

fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("expected a whole number above 0")
}

fn real_time(text: &str) -> Result<std::time::Duration, String> {
    let nanos = text.parse::<Duration>().map_err(|error| error.to_string())?.as_nanos();
    u64::try_from(nanos)
        .map(std::time::Duration::from_nanos)
        .map_err(|_| "it is negative".to_owned())
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_ascii_lowercase().trim_end_matches('b') {
        "k" => Some(1e3),
        "m" => Some(1e6),
        "g" => Some(1e9),
        "t" => Some(1e12),
        "ki" => Some(1024_f64),
        "mi" => Some(1024_f64.powi(2)),
        "gi" => Some(1024_f64.powi(3)),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit);
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or("expected a size with its unit, such as 500MB or 16GB")
}
