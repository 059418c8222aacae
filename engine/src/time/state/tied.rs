//! Rows whose times are tied to one another, by a drifting clock or by `after`. Each gets a zone
//! variable once it is in reach, and is then an event at exactly that point.

use ffdevs_intervals::internal::{Constraint, Point, Weight};
use ffdevs_trees::internal::RowId;

use super::TimeState;
use crate::scenario::TiedOrder;

/// The unknowns of the [`TiedOrder`] that a branch has given a variable: times of rows, and offsets
/// of clocks.
#[derive(Default)]
pub(super) struct Tied {
    /// How many have been given one. They are the first in that order, after the origin.
    pub(super) introduced: u32,
    /// How many of them are rows that it has taken.
    pub(super) taken: u32,
    /// Those that are still pending, or that a later unknown is bounded against, in order.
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

impl TimeState {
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

    /// Gives a variable to all that can be in reach of any branch that has taken these rows. Such
    /// branches then have the same unknowns, whatever their zones, and can be joined.
    pub(super) fn introduce_alike(&mut self, order: &TiedOrder, until: i64) {
        let latest =
            |live: &Live| live.pending(order).map(|_| order.0[live.unknown as usize].range.1);
        let mut deadline = self.tied.live.iter().filter_map(latest).fold(until, i64::min);
        while self.introduce(order, |earliest| earliest <= deadline) {
            deadline =
                self.tied.live.last().and_then(latest).map_or(deadline, |it| it.min(deadline));
        }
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
