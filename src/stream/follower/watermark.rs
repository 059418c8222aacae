//! How far the log has come, and when time alone next changes anything.

use ffdevs_engine::internal::{ScenarioInternals, Watermark};
use ffdevs_engine::{Duration, Time};

use super::Follower;

impl Follower {
    /// A record with this earliest time and this width shows that the log has come so far.
    pub(in crate::stream) fn pass(
        &mut self,
        (floor, width): (Watermark, Duration),
        line: Option<u32>,
    ) {
        if self.newest.is_none_or(|(newest, _)| newest < floor) {
            (self.newest, self.newest_line) = (Some((floor, width)), line);
            self.watermark = self.watermark.max(floor.shifted(Duration::ZERO - self.lateness));
        }
    }

    /// Lets time pass with no row.
    pub(in crate::stream) fn raise(&mut self, watermark: Watermark) {
        self.watermark = self.watermark.max(watermark);
        self.reach_to(Some(watermark.shifted(self.frame.earliest_offset()).time));
    }

    pub(in crate::stream) fn reach_to(&mut self, time: Option<Time>) {
        self.reach = self.reach.max(time);
    }

    /// The least watermark at which time alone changes anything.
    pub(in crate::stream) fn next_due(&self) -> Option<Watermark> {
        self.keys.next_due().into_iter().chain(self.end()).min().filter(|due| *due > self.watermark)
    }

    /// The watermark at which the horizon has passed, if one was given.
    fn end(&self) -> Option<Watermark> {
        let early = Duration::ZERO - self.frame.earliest_offset();
        self.frame.horizon().map(|until| Watermark::past(until).shifted(early))
    }

    /// Whether no more rows can change the answer.
    pub(in crate::stream) fn is_over(&self) -> bool {
        self.end().is_some_and(|end| end <= self.watermark) || self.limit().is_some()
    }

    /// A lone key is never at rest, since it is never forgotten.
    pub(super) fn resting_mark(&self) -> Option<Watermark> {
        Some(self.watermark).filter(|_| !self.columns.is_empty())
    }
}
