//! The ways in which a trajectory can end.

use std::fmt;

use easy_ext::ext;

/// Why a trajectory has no more steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Ending {
    /// Nothing more happens by the horizon.
    Horizon,
    /// The question was settled here, so what follows was not looked at.
    Settled,
    /// The model could not go on.
    Failed(Failure),
    /// The explorer stopped before it had followed this branch.
    Cut(Limit),
}

impl Ending {
    /// Whether the branch was followed as far as the question needs: it did not fail, and was not cut.
    pub(crate) fn is_complete(&self) -> bool {
        matches!(self, Self::Horizon | Self::Settled)
    }
}

/// An error or a panic in a model, or a branch that can go on without end while no time passes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The paths of the parts at fault.
    pub parts: Vec<String>,
    /// What went wrong.
    pub cause: String,
}

/// What the other ffdevs crates need of a [`Failure`].
#[ext(FailureInternals)]
pub impl Failure {
    /// A failure of these parts.
    fn new(parts: Vec<String>, cause: impl Into<String>) -> Self {
        Self { parts, cause: cause.into() }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", super::words::list(self.parts.iter().cloned()), self.cause)
    }
}

/// A limit that ends an exploration early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Limit {
    /// The number of nodes.
    Nodes,
    /// The time that it may take.
    Timeout,
    /// The memory that it may use.
    Memory,
    /// A request to stop, such as Ctrl-C.
    Interrupted,
    /// The processes or open files that the system would give.
    Processes,
}

/// What the other ffdevs crates need of a [`Limit`].
#[ext(LimitInternals)]
pub impl Limit {
    /// What JSON calls it.
    fn name(self) -> &'static str {
        match self {
            Self::Nodes => "nodes",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
            Self::Processes => "processes",
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Nodes => "the node limit",
            Self::Timeout => "the time limit",
            Self::Memory => "the memory limit",
            Self::Interrupted => "an interrupt",
            Self::Processes => "a lack of processes or open files",
        })
    }
}
