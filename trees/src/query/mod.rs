//! What can be read off a finished graph: its trajectories with their times and witnesses, the
//! conditions of its branches, the episodes of a violation, and its results by outputs.
//!
//! May import: `base`, `graph`.

mod alternatives;
mod by_outputs;
mod compare;
mod decisions;
mod enclosure;
mod json;
mod list;
mod paths;
mod retrace;
pub(crate) mod solve;
mod trajectory;

pub(crate) use self::alternatives::{Alternatives, NodeVariables};
pub use self::by_outputs::{ByOutputs, GraphGroups, Output, OutputGroup};
pub use self::compare::GraphLookup;
pub(crate) use self::decisions::Variables;
pub use self::decisions::{
    Alternative, BranchPoint, Condition, ConditionInternals, Episode, EpisodeInternals,
    Explanation, Gap, GraphEpisodes, GraphExplanation,
};
pub use self::enclosure::{ENCLOSURE, TrajectoryCover};
pub use self::json::GraphJson;
pub use self::trajectory::{Event, Step, Trajectory};
