//! What a monitor can ask about time, and where it reports.

use ffdevs_intervals::internal::{Point, Range};
use ffdevs_intervals::{Duration, Interval};
use ffdevs_trees::internal::{AmountInternals, Note, PartId, RowId};
use ffdevs_trees::{Amount, Value};

use crate::model::UNCERTAIN;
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
    fn stop_clocks(&mut self, clocks: std::ops::Range<usize>);

    /// What a clock can read at the current step.
    fn read_clock(&self, clock: usize) -> Interval;

    /// Whether the oldest clock reads at most `limit`, or less if `strict`. Explanations call it the
    /// `elapsed` of `part`.
    fn is_within(&mut self, part: PartId, limit: Duration, strict: bool) -> bool;

    /// An amount in a part's state, as one that can be compared with those of other parts.
    fn open(&mut self, _part: PartId, amount: &Amount) -> Result<Amount, &'static str> {
        Ok(amount.clone())
    }

    /// Whether an opened amount that is no constant is below 0 or, unless `strict`, is 0. Where the
    /// runs differ, they are split if `splits`, and otherwise the answer is `None`.
    fn weigh(
        &mut self,
        _amount: &Amount,
        _strict: bool,
        _splits: bool,
    ) -> Result<Option<bool>, &'static str> {
        Err(UNCERTAIN)
    }

    /// The values of an opened amount that is no constant.
    fn range(&self, _amount: &Amount) -> Result<Range, &'static str> {
        Err(UNCERTAIN)
    }

    /// An amount in a part's state or, with no part, in a message, as an answer shows it.
    fn shown(&self, _owner: Option<PartId>, amount: &Amount) -> Value {
        amount.shown()
    }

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

    /// What has been reported of the current step so far.
    fn findings(&self) -> &[Finding] {
        &[]
    }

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

    fn stop_clocks(&mut self, clocks: std::ops::Range<usize>) {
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

    fn open(&mut self, part: PartId, amount: &Amount) -> Result<Amount, &'static str> {
        self.time_state.open(part, amount)
    }

    fn weigh(
        &mut self,
        amount: &Amount,
        strict: bool,
        splits: bool,
    ) -> Result<Option<bool>, &'static str> {
        match splits {
            true => self.time_state.weigh(None, (amount, strict), self.chooser).map(Some),
            false => self.time_state.sign(amount, strict),
        }
    }

    fn range(&self, amount: &Amount) -> Result<Range, &'static str> {
        self.time_state.range(amount, None)
    }

    fn shown(&self, owner: Option<PartId>, amount: &Amount) -> Value {
        self.time_state.shown(amount, owner)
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

    fn findings(&self) -> &[Finding] {
        &self.time_state.current.findings
    }

    fn notes(&self) -> &[Note] {
        &self.time_state.current.notes
    }

    fn note(&mut self, note: &dyn Fn(Point) -> Note) {
        let note = note(self.time_state.now());
        self.time_state.current.notes.push(note);
    }
}
