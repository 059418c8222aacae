//! Steps that take rows one at a time, from the plan's [`Lanes`].
//!
//! A step with k rows in reach has 2^k ways to go, since any of them can tie. Here the timeouts of
//! an instant are one step, and each of its rows is a further step at the same time. Between those
//! steps the bag is *open*: nothing else can happen, and nothing is judged. Nodes with an open bag
//! merge as others do, so the subsets are never listed.

use ffdevs_intervals::internal::{Constraint, Point};
use ffdevs_trees::internal::{Legend, Note, RowId};
use smallvec::SmallVec;

use super::TimeState;
use super::select::{Candidate, Event, Next};
use crate::scenario::{Bags, Lanes, Plan};
use crate::time::chooser::Chooser;

#[derive(Default)]
pub(super) struct Serial {
    /// For each lane, how many of its rows have been taken.
    pub(super) taken: Vec<u32>,
    pub(super) bag: Bag,
    /// Whether rows can be in one bag with the current step.
    can_go_on: bool,
}

/// Whether the last step's bag gets more rows.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Bag {
    #[default]
    Closed,
    /// It may or may not. One node stands for both, where nothing would happen on closing it.
    Ajar,
    /// The next row of this lane is in it.
    Open(u32),
}

impl Bag {
    pub(super) fn word(self) -> i64 {
        match self {
            Self::Closed => -1,
            Self::Ajar => -2,
            Self::Open(lane) => lane.into(),
        }
    }

    pub(super) fn from_word(word: i64) -> Self {
        u32::try_from(word).map_or(if word == -1 { Self::Closed } else { Self::Ajar }, Self::Open)
    }
}

/// The first row of a lane that has not been taken.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub(super) lane: u32,
    pub(super) row: RowId,
    pub(super) window: [Point; 2],
    pub(super) open: [bool; 2],
}

impl Head {
    fn reached_by(&self, time: Point) -> Constraint {
        self.window[0].precedes(time, self.open[0])
    }

    fn can_outlast(&self, time: Point) -> Constraint {
        time.before(self.window[1])
    }
}

/// One of so many ways, counted from 0.
fn pick(ways: usize, chooser: &mut impl Chooser) -> Option<usize> {
    let last = ways.checked_sub(1)?;
    Some((0..last).find(|_| chooser.choose()).unwrap_or(last))
}

impl TimeState {
    /// Whether the next step takes one more row of the last step's bag.
    #[inline]
    pub(crate) fn is_bag_open(&self) -> bool {
        matches!(self.serial.bag, Bag::Open(_))
    }

    pub(super) fn heads(&self, legend: &Legend, lanes: &Lanes) -> SmallVec<[Head; 4]> {
        let mut heads = SmallVec::new();
        for ((place, lane), &taken) in (0..).zip(&lanes.lanes).zip(&self.serial.taken) {
            let Some(&id) = lane.rows.get(taken as usize) else { continue };
            let (row, anchor) =
                (&legend.rows[id.index()], self.cursors[lane.clock as usize].anchor);
            let window = [row.earliest, row.latest].map(|end| anchor.later(end.as_nanos()));
            heads.push(Head { lane: place, row: id, window, open: row.open });
        }
        heads
    }

    /// The rows that have not been taken, though they could have come by the horizon.
    pub(super) fn rows_left_in(&self, legend: &Legend, lanes: &Lanes) -> Vec<RowId> {
        let is_in_time =
            |id: &RowId| legend.reach(&legend.rows[id.index()]).min <= legend.until.into();
        let left = lanes.lanes.iter().zip(&self.serial.taken).flat_map(|(lane, &taken)| {
            lane.rows[taken as usize..].iter().copied().take_while(is_in_time)
        });
        left.collect()
    }

    /// Selects the step that takes the next row of an open bag.
    pub(crate) fn continue_bag(&mut self, plan: &Plan<'_>) -> Next {
        let (Some(lanes), Bag::Open(lane)) = (&plan.lanes, self.serial.bag) else {
            unreachable!("the bag is open");
        };
        self.begin();
        self.take_row(lanes, lane);
        Next::Step
    }

    /// Selects a step of some timers, or of one row. The candidates up to `last_leader` include one
    /// that can fire.
    pub(super) fn fire_serially(
        &mut self,
        (plan, lanes): (&Plan<'_>, &Lanes),
        candidates: &[Candidate],
        last_leader: usize,
        chooser: &mut impl Chooser,
    ) -> Next {
        let (time, is_first) = (self.current.time, !self.begun);
        let count = candidates.partition_point(|it| matches!(it.event, Event::Row { .. }));
        let (rows, timers) = candidates.split_at(count);
        let rows: SmallVec<[_; 4]> = rows.iter().filter(|it| self.can_fire(it, time)).collect();
        let Some(way) = pick(rows.len() + usize::from(last_leader >= count), chooser) else {
            return Next::Impossible;
        };
        let Some(row @ &&Candidate { event: Event::Row { place: lane, .. }, .. }) = rows.get(way)
        else {
            if self.fire(plan, timers, last_leader - count, chooser) == Next::Impossible {
                return Next::Impossible;
            }
            // Rows go only with plain timers, and only in the first step of an instant.
            let (is_due, heads) =
                (|part| self.current.due[0] == part, self.heads(&plan.legend, lanes));
            self.serial.can_go_on =
                timers.iter().any(|it| matches!(it.event, Event::Timer(part) if is_due(part)))
                    && heads.iter().any(|head| self.times.zone.allows(head.reached_by(time)))
                    && (is_first || self.decide(self.now.before(time), chooser));
            let can_go_on = self.serial.can_go_on;
            return self.leave_behind(&heads, |_| !can_go_on);
        };
        self.assume(row.reached_by(time));
        if !row.prompt {
            self.assume(self.now.before(time));
        }
        for timer in timers {
            let Event::Timer(part) = timer.event else { continue };
            if !self.require(time.before(timer.latest)) {
                return Next::Impossible;
            }
            self.timers.postpone(part);
        }
        self.begun = true;
        self.take_row(lanes, lane);
        let first = self.current.rows[0];
        self.leave_behind(&self.heads(&plan.legend, lanes), |head| {
            !lanes.can_follow(first, head.row)
        })
    }

    /// Narrows the zone to where the rows that can no longer join the bag come later. That is done
    /// as early as it can be, so that what a step reports is true of some run.
    fn leave_behind(&mut self, heads: &[Head], is_left: impl Fn(&Head) -> bool) -> Next {
        let (time, mut left) = (self.current.time, heads.iter().filter(|head| is_left(head)));
        if left.all(|head| self.require(head.can_outlast(time))) {
            Next::Step
        } else {
            Next::Impossible
        }
    }

    fn take_row(&mut self, lanes: &Lanes, lane: u32) {
        let (taken, lane) = (&mut self.serial.taken[lane as usize], &lanes.lanes[lane as usize]);
        self.current.rows.push(lane.rows[*taken as usize]);
        *taken += 1;
        // Here a cursor only counts its clock's rows.
        self.cursors[lane.clock as usize].reach += 1;
        self.serial.can_go_on = true;
    }

    /// Once a step's transitions have run, settles whether its bag gets another row, and which.
    /// `is_awaited` says that the monitor will act when the bag closes.
    pub(crate) fn settle_bag(
        &mut self,
        (legend, lanes): (&Legend, &Lanes),
        is_awaited: bool,
        chooser: &mut impl Chooser,
    ) -> Result<Next, &'static str> {
        let (time, heads) = (self.current.time, self.heads(legend, lanes));
        let (can_go_on, last) =
            (std::mem::take(&mut self.serial.can_go_on), self.current.rows.first());
        let is_in_order = |head: &Head| last.is_none_or(|&last| lanes.can_follow(last, head.row));
        let can_join = |head: &&Head| {
            can_go_on && is_in_order(head) && self.times.zone.allows(head.reached_by(time))
        };
        let mut joining: SmallVec<[&Head; 4]> = heads.iter().filter(can_join).collect();
        let draws = |note: &Note| matches!(note, Note::Drew(part, _) if lanes.receivers.binary_search(part).is_ok());
        // The next row could start another delay, and a witness has only one for the whole bag.
        if !joining.is_empty() && self.current.notes.iter().any(draws) {
            return Err("an uncertain delay starts within a bag");
        }
        let mut is_pinned = false;
        if !joining.is_empty() && !is_awaited && !self.has_timer_due_by(time) {
            match lanes.bags {
                Bags::InAnyOrder => {
                    self.serial.bag = Bag::Ajar;
                    return Ok(Next::Step);
                }
                Bags::WhereTiesMatter
                    if !self.keeps_times()
                        && heads.iter().all(|it| self.times.zone.implies(it.can_outlast(time))) =>
                {
                    // Only in a tie can several rows have come by the very first time that they can.
                    let lanes = &lanes.lanes;
                    let follows = |head: &Head| {
                        let taken = self.serial.taken[head.lane as usize] as usize;
                        lanes[head.lane as usize].rows[..taken].last() == last
                    };
                    joining
                        .retain(|it| follows(it) && self.times.zone.allows(time.by(it.window[0])));
                    is_pinned = true;
                }
                _ => {}
            }
        }
        let way = pick(joining.len() + 1, chooser).and_then(|way| way.checked_sub(1));
        let next = way.map(|way| joining[way]);
        self.serial.bag = next.map_or(Bag::Closed, |head| Bag::Open(head.lane));
        next.iter().for_each(|head| self.assume(head.reached_by(time)));
        if next.is_some_and(|head| is_pinned && !self.require(time.by(head.window[0]))) {
            return Ok(Next::Impossible);
        }
        let is_left = |head: &Head| {
            next.is_none_or(|it| it.row != head.row && !lanes.can_follow(it.row, head.row))
        };
        Ok(self.leave_behind(&heads, is_left))
    }

    /// Whether some timer can be due at the time of the current step.
    fn has_timer_due_by(&self, time: Point) -> bool {
        self.has_timer(|part| {
            self.timers
                .get(part)
                .due
                .is_some_and(|due| self.times.zone.allows(due.earliest.by(time)))
        })
    }

    /// Whether anything is timed from a step so far.
    fn keeps_times(&self) -> bool {
        !self.marks.is_empty() || self.has_timer(|_| true) || self.timers.starts().next().is_some()
    }
}
