//! When work must stop: the limits on nodes, time and memory, and how progress is reported.
//!
//! May import: nothing else of this crate.

mod allowance;
mod guard;
mod memory;
mod status;

pub use self::allowance::Allowance;
pub(crate) use self::guard::{LimitGuard, Limits, stalled};
pub use self::guard::{Watcher, by_outputs_within, load_within};
pub use self::status::Status;
