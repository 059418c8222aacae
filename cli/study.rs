//! The flags that name a model and its scenario, and loading both.

use std::path::PathBuf;

use clap::Args;
use ffdevs_engine::{Model, Scenario, ScenarioError};
use ffdevs_models::{language, table};

use crate::status::{Refusal, say};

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

impl Study {
    pub(crate) fn load(&self) -> Result<(Model, Scenario), Refusal> {
        let model = language::load(&self.model, &self.settings)?;
        let mut options = table::Options::default();
        options.until.clone_from(&self.until);
        options.start.clone_from(&self.start);
        options.offsets.clone_from(&self.offsets);
        options.time.clone_from(&self.time);
        options.value.clone_from(&self.value);
        options.filters.clone_from(&self.filters);
        options.ports.clone_from(&self.ports);
        options.uncertainty.clone_from(&self.uncertainty);
        options.ordered = self.ordered;
        let table = table::load(self.scenario.as_deref(), &model, &options)?;
        table.notes.iter().for_each(|note| say(format_args!("note: {note}")));
        Ok((model, table.scenario))
    }

    /// Puts the engine's objection in terms of the file and the flags.
    pub(crate) fn refuse(&self, error: &ScenarioError) -> Refusal {
        let file = self.scenario.as_ref().unwrap_or(&self.model).display();
        let in_row = || Refusal::new(format_args!("{file}, {error}"));
        match error {
            ScenarioError::BeforeZero { earliest, .. } => in_row().help(format_args!(
                "start the model earlier with --start={}, or exclude those times with --start=0",
                ffdevs_engine::Seconds::from(*earliest)
            )),
            ScenarioError::BeforeStart { .. } => {
                in_row().help("give an earlier --start, or leave the row out")
            }
            ScenarioError::ImpossibleOrder { .. } => in_row().help(
                "rows of one source keep their file order: sort them, or allow more uncertainty",
            ),
            ScenarioError::TwoClocks { .. } => in_row(),
            ScenarioError::Question { .. } => Refusal::new(error),
            ScenarioError::NoHorizon => {
                Refusal::new(error).help("add --until, such as --until 60s")
            }
            ScenarioError::HorizonBeforeStart { .. } => {
                Refusal::new(error).help("give a later --until, or an earlier --start")
            }
            _ => Refusal::new(format_args!("{file}: {error}")),
        }
    }
}
