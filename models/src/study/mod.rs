//! A study: a model, its logs, their flags and some properties, from flags or from one TOML file.
//!
//! ```
//! use std::path::Path;
//! use ffdevs_models::study::Study;
//!
//! let text = r#"
//!     model = "light.devs"
//!     uncertainty = "0.5s"
//!     never = "Light is white"
//!
//!     [[log]]
//!     file = "presses.csv"
//! "#;
//! let study = Study::parse(Path::new("crossing/study.toml"), text.as_bytes())?;
//! assert_eq!(study.logs[0].path, Path::new("crossing/presses.csv"));
//! assert_eq!(study.logs[0].options.uncertainty.as_deref(), Some("0.5s"));
//! # Ok::<(), ffdevs_models::Diagnostic>(())
//! ```

mod file;
mod many;

use std::path::{Path, PathBuf};

use ffdevs_engine::{Claim, Model};

use crate::table::{self, Log, Options, Slot, Table};
use crate::{Diagnostic, language};
#[doc(hidden)]
pub use many::Member;

/// All that one command needs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Study {
    /// The `.devs` file.
    pub model: PathBuf,
    /// Each `--set NAME=VALUE`.
    pub settings: Vec<String>,
    /// The flags of the whole scenario.
    pub options: Options,
    /// The logs, each with all the flags that apply to it.
    pub logs: Vec<Log>,
    /// The properties, in the order written.
    pub statements: Vec<Statement>,
}

/// A property, as it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// When it is to be true.
    pub quantifier: Quantifier,
    /// The expression.
    pub text: String,
    /// Its line in the study file.
    pub line: usize,
}

/// When a property is to be true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are the keys' names")]
pub enum Quantifier {
    Never,
    Always,
    Eventually,
}

impl Statement {
    /// What it says of `model`. `file` is the study file, for messages.
    ///
    /// # Errors
    ///
    /// As [`language::property`].
    pub fn claim(&self, file: &Path, model: &Model) -> Result<Claim, Diagnostic> {
        let property = language::property(&self.text, model)
            .map_err(|error| error.in_file(&file.display().to_string()).at_line(self.line))?;
        Ok(match self.quantifier {
            Quantifier::Never => Claim::Never(property),
            Quantifier::Always => Claim::Always(property),
            Quantifier::Eventually => Claim::Eventually(property),
        })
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
            return Ok(Self { model: path.to_owned(), ..Self::default() });
        }
        Self::parse(path, &file::read(path)?)
    }

    /// Reads a study file's bytes. The files that it names are relative to `path`, and are not opened.
    ///
    /// # Errors
    ///
    /// If it is no TOML, names no model, or has an unknown key or a value of the wrong kind.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Diagnostic> {
        file::parse(path, bytes).map_err(|error| error.in_file(&path.display().to_string()))
    }

    /// Adds a log, with the flags of the whole study and then `own`.
    pub fn add_log(&mut self, path: impl Into<PathBuf>, own: &Options) {
        let mut options = self.options.clone();
        options.yield_to(own);
        self.logs.push(Log::new(path, options));
    }

    /// Puts these settings and flags in the place of the study's own, in every log too. A setting,
    /// an offset, a drift or a `--where` replaces only the one with the same name.
    pub fn overrule(&mut self, settings: &[String], options: &Options) {
        Slot::Named(&mut self.settings).yield_to(Slot::Named(&mut settings.to_vec()));
        self.options.yield_to(options);
        self.logs.iter_mut().for_each(|log| log.options.yield_to(options));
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
}
