//! The limits of one exploration, and the guard that notices when one is passed.

use std::io::Read;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use ffdevs_intervals::Time;
use ffdevs_trees::internal::{GraphGroups, GraphLoading, Legend};
use ffdevs_trees::{ByOutputs, Graph, Limit, LoadError};

use super::allowance::{Allowance, Deadline};
use super::memory::{SPARE, resident};
use super::processes::ProcessLimits;
use super::status::Status;

/// Is told how a search is getting on.
#[derive(Clone)]
pub struct Watcher(pub Arc<dyn Fn(&Status) + Send + Sync>);

impl std::fmt::Debug for Watcher {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Watcher")
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub(crate) nodes: usize,
    pub(crate) timeout: Option<Duration>,
    /// Bytes that the process may grow by.
    pub(crate) memory: usize,
    /// Steps that may follow one another while no time has to pass.
    pub(crate) instant_steps: usize,
    pub(crate) interrupt: Option<&'static AtomicBool>,
    pub(crate) watcher: Option<Watcher>,
    /// Limits that are shared with other work. Their memory limit then replaces `memory`.
    pub(crate) shared: Option<Arc<Allowance>>,
    /// How long it may go on after a timeout or an interrupt.
    pub(crate) grace: Duration,
    pub(crate) processes: ProcessLimits,
}

impl Limits {
    /// For finding the witness of what a search has found, perhaps just before it was stopped.
    pub(crate) fn for_witness(&self) -> Self {
        Self { grace: Duration::from_millis(200), ..self.clone() }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            nodes: usize::MAX,
            timeout: None,
            memory: SPARE.unwrap_or(4_000_000_000),
            instant_steps: 250_000,
            interrupt: None,
            watcher: None,
            shared: None,
            grace: Duration::ZERO,
            processes: ProcessLimits::DEFAULT,
        }
    }
}

/// The first `most` groups of a graph that no explorer stands behind. An enclosure has none.
pub fn by_outputs_within(
    graph: &Graph,
    most: usize,
    allowance: Arc<Allowance>,
) -> Option<ByOutputs> {
    let guard = LimitGuard::new(Limits { shared: Some(allowance), ..Limits::default() });
    (!graph.is_enclosure()).then(|| graph.by_outputs(most, &mut || guard.look()))
}

/// Loads a saved run, and counts its trajectories as far as the allowance lets it.
pub fn load_within(reader: impl Read, allowance: Arc<Allowance>) -> Result<Graph, LoadError> {
    let guard = LimitGuard::new(Limits { shared: Some(allowance), ..Limits::default() });
    Graph::load_until(reader, &mut || guard.look())
}

/// Looks at the clock and at the memory. Once a limit is passed, it stays passed.
pub(crate) struct LimitGuard {
    pub(crate) limits: Limits,
    started: Instant,
    deadline: Deadline,
    /// With a shared allowance it is read at the first look at the memory, which most searches
    /// are too short to need.
    resident_at_start: OnceLock<usize>,
    /// The milliseconds after the start at which to look at the memory again.
    next_look: AtomicU64,
    /// The milliseconds after the start at which to report progress again.
    next_report: AtomicU64,
    passed: OnceLock<Limit>,
}

impl LimitGuard {
    /// Reading the clock costs a tenth of a small step, so it is done after so many.
    pub(crate) const STEPS_PER_LOOK: u32 = 16;
    const MILLIS_PER_MEMORY_LOOK: u64 = 10;

    pub(crate) fn new(limits: Limits) -> Self {
        let is_shared = limits.shared.is_some();
        Self {
            started: Instant::now(),
            deadline: Deadline::new(limits.timeout),
            limits,
            resident_at_start: if is_shared { OnceLock::new() } else { resident().into() },
            next_look: AtomicU64::new(if is_shared { Self::MILLIS_PER_MEMORY_LOOK } else { 0 }),
            next_report: AtomicU64::new(Status::PERIOD.as_millis() as u64),
            passed: OnceLock::new(),
        }
    }

    /// Whether to report progress now, which is so once in each period. It goes by the time of the
    /// last look, and does not read the clock.
    pub(crate) fn is_report_due(&self) -> bool {
        let millis =
            self.next_look.load(Ordering::Relaxed).saturating_sub(Self::MILLIS_PER_MEMORY_LOOK);
        let is_due = millis >= self.next_report.load(Ordering::Relaxed);
        if is_due {
            self.next_report.store(millis + Status::PERIOD.as_millis() as u64, Ordering::Relaxed);
        }
        is_due
    }

    /// Tells the watcher, if there is one. Only the last report has a [`Status::crowded`].
    pub(crate) fn report(
        &self,
        legend: &Legend,
        nodes: usize,
        reached: Time,
        crowded: Option<Vec<String>>,
    ) {
        let Some(Watcher(watcher)) = &self.limits.watcher else { return };
        watcher(&Status {
            elapsed: self.started.elapsed(),
            nodes,
            time: legend.instant(reached.max(legend.start)),
            memory: resident(),
            is_over: crowded.is_some(),
            crowded: crowded.unwrap_or_default(),
        });
    }

    pub(crate) fn stop(&self, limit: Limit) {
        self.passed.get_or_init(|| limit);
    }

    /// The limit that was found to be passed.
    pub(crate) fn passed(&self) -> Option<Limit> {
        self.passed.get().copied()
    }

    /// Checks the limits if `is_time`, and otherwise gives the result of the last check.
    pub(crate) fn look_if(&self, is_time: bool) -> Option<Limit> {
        if is_time { self.look() } else { self.passed() }
    }

    /// Checks the limits of time and memory, and gives the first limit that has been passed.
    pub(crate) fn look(&self) -> Option<Limit> {
        self.overdue(self.limits.grace).into_iter().for_each(|limit| self.stop(limit));
        self.passed()
    }

    /// For the work of making sense of what a search has found, which may go on a little longer
    /// than the search. The node limit does not stop it.
    pub(crate) fn look_late(&self) -> Option<Limit> {
        self.overdue(Duration::from_millis(400))
    }

    /// Whether the time that it shares with all other work of the process has run out.
    pub(crate) fn is_command_over(&self) -> bool {
        let shared = self.limits.shared.as_ref();
        shared.is_some_and(|it| it.ends_process && it.overdue(Duration::ZERO).is_some())
    }

    /// The limit of time or memory, or the interrupt, that came at least `grace` ago.
    fn overdue(&self, grace: Duration) -> Option<Limit> {
        let now = Instant::now();
        let millis = (now - self.started).as_millis() as u64;
        if millis >= self.next_look.load(Ordering::Relaxed) {
            self.next_look.store(millis + Self::MILLIS_PER_MEMORY_LOOK, Ordering::Relaxed);
            if self.is_out_of_memory() {
                self.deadline.reached.get_or_init(|| (Limit::Memory, now));
            }
        }
        let shared = self.limits.shared.as_ref().and_then(|shared| shared.overdue(grace));
        shared.or_else(|| self.deadline.overdue(self.limits.interrupt, true, grace))
    }

    fn is_out_of_memory(&self) -> bool {
        /// An earlier search may have freed memory that the process still holds. A search that
        /// only reuses it grows by less than this, and may go on.
        const NOISE: usize = 500_000;
        let now = resident();
        let grown = now.saturating_sub(*self.resident_at_start.get_or_init(|| now));
        match &self.limits.shared {
            Some(shared) => grown > NOISE && shared.growth() > shared.memory(),
            None => grown > self.limits.memory,
        }
    }
}
