//! What the reader has to say of a log that it accepts.

use ffdevs_engine::Warning;
use ffdevs_engine::internal::WarningInternals;

/// The kinds of warning. Programs match on their names.
#[derive(Clone, Copy)]
pub(crate) enum Concern {
    AssumedColumn,
    UnreadColumn,
    UnusedFlag,
    DoubtfulTime,
    DoubtfulNumber,
    DoubtfulSource,
    MissingValue,
    DroppedRows,
    CadmiumDiffers,
    EmptyGroup,
    UnevenHorizon,
}

impl Concern {
    fn name(self) -> &'static str {
        match self {
            Self::AssumedColumn => "assumed-column",
            Self::UnreadColumn => "unread-column",
            Self::UnusedFlag => "unused-flag",
            Self::DoubtfulTime => "doubtful-time",
            Self::DoubtfulNumber => "doubtful-number",
            Self::DoubtfulSource => "doubtful-source",
            Self::MissingValue => "missing-value",
            Self::DroppedRows => "dropped-rows",
            Self::CadmiumDiffers => "cadmium-differs",
            Self::EmptyGroup => "empty-group",
            Self::UnevenHorizon => "uneven-horizon",
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Remarks {
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}

impl Remarks {
    /// A harmless fact: something was skipped or assumed.
    pub(crate) fn note(&mut self, message: impl Into<String>) {
        self.notes.push(message.into());
    }

    /// A reason to doubt that the log was read as meant. The message says how to settle it.
    pub(crate) fn warn(&mut self, concern: Concern, message: impl Into<String>) {
        self.warnings.push(Warning::new(concern.name(), message));
    }

    /// A warning if it can change an answer, and else a note.
    pub(crate) fn warn_if(&mut self, matters: bool, concern: Concern, message: String) {
        if matters { self.warn(concern, message) } else { self.note(message) }
    }

    /// The same, each said of a file or a group: `log.csv: …`.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self {
            notes: self.notes.iter().map(|note| format!("{subject}: {note}")).collect(),
            warnings: self.warnings.into_iter().map(|warning| warning.about(subject)).collect(),
        }
    }

    pub(crate) fn append(&mut self, later: Self) {
        self.notes.extend(later.notes);
        self.warnings.extend(later.warnings);
    }
}
