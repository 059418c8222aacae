//! The limits of one exploration, and the watch that is kept on them.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use ffdevs_trees::record::{Legend, PartId};
use ffdevs_trees::{ByOutputs, Failure, Graph, Limit};

use crate::memory::{SPARE, resident};
use crate::{Status, Time};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) nodes: usize,
    pub(crate) timeout: Option<Duration>,
    /// Bytes that the process may grow by.
    pub(crate) memory: usize,
    /// Steps that may follow one another while no time has to pass.
    pub(crate) instant_steps: usize,
    pub(crate) interrupt: Option<&'static AtomicBool>,
    pub(crate) watcher: Option<fn(&Status)>,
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
        }
    }
}

/// The failure of a branch that has taken more than `most` steps in no time, driven by these parts' timers.
pub(crate) fn stalled(legend: &Legend, drivers: &BTreeSet<PartId>, most: usize) -> Failure {
    let parts = drivers.iter().map(|part| legend.parts[part.index()].clone()).collect();
    Failure::new(
        parts,
        format!("it seems to go on without end while no time passes (the limit is {most} steps)"),
    )
}

/// The first `most` groups of a graph that no explorer stands behind, within these limits or the
/// default ones. An enclosure has none.
pub fn by_outputs_within(
    graph: &Graph,
    most: usize,
    timeout: Option<Duration>,
    memory: Option<usize>,
) -> Option<ByOutputs> {
    let limits = Limits::default();
    let watch = Watch::new(Limits { timeout, memory: memory.unwrap_or(limits.memory), ..limits });
    (!graph.is_enclosure()).then(|| graph.by_outputs(most, &mut || watch.look()))
}

/// Looks at the clock and at the memory. Once a limit is passed, it stays passed.
pub(crate) struct Watch {
    pub(crate) limits: Limits,
    started: Instant,
    resident_at_start: usize,
    /// The milliseconds after the start at which to look at the memory again.
    next_look: AtomicU64,
    /// And at which to report again.
    next_report: AtomicU64,
    passed: OnceLock<Limit>,
}

impl Watch {
    /// Reading the clock costs a tenth of a small step, so it is done after so many.
    pub(crate) const STEPS_PER_LOOK: u32 = 16;
    const MILLIS_PER_MEMORY_LOOK: u64 = 10;

    pub(crate) fn new(limits: Limits) -> Self {
        let (next_look, passed) = (AtomicU64::new(0), OnceLock::new());
        Self {
            limits,
            started: Instant::now(),
            resident_at_start: resident(),
            next_look,
            next_report: AtomicU64::new(Status::PERIOD.as_millis() as u64),
            passed,
        }
    }

    /// Says so once in each period. It goes by the last look, and does not read the clock.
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
        let Some(watcher) = self.limits.watcher else { return };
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

    /// Looks now if it `is_time` to, and otherwise says what was last seen.
    pub(crate) fn look_if(&self, is_time: bool) -> Option<Limit> {
        if is_time { self.look() } else { self.passed() }
    }

    /// Looks now.
    pub(crate) fn look(&self) -> Option<Limit> {
        if self.limits.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            self.stop(Limit::Interrupted);
        }
        let elapsed = self.started.elapsed();
        if self.limits.timeout.is_some_and(|timeout| elapsed >= timeout) {
            self.stop(Limit::Timeout);
        }
        let millis = elapsed.as_millis() as u64;
        if millis >= self.next_look.load(Ordering::Relaxed) {
            self.next_look.store(millis + Self::MILLIS_PER_MEMORY_LOOK, Ordering::Relaxed);
            if resident().saturating_sub(self.resident_at_start) > self.limits.memory {
                self.stop(Limit::Memory);
            }
        }
        self.passed()
    }
}
