//! The time and the memory that a piece of work may use, however many searches it makes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use ffdevs_trees::Limit;

use super::guard::Limits;
use super::memory::resident;

/// Limits that count from the moment it is made. Explorers that share one stop together, so it can
/// hold for the reading, the searches and the writing of a whole command.
#[derive(Debug)]
pub struct Allowance {
    deadline: Deadline,
    is_cancelled: Arc<AtomicBool>,
    memory: usize,
    resident_at_start: usize,
    /// Whether the timeout has been lifted.
    is_untimed: AtomicBool,
    /// Whether input is being read, which nothing in this crate can stop.
    pub is_reading: AtomicBool,
    /// Whether the process ends soon after it runs out, so that a search need not free its nodes.
    pub ends_process: bool,
}

impl Allowance {
    /// With no `memory`, the process may grow by the default of an [`Explorer`](crate::Explorer).
    pub fn new(
        timeout: Option<Duration>,
        memory: Option<usize>,
        is_cancelled: Arc<AtomicBool>,
    ) -> Self {
        Self {
            deadline: Deadline::new(timeout),
            is_cancelled,
            memory: memory.unwrap_or_else(|| Limits::default().memory),
            resident_at_start: resident(),
            is_untimed: false.into(),
            is_reading: false.into(),
            ends_process: false,
        }
    }

    /// The timeout or the interrupt, if it came at least `grace` ago.
    pub fn overdue(&self, grace: Duration) -> Option<Limit> {
        let is_timed = !self.is_untimed.load(Ordering::Relaxed);
        self.deadline.overdue(Some(&self.is_cancelled), is_timed, grace)
    }

    /// From now on only an interrupt and the memory stop the work.
    pub fn lift_timeout(&self) {
        // Threads that only read the flag can all keep it in their caches.
        if !self.is_untimed.load(Ordering::Relaxed) {
            self.is_untimed.store(true, Ordering::Relaxed);
        }
    }

    /// Runs `read` with [`is_reading`](Self::is_reading) set.
    pub fn reading<T>(&self, read: impl FnOnce() -> T) -> T {
        self.is_reading.store(true, Ordering::SeqCst);
        let outcome = read();
        self.is_reading.store(false, Ordering::SeqCst);
        outcome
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
pub(super) struct Deadline {
    end: Option<Instant>,
    /// What came first, and when. An interrupt counts from when it was first seen.
    pub(super) reached: OnceLock<(Limit, Instant)>,
}

impl Deadline {
    pub(super) fn new(timeout: Option<Duration>) -> Self {
        let end = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { end, reached: OnceLock::new() }
    }

    /// Why it was reached, if that was at least `grace` ago.
    pub(super) fn overdue(
        &self,
        interrupt: Option<&AtomicBool>,
        is_timed: bool,
        grace: Duration,
    ) -> Option<Limit> {
        if interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            self.reached.get_or_init(|| (Limit::Interrupted, Instant::now()));
        } else if let Some(end) = self.end.filter(|&end| is_timed && end <= Instant::now()) {
            self.reached.get_or_init(|| (Limit::Timeout, end));
        }
        self.reached.get().filter(|(_, since)| since.elapsed() >= grace).map(|(limit, _)| *limit)
    }
}
