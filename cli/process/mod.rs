//! What holds for the whole process: its limits and signals, its two streams, and its exit status.
//!
//! May import: nothing else of this crate.

pub(crate) mod progress;
pub(crate) mod status;
pub(crate) mod stop;
pub(crate) mod watchdog;
