//! A study: a model, its logs, their flags and some claims, from flags or from one TOML file.
//!
//! ```
//! use ffdevs_engine::{Explorer, Verdict};
//! use ffdevs_models::study::Study;
//!
//! let study = Study::open("ready/relay.toml".as_ref())?;
//! let (model, table) = study.load()?;
//! for claim in study.claims(&model)? {
//!     let check = Explorer::new(&model, &table.scenario).check(&claim)?;
//!     assert_eq!(check.verdict(), Verdict::Holds);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! May import: `language`, `table`.

pub(crate) mod claims;
mod file;
pub(crate) mod internals;
pub(crate) mod keys;
pub(crate) mod parameters;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ffdevs_engine::internal::ScenarioInternals;
use ffdevs_engine::{Claim, Model, ModelError, Warning};
use ffdevs_logs::internal::{
    Diagnostic, DiagnosticInternals, Field, OptionsInternals, TableInternals, load_for,
    read_small_file,
};

use self::claims::{ClaimKind, Statement, StudyClaims};
use self::internals::StudyInternals;
use self::keys::StudyKeys;
use crate::table::{Log, Options, Table, target};

/// A model's file, its logs with their flags, and some claims. None of those is read until
/// [`Study::load`]. The default has no model, and is for rules about the logs' own events.
#[derive(Clone, Debug, Default)]
pub struct Study {
    /// The `.devs` file, if there is a model.
    model: Option<PathBuf>,
    /// The model, if a program has made it. `model` is then only what to call it.
    made: Option<Made>,
    /// Each `--set NAME=VALUE`.
    settings: Vec<String>,
    /// The logs, each with all the flags that apply to it.
    logs: Vec<Log>,
    /// The flags of the whole scenario.
    options: Options,
    /// The columns of `group-by`, and the table of `set-from`.
    group_by: Vec<String>,
    set_from: Option<PathBuf>,
    /// The table that `settings` were completed from, once a key has been picked.
    parameters_file: Option<PathBuf>,
    /// The study file.
    file: PathBuf,
    /// The claims that are asked, in order, and those of the file that others have replaced.
    statements: Vec<Statement>,
    replaced: Vec<Statement>,
}

/// A model that a program has made.
#[derive(Clone)]
struct Made {
    make: Arc<dyn Fn() -> Result<Model, ModelError> + Send + Sync>,
    /// Every answer repeats them.
    warnings: Vec<Warning>,
}

// Each call of `make` builds a new model, so a panic cannot leave a study half changed.
impl std::panic::UnwindSafe for Made {}
impl std::panic::RefUnwindSafe for Made {}

impl std::fmt::Debug for Made {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a model that a program has made")
    }
}

impl Study {
    /// The study in this file if its name ends in `.toml`, and else the model in it with no logs.
    ///
    /// # Errors
    ///
    /// As [`Study::parse`], and if a study file cannot be read.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")) {
            return Ok(Self::of_file(path));
        }
        Self::parse(path, &read_small_file(path, "the study", file::MOST_BYTES)?)
    }

    /// Reads a study file's bytes. The files that it names are relative to `path`, and are not opened.
    ///
    /// # Errors
    ///
    /// If it is no TOML, or has an unknown key or a value of the wrong kind. With no model it must
    /// have a rule, or else a log and no property.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Diagnostic> {
        file::parse(path, bytes).map_err(|error| error.in_file(path.display()))
    }

    /// Adds a log, with the flags of the whole study and then `own`.
    pub fn add_log(&mut self, path: impl Into<PathBuf>, own: &Options) {
        let mut options = self.options.clone();
        options.override_with(own);
        self.logs.push(Log::new(path, options));
    }

    /// Puts these settings and flags in the place of the study's own, in every log too. A setting,
    /// an offset, a drift or a `--where` replaces only the one with the same name.
    pub fn overrule(&mut self, settings: &[String], options: &Options) {
        Field::Named(&mut self.settings).override_with(Field::Named(&mut settings.to_vec()));
        self.options.override_with(options);
        self.logs.iter_mut().for_each(|log| log.options.override_with(options));
    }

    /// Adds a rule to its claims. With no model, the rules must be known before [`Study::load`].
    pub fn add_rule(&mut self, text: &str) {
        self.statements.push(Statement::new(ClaimKind::Rule, text));
    }

    /// Reads the model and the logs. A study with no model gets one that has the logs' ports and no parts.
    ///
    /// # Errors
    ///
    /// As [`language::load`](crate::language::load) and [`table::load_logs`](crate::table::load_logs).
    /// A study that has `group-by` is refused, unless its `where` picks one key.
    pub fn load(&self) -> Result<(Model, Table), Diagnostic> {
        if self.has_keys() {
            return self.load_one_key().map(|(_, model, table)| (model, table));
        }
        let (model, lone_port) = (self.load_model(&self.settings)?, self.lone_port());
        let mut table =
            load_for(&self.logs, target(model.as_ref(), lone_port.as_deref()), &self.options)?;
        if let Some(model) = model {
            return Ok((model, table));
        }
        let (model, warnings) = self.model_of_ports(table.ports())?;
        table.warnings.extend(warnings);
        table.scenario = table.scenario.starting_with_rows();
        Ok((model, table))
    }

    /// The study's properties and rules as claims about `model`, in the order written.
    ///
    /// # Errors
    ///
    /// As [`language::property`](crate::language::property) and
    /// [`language::rule`](crate::language::rule), with the line of the study file.
    pub fn claims(&self, model: &Model) -> Result<Vec<Claim>, Diagnostic> {
        if self.set_from.is_some() {
            return self.of_one_key()?.0.claims(model);
        }
        self.claims_given(model, &self.settings)
    }

    fn has_keys(&self) -> bool {
        !self.group_by.is_empty() || self.set_from.is_some()
    }
}
