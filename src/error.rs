//! Why a question has no answer, and what the user can do about it.
//!
//! May import: nothing else of this crate.

use std::fmt::{self, Display};

use ffdevs_engine::{ScenarioError, Seconds};
use ffdevs_models::Diagnostic;
use ffdevs_models::internal::{LogInternals, StudyInternals};
use ffdevs_models::study::Study;

/// Bad input, or a question that does not fit it. It displays as the command prints it: the file,
/// the line, the cause, and often a line of help.
///
/// A limit or a failed branch is no error. The [`Answer`](crate::Answer) is then incomplete.
#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub struct Error {
    message: String,
    #[serde(skip)]
    scenario_error: Option<Box<ScenarioError>>,
}

impl Error {
    /// The engine's own objection, if it was the engine that refused.
    pub fn scenario_error(&self) -> Option<&ScenarioError> {
        self.scenario_error.as_deref()
    }

    pub(crate) fn new(cause: impl Display) -> Self {
        Self { message: format!("error: {cause}"), scenario_error: None }
    }

    pub(crate) fn unreadable(file: &str, cause: std::io::Error) -> Self {
        Self::new(format_args!("{file}: cannot read the file: {cause}"))
    }

    pub(crate) fn help(self, help: impl Display) -> Self {
        Self { message: format!("{}\n  = help: {help}", self.message), ..self }
    }

    /// The same, with the place that led to it.
    pub(crate) fn within(self, place: impl Display) -> Self {
        Self { message: format!("{}\n  = from: {place}", self.message), ..self }
    }

    /// Its first line, without `error:`.
    pub(crate) fn cause(&self) -> &str {
        let first = self.message.lines().next().unwrap_or_default();
        first.strip_prefix("error: ").unwrap_or(first)
    }

    /// The engine's objection to one log of many. The help for a single log is left out.
    pub(crate) fn in_file(self, file: &str) -> Self {
        match &self.scenario_error {
            Some(error) => Self { message: format!("error: {file}: {error}"), ..self },
            None => self,
        }
    }

    /// Puts the engine's objection in terms of the study's files and flags.
    pub(crate) fn in_study(error: ScenarioError, study: &Study) -> Self {
        // Among several logs, the engine names the file with the line.
        let file = match study.logs() {
            [] => study.paths().first().map(|path| path.display().to_string()),
            [log] => Some(log.file_name()),
            _ => None,
        };
        let placed = |joint| match &file {
            Some(file) => Self::new(format_args!("{file}{joint} {error}")),
            None => Self::new(&error),
        };
        let in_row = || placed(',');
        let advised = match &error {
            ScenarioError::BeforeZero { earliest, .. } => in_row().help(format_args!(
                "start the model earlier with --start={}, or exclude those times with --start=0",
                Seconds::from(*earliest)
            )),
            ScenarioError::BeforeStart { .. } => {
                in_row().help("give an earlier --start, or leave the row out")
            }
            ScenarioError::ImpossibleOrder { .. } => in_row().help(
                "rows of one source keep their file order: sort them, or add half of that gap to the uncertainty. No row is further out of order",
            ),
            ScenarioError::ImpossibleTies { .. } => in_row().help(
                "`after`, the order of a source or the start needs more offset, drift or uncertainty than is allowed. --offset, --drift and --uncertainty allow more",
            ),
            ScenarioError::TooManyTies { .. } => in_row().help(
                "so many linked rows can overlap here that no search would finish. Give a smaller --offset or --uncertainty, take each key alone with --group-by, or leave the links out with --after ''",
            ),
            ScenarioError::TwoClocks { .. } => in_row(),
            ScenarioError::NeedsFork { .. } => Self::new(&error).help(
                "a C part keeps its state in its library's globals: leave out --backend, or use --backend fork",
            ),
            ScenarioError::Question { .. }
            | ScenarioError::CannotFork { .. }
            | ScenarioError::NeedsInterval { .. } => Self::new(&error),
            ScenarioError::MeasuredInput { .. } => in_row(),
            ScenarioError::NeedsExact => Self::new(&error).help("leave out --method interval"),
            ScenarioError::NoHorizon => {
                Self::new(&error).help("add --until, such as --until 60s")
            }
            ScenarioError::HorizonBeforeStart { .. } => {
                Self::new(&error).help("give a later --until, or an earlier --start")
            }
            _ => placed(':'),
        };
        Self { scenario_error: Some(error.into()), ..advised }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { message: diagnostic.to_string(), scenario_error: None }
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
