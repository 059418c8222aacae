//! The monitor of the delays from one event to the next of another kind.

use ffdevs_intervals::Interval;
use ffdevs_trees::Ending;

use super::branch::Branch;
use super::observed::Observed;
use super::seam::Monitor;
use crate::step::Finding;

/// Reports the delay from each of the matcher's first event to the next of its second. Something
/// that is both ends one delay before it starts the next.
///
/// While it waits it has two clocks, from the first and the last event that has had no answer. They
/// give the longest and the shortest delay.
#[derive(Clone, Default)]
pub(crate) struct DelayMonitor {
    is_waiting: bool,
}

const FROM: u64 = 1;
const TO: u64 = 2;

fn waits(branch: &dyn Branch) -> Interval {
    branch.read_clock(0).hull(branch.read_clock(1))
}

impl Monitor for DelayMonitor {
    fn after_step(&mut self, step: &mut dyn Observed, branch: &mut dyn Branch) -> Option<Ending> {
        for sighting in step.sightings() {
            if sighting.events & TO != 0 && std::mem::take(&mut self.is_waiting) {
                branch.report(Finding::Delay(waits(branch)));
                branch.stop_clocks(0..2);
            }
            if sighting.events & FROM != 0 {
                if std::mem::replace(&mut self.is_waiting, true) {
                    branch.stop_clocks(1..2);
                } else {
                    branch.start_clock();
                }
                branch.start_clock();
            }
        }
        None
    }

    fn at_horizon(&mut self, _: &dyn Observed, branch: &mut dyn Branch) -> Ending {
        if self.is_waiting {
            branch.report(Finding::Unanswered(waits(branch)));
        }
        Ending::Horizon
    }

    fn save(&self, words: &mut Vec<i64>) {
        words.push(self.is_waiting.into());
    }

    fn load(&mut self, words: &[i64]) {
        self.is_waiting = words[0] == 1;
    }
}
