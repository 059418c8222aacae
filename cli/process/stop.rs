//! `--timeout`, `--max-memory` and Ctrl-C, which hold for the whole command.
//!
//! Once a limit is reached, the phases stop one after another, so that what was found is still
//! reported: the search at once, then the work on its graph, then listings, then Graphviz. The
//! [watchdog](super::watchdog) ends whatever is left, all within a second.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

use ffdevs::Limit;
use ffdevs::internal::Allowance;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Work that can go on after a limit, for so many milliseconds.
#[derive(Clone, Copy)]
pub(crate) enum Phase {
    Search = 0,
    Listing = 550,
    Drawing = 750,
    Any = 850,
}

static PRESSED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static ALLOWANCE: OnceLock<Arc<Allowance>> = OnceLock::new();
/// The milliseconds by which every phase is put off.
static DELAY: AtomicU64 = AtomicU64::new(0);

/// Starts the clock. The first Ctrl-C from now on is a limit, and the second ends the command.
pub(crate) fn begin(timeout: Option<Duration>, memory: Option<usize>) {
    let mut allowance = Allowance::new(timeout, memory, PRESSED.clone());
    allowance.ends_process = true;
    ALLOWANCE.get_or_init(|| allowance.into());
    // Handlers run in this order. Where they cannot be had, Ctrl-C just ends the command.
    let _ = flag::register_conditional_default(SIGINT, PRESSED.clone())
        .and_then(|_| flag::register(SIGINT, PRESSED.clone()));
}

/// Has SIGTERM do what Ctrl-C does, for a command that a service manager may run for months.
pub(crate) fn also_at_termination() {
    let _ = flag::register_conditional_default(SIGTERM, PRESSED.clone())
        .and_then(|_| flag::register(SIGTERM, PRESSED.clone()));
}

pub(crate) fn allowance() -> Arc<Allowance> {
    ALLOWANCE.get().expect("the clock has started").clone()
}

/// The limit that this phase must now stop for.
pub(crate) fn overdue(phase: Phase) -> Option<Limit> {
    let grace = DELAY.load(Ordering::SeqCst).saturating_add(phase as u64);
    allowance().overdue(Duration::from_millis(grace))
}

/// The same, as an error that [`limit_of`] knows.
pub(crate) fn check(phase: Phase) -> io::Result<()> {
    overdue(phase).map_or(Ok(()), |_| Err(io::ErrorKind::TimedOut.into()))
}

/// The limit that has caused this error, if one has.
pub(crate) fn limit_of(error: &io::Error) -> Option<Limit> {
    allowance().overdue(Duration::ZERO).filter(|_| error.kind() == io::ErrorKind::TimedOut)
}

/// Whether work is under way that no limit stops.
pub(crate) fn is_put_off() -> bool {
    DELAY.load(Ordering::SeqCst) == u64::MAX
}

/// Does work that keeps what a long search has found, and so is worth the wait.
pub(crate) fn put_off<T>(work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    DELAY.store(u64::MAX, Ordering::SeqCst);
    let outcome = work();
    let is_late = allowance().overdue(Duration::ZERO).is_some();
    DELAY.store(if is_late { started.elapsed().as_millis() as u64 } else { 0 }, Ordering::SeqCst);
    outcome
}

/// Does a short piece of work that no signal may cut in two. A thread that it starts never gets one.
#[cfg(unix)]
pub(crate) fn without_signals<T>(work: impl FnOnce() -> T) -> T {
    use nix::sys::signal::{SigSet, SigmaskHow};
    let before = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK);
    let outcome = work();
    let _ = before.and_then(|mask| mask.thread_set_mask());
    outcome
}

#[cfg(not(unix))]
pub(crate) fn without_signals<T>(work: impl FnOnce() -> T) -> T {
    work()
}
