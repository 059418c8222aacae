//! A study: a model, its logs, their flags and some properties, from flags or from one TOML file.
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

mod file;
pub(crate) mod internals;

use std::path::{Path, PathBuf};

use ffdevs_engine::{Claim, Model, Property};
use ffdevs_logs::internal::{
    Diagnostic, DiagnosticInternals, Field, OptionsInternals, read_small_file,
};

use crate::language;
use crate::table::{self, Log, Options, Table};

/// A model's file, its logs with their flags, and some properties. None of those is read until
/// [`Study::load`].
#[derive(Clone, Debug, Default)]
pub struct Study {
    /// The `.devs` file.
    model: PathBuf,
    /// Each `--set NAME=VALUE`.
    settings: Vec<String>,
    /// The logs, each with all the flags that apply to it.
    logs: Vec<Log>,
    /// The flags of the whole scenario.
    options: Options,
    /// The study file, and its properties in the order written.
    file: PathBuf,
    statements: Vec<Statement>,
}

/// A property, as it was written.
#[derive(Clone, Debug)]
struct Statement {
    quantifier: fn(Property) -> Claim,
    text: String,
    line: usize,
}

impl Study {
    /// The study in this file if its name ends in `.toml`, and else the model in it with no logs.
    ///
    /// # Errors
    ///
    /// As [`Study::parse`], and if a study file cannot be read.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")) {
            return Ok(Self { model: path.to_owned(), ..Self::default() });
        }
        Self::parse(path, &read_small_file(path, "the study", file::MOST_BYTES)?)
    }

    /// Reads a study file's bytes. The files that it names are relative to `path`, and are not opened.
    ///
    /// # Errors
    ///
    /// If it is no TOML, names no model, or has an unknown key or a value of the wrong kind.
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

    /// Reads the model and the logs.
    ///
    /// # Errors
    ///
    /// As [`language::load`] and [`table::load_logs`].
    pub fn load(&self) -> Result<(Model, Table), Diagnostic> {
        let model = language::load(&self.model, &self.settings)?;
        let table = table::load_logs(&self.logs, &model, &self.options)?;
        Ok((model, table))
    }

    /// The study's properties as claims about `model`, in the order written.
    ///
    /// # Errors
    ///
    /// As [`language::property`], with the line of the study file.
    pub fn claims(&self, model: &Model) -> Result<Vec<Claim>, Diagnostic> {
        let claims = self.statements.iter().map(|Statement { quantifier, text, line }| {
            let placed = |error: Diagnostic| error.in_file(self.file.display()).at_line(*line);
            language::property(text, model).map(quantifier).map_err(placed)
        });
        claims.collect()
    }
}
