//! Rows whose times are tied to one another. Each gets a variable once it is in reach, and is
//! then an exact event.

use ffdevs_intervals::zone::{Bound, Constraint, Point, Weight};
use ffdevs_trees::record::{Neighbour, RowId, Ties, Unknown};
use smallvec::SmallVec;

use super::Timeline;

/// The unknowns of a scenario's [`Ties`], as the step needs them.
pub(crate) struct TiedOrder(Vec<Entry>);

struct Entry {
    row: Option<RowId>,
    neighbours: SmallVec<[Neighbour; 2]>,
    /// Its least and greatest values.
    range: (i64, i64),
    /// The earliest that any row from here on can be.
    soonest: i64,
    /// The last unknown that is bounded against it.
    last_use: u32,
}

impl TiedOrder {
    pub(crate) fn new(ties: &Ties, neighbours: Vec<SmallVec<[Neighbour; 2]>>) -> Self {
        let mut entries: Vec<Entry> = Vec::with_capacity(neighbours.len());
        for ((place, unknown), neighbours) in (0..).zip(&ties.unknowns).zip(neighbours) {
            let reach = |bound: Bound, from: i64| {
                (bound != Bound::NONE).then(|| bound.nanos().saturating_add(from))
            };
            let range_of = |next: &Neighbour| entries[next.other as usize].range;
            let least = neighbours
                .iter()
                .filter_map(|next| reach(next.below, range_of(next).0.saturating_neg()))
                .min();
            let most =
                neighbours.iter().filter_map(|next| reach(next.above, range_of(next).1)).min();
            neighbours.iter().for_each(|next| entries[next.other as usize].last_use = place);
            let row = if let Unknown::Time { row, .. } = *unknown { Some(row) } else { None };
            let range = (least.unwrap_or(0).saturating_neg(), most.unwrap_or(0));
            entries.push(Entry { row, neighbours, range, soonest: i64::MAX, last_use: 0 });
        }
        entries.iter_mut().rfold(i64::MAX, |soonest, entry| {
            entry.soonest = if entry.row.is_some() { soonest.min(entry.range.0) } else { soonest };
            entry.soonest
        });
        Self(entries)
    }

    /// The least and greatest time of each row.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = (RowId, (i64, i64))> + Clone + '_ {
        self.0.iter().filter_map(|entry| Some((entry.row?, entry.range)))
    }
}

/// The unknowns that a branch has met.
#[derive(Default)]
pub(super) struct Tied {
    /// How many there are, after the origin.
    pub(super) introduced: u32,
    /// How many of them are rows that it has taken.
    pub(super) taken: u32,
    /// Those that still matter, in order.
    pub(super) live: Vec<Live>,
}

pub(super) struct Live {
    pub(super) unknown: u32,
    pub(super) is_taken: bool,
    pub(super) value: Point,
}

impl Live {
    /// The row and its time, if it is one that is still to come.
    pub(super) fn pending(&self, order: &TiedOrder) -> Option<(RowId, Point)> {
        order.0[self.unknown as usize].row.filter(|_| !self.is_taken).map(|row| (row, self.value))
    }
}

impl Tied {
    /// Whether a row that is still to come may do so by this time.
    pub(super) fn reaches(&self, order: &TiedOrder, time: i64) -> bool {
        let unmet = order.0.get(self.introduced as usize + 1).map(|entry| entry.soonest);
        let met = self.live.iter().filter_map(|live| live.pending(order));
        met.map(|(_, point)| point.offset).chain(unmet).any(|earliest| earliest <= time)
    }

    pub(super) fn take(&mut self, place: usize) {
        self.live[place].is_taken = true;
        self.taken += 1;
    }

    pub(super) fn forget(&mut self, order: &TiedOrder) {
        self.live.retain(|live| {
            live.pending(order).is_some()
                || order.0[live.unknown as usize].last_use > self.introduced
        });
    }
}

impl Timeline {
    /// Gives the next unknown a variable, if a row from there on can be in reach.
    pub(super) fn introduce(&mut self, order: &TiedOrder, reaches: impl Fn(i64) -> bool) -> bool {
        const SECOND: i64 = 1_000_000_000;
        let unknown = self.tied.introduced + 1;
        let Some(entry) = order.0.get(unknown as usize).filter(|entry| reaches(entry.soonest))
        else {
            return false;
        };
        // Measured from a whole second, a round value of the variable is a round time.
        let value = self.add_time(entry.range.0.div_euclid(SECOND) * SECOND);
        self.tied.introduced = unknown;
        self.tied.live.push(Live { unknown, is_taken: false, value });
        self.tie(order, self.tied.live.len() - 1);
        true
    }

    /// Bounds a live unknown against the origin, and against the live ones before it.
    pub(super) fn tie(&mut self, order: &TiedOrder, place: usize) {
        let Live { unknown, value, .. } = self.tied.live[place];
        for next in &order.0[unknown as usize].neighbours {
            let other = match self.tied.live.binary_search_by_key(&next.other, |live| live.unknown)
            {
                Ok(place) => self.tied.live[place].value,
                Err(_) if next.other == 0 => Point::exact(0),
                Err(_) => continue,
            };
            for (left, right, bound) in [(value, other, next.above), (other, value, next.below)] {
                self.assume(Constraint {
                    left: left.variable,
                    right: right.variable,
                    bound: bound.shifted(right.offset - left.offset),
                });
            }
        }
    }
}
