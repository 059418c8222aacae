//! Long work: a line of progress on a terminal, and where branches came from.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;

use ffdevs::Status;

/// What made most of the branches of the last search that a limit stopped.
static CROWDED: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Keeps one line of standard error up to date, if that is a terminal.
pub(crate) fn watch(status: &Status) {
    if !status.crowded.is_empty() {
        CROWDED.lock().expect("nothing panics under the lock").clone_from(&status.crowded);
    }
    if io::stderr().is_terminal() && status.elapsed >= Status::PERIOD {
        let Status { nodes, time, memory, .. } = status;
        let line = format!("{nodes} nodes, at {time}, {} MB", memory / 1_000_000);
        let _ = write!(io::stderr(), "\r\x1b[K{}", if status.is_over { "" } else { &line });
    }
}

pub(crate) fn crowded() -> Vec<String> {
    std::mem::take(&mut CROWDED.lock().expect("nothing panics under the lock"))
}
