//! From the arguments to a loaded model and scenario.

use ffdevs_engine::{Explorer, Model, Scenario, ScenarioError};
use ffdevs_models::{language, table};

use crate::arguments::{Backend, Limits, Method, Search, Study};
use crate::status::{Refusal, say};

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

impl Limits {
    pub(crate) fn apply<'a>(&self, mut explorer: Explorer<'a>) -> Explorer<'a> {
        explorer = self.max_nodes.into_iter().fold(explorer, Explorer::max_nodes);
        explorer = self.timeout.into_iter().fold(explorer, Explorer::timeout);
        explorer = self.max_memory.into_iter().fold(explorer, Explorer::max_memory);
        self.max_instant_steps.into_iter().fold(explorer, Explorer::max_instant_steps)
    }
}

impl Search {
    pub(crate) fn apply<'a>(&self, explorer: Explorer<'a>) -> Explorer<'a> {
        let Self { backend: Backend::Clone, method: Method::Exact, jobs } = *self;
        explorer.jobs(jobs.map_or(0, usize::from))
    }
}
