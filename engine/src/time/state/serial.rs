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
use crate::scenario::{Lanes, Plan};
use crate::time::chooser::Chooser;

#[derive(Default)]
pub(super) struct Serial {
    /// For each lane, how many of its rows have been taken.
    pub(super) taken: Vec<u32>,
    /// While the bag is open, the lane whose row is next.
    pub(super) next: Option<u32>,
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
    fn reached_by(self, time: Point) -> Constraint {
        self.window[0].precedes(time, self.open[0])
    }

    fn can_outlast(self, time: Point) -> Constraint {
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
    pub(crate) fn is_bag_open(&self) -> bool {
        self.serial.next.is_some()
    }

    /// Fails a step that leaves its bag open, if a part that rows come to has started an uncertain
    /// delay. The next row could start another, and a witness has only one for the whole bag.
    #[inline]
    pub(crate) fn check_open_bag(&self, plan: &Plan<'_>) -> Result<(), String> {
        let Some(lanes) = plan.lanes.as_ref().filter(|_| self.is_bag_open()) else { return Ok(()) };
        let draws = |note: &Note| matches!(note, Note::Drew(part, _) if lanes.receivers.binary_search(part).is_ok());
        if self.current.notes.iter().any(draws) {
            return Err("an uncertain delay starts within a bag".to_owned());
        }
        Ok(())
    }

    pub(super) fn heads(&self, legend: &Legend, lanes: &Lanes) -> SmallVec<[Head; 4]> {
        let heads = (0..).zip(&lanes.lanes).zip(&self.serial.taken);
        let heads = heads.filter_map(|((place, lane), &taken)| {
            let (id, anchor) =
                (*lane.rows.get(taken as usize)?, self.cursors[lane.clock as usize].anchor);
            let row = &legend.rows[id.index()];
            let window = [row.earliest, row.latest].map(|end| anchor.later(end.as_nanos()));
            Some(Head { lane: place, row: id, window, open: row.open })
        });
        heads.collect()
    }

    /// The rows that have not been taken, though they could have come by the horizon.
    pub(super) fn rows_left_in(&self, legend: &Legend, lanes: &Lanes) -> Vec<RowId> {
        let left = lanes.lanes.iter().zip(&self.serial.taken).flat_map(|(lane, &taken)| {
            let is_in_time =
                |id: &RowId| legend.reach(&legend.rows[id.index()]).min <= legend.until.into();
            lane.rows[taken as usize..].iter().copied().take_while(is_in_time)
        });
        left.collect()
    }

    /// Selects the step that takes the next row of an open bag.
    pub(crate) fn continue_bag(&mut self, plan: &Plan<'_>, chooser: &mut impl Chooser) -> Next {
        self.begin();
        let (lanes, lane) = plan.lanes.as_deref().zip(self.serial.next).expect("the bag is open");
        self.take_row(&plan.legend, lanes, lane, chooser)
    }

    /// Selects the first step of an instant, or one that follows its bag: some timers, or one row.
    /// The candidates up to `last_leader` include one that can fire.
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
        let Some(&&Candidate { event: Event::Row { place: lane, .. }, prompt, .. }) = rows.get(way)
        else {
            if self.fire(plan, timers, last_leader - count, chooser) == Next::Impossible {
                return Next::Impossible;
            }
            // Rows go only with plain timers, and only in the first step of an instant.
            let is_plain = |it: &Candidate| matches!(it.event, Event::Timer(part) if self.current.due[0] == part);
            let heads = self.heads(&plan.legend, lanes);
            let can_go_on = timers.iter().any(is_plain)
                && heads.iter().any(|head| self.zone.allows(head.reached_by(time)))
                && (is_first || self.decide(self.now.before(time), chooser));
            return self.end_or_go_on(&heads, |_| can_go_on, lanes, chooser);
        };
        self.assume(rows[way].reached_by(time));
        if !prompt {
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
        self.take_row(&plan.legend, lanes, lane, chooser)
    }

    fn take_row(
        &mut self,
        legend: &Legend,
        lanes: &Lanes,
        lane: u32,
        chooser: &mut impl Chooser,
    ) -> Next {
        let (taken, lane) = (&mut self.serial.taken[lane as usize], &lanes.lanes[lane as usize]);
        let row = lane.rows[*taken as usize];
        *taken += 1;
        // Here a cursor only counts its clock's rows.
        self.cursors[lane.clock as usize].reach += 1;
        self.current.rows.push(row);
        let heads = self.heads(legend, lanes);
        self.end_or_go_on(&heads, |head| !lanes.keeps_file_order || head.row > row, lanes, chooser)
    }

    /// Closes the bag, or picks the row that is next in it, among those that `may_join`. A row that
    /// is left behind must be able to come later.
    fn end_or_go_on(
        &mut self,
        heads: &[Head],
        may_join: impl Fn(&Head) -> bool,
        lanes: &Lanes,
        chooser: &mut impl Chooser,
    ) -> Next {
        let time = self.current.time;
        let can_join = |head: &&Head| may_join(head) && self.zone.allows(head.reached_by(time));
        let joining: SmallVec<[&Head; 4]> = heads.iter().filter(can_join).collect();
        let next = pick(joining.len() + 1, chooser)
            .and_then(|way| Some(*joining.get(way.checked_sub(1)?)?));
        self.serial.next = next.map(|head| head.lane);
        let is_left =
            |head: &&Head| next.is_none_or(|next| lanes.keeps_file_order && head.row < next.row);
        let left = heads.iter().filter(is_left).map(|head| head.can_outlast(time));
        let is_possible = next
            .map(|head| head.reached_by(time))
            .into_iter()
            .chain(left)
            .all(|it| self.require(it));
        if is_possible { Next::Step } else { Next::Impossible }
    }
}
