//! Trajectories in the forms that other programs read: CSV, CD++'s `.out`, and Cadmium 2's log.
//!
//! May import: nothing else of this crate.

mod cells;
mod logs;
mod steps;

pub use cells::{decimal, table};
pub use logs::{cadmium, cdpp, is_whole_milliseconds};
pub use steps::csv;
