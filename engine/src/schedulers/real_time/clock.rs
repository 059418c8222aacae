//! What the real-time scheduler asks about time. A zone answers for all schedules at once, and
//! numbers answer for one.

use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::PartId;

use super::processor::{Job, Process};
use crate::model::{Function, Window};

pub(super) trait Clock {
    type Time: Copy;

    fn at(time: Time) -> Self::Time;

    fn later(time: Self::Time, by: Duration) -> Self::Time;

    /// Whether `one < other` if `strict`, or else `one ≤ other`. It may branch.
    fn precedes(&mut self, one: Self::Time, other: Self::Time, strict: bool) -> bool;

    /// Whether [`precedes`](Self::precedes) can be true. It never branches, so it can show that a
    /// question need not be asked.
    fn may_precede(&self, one: Self::Time, other: Self::Time, strict: bool) -> bool;

    /// A part's free choice.
    fn choose(&mut self, part: PartId, among: usize) -> usize;

    /// The release of an uncertain delay that starts at `entered`.
    fn draw(&mut self, part: PartId, entered: Self::Time, window: Window) -> Release<Self::Time>;

    /// Whether the part's output task is released by `time`. It may branch.
    ///
    /// This and the next two are where a clock that leaves releases vague adds its own cases.
    fn is_released(
        &mut self,
        _: PartId,
        process: &mut Process<Self::Time>,
        time: Self::Time,
    ) -> bool {
        process.release.time().is_some_and(|release| self.precedes(release, time, false))
    }

    /// Whether the dispatch has to consider that task at `time`. It never branches.
    fn may_be_released(&self, _: PartId, process: &Process<Self::Time>, time: Self::Time) -> bool {
        process.release.time().is_some_and(|release| self.may_precede(release, time, false))
    }

    /// That task goes first if it is released by `time`. `false` ends the dispatch with no task.
    fn take_turn(&mut self, _: PartId, _: &Process<Self::Time>, _time: Self::Time) -> bool {
        true
    }

    /// A function of the task under way has returned.
    fn returned(&mut self, _function: Function) {}

    /// When the task under way finishes, now that its functions have run.
    fn finish(&mut self, job: &Job<Self::Time>) -> Result<Self::Time, String>;

    /// The time that is as far from `to` as `time` is from `from`. The caller has no more use for `time`.
    fn moved(
        &mut self,
        time: Self::Time,
        from: Self::Time,
        to: Self::Time,
    ) -> Result<Self::Time, String>;
}

/// A length of time, held as two times that are so far apart. Only their difference means anything.
#[derive(Clone, Copy)]
pub(super) struct Span<T> {
    pub(super) from: T,
    pub(super) to: T,
}

/// When a part's output task is released.
#[derive(Clone, Copy)]
pub(super) enum Release<T> {
    /// Not by the horizon.
    Never,
    At(T),
    /// At some time in a window, with no zone variable for it. Only the clock of zones makes these.
    Vague(Vague),
}

impl<T> Release<T> {
    /// Its time, if it has one.
    #[inline]
    pub(super) fn time(self) -> Option<T> {
        if let Self::At(time) = self { Some(time) } else { None }
    }
}

/// The window of a vague release, measured from the entry into the state.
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
    /// It has not come by the time of this dispatch.
    NotYet,
    HasCome,
}
