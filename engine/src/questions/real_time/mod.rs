//! The questions of real time: every schedule on the virtual clock, and one run on the wall clock.

mod answer;
mod grounds;
mod job_set;
mod shown;
mod task_set;
mod text;
mod wall;

pub use self::answer::{RealTimeSearches, Schedulability, SchedulabilityInternals};
pub use self::grounds::RealTimeWarnings;
pub use self::shown::{Illustrated, RealTimePictures};
pub use self::task_set::{Periodic, TaskSet, TaskSetQuestions};
pub use self::text::columns;
pub use self::wall::{Inlet, SendError, Stopper, TaskInternals, Wall, WallRun, WallRunInternals};
