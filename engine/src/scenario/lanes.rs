//! Rows in *lanes*, for a search that takes them one at a time.
//!
//! The rows of a lane come in its order. Those of one source are a lane. So are rows that nothing
//! tells apart but their bounds, if both bounds rise from each row to the next: where two such rows
//! come out of order, they can swap times, and the model hears just the same.

use ffdevs_trees::Value;
use ffdevs_trees::internal::{Legend, PartId, Row, RowId};
use foldhash::HashMap;

use super::plan::Plan;
use super::rows::{ceiling, floor};

/// With fewer rows that overlap, every subset of them is soon tried.
const LEAST_CROWD: usize = 4;

/// Each step looks at every lane.
const MOST_LANES: usize = 64;

#[derive(Clone)]
pub(crate) struct Lane {
    /// Its place in [`Plan::rows_by_clock`].
    pub(crate) clock: u32,
    pub(crate) rows: Vec<RowId>,
    /// Whether they are the rows of one source, which cannot swap.
    is_source: bool,
}

#[derive(Clone)]
pub(crate) struct Lanes {
    pub(crate) lanes: Vec<Lane>,
    /// The parts that rows come to, in order.
    pub(crate) receivers: Vec<PartId>,
    /// Whether some rows are kept in an order that they need not have, so that each stands for others.
    pub(crate) swaps_rows: bool,
    pub(crate) bags: Bags,
}

impl Lanes {
    /// Whether rows stand for each other and can tie with rows of another lane. No one search then has
    /// just the runs that can happen: see [`Bags`].
    pub(crate) fn blur_ties(&self) -> bool {
        self.swaps_rows && self.lanes.len() > 1
    }

    /// Whether the second row can come after the first in one bag.
    pub(crate) fn can_follow(&self, first: RowId, second: RowId) -> bool {
        self.bags == Bags::InAnyOrder || first < second
    }

    /// The row, and those of its lane that it can swap times with.
    pub(crate) fn stand_ins(&self, legend: &Legend, id: RowId) -> Vec<RowId> {
        let row = |id: &RowId| &legend.rows[id.index()];
        let mut lanes = self.lanes.iter().filter(|lane| !lane.is_source);
        let found =
            lanes.find_map(|lane| Some(lane.rows.split_at(lane.rows.binary_search(&id).ok()?)));
        let Some((before, from)) = found else { return vec![id] };
        let earlier = before.iter().rev().take_while(|other| can_pass(row(other), row(&id)));
        let later = from[1..].iter().take_while(|other| can_pass(row(&id), row(other)));
        earlier.chain(later).copied().chain([id]).collect()
    }
}

/// Which rows can share a bag.
///
/// Rows that are swapped have other places in the file: of the rows `a b a`, only the second `a`
/// can follow `b` in a bag. So in file order a search may miss some runs, and in any order it may
/// have some that cannot happen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bags {
    InFileOrder,
    InAnyOrder,
    /// In file order, and only where a tie is likely to matter.
    WhereTiesMatter,
}

/// What matters of the rows at one port.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Heard {
    Nothing,
    Arrival,
    Value,
}

impl Plan<'_> {
    /// Whether so many uncertain rows of one clock, or more, can come at one time.
    pub(crate) fn has_crowd_of(&self, count: usize) -> bool {
        let row = |id: RowId| &self.legend.rows[id.index()];
        self.rows_by_clock.iter().flat_map(|rows| rows.windows(count)).any(|crowd| {
            let (first, last) = (row(crowd[0]), row(crowd[count - 1]));
            first.earliest < first.latest && floor(last) <= ceiling(first)
        })
    }

    pub(crate) fn is_crowded(&self) -> bool {
        self.has_crowd_of(LEAST_CROWD)
    }

    /// Its rows in lanes, unless that takes too many. `heard` has an entry for each input port.
    /// A row that nothing hears, and that no other row must follow, is left out.
    pub(crate) fn lanes(&self, heard: &[Heard], receivers: Vec<PartId>) -> Option<Lanes> {
        let all = &self.legend.rows;
        let clocks = (0..).zip(self.rows_by_clock.iter());
        let mut rows: Vec<_> =
            clocks.flat_map(|(clock, rows)| rows.iter().map(move |&row| (row, clock))).collect();
        rows.sort_unstable();
        let mut is_followed = vec![false; all.len()];
        all.iter().filter_map(|row| row.previous).for_each(|row| is_followed[row.index()] = true);

        let (mut lanes, mut swaps_rows) = (Vec::<Lane>::new(), false);
        let mut lanes_by_kind = HashMap::<(u32, u32, Option<&Value>), Vec<usize>>::default();
        let last = |lane: &Lane| lane.rows[lane.rows.len() - 1];
        for (id, clock) in rows {
            let (row, heard) = (&all[id.index()], heard[all[id.index()].port as usize]);
            let is_source = row.previous.is_some() || is_followed[id.index()];
            let place = if is_source {
                lanes.iter().position(|lane| Some(last(lane)) == row.previous)
            } else if heard == Heard::Nothing {
                continue;
            } else {
                let kind = (clock, row.port, (heard == Heard::Value).then_some(&row.value));
                let alike = lanes_by_kind.entry(kind).or_default();
                let before = |place: usize| &all[last(&lanes[place]).index()];
                let place = alike.iter().copied().find(|&place| rises(before(place), row));
                swaps_rows |= place.is_some_and(|place| can_pass(before(place), row));
                alike.extend(place.is_none().then_some(lanes.len()));
                place
            };
            match place {
                Some(place) => lanes[place].rows.push(id),
                None if lanes.len() == MOST_LANES => return None,
                None => lanes.push(Lane { clock, rows: vec![id], is_source }),
            }
        }
        // The rows of one lane have only one order.
        let bags = if lanes.len() == 1 { Bags::InAnyOrder } else { Bags::InFileOrder };
        Some(Lanes { lanes, receivers, swaps_rows, bags })
    }
}

fn rises(first: &Row, second: &Row) -> bool {
    floor(first) <= floor(second) && ceiling(first) <= ceiling(second)
}

/// Whether the second row can come strictly before the first.
fn can_pass(first: &Row, second: &Row) -> bool {
    second.earliest < first.latest
}
