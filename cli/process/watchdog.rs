//! A thread that ends the command when work that cannot look at the limits outlasts them: a read
//! from a silent pipe, a workbook's parser, one endless step of a model.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ffdevs::Limit;
use ffdevs::internal::LimitInternals;
use signal_hook::consts::SIGABRT;
use signal_hook::flag;

use super::status::{self, Status};
use super::stop::{self, Phase};

const PERIOD: Duration = Duration::from_millis(10);
/// The command itself may take so many bytes, however low `--max-memory` is.
const LEAST_MEMORY: usize = 32_000_000;

static THREAD: Mutex<Option<JoinHandle<()>>> = Mutex::new(None);
static IS_ON: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
/// Whoever holds this cannot be ended.
static REPRIEVE: Mutex<()> = Mutex::new(());

/// With `json`, the members that begin an answer which says nothing.
pub(crate) fn start(json: Option<&'static str>) {
    let watch = move || {
        while IS_ON.load(Ordering::SeqCst) {
            thread::park_timeout(PERIOD);
            if let Some(limit) = passed() {
                end(limit, json);
            }
        }
    };
    // Rust aborts with a message when the system refuses memory, as under `ulimit -v`.
    let _ = flag::register_conditional_shutdown(SIGABRT, Status::Incomplete as i32, IS_ON.clone());
    // Where no thread can be had, the phases that look at the limits still stop.
    let thread = stop::without_signals(|| thread::Builder::new().spawn(watch).ok());
    *THREAD.lock().unwrap_or_else(PoisonError::into_inner) = thread;
}

/// Ends the thread, since a process that forks may have only one.
pub(crate) fn dismiss() {
    IS_ON.store(false, Ordering::SeqCst);
    if let Some(thread) = THREAD.lock().unwrap_or_else(PoisonError::into_inner).take() {
        thread.thread().unpark();
        let _ = thread.join();
    }
}

/// Keeps the watchdog from ending the command until it is dropped.
pub(crate) fn reprieve() -> MutexGuard<'static, ()> {
    REPRIEVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn passed() -> Option<Limit> {
    let allowance = stop::allowance();
    // A search that has stopped at the limit needs some more to report what it has found. While
    // input is read nothing has been found, so the limit is kept to the letter.
    let slack = match allowance.is_reading.load(Ordering::SeqCst) {
        true => 0,
        false => (allowance.memory() / 2).max(2 * LEAST_MEMORY),
    };
    let is_too_large =
        allowance.growth() > allowance.memory().max(LEAST_MEMORY).saturating_add(slack);
    stop::overdue(Phase::Any).or((is_too_large && !stop::is_put_off()).then_some(Limit::Memory))
}

fn end(limit: Limit, json: Option<&str>) -> ! {
    let _last = reprieve();
    let when = match (stop::allowance().is_reading.load(Ordering::SeqCst), status::has_printed()) {
        (true, _) => "while reading the input",
        (false, false) => "before there was an answer",
        (false, true) => "before all was written",
    };
    if let Some(members) = json.filter(|_| !status::has_printed()) {
        let name = limit.name();
        let _ = writeln!(
            std::io::stdout(),
            "{{{members}\"complete\": false, \"limit\": \"{name}\", \"warnings\": [], \"notes\": []}}"
        );
    }
    let advice = match limit {
        Limit::Timeout => ". Raise --timeout",
        Limit::Memory => ". Raise --max-memory",
        _ => "",
    };
    status::say(format_args!("incomplete: stopped by {limit} {when}{advice}"));
    std::process::exit(Status::Incomplete.with_those_found() as i32)
}
