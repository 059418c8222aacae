//! The virtual clock of all schedules at once: a question that the zone leaves open splits it.

use ffdevs_intervals::internal::{Bound, Constraint, Point};
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::{Note, PartId};

use crate::model::Window;
use crate::schedulers::real_time::clock::{Clock, Known, Release, Vague};
use crate::schedulers::real_time::processor::Job;
use crate::schedulers::real_time::rules::Rules;
use crate::time::{Chooser, TimeState};

pub(super) struct ZoneClock<'a, C> {
    pub(super) rules: &'a Rules<'a>,
    pub(super) time_state: &'a mut TimeState,
    pub(super) chooser: &'a mut C,
    pub(super) probe: Option<PartId>,
}

impl<C: Chooser> ZoneClock<'_, C> {
    fn decide(&mut self, constraint: Constraint) -> bool {
        let zone = self.time_state.zone();
        let is_open = !zone.implies(constraint) && zone.allows(constraint);
        let holds = self.time_state.decide(constraint, self.chooser);
        if is_open {
            self.chooser.learn(&self.time_state.current);
        }
        holds
    }
}

impl<C: Chooser> Clock for ZoneClock<'_, C> {
    type Time = Point;

    fn at(time: Time) -> Point {
        Point::exact(time.as_nanos())
    }

    #[inline]
    fn later(time: Point, by: Duration) -> Point {
        time.later(by.as_nanos())
    }

    #[inline(always)]
    fn precedes(&mut self, one: Point, other: Point, strict: bool) -> bool {
        if one.variable == other.variable {
            return one.offset < other.offset || (!strict && one.offset == other.offset);
        }
        self.decide(one.precedes(other, strict))
    }

    #[inline]
    fn may_precede(&self, one: Point, other: Point, strict: bool) -> bool {
        self.time_state.zone().allows(one.precedes(other, strict))
    }

    fn choose(&mut self, part: PartId, among: usize) -> usize {
        use crate::model::TimeQueries;
        self.time_state.timers(self.chooser).choose(part, among)
    }

    fn draw(&mut self, part: PartId, entered: Point, window: Window) -> Release<Point> {
        let Window { shortest, longest, .. } = window;
        self.time_state.current.notes.push(Note::DrewAt(part, entered, longest));
        // All lengths that end after the horizon are alike, and a bound must stay in range.
        let legend = &self.rules.plan.legend;
        let beyond = (legend.until - legend.start + Duration::from_nanos(1)).max(shortest);
        Release::Vague(Vague { shortest, longest: longest.min(beyond), known: Known::OutOfReach })
    }

    fn has_come(&mut self, part: PartId, entered: Point, vague: Vague, time: Point) -> bool {
        let reached = Self::later(entered, vague.shortest).by(time);
        let open = time.before(Self::later(entered, vague.longest));
        let zone = self.time_state.zone();
        let has_come = zone.allows(reached) && (!zone.allows(open) || self.chooser.choose());
        let is_possible = self.time_state.require(if has_come { reached } else { open });
        debug_assert!(
            is_possible,
            "a time is before a window's end, or else in or past the window"
        );
        self.time_state.current.notes.extend(has_come.then_some(Note::ExpiredBy(part, time)));
        has_come
    }

    #[inline]
    fn awaited(&self) -> Option<PartId> {
        self.probe
    }

    fn insist(&mut self, release: Point, time: Point) -> bool {
        self.time_state.require(release.by(time))
    }

    fn finish(&mut self, job: &Job<Point>) -> Result<Point, String> {
        let (price, start) = (job.price(), job.start);
        let (earliest, latest) = (Self::later(start, price.least), Self::later(start, price.most));
        let (last, first) = (self.time_state.zone().latest(latest), self.rules.plan.legend.start);
        if last.saturating_sub(first.as_nanos().min(0)) > Bound::RANGE {
            return Err(crate::schedulers::real_time::OUT_OF_RANGE.to_owned());
        }
        let finish = self.time_state.time_between(earliest, latest);
        let ran = Note::Ran(job.part, start, finish);
        self.time_state.current.notes.extend((earliest != latest).then_some(ran));
        Ok(finish)
    }
}
