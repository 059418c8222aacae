//! The notes and warnings about a log that is accepted.

use ffdevs_engine::Warning;
use ffdevs_engine::internal::{Places, WarningInternals};

/// A kind of warning. Programs match on these names.
#[derive(Clone, Copy)]
pub(crate) struct WarningKind(&'static str);

impl WarningKind {
    pub(crate) const ASSUMED_COLUMN: Self = Self("assumed-column");
    pub(crate) const UNREAD_COLUMN: Self = Self("unread-column");
    pub(crate) const UNUSED_FLAG: Self = Self("unused-flag");
    pub(crate) const DOUBTFUL_TIME: Self = Self("doubtful-time");
    pub(crate) const DOUBTFUL_NUMBER: Self = Self("doubtful-number");
    pub(crate) const DOUBTFUL_SOURCE: Self = Self("doubtful-source");
    pub(crate) const MISSING_VALUE: Self = Self("missing-value");
    pub(crate) const DROPPED_ROWS: Self = Self("dropped-rows");
    pub(crate) const DROPPED_LINKS: Self = Self("dropped-links");
    pub(crate) const CADMIUM_DIFFERS: Self = Self("cadmium-differs");
    pub(crate) const EMPTY_GROUP: Self = Self("empty-group");
    pub(crate) const UNEVEN_HORIZON: Self = Self("uneven-horizon");
    pub(crate) const LOOSE_KEY: Self = Self("loose-key");

    pub(crate) fn is_of(self, warning: &Warning) -> bool {
        warning.kind() == self.0
    }
}

/// Notes and warnings, each in the order in which they were raised.
#[derive(Clone, Default)]
pub(crate) struct Remarks {
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
    /// What messages about the file that is being read call its places.
    pub(crate) places: Places,
}

impl Remarks {
    /// A harmless fact: something was skipped or assumed.
    pub(crate) fn note(&mut self, message: impl Into<String>) {
        self.notes.push(message.into());
    }

    /// A reason to doubt that the log was read as meant. The message says how to settle it.
    pub(crate) fn warn(&mut self, kind: WarningKind, message: impl Into<String>) {
        self.warnings.push(Warning::new(kind.0, message));
    }

    /// Adds a warning if the matter can change an answer, and else a note.
    pub(crate) fn warn_if(&mut self, matters: bool, kind: WarningKind, message: String) {
        if matters { self.warn(kind, message) } else { self.note(message) }
    }

    /// Starts each message with the name of a file or a group: `log.csv: …`.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self {
            notes: self.notes.iter().map(|note| format!("{subject}: {note}")).collect(),
            warnings: self.warnings.into_iter().map(|warning| warning.about(subject)).collect(),
            places: self.places,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.notes.is_empty() && self.warnings.is_empty()
    }

    pub(crate) fn append(&mut self, later: Self) {
        self.notes.extend(later.notes);
        self.warnings.extend(later.warnings);
    }
}
