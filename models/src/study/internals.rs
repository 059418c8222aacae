//! What the command reads of a study.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ffdevs_engine::internal::ModelInternals;
use ffdevs_engine::{Model, ModelError, Scenario, Time, Warning};
use ffdevs_logs::internal::{
    DataFrame, Diagnostic, Listener, LogInternals, Members, OptionsInternals, Share, StreamOptions,
    frame_of, read_as_it_comes, split,
};

use super::claims::StudyClaims;
use super::{Made, Study};
use crate::table::{Log, Options, Table, target};

/// The parts of a study, and its scenarios if it has many.
#[easy_ext::ext(StudyInternals)]
pub impl Study {
    /// That of the model in a file, with no logs.
    fn of_file(path: &Path) -> Study {
        Study { model: Some(path.to_owned()), ..Study::default() }
    }

    /// That of a model that `make` gives, whose code is in `file`. Every answer has these `warnings`.
    fn of_made(
        file: PathBuf,
        warnings: Vec<Warning>,
        make: impl Fn() -> Result<Model, ModelError> + Send + Sync + 'static,
    ) -> Study {
        Study { made: Some(Made { make: Arc::new(make), warnings }), ..Study::of_file(&file) }
    }

    /// The warnings about a model that a program has made.
    fn model_warnings(&self) -> &[Warning] {
        self.made.as_ref().map_or(&[], |made| &made.warnings)
    }

    /// Adds a log that is in memory, with the flags of the whole study.
    fn add_frame(&mut self, name: &str, frame: Arc<dyn DataFrame>) {
        self.logs.push(Log::new(name, self.options.clone()).holding(frame));
    }

    /// Puts each of these in the place of the flags of one log. The last is for the last log.
    fn overrule_last_logs(&mut self, own: &[Options]) {
        let pairs = self.logs.iter_mut().rev().zip(own.iter().rev());
        pairs.for_each(|(log, own)| log.options.override_with(own));
    }

    /// The `.devs` file, if it has a model.
    fn model(&self) -> Option<&Path> {
        self.model.as_deref()
    }

    /// The columns whose values tell its keys apart.
    fn group_by(&self) -> &[String] {
        &self.group_by
    }

    /// The table that gives each key its parameters.
    fn set_from(&self) -> Option<&Path> {
        self.set_from.as_deref()
    }

    /// The files that it names: the study file if it came from one, then the model, the logs and the
    /// table of parameters.
    fn paths(&self) -> Vec<&Path> {
        let own = [&self.file].into_iter().chain(&self.model).filter(|it| **it != Path::new(""));
        let logs = self.logs.iter().map(|log| &log.path);
        own.chain(logs)
            .chain(&self.set_from)
            .chain(&self.parameters_file)
            .map(|path| &**path)
            .collect()
    }

    /// Each file that is read for it, once: its own, and then what `model` imports.
    fn files<'a>(&'a self, model: &'a Model) -> Vec<&'a Path> {
        let mut paths = Vec::new();
        for path in self.paths().into_iter().chain(model.files().iter().map(|it| &**it)) {
            paths.extend((!paths.contains(&path)).then_some(path));
        }
        paths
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
        self.logs.iter().any(|log| log.is_folder())
    }

    /// Reads its one log as it comes. See [`read_as_it_comes`].
    fn read_stream(
        &self,
        model: Option<&Model>,
        options: StreamOptions<'_>,
        listener: &mut dyn Listener,
    ) -> Result<(Table, Option<Time>), Diagnostic> {
        let lone_port = self.lone_port();
        read_as_it_comes((&self.logs[0], target(model, lone_port.as_deref())), options, listener)
    }

    /// The scenario that its flags give where there are no logs: a start, a horizon and clocks.
    fn frame(&self) -> Result<Scenario, Diagnostic> {
        frame_of(&self.options, target(None, None))
    }

    /// Its one log is a pipe, which has given these bytes.
    fn keep_copy(&mut self, bytes: Vec<u8>) {
        self.logs[0] = self.logs[0].clone().copied(bytes);
    }

    /// A scenario for each file of its folder, and for each group of rows by `columns`.
    fn split<'a>(
        &self,
        model: Option<&'a Model>,
        lone_port: Option<&'a str>,
        columns: &'a [String],
        share: Option<&Share>,
    ) -> Result<Members<'a>, Diagnostic> {
        split(&self.logs, target(model, lone_port), columns, share)
    }
}
