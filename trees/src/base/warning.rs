//! Reasons to doubt that the question which was answered is the one that was meant.

use std::borrow::Cow;
use std::fmt;

use easy_ext::ext;

/// One reason to doubt an answer, such as a log that never put the claim to the test. It changes
/// no verdict.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Warning {
    kind: Cow<'static, str>,
    message: String,
}

impl Warning {
    /// A name for programs to match on, such as `rows-past-horizon`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// One sentence for people. Its wording may change.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// What the other ffdevs crates need of a [`Warning`].
#[ext(WarningInternals)]
pub impl Warning {
    /// `kind` is in lower case, with hyphens. The manual lists them all.
    fn new(kind: &'static str, message: impl Into<String>) -> Self {
        Self { kind: kind.into(), message: message.into() }
    }

    /// The same, said of a file or a group: `log.csv: …`.
    fn about(self, subject: &str) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}
