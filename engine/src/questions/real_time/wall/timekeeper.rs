//! The monotonic clock, behind a trait so that tests need not sleep.

use std::time::Instant;

use super::inbox::{Inbox, Queue};

pub(super) trait Timekeeper {
    fn now(&mut self) -> Instant;

    /// Sleeps until `deadline`, or until the inbox is no longer quiet.
    fn sleep(&mut self, deadline: Instant, inbox: &Inbox, is_quiet: &dyn Fn(&Queue) -> bool);

    /// Keeps the processor busy until `deadline`.
    fn burn(&mut self, deadline: Instant);
}

pub(super) struct Monotonic;

impl Timekeeper for Monotonic {
    fn now(&mut self) -> Instant {
        Instant::now()
    }

    fn sleep(&mut self, deadline: Instant, inbox: &Inbox, is_quiet: &dyn Fn(&Queue) -> bool) {
        let queue = inbox.lock();
        let left = deadline.saturating_duration_since(Instant::now());
        drop(inbox.news.wait_timeout_while(queue, left, |queue| is_quiet(queue)));
    }

    fn burn(&mut self, deadline: Instant) {
        while Instant::now() < deadline {
            std::hint::spin_loop();
        }
    }
}
