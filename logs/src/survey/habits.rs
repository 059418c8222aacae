//! Which kind of event most often follows which, within one key, and how soon.

use ffdevs_engine::{Duration, Time};
use foldhash::HashMap;

use crate::times::NANOS_PER_SECOND;

#[derive(Default)]
pub(super) struct Habits {
    /// The kind and the time of each key's last event.
    lasts: HashMap<Box<str>, (usize, Time)>,
    /// For each two kinds: how often the second came next, and the longest wait for it.
    pairs: HashMap<[usize; 2], (usize, i64)>,
}

impl Habits {
    /// Takes the next event of the file.
    pub(super) fn see(&mut self, key: &str, kind: usize, time: Time) {
        let Some(last) = self.lasts.get_mut(key) else {
            self.lasts.insert(key.into(), (kind, time));
            return;
        };
        let (before, since) = std::mem::replace(last, (kind, time));
        let wait = time.as_nanos().saturating_sub(since.as_nanos());
        // In a log whose newest row is on top, the row below came first.
        let pair = if wait < 0 { [kind, before] } else { [before, kind] };
        let (count, longest) = self.pairs.entry(pair).or_default();
        (*count, *longest) = (*count + 1, wait.saturating_abs().max(*longest));
    }

    /// A pair that is common, of two kinds if there is such a pair, and a round time within which
    /// the second has always come next. Of `open, shut` and `shut, open`, it is the quicker.
    pub(super) fn commonest(&self, resolution: Duration) -> ([usize; 2], Duration) {
        let is_mixed = self.pairs.keys().any(|[first, second]| first != second);
        let pairs = self.pairs.iter().filter(|([first, second], _)| is_mixed == (first != second));
        let most = pairs.clone().map(|(_, (count, _))| *count).max().unwrap_or(0);
        let common = pairs.filter(|(_, (count, _))| 3 * count >= 2 * most);
        let best = common.map(|(pair, (_, longest))| (*longest, *pair)).min();
        let (longest, pair) = best.unwrap_or_default();
        let needed = longest.saturating_add(resolution.as_nanos());
        let unit = [3_600 * NANOS_PER_SECOND, 60 * NANOS_PER_SECOND]
            .into_iter()
            .find(|&unit| needed > unit);
        let powers = std::iter::successors(unit.or(Some(1)), |power| power.checked_mul(10));
        let mut round = powers.flat_map(|power| [1, 2, 5].map(|it| power.saturating_mul(it)));
        (pair, Duration::from_nanos(round.find(|&limit| limit >= needed).unwrap_or(needed)))
    }
}
