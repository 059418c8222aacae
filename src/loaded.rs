//! A study whose model and logs have been read.
//!
//! May import: `error`, `settings`.

use std::path::Path;
use std::sync::Arc;

use ffdevs_engine::internal::{ExplorerSharing, TaskSet};
use ffdevs_engine::{Claim, Explorer, Model, Rule, Scenario, ScenarioError, Warning};
use ffdevs_models::internal::{StudyInternals, StudyKeys};
use ffdevs_models::study::Study;
use ffdevs_models::table::Table;

use crate::error::Error;
use crate::settings::Settings;

/// A model and its scenario, ready for questions. A clone shares them, and is cheap.
#[derive(Clone)]
pub struct LoadedStudy {
    pub(crate) study: Arc<Study>,
    pub(crate) model: Arc<Model>,
    pub(crate) table: Arc<Table>,
    pub(crate) settings: Settings,
    pub(crate) shown: Option<Rule>,
    /// The tasks that the model was made of, if it came from a table of them.
    pub(crate) tasks: Option<Arc<TaskSet>>,
}

impl LoadedStudy {
    /// Reads the model and the logs. The settings' limits do not stop the reading.
    ///
    /// # Errors
    ///
    /// As [`Study::load`].
    pub fn load(study: Study, settings: Settings) -> Result<Self, Error> {
        let (study, model, table) = settings.allowance().reading(|| study.load_one_key())?;
        Ok(Self {
            study: study.into(),
            model: model.into(),
            table: table.into(),
            settings,
            shown: None,
            tasks: None,
        })
    }

    /// The same study, with other settings for the questions to come.
    pub fn with_settings(&self, settings: Settings) -> Self {
        Self { settings, ..self.clone() }
    }

    /// The same study, whose trajectories and timeline show a rule's monitor as one more part, `rule`.
    pub fn showing(&self, rule: Rule) -> Self {
        Self { shown: Some(rule), ..self.clone() }
    }

    /// The model. [`language::property`](crate::language::property) reads a property of it.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The rows that were kept, with the start and the horizon.
    pub fn scenario(&self) -> &Scenario {
        &self.table.scenario
    }

    /// Reasons to doubt that the logs were read as they were meant. Every answer repeats them.
    pub fn warnings(&self) -> &[Warning] {
        &self.table.warnings
    }

    /// What was skipped or assumed in reading the logs. Every answer repeats them.
    pub fn notes(&self) -> &[String] {
        &self.table.notes
    }

    /// The study's claims, in the order written.
    ///
    /// # Errors
    ///
    /// As [`Study::claims`].
    pub fn claims(&self) -> Result<Vec<Claim>, Error> {
        Ok(self.study.claims(&self.model)?)
    }

    /// Each file that was read, once: the study file, the model, the logs, and what the model imports.
    pub fn files(&self) -> Vec<&Path> {
        self.study.files(&self.model)
    }

    /// An explorer for one question, whose timeout starts now.
    pub(crate) fn explorer(&self) -> Explorer<'_> {
        let explorer =
            self.settings.explorer((&self.model, self.scenario()), self.settings.allowance());
        explorer.showing(self.shown.as_ref())
    }

    /// Does the work of one question, and puts any refusal in terms of the study's files.
    pub(crate) fn ask<T>(
        &self,
        work: impl FnOnce(&Explorer<'_>) -> Result<T, ScenarioError>,
    ) -> Result<T, Error> {
        work(&self.explorer()).map_err(|error| Error::in_study(error, &self.study))
    }
}
