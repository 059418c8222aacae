//! The search's part in a look ahead (see `monitor/look_ahead.rs`). Nodes past the horizon wait
//! until the question is answered, and are then expanded within a budget.

use std::sync::Arc;

use foldhash::HashMap;

use super::Search;
use super::backend::{Job, Parts, Snapshot};
use crate::monitor::budget;

/// The first part of the rank of a node past the horizon. All others come before it.
pub(super) const PAST_HORIZON: i64 = i64::MAX;

/// The nodes in a batch. The budget is checked between batches, so they are kept small.
const BATCH: usize = 16;

/// Equal nodes are taken for a cycle if so many events lie between them. Closer ones are more
/// likely two ways to one state, and each is followed for the times that it gives.
const SHORTEST_CYCLE: usize = 24;
/// The most nodes with the same timers that a later one is compared with.
const MOST_COMPARED: usize = 32;

pub(super) struct LookAhead<P> {
    /// The nodes past the horizon, by their words with all times measured from their last step.
    seen: HashMap<Vec<i64>, Vec<Arc<Snapshot<P>>>>,
    /// Whether a node was left because it repeats an earlier one.
    pub(super) has_cycle: bool,
    /// The steps that the look ahead may still take. It is `None` until the look ahead begins.
    steps_left: Option<usize>,
    /// The nodes past the horizon that were stored before it began.
    waiting: usize,
    /// Whether a branch was dropped, or has failed.
    pub(super) is_partial: bool,
}

impl<P: Parts> LookAhead<P> {
    pub(super) fn new() -> Self {
        let (seen, has_cycle, steps_left, waiting, is_partial) = Default::default();
        Self { seen, has_cycle, steps_left, waiting, is_partial }
    }

    pub(super) fn has_begun(&self) -> bool {
        self.steps_left.is_some()
    }

    pub(super) fn begin(&mut self, nodes: usize) {
        self.steps_left = Some(budget(nodes));
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.map(|left| left.saturating_sub(steps));
    }

    /// Whether to store a node. Before the look ahead begins, no more nodes past the horizon are
    /// kept than its least budget could expand.
    pub(super) fn admits(&mut self, snapshot: &Snapshot<P>) -> bool {
        let is_full = snapshot.encoded.shape.is_past_horizon && self.waiting >= budget(0);
        self.is_partial |= is_full;
        !is_full
    }

    pub(super) fn note_stored(&mut self, snapshot: &Snapshot<P>) {
        self.waiting += usize::from(snapshot.encoded.shape.is_past_horizon && !self.has_begun());
    }

    /// Whether a node is an earlier one again, only later in time. With no rows and no horizon,
    /// it then has the same futures.
    fn repeats(&mut self, node: &Arc<Snapshot<P>>) -> bool {
        // Shared timers are outside the words of an encoded state.
        let shape = node.encoded.shape;
        if !shape.is_past_horizon || shape.is_dated || node.encoded.exact.is_some() {
            return false;
        }
        let alike = self.seen.entry(node.encoded.relative_words()).or_default();
        let is_repeated = |old: &Arc<Snapshot<P>>| {
            old.events + SHORTEST_CYCLE <= node.events && old.parts.equals(&node.parts)
        };
        let repeats = alike.iter().any(is_repeated);
        alike.extend((!repeats && alike.len() < MOST_COMPARED).then(|| node.clone()));
        self.has_cycle |= repeats;
        repeats
    }
}

impl<P: Parts> Search<'_, P> {
    /// Takes the next batch of a look ahead. If the question was settled early, the frontier still
    /// has nodes before the horizon, and those are expanded too.
    pub(super) fn next_batch_ahead(&mut self, batch: &mut Vec<Job<P>>) -> bool {
        let is_open = self.ahead.steps_left != Some(0)
            && self.options.guard.passed().is_none()
            && self.listener.looks_ahead();
        while batch.is_empty()
            && let Some(least) = self.frontier.least_rank().filter(|_| is_open)
        {
            let jobs = std::iter::from_fn(|| self.frontier.pop(least));
            batch.extend(jobs.filter(|job| !self.ahead.repeats(&job.snapshot)).take(BATCH));
        }
        self.ahead.spend(batch.len());
        self.run_ahead = 0;
        !batch.is_empty()
    }
}
