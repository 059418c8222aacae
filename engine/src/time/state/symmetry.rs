//! Sorts the timers of symmetric parts, so that nodes which differ only in which part has which
//! timer can merge.

use std::ops::Range;

use ffdevs_intervals::internal::Point;
use ffdevs_trees::internal::PartId;
use smallvec::SmallVec;

use super::TimeState;
use super::countdowns::Countdown;

impl TimeState {
    /// Sorts the timers within each set of a family's parts that are in the same state. Any
    /// permutation would be correct: the order only decides how many nodes merge.
    pub(crate) fn sort_timers(
        &mut self,
        family: Range<usize>,
        are_equal: impl Fn(usize, usize) -> bool,
    ) {
        // Two parts that hold slots can be equal, and their amounts not.
        let plain = family.filter(|&part| !self.slots.has(PartId::new(part)));
        let mut rest: SmallVec<[usize; 8]> = plain.collect();
        while let Some(&first) = rest.first() {
            let (alike, others): (SmallVec<[usize; 8]>, _) =
                rest.into_iter().partition(|&part| part == first || are_equal(first, part));
            rest = others;
            let timers = alike.iter().map(|&part| self.timers.get(PartId::new(part)));
            let mut timers: SmallVec<[_; 8]> =
                timers.map(|timer| (self.rank(timer), timer)).collect();
            timers.sort_by_key(|(rank, _)| *rank);
            for (&part, (_, timer)) in alike.iter().zip(timers) {
                if self.timers.get(PartId::new(part)) != timer {
                    self.timers.set(PartId::new(part), timer);
                }
            }
        }
    }

    /// A figure that is lower for a timer that is sooner, and does not depend on the variables' order.
    fn rank(&self, timer: Countdown) -> (Option<(i64, u8)>, i128) {
        let lateness = |point: Point| {
            let against = |other| {
                i128::from(self.times.zone.bound(point.variable, other).word())
                    - i128::from(self.times.zone.bound(other, point.variable).word())
            };
            self.times
                .zone
                .variables()
                .map(|other| against(other) + 4 * i128::from(point.offset))
                .sum()
        };
        let point = timer.due.map(|due| due.earliest).or(timer.entered);
        (timer.due.map(|due| (due.width, due.urgency as u8)), point.map_or(0, lateness))
    }
}
