//! Checks a log as it comes: rows that a program pushes, a pipe or a file that grows, and a file that
//! is too long to hold.
//!
//! May import: `error`, `settings`, `loaded`, `answer`, `questions`, `batch`.

mod alarm;
mod file;
mod follower;
mod keys;
mod live;
mod spool;
mod subject;
mod tail;

pub use self::alarm::Alarm;
pub use self::file::{FileCheck, check_file};
pub use self::follower::{Followed, Follower, FollowerInternals};
pub use self::live::{FollowOptions, Notice, follow};
