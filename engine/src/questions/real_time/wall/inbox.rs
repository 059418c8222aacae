//! Live inputs, on their way from other threads to the scheduler.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use ffdevs_trees::Value;

/// Why a live input was not taken.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The model has no input port of this name.
    #[error("the model has no input port `{0}`")]
    UnknownPort(String),
    /// The queue is at its bound. The run counts the input as refused.
    #[error("the queue of inputs is full")]
    Full,
    /// The run is over.
    #[error("the run is over")]
    Over,
}

#[derive(Default)]
pub(super) struct Queue {
    /// They are stamped under the lock, so they are in order.
    pub(super) port_values: VecDeque<(Instant, u32, Value)>,
    pub(super) room: usize,
    pub(super) inlets: usize,
    pub(super) is_stopped: bool,
    pub(super) is_over: bool,
    pub(super) held_back: usize,
    pub(super) refused: usize,
}

#[derive(Default)]
pub(super) struct Inbox {
    pub(super) ports: Vec<String>,
    pub(super) queue: Mutex<Queue>,
    /// Wakes the scheduler.
    pub(super) news: Condvar,
    /// Wakes those who wait to send.
    pub(super) vacancy: Condvar,
}

impl Inbox {
    pub(super) fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn port(&self, name: &str) -> Result<u32, SendError> {
        let place = self.ports.iter().position(|port| port == name);
        place.map(|place| place as u32).ok_or_else(|| SendError::UnknownPort(name.to_owned()))
    }

    pub(super) fn close(&self) {
        self.lock().is_over = true;
        self.vacancy.notify_all();
    }
}

/// Feeds the model's input ports from any thread, and wakes the scheduler at once.
///
/// A run waits for input for as long as one of these exists.
pub struct Inlet(Arc<Inbox>);

impl Inlet {
    pub(super) fn new(inbox: &Arc<Inbox>) -> Self {
        inbox.lock().inlets += 1;
        Self(inbox.clone())
    }

    /// Sends a message. While the queue is full it waits, and the message arrives when it gets in.
    pub fn send(&self, port: &str, value: impl Into<Value>) -> Result<(), SendError> {
        let (port, value, mut queue) = (self.0.port(port)?, value.into(), self.0.lock());
        let must_wait = |queue: &mut Queue| !queue.is_over && queue.port_values.len() >= queue.room;
        queue.held_back += usize::from(must_wait(&mut queue));
        let waited = self.0.vacancy.wait_while(queue, must_wait);
        self.put(waited.unwrap_or_else(PoisonError::into_inner), port, value)
    }

    /// Sends a message, unless the queue is full.
    pub fn try_send(&self, port: &str, value: impl Into<Value>) -> Result<(), SendError> {
        let (port, value) = (self.0.port(port)?, value.into());
        self.put(self.0.lock(), port, value)
    }

    fn put(
        &self,
        mut queue: MutexGuard<'_, Queue>,
        port: u32,
        value: Value,
    ) -> Result<(), SendError> {
        if queue.is_over {
            return Err(SendError::Over);
        }
        if queue.port_values.len() >= queue.room {
            queue.refused += 1;
            return Err(SendError::Full);
        }
        queue.port_values.push_back((Instant::now(), port, value));
        drop(queue);
        self.0.news.notify_one();
        Ok(())
    }
}

impl Clone for Inlet {
    fn clone(&self) -> Self {
        Self::new(&self.0)
    }
}

impl Drop for Inlet {
    fn drop(&mut self) {
        self.0.lock().inlets -= 1;
        self.0.news.notify_one();
    }
}

/// Ends a run from any thread, once the task under way has finished.
#[derive(Clone)]
pub struct Stopper(pub(super) Arc<Inbox>);

impl Stopper {
    /// Ends the run.
    pub fn stop(&self) {
        self.0.lock().is_stopped = true;
        self.0.news.notify_one();
    }
}
