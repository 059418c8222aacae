//! The times at which the processor can be free, each with how long one job can have waited by then.

use smallvec::SmallVec;

use super::ticks::{NEVER, Tick, Ticks, above, minus};

/// At each of the `times`, the job can have waited for `wait` or since `release`, whichever is less.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) times: Ticks,
    /// The job's release is no earlier than this.
    pub(super) release: Tick,
    /// The job has waited no longer than this.
    pub(super) wait: Tick,
}

impl Span {
    /// A span of the main search, which follows no job's wait.
    pub(super) fn bare(times: Ticks) -> Self {
        Self { times, release: -NEVER, wait: NEVER }
    }

    fn is_bare(self) -> bool {
        self.wait == NEVER
    }

    pub(super) fn within(self, limits: Ticks) -> Option<Self> {
        Some(Self { times: self.times.meet(limits).any()?, ..self })
    }

    /// The same, with bounds that are reached.
    pub(super) fn tight(self) -> Self {
        let Self { times, release, wait } = self;
        if self.is_bare() {
            return self;
        }
        let release = release.max(-minus(wait, times.first));
        Self { times, release, wait: wait.min(minus(times.last, release)) }
    }

    /// Once a task of this cost has run.
    pub(super) fn after(self, cost: Ticks) -> Self {
        let Self { times, release, wait } = self.tight();
        Self { times: times.after(cost), release, wait: (wait + cost.last).min(NEVER) }
    }

    /// As [`after`](Self::after), where the task takes more than no time.
    pub(super) fn well_after(self, cost: Ticks) -> Self {
        let after = self.after(cost);
        Self { times: after.times.since(above(self.times.first)), ..after }
    }

    /// Whether its wait is at least as long, at the times of the other.
    fn dominates(self, other: Self) -> bool {
        let other = other.tight();
        self.release <= other.release && self.wait >= other.wait
    }
}

/// Spans, of which only the longest wait at each time counts.
#[derive(Clone, Default)]
pub(super) struct Spans(pub(super) SmallVec<[Span; 1]>);

impl Spans {
    /// Returns `false` if it is sure to add nothing.
    pub(super) fn add(&mut self, mut new: Span) -> bool {
        if self.0.iter().any(|old| old.times.includes(new.times) && old.dominates(new)) {
            return false;
        }
        self.0.retain(|old| {
            let joins =
                (old.release, old.wait) == (new.release, new.wait) && old.times.touches(new.times);
            new.times = if joins { new.times.hull(old.times) } else { new.times };
            !joins
        });
        if new.is_bare() {
            self.0.push(new);
        } else {
            let mut parts = Self([new].into());
            self.0.iter().for_each(|&old| parts.remove(old));
            parts.0.iter().for_each(|&part| self.remove(part));
            self.0.extend(parts.0);
        }
        true
    }

    /// Takes out the times at which `other` is plainly as good.
    pub(super) fn remove(&mut self, other: Span) {
        for slot in (0..self.0.len()).rev() {
            let span = self.0[slot];
            if span.within(other.times).is_some_and(|common| other.dominates(common)) {
                self.0.swap_remove(slot);
                self.0.extend(span.within(Ticks::ALL.until(other.times.first - 1)));
                self.0.extend(span.within(Ticks::ALL.since(other.times.last + 1)));
            }
        }
    }

    pub(super) fn within(&self, limits: Ticks) -> impl Iterator<Item = Span> + '_ {
        self.0.iter().filter_map(move |span| span.within(limits))
    }

    /// The hull of their times within a range.
    pub(super) fn hull(&self, limits: Ticks) -> Ticks {
        self.within(limits).fold(Ticks::EMPTY, |hull, span| hull.hull(span.times))
    }
}
