//! The time state's side of the transitions: timers, and comparisons of `elapsed`.

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::{Note, PartId};

use super::TimeState;
use super::countdowns::{Countdown, Due, Urgency};
use crate::model::{TimeQueries, Window};
use crate::step::Timers;
use crate::time::chooser::Chooser;

struct Branching<'a, C> {
    time_state: &'a mut TimeState,
    chooser: &'a mut C,
}

impl TimeState {
    /// The timers during the step that was selected.
    pub(crate) fn timers<'a>(&'a mut self, chooser: &'a mut impl Chooser) -> impl Timers + 'a {
        Branching { time_state: self, chooser }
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
        self.time_state.elapsed(part)
    }

    fn encloses(&self) -> bool {
        self.time_state.encloses
    }

    fn split(&mut self) -> Option<bool> {
        self.time_state.encloses.then(|| self.chooser.choose())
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

    fn hold(&mut self, part: PartId) {
        self.time_state.undated.iter_mut().for_each(|undated| undated.note_timer(part, true));
        let Countdown { entered, due } = self.time_state.timers.get(part);
        let yields = due.is_some_and(|due| due.urgency == Urgency::Yields);
        let urgency = if yields { Urgency::Yields } else { Urgency::Prompt };
        let due = Some(Due { earliest: self.time_state.current.time, width: 0, urgency });
        self.time_state.timers.set(part, Countdown { entered, due });
    }
}
