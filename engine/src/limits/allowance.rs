//! The time and the memory that a piece of work may use, however many searches it makes.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ffdevs_trees::Limit;

use super::guard::Limits;
use super::memory::resident;

/// Limits that count from the moment it is made. The command makes one at its start, so that they
/// hold for reading, for every search and for writing together.
#[derive(Debug)]
pub struct Allowance {
    pub(crate) deadline: Deadline,
    memory: usize,
    resident_at_start: usize,
}

impl Allowance {
    /// With no `memory`, the process may grow by the default of an [`Explorer`](crate::Explorer).
    pub fn new(
        timeout: Option<Duration>,
        memory: Option<usize>,
        interrupt: &'static AtomicBool,
    ) -> Self {
        Self {
            deadline: Deadline::new(timeout, Some(interrupt)),
            memory: memory.unwrap_or_else(|| Limits::default().memory),
            resident_at_start: resident(),
        }
    }

    /// The timeout or the interrupt, if it came at least `grace` ago.
    pub fn overdue(&self, grace: Duration) -> Option<Limit> {
        self.deadline.overdue(Instant::now(), grace)
    }

    /// The time until the timeout, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.end.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// The bytes that the process may grow by.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// The bytes that it has grown by.
    pub fn growth(&self) -> usize {
        resident().saturating_sub(self.resident_at_start)
    }
}

/// When work is to stop: at a timeout, or at an interrupt if that comes first.
#[derive(Debug)]
pub(crate) struct Deadline {
    end: Option<Instant>,
    interrupt: Option<&'static AtomicBool>,
    /// What came first, and when. An interrupt counts from when it was first seen.
    reached: OnceLock<(Limit, Instant)>,
}

impl Deadline {
    pub(crate) fn new(timeout: Option<Duration>, interrupt: Option<&'static AtomicBool>) -> Self {
        let end = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { end, interrupt, reached: OnceLock::new() }
    }

    /// Brings it forward to now, for another reason.
    pub(crate) fn reach(&self, limit: Limit, now: Instant) {
        self.reached.get_or_init(|| (limit, now));
    }

    /// Why it was reached, if that was at least `grace` before `now`.
    pub(crate) fn overdue(&self, now: Instant, grace: Duration) -> Option<Limit> {
        if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            self.reach(Limit::Interrupted, now);
        } else if let Some(end) = self.end.filter(|&end| end <= now) {
            self.reach(Limit::Timeout, end);
        }
        let &(limit, since) = self.reached.get()?;
        (now.saturating_duration_since(since) >= grace).then_some(limit)
    }
}
