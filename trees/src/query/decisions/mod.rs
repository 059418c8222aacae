//! What decides each branch of a graph, in the user's terms, and the episodes of a violation.
//!
//! The graph must have been recorded with a [`Note::Restarted`](crate::base::Note) for each timer
//! that starts. Each time is then traced back through the timers to the row that set it. Where a model
//! computes with time, each variable is traced back too, to a sum of the rows' times and values.

mod condition;
mod episodes;
mod explanation;
mod origin;
mod outcomes;
mod sum;
mod sweep;
mod traced;
mod variables;
mod ways;

pub use self::condition::{Condition, ConditionInternals, Gap};
pub use self::episodes::{Episode, EpisodeInternals, GraphEpisodes};
pub use self::explanation::{Alternative, BranchPoint, Explanation, GraphExplanation};
pub(crate) use self::variables::Variables;
