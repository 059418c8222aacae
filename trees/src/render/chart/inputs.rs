//! The times at which each input can have come.

use ffdevs_intervals::{Interval, Time};

use crate::base::{Legend, Row, Unknown};

impl Legend {
    /// For each row, the tightest interval around the times that it can have, given its source's
    /// order, `after`, the clocks' offsets and drift, and the start.
    pub(crate) fn input_times(&self) -> Vec<Interval> {
        let mut times: Vec<_> = self.rows.iter().map(|row| self.untied_time(row)).collect();
        let Some(ties) = &self.ties else { return times };
        for (unknown, range) in ties.unknowns.iter().zip(ties.ranges().unwrap_or_default()) {
            if let Unknown::Time { row, .. } = unknown {
                let [least, most] =
                    [-range.below.nanos(), range.above.nanos()].map(Time::from_nanos);
                times[row.index()] = Interval::closed(least, most)
                    .opened(range.below.is_strict(), range.above.is_strict());
            }
        }
        times
    }

    /// Without ties, the source's order is already in a row's bounds.
    fn untied_time(&self, row: &Row) -> Interval {
        let (time, clock) = (self.reach(row), row.clock.map(|it| &self.clocks[it as usize]));
        let needs_open_offset = clock.is_some_and(|clock| {
            clock.least_open && time.min == (row.earliest + clock.least).into()
        });
        time.opened(time.min_open || needs_open_offset, time.max_open)
    }
}
