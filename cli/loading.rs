//! Reading a study's model and logs.

use std::path::PathBuf;

use ffdevs_engine::{Claim, Model, Scenario};

use crate::status::{Refusal, say};
use crate::study::Study;

impl Study {
    pub(crate) fn load(&self) -> Result<(Model, Scenario), Refusal> {
        let (model, table) = self.resolved()?.load()?;
        table.notes.iter().for_each(|note| say(format_args!("note: {note}")));
        Ok((model, table.scenario))
    }

    /// The properties in the study file, if there is one.
    pub(crate) fn claims(&self, model: &Model) -> Result<Vec<Claim>, Refusal> {
        Ok(self.resolved()?.claims(model)?)
    }

    /// Whether any scenario file was named, once it is loaded.
    pub(crate) fn has_logs(&self) -> bool {
        self.resolved.get().is_some_and(|study| !study.logs.is_empty())
    }

    /// The files that are read, which no output may replace.
    pub(crate) fn inputs(&self) -> Result<impl Iterator<Item = &std::path::Path>, Refusal> {
        let study = self.resolved()?;
        let logs = study.logs.iter().map(|log| &log.path);
        Ok([&self.model, &study.model].into_iter().chain(logs).map(PathBuf::as_path))
    }

    /// The same, and those that the model imports.
    pub(crate) fn sources(&self) -> Result<Vec<PathBuf>, Refusal> {
        let mut paths: Vec<_> = self.inputs()?.map(PathBuf::from).collect();
        paths.dedup();
        // A pipe cannot be read twice.
        if let Some(model) = Some(&self.resolved()?.model).filter(|model| model.is_file()) {
            paths.extend(ffdevs_models::language::imported(model)?);
        }
        Ok(paths)
    }
}
