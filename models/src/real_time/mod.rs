//! The files and the lines of real time: live inputs, and the record of a run on the wall clock.
//!
//! May import: nothing else of this crate.

mod lines;
mod record;

pub use lines::{FeedProgress, feed};
pub use record::{load_costs, parse_costs, write_costs, write_inputs};
