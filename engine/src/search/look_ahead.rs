//! The search's side of a [look ahead](crate::look_ahead): nodes past the horizon wait until the
//! question is answered, and are then expanded within a budget.

use super::backend::{Job, Snapshot};
use super::{Parts, Search};
use crate::look_ahead::budget;

/// The first part of the rank of a node past the horizon. All others come before it.
pub(super) const PAST_HORIZON: i64 = i64::MAX;

/// A small batch overruns the budget by little.
const BATCH: usize = 16;

#[derive(Default)]
pub(super) struct LookAhead {
    /// The steps that it may still take, once it has begun.
    steps_left: Option<usize>,
    /// The nodes past the horizon that were stored before it began.
    waiting: usize,
    /// Whether a branch was dropped, or has failed.
    pub(super) is_partial: bool,
}

impl LookAhead {
    pub(super) fn has_begun(&self) -> bool {
        self.steps_left.is_some()
    }

    pub(super) fn begin(&mut self, nodes: usize) {
        self.steps_left = Some(budget(nodes));
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.map(|left| left.saturating_sub(steps));
    }

    /// Whether to store a node. Of those past the horizon, few enough wait that all could be expanded.
    pub(super) fn admits<P>(&mut self, snapshot: &Snapshot<P>) -> bool {
        let is_full = snapshot.image.shape.is_past_horizon && self.waiting >= budget(0);
        self.is_partial |= is_full;
        !is_full
    }

    pub(super) fn note_stored<P>(&mut self, snapshot: &Snapshot<P>) {
        self.waiting += usize::from(snapshot.image.shape.is_past_horizon && !self.has_begun());
    }
}

impl<P: Parts> Search<'_, P> {
    /// The next batch of a look ahead. If the question was settled early, the nodes that it left
    /// before the horizon are part of that.
    pub(super) fn next_batch_ahead(&mut self, batch: &mut Vec<Job<P>>) -> bool {
        let is_open = self.ahead.steps_left != Some(0)
            && self.brief.watch.passed().is_none()
            && self.listener.looks_ahead();
        if let Some(least) = self.frontier.least_rank().filter(|_| is_open) {
            batch.extend(std::iter::from_fn(|| self.frontier.pop(least)).take(BATCH));
        }
        self.ahead.spend(batch.len());
        self.run_ahead = 0;
        !batch.is_empty()
    }
}
