//! Turns the errors and the panics of the crate `parquet` into refusals, and keeps the limits.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once};

use parquet::errors::{ParquetError, Result};

use crate::base::{Diagnostic, DiagnosticInternals};

thread_local! {
    /// Whether this thread is in [`guarded`].
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a call into the crate. After an error, what the call worked on must not be used again.
///
/// A panic is printed before it is caught, by a hook that the whole process shares. So the first
/// call wraps that hook in one that is silent here, and passes every other panic on.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T, Diagnostic> {
    static WRAP_HOOK: Once = Once::new();
    WRAP_HOOK.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                hook(info);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.map_err(|_| damaged("its bytes cannot be decoded"))?.map_err(|error| match error {
        ParquetError::External(error) => error.downcast().map_or_else(damaged, |own| *own),
        ParquetError::NYI(what) => {
            Diagnostic::new(format!("this part of Parquet cannot be read: {}", tidy(what)))
        }
        ParquetError::General(cause) | ParquetError::EOF(cause) => damaged(cause),
        error => damaged(error),
    })
}

pub(super) fn damaged(cause: impl Display) -> Diagnostic {
    Diagnostic::new(format!("the Parquet file is damaged: {}", tidy(cause)))
}

/// The crate's messages repeat names from the file, of any length.
fn tidy(cause: impl Display) -> String {
    cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect()
}

/// Carries a refusal of ours through the crate, and out of `guarded`.
impl From<Diagnostic> for ParquetError {
    fn from(refusal: Diagnostic) -> Self {
        Self::External(Box::new(refusal))
    }
}

/// How many more bytes the columns of one file may unpack to. They all share it.
#[derive(Clone)]
pub(super) struct Budget(Arc<AtomicUsize>);

impl Budget {
    pub(super) fn new() -> Self {
        Self(Arc::new(AtomicUsize::new(1 << 30)))
    }

    pub(super) fn left(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn spend(&self, bytes: usize) -> Result<(), Diagnostic> {
        let left = self.left().checked_sub(bytes).ok_or_else(too_large)?;
        self.0.store(left, Ordering::Relaxed);
        Ok(())
    }
}

pub(super) fn too_large() -> Diagnostic {
    Diagnostic::new("the columns that are read unpack to more than the limit of 1 GiB")
        .help("cut the file down to the rows that matter, unless it is damaged")
}
