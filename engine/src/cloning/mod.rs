//! The clone back end: a node is a snapshot, and a thread restores it once for each way to go on.

mod search;
mod snapshot;
mod worker;

pub(crate) use search::explore;
