//! Detects a stall: steps that follow one another without end while no time passes.

use std::collections::BTreeSet;

use ffdevs_trees::Failure;
use ffdevs_trees::internal::{FailureInternals, Legend, PartId};

/// Counts the steps of one stall, and collects the parts whose timers drive it.
///
/// The caller decides what progress is: time in a single run, releases in a real-time schedule, and
/// time or rows in a search.
#[derive(Default)]
pub(crate) struct Stall {
    steps: usize,
    /// The parts to blame. A part that stops after a few steps is not among them.
    pub(crate) drivers: BTreeSet<PartId>,
}

impl Stall {
    /// Progress was made, so the count starts again.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.steps = 0;
        if !self.drivers.is_empty() {
            self.drivers.clear();
        }
    }

    /// Counts a step without progress, and returns the count. The parts that are `due` in it are
    /// blamed only after the first `unblamed` steps.
    #[inline]
    pub(crate) fn count(&mut self, due: &[PartId], unblamed: usize) -> usize {
        self.steps += 1;
        if self.steps > unblamed {
            self.drivers.extend(due);
        }
        self.steps
    }

    /// Counts a step of one run, which fails if that makes more than `most`.
    #[inline]
    pub(crate) fn step(&mut self, legend: &Legend, due: &[PartId], most: usize) -> Option<Failure> {
        (self.count(due, most / 2) > most).then(|| self.failure(legend, most))
    }

    /// The failure of a branch whose stall has passed the limit of `most` steps.
    pub(crate) fn failure(&self, legend: &Legend, most: usize) -> Failure {
        let parts = self.drivers.iter().map(|part| legend.parts[part.index()].clone()).collect();
        let cause = "it seems to go on without end while no time passes";
        Failure::new(parts, format!("{cause} (the limit is {most} steps)"))
    }
}
