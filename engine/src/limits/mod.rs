//! When work must stop: the limits on nodes, time and memory, and how progress is reported.
//!
//! May import: nothing else of this crate.

mod allowance;
mod guard;
mod memory;
mod processes;
mod stall;
mod status;

pub use self::allowance::Allowance;
pub(crate) use self::guard::{LimitGuard, Limits};
pub use self::guard::{Watcher, by_outputs_within, load_within};
pub(crate) use self::processes::ProcessLimits;
pub(crate) use self::stall::Stall;
pub use self::status::Status;
