//! The virtual clock of all schedules at once: a question that the zone leaves open splits it.

use ffdevs_intervals::internal::{Bound, Point};
use ffdevs_intervals::{Duration, Time};
use ffdevs_trees::internal::{Note, PartId};

use crate::model::Window;
use crate::schedulers::real_time::clock::{Clock, Known, Release, Vague};
use crate::schedulers::real_time::processor::{Job, Process};
use crate::schedulers::real_time::rules::Rules;
use crate::time::{Chooser, TimeState};

pub(super) struct ZoneClock<'a, C> {
    pub(super) rules: &'a Rules<'a>,
    pub(super) time_state: &'a mut TimeState,
    pub(super) chooser: &'a mut C,
    pub(super) probe: Option<PartId>,
}

impl<C: Chooser> ZoneClock<'_, C> {
    fn in_range(&self, time: Option<Point>) -> Result<Point, String> {
        let first = self.rules.plan.legend.start.as_nanos().min(0);
        time.filter(|&time| {
            self.time_state.zone().latest(time).saturating_sub(first) <= Bound::RANGE
        })
        .ok_or_else(|| crate::schedulers::real_time::OUT_OF_RANGE.to_owned())
    }

    /// Whether a vague release with this window has come by `time`. It branches if both can be so.
    fn has_come(&mut self, part: PartId, [earliest, latest]: [Point; 2], time: Point) -> bool {
        let (reached, open) = (earliest.by(time), time.before(latest));
        let zone = self.time_state.zone();
        let has_come = zone.allows(reached) && (!zone.allows(open) || self.chooser.choose());
        let is_possible = self.time_state.require(if has_come { reached } else { open });
        debug_assert!(is_possible, "a time is before a window's end, or else not before its start");
        self.time_state.current.notes.extend(has_come.then_some(Note::ExpiredBy(part, time)));
        has_come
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
        self.time_state.decide_and_tell(one.precedes(other, strict), self.chooser, |_| None)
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

    fn is_released(&mut self, part: PartId, process: &mut Process<Point>, time: Point) -> bool {
        match &mut process.release {
            Release::Never => false,
            Release::At(release) => self.precedes(*release, time, false),
            Release::Vague(vague) => {
                if vague.known == Known::Nothing {
                    let has_come = self.has_come(part, vague.window(process.entered), time);
                    vague.known = if has_come { Known::HasCome } else { Known::NotYet };
                }
                vague.known == Known::HasCome
            }
        }
    }

    #[inline]
    fn may_be_released(&self, part: PartId, process: &Process<Point>, time: Point) -> bool {
        let may_come = |[earliest, _]: [Point; 2]| {
            self.probe == Some(part) || self.may_precede(earliest, time, false)
        };
        !matches!(process.release.known(), Some(Known::OutOfReach | Known::NotYet))
            && process.release_window().is_some_and(may_come)
    }

    /// A probe keeps only the runs in which its task is released when its turn comes.
    fn take_turn(&mut self, part: PartId, process: &Process<Point>, time: Point) -> bool {
        let probed = process.release.time().filter(|_| self.probe == Some(part));
        probed.is_none_or(|release| self.time_state.require(release.by(time)))
    }

    fn finish(&mut self, job: &Job<Point>) -> Result<Point, String> {
        let (price, start) = (job.price(), job.start);
        let (earliest, latest) = (Self::later(start, price.least), Self::later(start, price.most));
        self.in_range(Some(latest))?;
        let finish = self.time_state.time_between(earliest, latest);
        let ran = Note::Ran(job.part, start, finish);
        self.time_state.current.notes.extend((earliest != latest).then_some(ran));
        Ok(finish)
    }

    fn moved(&mut self, time: Point, from: Point, to: Point) -> Result<Point, String> {
        let moved = self.time_state.moved(time, from, to);
        self.in_range(moved)
    }
}
