//! The time state's side of the transitions: timers, amounts, and comparisons of `elapsed`.

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::Range;
use ffdevs_trees::internal::{Measurement, Note, PartId, RowId};
use ffdevs_trees::{Amount, Value};

use super::TimeState;
use super::countdowns::{Countdown, Due, Urgency};
use crate::model::{Computed, TimeQueries, Window};
use crate::step::Timers;
use crate::time::chooser::Chooser;

struct Branching<'a, C> {
    time_state: &'a mut TimeState,
    chooser: &'a mut C,
    has_intervals: bool,
}

impl TimeState {
    /// The timers during the step that was selected.
    pub(crate) fn timers<'a>(&'a mut self, chooser: &'a mut impl Chooser) -> impl Timers + 'a {
        Branching { has_intervals: self.domain.has_intervals(), time_state: self, chooser }
    }
}

/// A comparison that the zone leaves open splits it. The paper calls the halves pre-image pieces.
impl<C: Chooser> TimeQueries for Branching<'_, C> {
    fn within(&mut self, part: PartId, limit: Duration, strict: bool) -> Option<bool> {
        let time_state = &mut *self.time_state;
        let end = time_state.timers.get(part).entered?.later(limit.as_nanos());
        let constraint = time_state.current.time.precedes(end, strict);
        let note = |within| Some(Note::Compared { part, limit, strict, within });
        Some(time_state.decide_and_tell(constraint, self.chooser, note))
    }

    fn elapsed(&mut self, part: PartId) -> Result<(Duration, Duration), &'static str> {
        self.time_state.domain.elapsed(self.time_state, part)
    }

    fn clock(&mut self, part: Option<PartId>) -> Result<Amount, &'static str> {
        self.time_state.clock(part)
    }

    fn unknown(&mut self, measurement: &Measurement) -> Result<Amount, &'static str> {
        let variable = self.time_state.add_measured(measurement);
        self.time_state.amount(measurement.unit, measurement.form(variable))
    }

    fn weigh(&mut self, part: PartId, amount: &Amount, strict: bool) -> Result<bool, &'static str> {
        self.time_state.weigh(Some(part), (amount, strict), self.chooser)
    }

    fn range(&mut self, amount: &Amount) -> Result<Range, &'static str> {
        self.time_state.range(amount, None)
    }

    fn value(&mut self, amount: Amount) -> Value {
        self.time_state.domain.value(self.time_state, amount)
    }

    fn split(&mut self) -> Option<bool> {
        self.has_intervals.then(|| self.chooser.choose())
    }

    fn choose(&mut self, part: PartId, among: usize) -> usize {
        let answer = (0..among - 1).find(|_| self.chooser.choose()).unwrap_or(among - 1);
        self.time_state.current.notes.push(Note::Chose(part, answer));
        self.chooser.learn(&self.time_state.current);
        answer
    }
}

impl<C: Chooser> Timers for Branching<'_, C> {
    fn restart(&mut self, part: PartId, window: Option<Window>, reads_elapsed: bool) {
        if let Some(undated) = &mut self.time_state.undated {
            undated.note_timer(part, window.is_some_and(|it| it.shortest == Duration::ZERO));
        }
        let current = &mut self.time_state.current;
        if self.time_state.notes_timers {
            let yields = window.is_some_and(|window| window.yields);
            let window = window.map(|window| (window.shortest, window.longest));
            current.notes.push(Note::Restarted { part, window, yields, reads_elapsed });
        }
        let due = window.map(|Window { shortest, longest, yields }| {
            let width = (longest - shortest).as_nanos();
            current.notes.extend((width > 0).then_some(Note::Drew(part, longest)));
            let urgency = match yields {
                true => Urgency::Yields,
                false if width > 0 && shortest > Duration::ZERO => Urgency::Later,
                false => Urgency::Prompt,
            };
            Due { earliest: current.time.later(shortest.as_nanos()), width, urgency }
        });
        let entered = reads_elapsed.then_some(current.time);
        self.time_state.timers.set(part, Countdown { entered, due });
    }

    fn restart_computed(
        &mut self,
        part: PartId,
        delay: &Computed,
        reads_elapsed: bool,
    ) -> Result<(), String> {
        self.time_state.restart_computed(part, (delay, reads_elapsed), self.chooser)
    }

    fn backdate(&mut self, part: PartId, elapsed: &Value) -> Result<(), &'static str> {
        self.time_state.backdate(part, elapsed)
    }

    fn has_intervals(&self) -> bool {
        self.has_intervals
    }

    fn measured(&mut self, row: RowId, value: &Value) -> Result<Value, String> {
        self.time_state.domain.measured(self.time_state, row, value)
    }

    #[inline]
    fn has_amounts(&self) -> bool {
        self.has_intervals
            || self.time_state.current.stamp.is_some()
            || !self.time_state.slots.is_empty()
    }

    fn open(&mut self, part: PartId, amount: &Amount) -> Result<Amount, &'static str> {
        self.time_state.open(part, amount)
    }

    fn release(&mut self, part: PartId) {
        self.time_state.slots.release(part);
    }

    fn keep(&mut self, part: PartId, amount: &Amount) -> Result<Amount, &'static str> {
        self.time_state.domain.keep(self.time_state, part, amount)
    }

    fn hold(&mut self, part: PartId) {
        self.time_state.undated.iter_mut().for_each(|undated| undated.note_timer(part, true));
        let Countdown { entered, due } = self.time_state.timers.get(part);
        let yields = due.is_some_and(|due| due.urgency == Urgency::Yields);
        let urgency = if yields { Urgency::Yields } else { Urgency::Prompt };
        let due = Some(Due { earliest: self.time_state.current.time, width: 0, urgency });
        self.time_state.timers.set(part, Countdown { entered, due });
    }
}
