//! The rules that say what happens next: Parallel DEVS over all choices of times, a single run, and
//! tasks on one processor.
//!
//! May import: `limits`, `model`, `scenario`, `step`, `time`, `monitor`.

mod devs;
pub(crate) mod real_time;
mod scheduler;
mod shared_effects;
mod single_run;
mod symmetry;

pub(crate) use self::devs::Devs;
pub use self::real_time::{
    Bounds, Costs, Decision, Extreme, Kind, Locking, Measure, Policy, PolicyInternals, Summary,
    Task,
};
pub(crate) use self::scheduler::{Outcome, Scheduler, Show};
pub(crate) use self::single_run::Run;
pub(crate) use self::symmetry::Symmetry;
