//! How Python watches and stops work that runs without the GIL, and the errors that work ends in.
//!
//! May import: nothing else of this crate.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use ffdevs::internal::CancelInternals;
use ffdevs::{Cancel, ScenarioError, Status};
use pyo3::create_exception;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

create_exception!(_native, Refused, PyException, "Bad input, worded as the command words it.");
create_exception!(_native, NeedsOneThread, Refused, "It must fork, and other threads run.");

pub(crate) fn refusal(cause: impl std::fmt::Display) -> PyErr {
    Refused::new_err(format!("error: {cause}"))
}

pub(crate) fn refused(error: impl Into<ffdevs::Error>) -> PyErr {
    let error = error.into();
    match error.scenario_error() {
        Some(ScenarioError::CannotFork { .. }) => NeedsOneThread::new_err(error.to_string()),
        _ => Refused::new_err(error.to_string()),
    }
}

/// Locks a mutex, though a panic in model code may have poisoned it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The handle on one piece of work. Its clones are the same handle.
#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub(crate) struct Control(Arc<Shared>);

struct Shared {
    cancel: Cancel,
    /// It is given the nodes, the model time and the scenarios answered. It may raise.
    listener: Py<PyAny>,
    /// The exception that stopped the work.
    error: Mutex<Option<PyErr>>,
    /// When the listener last heard of a batch.
    told: Mutex<Instant>,
}

#[pymethods]
impl Control {
    #[new]
    fn new(listener: Py<PyAny>) -> Self {
        let (cancel, error) = Default::default();
        Self(Shared { cancel, listener, error, told: Instant::now().into() }.into())
    }

    /// Stops the work as a limit would.
    fn cancel(&self) {
        self.0.cancel.cancel();
    }

    /// Lets later work run.
    fn resume(&self) {
        self.0.cancel.resume();
    }
}

impl Control {
    pub(crate) fn handle(&self) -> Cancel {
        self.0.cancel.clone()
    }

    /// Stops the work, which will then end in the first such exception.
    pub(crate) fn stop(&self, error: PyErr) {
        lock(&self.0.error).get_or_insert(error);
        self.cancel();
    }

    pub(crate) fn hear_search(&self, status: &Status) {
        if !status.is_over {
            self.tell(Some(status.nodes), Some(&status.time), None);
        }
    }

    pub(crate) fn hear_batch(&self, answered: usize) {
        let mut told = lock(&self.0.told);
        if told.elapsed() >= Status::PERIOD {
            *told = Instant::now();
            drop(told);
            self.tell(None, None, Some(answered));
        }
    }

    fn tell(&self, nodes: Option<usize>, time: Option<&str>, answered: Option<usize>) {
        // A thread that was left behind by Ctrl-C may outlive the interpreter.
        Python::try_attach(|py| {
            if let Err(error) = self.0.listener.call1(py, (nodes, time, answered)) {
                self.stop(error);
            }
        });
    }

    /// Does work without the GIL.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> PyResult<T> + Send,
    ) -> PyResult<T> {
        *lock(&self.0.told) = Instant::now();
        let done = py.detach(work);
        lock(&self.0.error).take().map_or(done, Err)
    }
}
