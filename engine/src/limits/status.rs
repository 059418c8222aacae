//! How a search is getting on, for whoever watches it.

use std::time::Duration;

/// What [`Explorer::watch`](crate::Explorer::watch) is told.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Status {
    /// How long the search has run.
    pub elapsed: Duration,
    /// Its nodes so far.
    pub nodes: usize,
    /// The model time that it has reached, as text.
    pub time: String,
    /// The bytes that the process holds.
    pub memory: usize,
    /// Whether this is its last report.
    pub is_over: bool,
    /// In the last report of a search that a limit stopped: the rows and the parts that took part
    /// in the most branches.
    pub crowded: Vec<String>,
}

impl Status {
    /// The time between two reports.
    pub const PERIOD: Duration = Duration::from_millis(500);
}
