//! How a command ends, and what it says on the way.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use ffdevs::Limit;
use ffdevs::internal::printable;

/// How a command ends that has given its answer.
#[derive(Clone, Copy)]
pub(crate) enum Status {
    Done = 0,
    Violated = 1,
    Incomplete = 3,
}

static HAS_VIOLATION: AtomicBool = AtomicBool::new(false);
static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

impl Status {
    pub(crate) fn complete(is_complete: bool) -> Self {
        if is_complete { Self::Done } else { Self::Incomplete }
    }

    /// The same. A violation is remembered, in case a limit ends the command before it returns.
    pub(crate) fn found(self) -> Self {
        HAS_VIOLATION.fetch_or(matches!(self, Self::Violated), Ordering::SeqCst);
        self
    }

    /// The same, unless a violation has been [found](Self::found).
    pub(crate) fn with_those_found(self) -> Self {
        if HAS_VIOLATION.load(Ordering::SeqCst) { Self::Violated } else { self }
    }

    /// The status of two answers together. A violation counts even in an incomplete run.
    pub(crate) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Violated, _) | (_, Self::Done) => self,
            _ => other,
        }
    }
}

/// Why a command cannot go on, as a whole message: bad usage or input, or else a limit.
pub(crate) struct Refusal {
    message: String,
    is_limit: bool,
}

pub(crate) type Outcome = Result<Status, Refusal>;

impl Refusal {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { message: format!("error: {cause}"), is_limit: false }
    }

    /// A limit has kept a file from being written.
    pub(crate) fn unwritten(path: &Path, limit: Limit) -> Self {
        let (path, advice) = (path.display(), advice(limit));
        let message = format!("incomplete: stopped by {limit}, so {path} was not written{advice}");
        Self { message, is_limit: true }
    }

    pub(crate) fn help(self, help: impl Display) -> Self {
        Self { message: format!("{}\n  = help: {help}", self.message), ..self }
    }

    /// The same, with the message of a later one.
    pub(crate) fn and(self, later: Self) -> Self {
        let message = format!("{}\n{}", self.message, later.message);
        Self { message, is_limit: self.is_limit && later.is_limit }
    }
}

impl<Cause: Into<ffdevs::Error>> From<Cause> for Refusal {
    fn from(cause: Cause) -> Self {
        Self { message: cause.into().to_string(), is_limit: false }
    }
}

/// The outcome of two pieces of work, of which neither was allowed to stop the other.
pub(crate) fn both(first: Outcome, second: Outcome) -> Outcome {
    match (first, second) {
        (Err(first), Err(second)) => Err(first.and(second)),
        (first, second) => Ok(first?.and(second?)),
    }
}

pub(crate) fn conclude(outcome: Outcome) -> ExitCode {
    ExitCode::from(outcome.map_or_else(
        |Refusal { message, is_limit }| {
            say(message);
            if is_limit { Status::Incomplete.with_those_found() as u8 } else { 2 }
        },
        |status| status as u8,
    ))
}

/// Writes lines to standard error, with their control characters spelled out. If that is closed,
/// there is nobody to tell.
pub(crate) fn say(lines: impl Display) {
    let lines: Vec<_> = lines.to_string().split('\n').map(printable).collect();
    let _ = io::stderr().write_all((lines.join("\n") + "\n").as_bytes());
}

/// Whether anything has been, or is being, written to standard output.
pub(crate) fn has_printed() -> bool {
    HAS_PRINTED.load(Ordering::SeqCst)
}

/// Writes results to standard output. A reader that has seen enough, such as `head`, is no error.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Refusal> {
    let reprieve = super::watchdog::reprieve();
    HAS_PRINTED.store(true, Ordering::SeqCst);
    drop(reprieve);
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Refusal::new(format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// What to try after a limit, with the full stop before it.
pub(crate) fn advice(limit: Limit) -> String {
    let raise = |flag| format!(". Raise {flag}, or try an earlier --until");
    match limit {
        Limit::Nodes => raise("--max-nodes"),
        Limit::Timeout => raise("--timeout"),
        Limit::Interrupted => String::new(),
        Limit::Processes => ". See `ulimit -u` and `ulimit -n`".to_owned(),
        _ => raise("--max-memory"),
    }
}
