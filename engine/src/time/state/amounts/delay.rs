//! A timer whose delay is an amount.
//!
//! Its end is a point, like that of any other timer. `now + sigma − elapsed` cancels to the point
//! that the timer had before. Where nothing cancels so, the end is a new variable with an equation.

use ffdevs_intervals::Duration;
use ffdevs_intervals::internal::{Form, Inequality, Point};
use ffdevs_trees::Amount;
use ffdevs_trees::internal::{AmountInternals, Note, PartId};

use super::OUT_OF_RANGE;
use crate::model::Computed;
use crate::time::chooser::Chooser;
use crate::time::state::TimeState;
use crate::time::state::countdowns::{Countdown, Due, Urgency};

impl TimeState {
    /// Restarts a part's timer. The runs in which the window is negative or reversed fail.
    pub(in crate::time::state) fn restart_computed(
        &mut self,
        part: PartId,
        (delay, reads_elapsed): (&Computed, bool),
        chooser: &mut impl Chooser,
    ) -> Result<(), String> {
        self.refuse_if_reduced()?;
        let Computed { shortest, longest, yields } = delay;
        let mut is_negative = |it: &Amount, strict| self.weigh(Some(part), (it, strict), chooser);
        if is_negative(shortest, true)? {
            return Err(Computed::NEGATIVE.to_owned());
        }
        let width = (shortest != longest).then(|| longest - shortest);
        if width.as_ref().map_or(Ok(false), |width| is_negative(width, true))? {
            return Err(Computed::REVERSED.to_owned());
        }
        let is_exact = width.as_ref().map_or(Ok(true), |width| is_negative(width, false))?;

        let time = self.current.time;
        let end = |this: &Self, delay| {
            this.form(delay, None).map(|form| this.reduced(&form.plus(&time.into(), &1.into())))
        };
        let earliest = end(self, shortest)?;
        self.check_length(&earliest)?;
        let due = match is_exact {
            true => earliest.as_point().or_else(|| self.define(&earliest)),
            false => self.draw(part, earliest, end(self, longest)?),
        };
        let due = due.ok_or(OUT_OF_RANGE)?;
        self.assume(time.by(due));
        if self.notes_timers {
            let length = self.times.difference(due, time);
            let longest = length.max.nanos().ceil().as_integer().unwrap_or(i64::MAX);
            let window = Some((length.min.whole_nanos(), Duration::from_nanos(longest)));
            self.current.notes.push(Note::Restarted {
                part,
                window,
                yields: *yields,
                reads_elapsed,
            });
            let is_constant = shortest.as_constant().is_some_and(|it| it.as_integer().is_some());
            self.current
                .notes
                .extend((is_exact && !is_constant).then_some(Note::Computed(part, due)));
        }
        let urgency = if *yields { Urgency::Yields } else { Urgency::Prompt };
        let due = Some(Due { earliest: due, width: 0, urgency });
        self.timers.set(part, Countdown { entered: reads_elapsed.then_some(time), due });
        Ok(())
    }

    /// Any time from one form to another, as the end of a part's uncertain delay.
    fn draw(&mut self, part: PartId, earliest: Form, latest: Form) -> Option<Point> {
        let due = self.add_between(&earliest, &latest)?;
        self.assume_sum(Inequality::new(earliest.minus(&due.into()), false));
        self.assume_sum(Inequality::new(Form::from(due).minus(&latest), false));
        self.current.notes.push(Note::Lasts(part, due));
        Some(due)
    }
}
