//! The Parallel DEVS step that all schedulers share: outputs, routing and transitions. It is told
//! what is due, and knows nothing else about time.
//!
//! May import: `model`, `scenario`.

mod amounts;
mod entry;
mod finding;
mod initial;
mod messages;
mod network;
mod sharing;
mod timers;
mod transition;

pub(crate) use self::finding::{Case, Cause, Continuation, Finding, TaskOutcome, Wait};
pub(crate) use self::network::{Network, caught};
pub(crate) use self::timers::Timers;
