//! The fork back end: a node is a waiting process, and a branch is a `fork()`.
//!
//! The calling process is the coordinator. It owns the graph, runs no model code, and forks only
//! once, before the graph exists. Each other process has one socket, to the coordinator, and leaves
//! when that closes.

#[cfg(unix)]
mod branch;
#[cfg(unix)]
mod channel;
#[cfg(unix)]
mod coordinator;
#[cfg(unix)]
mod crash_page;
#[cfg(unix)]
mod expansion;
#[cfg(unix)]
mod lineage;
#[cfg(unix)]
mod message;
#[cfg(unix)]
mod pool;
#[cfg(unix)]
mod process_tree;
#[cfg(unix)]
mod remote;
#[cfg(unix)]
mod system;
#[cfg(not(unix))]
mod unsupported;

use std::time::Duration;

#[cfg(not(unix))]
pub(crate) use self::unsupported::{check, parts, search};
#[cfg(unix)]
pub(crate) use self::{coordinator::search, process_tree::check, remote::parts};

/// What bounds the processes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProcessLimits {
    /// The most that live at once, the coordinator included.
    pub(crate) processes: usize,
    /// How long one step may take.
    pub(crate) patience: Duration,
}

impl ProcessLimits {
    /// The coordinator, the reaper and the root run no branch.
    pub(crate) const STAFF: usize = 3;
    /// So many exit records fit in a pipe, and so none has to wait to be written.
    pub(crate) const MOST_PROCESSES: usize = 4096;
}

impl Default for ProcessLimits {
    fn default() -> Self {
        Self { processes: 64, patience: Duration::from_secs(30) }
    }
}
