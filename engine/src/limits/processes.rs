//! The limits of the fork back end.

use std::time::Duration;

/// How many processes the fork back end may have, and how long each may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProcessLimits {
    /// The most that run branches at once.
    pub(crate) branches: usize,
    /// How long one step may take.
    pub(crate) patience: Duration,
}

impl ProcessLimits {
    pub(crate) const DEFAULT: Self =
        Self { branches: 64 - STAFF, patience: Duration::from_secs(30) };

    /// Allows so many processes in all, within what the back end can do.
    pub(crate) fn set_total(&mut self, processes: usize) {
        self.branches = processes.clamp(STAFF + 1, MOST_PROCESSES) - STAFF;
    }
}

/// The coordinator, the reaper and the root run no branch.
const STAFF: usize = 3;
/// So many exit records fit in a pipe, and so none has to wait to be written.
const MOST_PROCESSES: usize = 4096;
