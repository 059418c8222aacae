//! One task of one schedule.

use std::fmt;
use std::sync::Arc;

use ffdevs_intervals::Seconds;
use ffdevs_trees::internal::{Json, Legend, PartId};
use ffdevs_trees::{State, Value};

use super::decision::Decision;
use super::processor::Job;

/// What a task does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The external transition.
    Input,
    /// The output, then the internal transition.
    Output,
    /// Both, as one task.
    Confluent,
    /// An optional state that a dropped task has passed. It takes no time, at that task's finish.
    Passed,
    /// On the wall clock, a mandatory output task that is past its deadline and has not finished.
    /// Its start and its finish are the time at which that was seen.
    Overdue,
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(["input", "output", "confluent", "passed", "overdue"][*self as usize])
    }
}

/// A task that has run.
#[derive(Clone)]
pub struct Task {
    pub(crate) legend: Arc<Legend>,
    pub(crate) part: PartId,
    pub(crate) state: State,
    kind: Kind,
    is_optional: bool,
    is_dropped: bool,
    release: Seconds,
    start: Seconds,
    finish: Seconds,
    deadline: Option<Seconds>,
    pub(crate) outputs: Vec<(u32, Value)>,
    decision: Option<Decision>,
    /// When it lost the processor and got it back, for each time that it was preempted.
    pub(super) gaps: Vec<(Seconds, Seconds)>,
    pub(super) blocked: Option<Seconds>,
}

impl Task {
    pub(super) fn new(
        legend: &Arc<Legend>,
        job: &Job<Seconds>,
        state: State,
        finish: Seconds,
        outputs: Vec<(u32, Value)>,
        decision: Option<Decision>,
    ) -> Self {
        let Job { part, start, is_optional, is_dropped, .. } = *job;
        let kind = match (job.is_due, job.has_bag) {
            (false, _) => Kind::Input,
            (true, false) => Kind::Output,
            (true, true) => Kind::Confluent,
        };
        Self {
            legend: legend.clone(),
            part,
            state,
            kind,
            is_optional,
            is_dropped,
            release: job.release.expect("a number is never vague"),
            start,
            finish,
            deadline: job.deadline.map(|deadline| job.entered + deadline.into()),
            outputs,
            decision,
            gaps: Vec::new(),
            blocked: None,
        }
    }

    /// A state that this dropped task has passed.
    pub(super) fn passing(&self, state: State, release: Seconds) -> Self {
        let (legend, (deadline, outputs, decision, gaps)) =
            (self.legend.clone(), Default::default());
        let (kind, start) = (Kind::Passed, self.finish);
        Self { legend, state, kind, release, start, deadline, outputs, decision, gaps, ..*self }
    }

    /// A task that is still to finish at `now`.
    pub(crate) fn overdue(
        legend: &Arc<Legend>,
        (part, state): (PartId, State),
        [release, deadline, now]: [Seconds; 3],
    ) -> Self {
        Self {
            legend: legend.clone(),
            part,
            state,
            kind: Kind::Overdue,
            is_optional: false,
            is_dropped: false,
            release,
            start: now,
            finish: now,
            deadline: Some(deadline),
            outputs: Vec::new(),
            decision: None,
            gaps: Vec::new(),
            blocked: None,
        }
    }

    /// The path of its part.
    pub fn part(&self) -> &str {
        &self.legend.parts[self.part.index()]
    }

    /// The part's state at the task's start.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// What it does.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether the policy could drop its output.
    pub fn is_optional(&self) -> bool {
        self.is_optional
    }

    /// Whether its output was dropped. Its transition has still run.
    pub fn is_dropped(&self) -> bool {
        self.is_dropped
    }

    /// Whether it finished after its deadline. A dropped task never does.
    pub fn is_missed(&self) -> bool {
        self.slack().is_some_and(|slack| slack < Seconds::ZERO)
    }

    /// When its state's time was up or, for an input task, when its first message came.
    pub fn release(&self) -> Seconds {
        self.release
    }

    /// When it first got the processor.
    pub fn start(&self) -> Seconds {
        self.start
    }

    /// When it gave the processor back, and its messages arrived.
    pub fn finish(&self) -> Seconds {
        self.finish
    }

    /// From when to when it ran. There are several such stretches if it was preempted.
    pub fn slices(&self) -> impl Iterator<Item = (Seconds, Seconds)> {
        let starts = std::iter::once(self.start).chain(self.gaps.iter().map(|gap| gap.1));
        starts.zip(self.gaps.iter().map(|gap| gap.0).chain([self.finish]))
    }

    /// For how long it waited while a task of a lower rank ran, if the model has locks.
    pub fn blocked(&self) -> Option<Seconds> {
        self.blocked
    }

    /// The time by which it had to finish.
    pub fn deadline(&self) -> Option<Seconds> {
        self.deadline
    }

    /// Its finish less its release.
    pub fn response(&self) -> Seconds {
        self.finish - self.release
    }

    /// Its deadline less its finish, unless it was dropped.
    pub fn slack(&self) -> Option<Seconds> {
        self.deadline.filter(|_| !self.is_dropped).map(|deadline| deadline - self.finish)
    }

    /// What left the model at its finish: ports and values.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.outputs.iter().map(|(port, value)| (&*self.legend.outputs[*port as usize], value))
    }

    /// The 2016 paper's figures at its dispatch, where a ready task had a deadline.
    pub fn decision(&self) -> Option<&Decision> {
        self.decision.as_ref()
    }

    pub(crate) fn write(&self, json: &mut Json) {
        json.key("part").text(self.part());
        json.key("state").text(self.state.name());
        json.key("kind").text(&self.kind.to_string());
        json.key("optional").plain(self.is_optional);
        json.key("release").plain(self.release);
        json.key("start").plain(self.start);
        json.key("finish").plain(self.finish);
        json.key("deadline").or_null(self.deadline, Json::plain);
        json.key("missed").plain(self.is_missed());
        json.key("dropped").plain(self.is_dropped);
        json.key("outputs").objects(self.outputs(), Json::message);
        if !self.gaps.is_empty() {
            json.key("slices").objects(self.slices(), |json, (start, finish)| {
                json.key("start").plain(start);
                json.key("finish").plain(finish);
            });
        }
        if let Some(blocked) = self.blocked {
            json.key("blocked").plain(blocked);
        }
        if let Some(decision) = &self.decision {
            json.key("decision").object(|json| decision.write(json));
        }
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Json::line(|json| self.write(json)))
    }
}
