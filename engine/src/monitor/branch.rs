//! What a monitor can ask about time, and where it reports.

use std::ops::Range;

use ffdevs_intervals::internal::Point;
use ffdevs_intervals::{Duration, Interval};
use ffdevs_trees::internal::{Note, PartId, RowId};

use crate::scenario::Plan;
use crate::step::Finding;
use crate::time::{Chooser, TimeState};

/// The runs that a monitor is watching: all those of a zone in a search, or one alone. A question
/// that they answer in both ways splits them, and the monitor goes on once for each answer.
///
/// The methods that have a default are of use only to a search.
pub(crate) trait Branch {
    /// Past the horizon, this is the plan of the look ahead.
    fn plan(&self) -> &Plan<'_>;

    /// The rows that the current step has taken.
    fn rows(&self) -> &[RowId];

    /// When the current step can be. At the horizon, that is the horizon.
    fn time(&self) -> Interval;

    /// Whether all the steps at the last one's time are over. Ask it only before a step.
    fn close_instant(&mut self) -> bool;

    /// Starts one more clock at the current step. Clocks are numbered from 0, the oldest first.
    fn start_clock(&mut self);

    /// Forgets these clocks. The later ones move up.
    fn stop_clocks(&mut self, clocks: Range<usize>);

    /// What a clock can read at the current step.
    fn read_clock(&self, clock: usize) -> Interval;

    /// Whether the oldest clock reads at most `limit`, or less if `strict`. Explanations call it the
    /// `elapsed` of `part`.
    fn is_within(&mut self, part: PartId, limit: Duration, strict: bool) -> bool;

    /// Goes on twice, first with `true` and then with `false`.
    fn split(&mut self) -> bool {
        true
    }

    /// The times at which the parts can be in this node's states, with all steps at that time over.
    /// Ask it only before a step. All of a node's branches would get the same, so only the first does.
    fn dwell(&mut self) -> Option<Interval> {
        None
    }

    /// At the horizon, the rows that could have come by then and have not.
    fn rows_left(&self) -> Vec<RowId> {
        Vec::new()
    }

    fn is_past_horizon(&self) -> bool {
        false
    }

    fn report(&mut self, _finding: Finding) {}

    /// The notes of the current step so far.
    fn notes(&self) -> &[Note] {
        &[]
    }

    /// Adds a note to the step's edge. `note` is given the time of the step before.
    fn note(&mut self, _note: &dyn Fn(Point) -> Note) {}
}

/// A branch of a search. Its clocks are the time state's marks.
pub(crate) struct ZoneBranch<'a, C> {
    pub(crate) plan: &'a Plan<'a>,
    pub(crate) time_state: &'a mut TimeState,
    pub(crate) chooser: &'a mut C,
}

impl<C: Chooser> Branch for ZoneBranch<'_, C> {
    fn plan(&self) -> &Plan<'_> {
        self.plan
    }

    fn rows(&self) -> &[RowId] {
        &self.time_state.current.rows
    }

    fn time(&self) -> Interval {
        self.time_state.since(Point::exact(0))
    }

    fn close_instant(&mut self) -> bool {
        self.time_state.close_instant(self.chooser)
    }

    fn start_clock(&mut self) {
        let time = self.time_state.current.timing().time;
        self.time_state.marks.push(time);
    }

    fn stop_clocks(&mut self, clocks: Range<usize>) {
        self.time_state.marks.drain(clocks);
    }

    fn read_clock(&self, clock: usize) -> Interval {
        self.time_state.since(self.time_state.marks[clock])
    }

    fn is_within(&mut self, part: PartId, limit: Duration, strict: bool) -> bool {
        let end = self.time_state.marks[0].later(limit.as_nanos());
        let constraint = self.time_state.current.timing().time.precedes(end, strict);
        let note = |within| Some(Note::Compared { part, limit, strict, within });
        self.time_state.decide_and_tell(constraint, self.chooser, note)
    }

    fn split(&mut self) -> bool {
        self.chooser.choose()
    }

    fn dwell(&mut self) -> Option<Interval> {
        self.chooser.is_first().then(|| self.time_state.dwell(self.plan))?
    }

    fn rows_left(&self) -> Vec<RowId> {
        self.time_state.rows_left(self.plan)
    }

    fn is_past_horizon(&self) -> bool {
        self.time_state.is_past_horizon
    }

    fn report(&mut self, finding: Finding) {
        self.time_state.current.findings.push(finding);
    }

    fn notes(&self) -> &[Note] {
        &self.time_state.current.notes
    }

    fn note(&mut self, note: &dyn Fn(Point) -> Note) {
        let note = note(self.time_state.now());
        self.time_state.current.notes.push(note);
    }
}
