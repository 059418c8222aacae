//! The first half of a step: which rows and timers are due next, and when.
//!
//! Every pending event is a window. The step's time is no later than the end of any, and each
//! event either fires (the time is in its window) or waits (the time is before its end).

use ffdevs_intervals::internal::{Constraint, Point, Zone};
use ffdevs_trees::internal::{Note, PartId, RowId};

use super::TimeState;
use super::countdowns::Urgency;
use super::instant::Instant;
use super::serial::{Bag, Head};
use crate::scenario::Plan;
use crate::time::chooser::Chooser;

/// What comes next in a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Next {
    /// A step. Its rows and due parts are in [`TimeState::current`].
    Step,
    /// Nothing, by the horizon.
    End,
    /// The answers given so far leave no way to go on. Another sequence of answers does.
    Impossible,
}

/// A pending event that is *in reach*: it can come by the horizon, and no other event's window
/// surely ends before its own begins.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) event: Event,
    pub(super) earliest: Point,
    pub(super) latest: Point,
    /// Whether the window is open at its earliest end, and at its latest.
    pub(super) open: [bool; 2],
    /// Whether it can fire at the very time of the last step. If not, it is strictly later.
    pub(super) prompt: bool,
}

/// The kinds of event, in the order in which a step decides whether they fire.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    /// A row, with its clock's place among the cursors, and its own place among that clock's rows or,
    /// where rows are taken one at a time, that of its lane.
    Row {
        row: RowId,
        clock: u32,
        place: u32,
    },
    /// A row whose time is among the tied unknowns, at this place.
    Tied {
        row: RowId,
        place: u32,
    },
    Timer(PartId),
    /// A timer that fires only in a step with no row and no other kind of timer.
    Yielding(PartId),
    /// A monitor's alarm, which fires only in a step with nothing else.
    Alarm(PartId),
}

/// Collects the events that are in reach.
struct CandidateCollector<'a> {
    until: i64,
    deadline: i64,
    candidates: &'a mut Vec<Candidate>,
}

impl CandidateCollector<'_> {
    fn reaches(&self, earliest: i64) -> bool {
        earliest <= self.deadline.min(self.until)
    }

    /// Adds an event with this window if it is in reach, and says whether it is.
    #[inline]
    fn consider(
        &mut self,
        zone: &Zone,
        event: Event,
        [earliest, latest]: [Point; 2],
        open: [bool; 2],
        prompt: bool,
    ) -> bool {
        let in_reach = self.reaches(earliest.offset);
        if in_reach {
            self.deadline = self.deadline.min(zone.latest(latest));
            self.candidates.push(Candidate { event, earliest, latest, open, prompt });
        }
        in_reach
    }
}

impl TimeState {
    /// Begins a step, by listing the events that are in reach.
    pub(crate) fn survey(&mut self, plan: &Plan<'_>) {
        self.current.reset(self.now);
        self.instant = Instant::Open;
        self.domain.gather(self, plan);
    }

    pub(super) fn gather(&mut self, plan: &Plan<'_>) {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        let until = plan.legend.until.as_nanos();
        let mut collector =
            CandidateCollector { until, deadline: until + 1, candidates: &mut candidates };
        self.timers.agenda.visit(|_, part| {
            let due = self.timers.get(part).due.expect("it is on the agenda");
            let yields = due.urgency == Urgency::Yields;
            let event = if yields { Event::Yielding(part) } else { Event::Timer(part) };
            let window = [due.earliest, due.earliest.later(due.width)];
            collector.consider(
                &self.times.zone,
                event,
                window,
                [false; 2],
                due.urgency != Urgency::Later,
            )
        });
        if let Some((part, after)) = self.alarm {
            let time = self.marks[0].later(after);
            collector.consider(&self.times.zone, Event::Alarm(part), [time; 2], [false; 2], true);
        }
        let mut rows_by_clock = &*plan.rows_by_clock;
        if let Some(lanes) = &plan.lanes {
            rows_by_clock = &[];
            for Head { lane, row, window, open } in self.heads(&plan.legend, lanes) {
                let event =
                    Event::Row { row, clock: lanes.lanes[lane as usize].clock, place: lane };
                let prompt = !self.begun || self.serial.bag == Bag::Ajar;
                collector.consider(&self.times.zone, event, window, open, prompt);
            }
        }
        for (clock, (cursor, rows)) in (0..).zip(self.cursors.iter().zip(rows_by_clock)) {
            for place in cursor.pending(rows.len()) {
                let id = rows[place as usize];
                let row = &plan.legend.rows[id.index()];
                let window =
                    [row.earliest, row.latest].map(|it| cursor.anchor.later(it.as_nanos()));
                let event = Event::Row { row: id, clock, place };
                if !collector.consider(&self.times.zone, event, window, row.open, !self.begun) {
                    break;
                }
            }
        }
        if let Some(order) = &plan.tied {
            let mut place = 0;
            while place < self.tied.live.len()
                || self.introduce(order, |earliest| collector.reaches(earliest))
            {
                if let Some((row, time)) = self.tied.live[place].pending(order) {
                    let event = Event::Tied { row, place: place as u32 };
                    collector.consider(&self.times.zone, event, [time; 2], [false; 2], !self.begun);
                }
                place += 1;
            }
        }
        self.deadline = collector.deadline;
        if candidates.len() > 1 {
            candidates.retain(|candidate| candidate.earliest.offset <= self.deadline);
            if !candidates.is_sorted_by_key(|candidate| candidate.event) {
                candidates.sort_unstable_by_key(|candidate| candidate.event);
            }
        }
        self.candidates = candidates;
    }

    /// Once the end has been selected, the rows that could have come by the horizon and have not.
    pub(crate) fn rows_left(&self, plan: &Plan<'_>) -> Vec<RowId> {
        let rows = self.candidates.iter().filter_map(|candidate| match candidate.event {
            Event::Row { row, .. } | Event::Tied { row, .. } => Some(row),
            _ => None,
        });
        plan.lanes.as_ref().map_or_else(|| rows.collect(), |it| self.rows_left_in(&plan.legend, it))
    }

    /// Settles what comes next, and narrows the zone to the times at which that is so.
    pub(crate) fn select(&mut self, plan: &Plan<'_>, chooser: &mut impl Chooser) -> Next {
        let candidates = std::mem::take(&mut self.candidates);
        let next = self.choose_among(plan, &candidates, chooser);
        self.candidates = candidates;
        if self.is_possible() { next } else { Next::Impossible }
    }

    /// Chooses between a step and the end of the run. A step needs a *leader*: a candidate that can
    /// fire, and need not wait for an earlier row of its source.
    fn choose_among(
        &mut self,
        plan: &Plan<'_>,
        candidates: &[Candidate],
        chooser: &mut impl Chooser,
    ) -> Next {
        let until = Point::exact(plan.legend.until.as_nanos());
        let before = (self.times.zone.size(), self.current.fresh, self.current.constraints.len());
        let time = self.known_time(candidates).unwrap_or_else(|| {
            // The time can be `now` whatever the other variables are, so this narrows none of them.
            let time = self.add_time(self.now.offset);
            candidates.iter().for_each(|candidate| {
                self.assume(time.precedes(candidate.latest, candidate.open[1]))
            });
            self.assume(time.by(until));
            self.assume(self.now.by(time));
            time
        });
        let can_lead =
            |it: &Candidate| self.can_fire(it, time) && it.previous(plan, candidates).is_none();
        let last_leader = candidates
            .iter()
            .rposition(can_lead)
            .filter(|_| self.times.zone.allows(time.by(until)));
        // The run can end if every candidate can be after the horizon. Those are all lower bounds,
        // so testing each alone is enough, and `deadline` is the least of the candidates' latest
        // times. A property may have narrowed the zone since that was found, so each is asked again.
        let can_end = self.deadline > until.offset
            && self.instant != Instant::GoesOn
            && candidates.iter().all(|it| self.times.zone.allows(until.before(it.latest)));
        match last_leader {
            Some(last_leader) if !can_end || chooser.choose() => {
                self.assume(time.by(until));
                self.current.time = time;
                match &plan.lanes {
                    Some(lanes) => {
                        self.fire_serially((plan, lanes), candidates, last_leader, chooser)
                    }
                    None => self.fire(plan, candidates, last_leader, chooser),
                }
            }
            _ if can_end => {
                self.times.zone.truncate(before.0);
                self.current.fresh = before.1;
                self.current.constraints.truncate(before.2);
                candidates.iter().for_each(|candidate| self.assume(until.before(candidate.latest)));
                self.current.time = until;
                Next::End
            }
            _ => Next::Impossible,
        }
    }

    /// The step's time, if it needs no new variable: that of an exact event which no other
    /// candidate can precede, or `now` if the instant goes on.
    fn known_time(&self, candidates: &[Candidate]) -> Option<Point> {
        if self.instant == Instant::GoesOn {
            return Some(self.now);
        }
        let exact = candidates.iter().filter(|candidate| candidate.earliest == candidate.latest);
        let first = exact.map(|candidate| candidate.earliest).min_by_key(|point| point.offset);
        let first = first.or(candidates.is_empty().then_some(self.now))?;
        candidates
            .iter()
            .all(|candidate| self.times.zone.implies(first.by(candidate.earliest)))
            .then_some(first)
    }

    /// Whether a candidate can fire at `time`. Its earliest time and `now` both bound the step's
    /// time from below, so testing each alone is enough.
    #[inline(always)]
    pub(super) fn can_fire(&self, candidate: &Candidate, time: Point) -> bool {
        self.times.zone.allows(candidate.reached_by(time))
            && (candidate.prompt || self.times.zone.allows(self.now.before(time)))
    }

    /// Lets each candidate fire or wait. One of those up to `last_leader` has to fire.
    pub(super) fn fire(
        &mut self,
        plan: &Plan<'_>,
        candidates: &[Candidate],
        last_leader: usize,
        chooser: &mut impl Chooser,
    ) -> Next {
        let time = self.current.time;
        let (mut fired, mut plain_fired) = (false, false);
        for (index, candidate) in candidates.iter().enumerate() {
            let yields = matches!(candidate.event, Event::Yielding(_));
            if (yields && plain_fired) || (fired && matches!(candidate.event, Event::Alarm(_))) {
                break;
            }
            let is_taken = |row| self.current.rows.binary_search(&row).is_ok();
            let can_fire = self.can_fire(candidate, time)
                && candidate.previous(plan, candidates).is_none_or(is_taken);
            let can_wait = (fired || index < last_leader)
                && self.times.zone.allows(time.before(candidate.latest))
                && !(fired && candidate.twin(plan).is_some_and(is_taken));
            let fires = match (can_fire, can_wait) {
                // `true` is tried first. It means "fire" until some candidate has fired, and "wait"
                // after that. So branches come in the order: this event alone, with others, and
                // after others.
                (true, true) => chooser.choose() != fired,
                (false, false) => return Next::Impossible,
                (fires, _) => fires,
            };
            if fires {
                self.assume(candidate.reached_by(time));
                if !candidate.prompt {
                    self.assume(self.now.before(time));
                }
                (fired, plain_fired) = (true, !yields);
            } else {
                self.assume(time.before(candidate.latest));
            }
            self.settle(candidate, fires);
        }
        (self.begun, self.has_taken_rows) = (true, !self.current.rows.is_empty());
        Next::Step
    }

    /// Records that a candidate fires in this step, or waits.
    #[inline(always)]
    fn settle(&mut self, candidate: &Candidate, fires: bool) {
        let is_window = candidate.earliest != candidate.latest;
        match candidate.event {
            Event::Row { row, clock, place } if fires => {
                self.current.rows.push(row);
                self.cursors[clock as usize].take(place);
            }
            Event::Tied { row, place } if fires => {
                self.current.rows.push(row);
                self.tied.take(place as usize);
            }
            Event::Timer(part) | Event::Yielding(part) | Event::Alarm(part) if fires => {
                self.current.due.push(part);
                self.current.notes.extend(is_window.then_some(Note::Expired(part)));
            }
            Event::Timer(part) if is_window => self.timers.postpone(part),
            _ => {}
        }
    }
}

impl Candidate {
    /// The constraint that `time` is not before the candidate's window.
    pub(super) fn reached_by(&self, time: Point) -> Constraint {
        self.earliest.precedes(time, self.open[0])
    }

    fn row(&self) -> Option<RowId> {
        if let Event::Row { row, .. } = self.event { Some(row) } else { None }
    }

    /// The earlier row that this one must share its step with.
    fn twin(&self, plan: &Plan<'_>) -> Option<RowId> {
        let row = &plan.legend.rows[self.row()?.index()];
        row.previous.filter(|_| row.is_twin)
    }

    /// The row of its source that this one cannot precede, if that was pending as the step began. It
    /// is then among the `candidates`, which are sorted with the rows first.
    fn previous(&self, plan: &Plan<'_>, candidates: &[Self]) -> Option<RowId> {
        let previous = plan.legend.rows[self.row()?.index()].previous;
        let key = |candidate: &Self| (candidate.row().is_none(), candidate.row());
        previous.filter(|_| candidates.binary_search_by_key(&(false, previous), key).is_ok())
    }
}
