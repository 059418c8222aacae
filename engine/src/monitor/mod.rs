//! Monitors: what watches a run for the user's question, and what a node must remember for it.
//!
//! A property *hits* at an instant if it has the truth that the claim looks for: true for `never`
//! and `eventually`, and false for `always`. The first hit settles the claim for that run. A rule is
//! settled by its first violation.
//!
//! May import: `model`, `scenario`, `step`, `time`.

mod bound;
mod branch;
mod configurations;
mod delays;
mod episodes;
mod follower;
mod hits;
mod look_ahead;
mod observed;
mod onsets;
mod property;
mod rule;
mod seam;
mod states;
mod truths;

pub(crate) use self::bound::{BoundClaim, BoundProperty};
pub(crate) use self::branch::{Branch, ZoneBranch};
pub(crate) use self::configurations::{Child, Configurations};
pub(crate) use self::delays::DelayMonitor;
pub(crate) use self::episodes::{EpisodeMonitor, Sought};
pub(crate) use self::follower::{FirstSighting, Follower};
pub(crate) use self::hits::{HitTimes, PropertyMonitor};
pub(crate) use self::look_ahead::{Continuations, LookAheadPlan, budget, far_horizon};
pub(crate) use self::onsets::{Onsets, Wanted};
pub(crate) use self::property::Junction;
pub use self::property::{Property, PropertyInternals};
pub(crate) use self::rule::{BoundRule, MOST_CLOSEST, RuleMonitor, Scope};
pub use self::rule::{Form, Rule, RuleInternals};
pub(crate) use self::seam::{Alarm, Grain, Monitor};
pub(crate) use self::states::{AllStates, FinalStates, Numbering};
