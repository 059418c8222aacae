//! Reading a study's model and logs.

use std::path::{Path, PathBuf};

use ffdevs_engine::internal::ModelInternals;
use ffdevs_engine::{Claim, Explorer, Model, Scenario};
use ffdevs_models::internal::StudyInternals;

use crate::grounds::Grounds;
use crate::status::Refusal;
use crate::study::Study;
use crate::{files, watchdog};

/// A study that has been read. Standard error has had its notes and warnings.
pub(crate) struct Loaded {
    pub(crate) model: Model,
    pub(crate) scenario: Scenario,
    pub(crate) grounds: Grounds,
}

impl Study {
    /// Reads the model and the logs. It refuses `outputs` that would replace any of their files.
    pub(crate) fn load(&self, outputs: &[&Path]) -> Result<Loaded, Refusal> {
        files::check(outputs, &self.inputs()?)?;
        let (model, table) = watchdog::reading(|| Ok::<_, Refusal>(self.resolved()?.load()?))?;
        files::check(outputs, &Vec::from_iter(model.files().iter().map(PathBuf::as_path)))?;
        let grounds = Grounds { warnings: table.warnings, notes: table.notes }.told();
        Ok(Loaded { model, scenario: table.scenario, grounds })
    }

    /// The grounds of an answer about the loaded study, with any claim of its own.
    pub(crate) fn grounds(
        &self,
        loaded: &Loaded,
        explorer: &Explorer<'_>,
        claim: Option<&Claim>,
    ) -> Result<Grounds, Refusal> {
        let warnings = explorer.warnings(claim).map_err(|error| self.refuse(&error))?;
        Ok(loaded.grounds.with(warnings).told())
    }

    /// The properties in the study file, if there is one.
    pub(crate) fn claims(&self, model: &Model) -> Result<Vec<Claim>, Refusal> {
        Ok(self.resolved()?.claims(model)?)
    }

    /// Whether any scenario file was named, once it is loaded.
    pub(crate) fn has_logs(&self) -> bool {
        self.resolved.get().is_some_and(|study| !study.logs().is_empty())
    }

    /// The files that it names: the study file, the model and the logs.
    pub(crate) fn inputs(&self) -> Result<Vec<&Path>, Refusal> {
        let study = self.resolved()?;
        let logs = study.logs().iter().map(|log| &log.path);
        Ok([&*self.model, study.model()].into_iter().chain(logs.map(PathBuf::as_path)).collect())
    }

    /// The same, and those that the model imports or links to, each once.
    pub(crate) fn sources(&self, model: &Model) -> Result<Vec<PathBuf>, Refusal> {
        let mut paths: Vec<PathBuf> = Vec::new();
        for path in self.inputs()?.into_iter().chain(model.files().iter().map(PathBuf::as_path)) {
            paths.extend(paths.iter().all(|known| known != path).then(|| path.to_owned()));
        }
        Ok(paths)
    }
}
