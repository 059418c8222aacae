//! What a search of the schedules is for, and what it makes of a task that has finished.

use ffdevs_intervals::internal::Point;
use ffdevs_intervals::{Duration, Interval, Seconds};
use ffdevs_trees::State;
use ffdevs_trees::internal::PartId;

use super::Schedules;
use crate::schedulers::real_time::clock::Span;
use crate::schedulers::real_time::processor::Job;
use crate::schedulers::real_time::slices::Finished;
use crate::step::{Finding, TaskOutcome};

/// What a search is for. A branch that meets a goal ends there, as [`Ending::Settled`](ffdevs_trees::Ending).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal<'a> {
    /// How each output task can turn out. No branch meets it.
    TaskOutcomes,
    /// A mandatory task that is late, or a deadlock.
    Miss,
    Deadlock,
    /// An output task of this part that goes so far.
    Reach(PartId, &'a Extreme),
}

/// How far an output task is to go in one direction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extreme {
    /// The name of the task's state.
    pub state: String,
    /// What is measured.
    pub measure: Measure,
    /// Whether that is to be at least `value`, and not at most.
    pub is_upper: bool,
    /// The bound.
    pub value: Duration,
}

/// A figure of an output task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Its finish less its release.
    Response,
    /// Its deadline less its finish.
    Slack,
    /// For how long it waits while a task of a lower rank runs.
    Blocked,
}

impl Goal<'_> {
    /// Whether it needs the state of each output task.
    pub(super) fn reads_states(self) -> bool {
        matches!(self, Self::TaskOutcomes | Self::Reach(..))
    }
}

impl Finished<Point> {
    fn span(&self, measure: Measure) -> Option<Span<Point>> {
        let (Job { release, entered, deadline, .. }, finish) = (self.job, self.done.finish);
        match measure {
            _ if self.job.is_dropped => None,
            Measure::Response => Some(Span { from: release?, to: finish }),
            Measure::Slack => Some(Span { from: finish, to: entered.later(deadline?.as_nanos()) }),
            Measure::Blocked => self.blocked,
        }
    }
}

impl Schedules<'_> {
    /// Says whether a task meets the goal, and then keeps only the runs in which it does. `state` is
    /// that of an output task, where the goal reads it.
    pub(super) fn judge(&mut self, state: Option<State>, task: &Finished<Point>) -> bool {
        let job = &task.job;
        if job.is_due && !self.rules.policy.drifts {
            self.pace = job.release.map(|release| self.time_state.zone().earliest(release));
        }
        let wanted = match (self.goal, state) {
            (Goal::TaskOutcomes, Some(state)) => {
                self.tell(state, task);
                None
            }
            (Goal::Miss, _) if !job.is_optional => {
                task.span(Measure::Slack).map(|slack| slack.to.before(slack.from))
            }
            (Goal::Reach(part, extreme), Some(state))
                if part == job.part && state.name() == extreme.state =>
            {
                task.span(extreme.measure).map(|Span { from, to }| {
                    let bound = from.later(extreme.value.as_nanos());
                    if extreme.is_upper { bound.by(to) } else { to.by(bound) }
                })
            }
            _ => None,
        };
        wanted.is_some_and(|constraint| self.time_state.require(constraint))
    }

    /// Reports the outcome of an output task, and of the states that it has passed.
    fn tell(&mut self, state: State, task: &Finished<Point>) {
        let Finished { job, done, .. } = task;
        let length = |span: Span<Point>| self.time_state.difference(span.to, span.from);
        // A deadline may be too far off to be a time.
        let slack = |deadline: Duration| {
            let taken = length(Span { from: job.entered, to: done.finish });
            let deadline = Seconds::from(deadline);
            Interval::closed(deadline - taken.max, deadline - taken.min)
                .opened(taken.max_open, taken.min_open)
        };
        let dropped = |state: &State| TaskOutcome::dropped(job.part, state.clone());
        let outcome = if job.is_dropped {
            dropped(&state)
        } else {
            let [response, blocked] =
                [Measure::Response, Measure::Blocked].map(|it| task.span(it).map(length));
            let (Job { part, is_optional, .. }, slack) = (*job, job.deadline.map(slack));
            TaskOutcome { part, state, is_optional, is_dropped: false, response, slack, blocked }
        };
        let outcomes = done.passed.iter().map(|(state, _)| dropped(state)).chain([outcome]);
        self.time_state.current.findings.extend(outcomes.map(Box::new).map(Finding::Task));
    }
}
