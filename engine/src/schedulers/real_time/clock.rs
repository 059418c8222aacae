//! What the scheduler asks about time. A zone answers it for all schedules, and numbers for one.

use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::PartId;

use super::processor::Job;
use crate::model::{Function, Window};

pub(super) trait Clock {
    type Time: Copy;

    fn at(time: Time) -> Self::Time;

    fn later(time: Self::Time, by: Duration) -> Self::Time;

    /// Whether `one < other` if `strict`, or else `one ≤ other`. It may branch.
    fn precedes(&mut self, one: Self::Time, other: Self::Time, strict: bool) -> bool;

    /// Whether it can be so. It never branches, and so spares questions that make no difference.
    fn may_precede(&self, one: Self::Time, other: Self::Time, strict: bool) -> bool;

    /// A part's free choice.
    fn choose(&mut self, part: PartId, among: usize) -> usize;

    /// The release of an uncertain delay that starts at `entered`.
    fn draw(&mut self, part: PartId, entered: Self::Time, window: Window) -> Release<Self::Time>;

    /// Whether a release that [`draw`](Self::draw) has left vague has come by `time`.
    fn has_come(
        &mut self,
        part: PartId,
        entered: Self::Time,
        vague: Vague,
        time: Self::Time,
    ) -> bool;

    /// The part whose output task the branch waits for, if it keeps only the runs in which that is
    /// ready in its turn.
    fn awaited(&self) -> Option<PartId> {
        None
    }

    /// Keeps the runs in which that task is released by `time`, and says whether there are any.
    fn insist(&mut self, _release: Self::Time, _time: Self::Time) -> bool {
        unreachable!("nothing is awaited")
    }

    /// A function of the task under way has returned.
    fn returned(&mut self, _function: Function) {}

    /// When the task under way finishes, now that its functions have run.
    fn finish(&mut self, job: &Job<Self::Time>) -> Result<Self::Time, String>;
}

/// When a part's output task is released.
#[derive(Clone, Copy)]
pub(super) enum Release<T> {
    /// Not by the horizon.
    Never,
    At(T),
    /// At some time in a window, which has no variable.
    Vague(Vague),
}

#[derive(Clone, Copy)]
pub(super) struct Vague {
    pub(super) shortest: Duration,
    pub(super) longest: Duration,
    pub(super) known: Known,
}

/// What is known of a vague release.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    /// The run has not come near its window.
    OutOfReach,
    /// It may come at any time that is left in its window.
    Nothing,
    /// It has not come by this very time.
    NotYet,
    HasCome,
}
