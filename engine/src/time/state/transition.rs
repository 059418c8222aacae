//! The timeline's side of the transitions: timers, and comparisons of `elapsed`.

use ffdevs_intervals::Duration;
use ffdevs_trees::internal::{Note, PartId};

use super::Timeline;
use super::countdowns::{Countdown, Due, Urgency};
use crate::model::{Oracle, Window};
use crate::step::Timers;
use crate::time::chooser::Chooser;

struct Branching<'a, C> {
    timeline: &'a mut Timeline,
    chooser: &'a mut C,
}

impl Timeline {
    /// The timers during the step that was selected.
    pub(crate) fn timers<'a>(&'a mut self, chooser: &'a mut impl Chooser) -> impl Timers + 'a {
        Branching { timeline: self, chooser }
    }
}

/// A comparison that the zone leaves open splits it. These are the pre-image pieces.
impl<C: Chooser> Oracle for Branching<'_, C> {
    fn within(&mut self, part: PartId, limit: Duration, strict: bool) -> Option<bool> {
        let timeline = &mut *self.timeline;
        let end = timeline.timers.get(part).entered?.later(limit.as_nanos());
        let constraint = timeline.trace.time.precedes(end, strict);
        let within = timeline.zone.allows(constraint);
        if !within || timeline.zone.implies(constraint) {
            return Some(within);
        }
        let within = self.chooser.choose();
        timeline.assume(if within { constraint } else { constraint.negated() });
        timeline.trace.notes.push(Note::Compared { part, limit, strict, within });
        self.chooser.learn(&timeline.trace);
        Some(within)
    }

    fn elapsed(&mut self, part: PartId) -> Result<(Duration, Duration), &'static str> {
        self.timeline.elapsed(part)
    }

    fn encloses(&self) -> bool {
        self.timeline.encloses
    }

    fn split(&mut self) -> Option<bool> {
        self.timeline.encloses.then(|| self.chooser.choose())
    }

    fn choose(&mut self, part: PartId, among: usize) -> usize {
        let answer = (0..among - 1).find(|_| self.chooser.choose()).unwrap_or(among - 1);
        self.timeline.trace.notes.push(Note::Chose(part, answer));
        self.chooser.learn(&self.timeline.trace);
        answer
    }
}

impl<C: Chooser> Timers for Branching<'_, C> {
    fn restart(&mut self, part: PartId, window: Option<Window>, reads_elapsed: bool) {
        let trace = &mut self.timeline.trace;
        if self.timeline.notes_timers {
            let (yields, window) = (
                window.is_some_and(|window| window.yields),
                window.map(|window| (window.shortest, window.longest)),
            );
            trace.notes.push(Note::Restarted { part, window, yields, reads_elapsed });
        }
        let due = window.map(|Window { shortest, longest, yields }| {
            let width = (longest - shortest).as_nanos();
            trace.notes.extend((width > 0).then_some(Note::Drew(part, longest)));
            let urgency = match yields {
                true => Urgency::Yields,
                false if width > 0 && shortest > Duration::ZERO => Urgency::Later,
                false => Urgency::Prompt,
            };
            Due { earliest: trace.time.later(shortest.as_nanos()), width, urgency }
        });
        let entered = reads_elapsed.then_some(trace.time);
        self.timeline.timers.set(part, Countdown { entered, due });
    }

    fn hold(&mut self, part: PartId) {
        let Countdown { entered, due } = self.timeline.timers.get(part);
        let yields = due.is_some_and(|due| due.urgency == Urgency::Yields);
        let urgency = if yields { Urgency::Yields } else { Urgency::Prompt };
        let due = Some(Due { earliest: self.timeline.trace.time, width: 0, urgency });
        self.timeline.timers.set(part, Countdown { entered, due });
    }
}
