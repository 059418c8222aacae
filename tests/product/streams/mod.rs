//! Logs that are checked as they come, held against the same logs read whole.

mod files;
mod keys;
mod live;
mod random;
