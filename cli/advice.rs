//! What to tell a user whose scenario the engine refuses.

use ffdevs_engine::ScenarioError;
use ffdevs_models::internal::{LogInternals, StudyInternals};

use crate::status::Refusal;
use crate::study::Study;

impl Study {
    /// Puts the engine's objection in terms of the file and the flags.
    pub(crate) fn refuse(&self, error: &ScenarioError) -> Refusal {
        // Among several logs, the engine names the file with the line.
        let file = match self.resolved.get().map_or(&[][..], |study| study.logs()) {
            [] => Some(self.model.display().to_string()),
            [log] => Some(log.file_name()),
            _ => None,
        };
        let placed = |joint| match &file {
            Some(file) => Refusal::new(format_args!("{file}{joint} {error}")),
            None => Refusal::new(error),
        };
        let in_row = || placed(',');
        match error {
            ScenarioError::BeforeZero { earliest, .. } => in_row().help(format_args!(
                "start the model earlier with --start={}, or exclude those times with --start=0",
                ffdevs_engine::Seconds::from(*earliest)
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
            ScenarioError::TooManyTies { .. } | ScenarioError::TwoClocks { .. } => in_row(),
            ScenarioError::Question { .. } => Refusal::new(error),
            ScenarioError::NeedsFork { .. } => Refusal::new(error).help(
                "a C part keeps its state in its library's globals: leave out --backend, or use --backend fork",
            ),
            ScenarioError::CannotFork { .. } => Refusal::new(error),
            ScenarioError::NeedsInterval { .. } => Refusal::new(error),
            ScenarioError::MeasuredInput { .. } => in_row(),
            ScenarioError::NeedsExact => Refusal::new(error).help("leave out --method interval"),
            ScenarioError::NoHorizon => {
                Refusal::new(error).help("add --until, such as --until 60s")
            }
            ScenarioError::HorizonBeforeStart { .. } => {
                Refusal::new(error).help("give a later --until, or an earlier --start")
            }
            _ => placed(':'),
        }
    }
}
