//! What a transition can ask about values that are intervals.

use easy_ext::ext;
use ffdevs_intervals::{Duration, Real};
use ffdevs_trees::Value;

use super::atomic::{Computed, Delay, Unusual, Window};
use super::context::{Context, ContextInternals};

pub(crate) const ELAPSED_AS_NUMBER: &str = "`elapsed` is taken as an interval: use `elapsed_amount`, \
    or choose the interval method (`--method interval`)";

pub(crate) const OPEN: &str = "an interval leaves a comparison open: only a search by the interval method \
    (`--method interval`) can follow both answers";

impl Context<'_> {
    /// The time since the timer was last restarted, as a value: a duration in a single run (cut to
    /// whole nanoseconds), and perhaps an interval of them under the interval method.
    ///
    /// Under the exact method the branch fails: it takes [`elapsed_amount`](Self::elapsed_amount).
    pub fn elapsed_value(&self) -> Value {
        let (shortest, longest) = self.elapsed_bounds();
        Value::between(shortest, longest)
    }

    /// The same, in seconds.
    pub fn elapsed_seconds(&self) -> Real {
        let (shortest, longest) = self.elapsed_bounds();
        Real::seconds(shortest, longest)
    }

    pub(crate) fn elapsed_bounds(&self) -> (Duration, Duration) {
        let nothing = (Duration::ZERO, Duration::ZERO);
        if self.restarted {
            return nothing;
        }
        let bounds = self.queries.borrow_mut().elapsed(self.part);
        bounds.inspect_err(|cause| self.fail(cause)).unwrap_or(nothing)
    }

    /// Whether `left < right`. Where both answers are possible, the interval method follows each
    /// in a branch of its own, with both numbers narrowed to fit it. Elsewhere the branch then fails.
    ///
    /// As with [`choose`](Self::choose), the answers given in an output are given again to the
    /// internal transition of that timeout, if it asks the same questions in the same order.
    pub fn less(&self, left: &mut Real, right: &mut Real) -> bool {
        let (answer, narrowed) = match (left.preceding(*right, true), right.preceding(*left, false))
        {
            (Some(yes), no) if no.is_none() || self.split((*left, *right)) => (true, yes),
            (_, no) => (false, no.map(|(right, left)| (left, right)).expect("one answer is true")),
        };
        (*left, *right) = narrowed;
        answer
    }

    /// Whether `left ≤ right`, in the same way.
    pub fn at_most(&self, left: &mut Real, right: &mut Real) -> bool {
        !self.less(right, left)
    }
}

impl Delay {
    /// Any of so many seconds, rounded outward to nanoseconds. If that can be negative, the branch
    /// fails: use [`Real::max`] where only the intervals make it seem so.
    pub fn seconds(seconds: Real) -> Self {
        match seconds.to_durations() {
            Some((shortest, longest)) => Self::between(shortest, longest),
            None => Self::failed(format_args!("the delay of {seconds} s is out of range")),
        }
    }
}

/// What the other ffdevs crates need of a [`Delay`].
#[ext(DelayInternals)]
pub impl Delay {
    /// The same, after everything else that happens at its time.
    fn yielding(mut self) -> Self {
        match self.0.as_mut().map_err(Box::as_mut) {
            Ok(Some(Window { yields, .. })) | Err(Unusual::Computed(Computed { yields, .. })) => {
                *yields = true
            }
            _ => {}
        }
        self
    }

    /// One that [`Atomic::deferred_delay`](crate::Atomic::deferred_delay) gives.
    fn deferred() -> Self {
        Self(Err(Unusual::Deferred.into()))
    }
}
