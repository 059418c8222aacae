//! What the command reads of a study.

use std::path::Path;

use ffdevs_engine::Model;
use ffdevs_logs::internal::{Diagnostic, Members, split};

use super::Study;
use crate::table::{Log, Options};

/// The parts of a study, and its scenarios if it has many.
#[easy_ext::ext(StudyInternals)]
pub impl Study {
    /// The `.devs` file.
    fn model(&self) -> &Path {
        &self.model
    }

    /// The files that it names: the study file if it came from one, then the model and the logs.
    fn paths(&self) -> Vec<&Path> {
        let own = [&self.file, &self.model].into_iter().filter(|it| **it != Path::new(""));
        own.chain(self.logs.iter().map(|log| &log.path)).map(|path| &**path).collect()
    }

    /// Each `--set NAME=VALUE`.
    fn settings(&self) -> &[String] {
        &self.settings
    }

    /// The logs, each with all the flags that apply to it.
    fn logs(&self) -> &[Log] {
        &self.logs
    }

    /// The flags of the whole study, which each log starts from.
    fn options(&self) -> &Options {
        &self.options
    }

    /// Whether its scenario is a folder.
    fn has_folder(&self) -> bool {
        self.logs.iter().any(|log| log.path.is_dir())
    }

    /// A scenario for each file of its folder, and for each group of rows by `columns`.
    fn split<'a>(
        &self,
        model: &'a Model,
        columns: &'a [String],
    ) -> Result<Members<'a>, Diagnostic> {
        split(&self.logs, crate::table::target(Some(model)), columns)
    }
}
