//! Which kind of event most often follows which, within one key, and how soon.

use ffdevs_engine::{Duration, Time};
use foldhash::HashMap;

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

    /// The commonest pair, of two kinds if there is such a pair, and a round time within which the
    /// second has always come next.
    pub(super) fn commonest(&self, resolution: Duration) -> ([usize; 2], Duration) {
        const SECOND: i64 = 1_000_000_000;
        let rank = |(pair, (count, longest)): &(&[usize; 2], &(usize, i64))| {
            (pair[0] != pair[1], *count, std::cmp::Reverse((*longest, **pair)))
        };
        let best = self.pairs.iter().max_by_key(rank);
        let (pair, longest) = best.map_or(([0; 2], 0), |(pair, (_, longest))| (*pair, *longest));
        let needed = longest.saturating_add(resolution.as_nanos());
        let unit = [3_600 * SECOND, 60 * SECOND].into_iter().find(|&unit| needed > unit);
        let powers = std::iter::successors(unit.or(Some(1)), |power| power.checked_mul(10));
        let mut round = powers.flat_map(|power| [1, 2, 5].map(|it| power.saturating_mul(it)));
        (pair, Duration::from_nanos(round.find(|&limit| limit >= needed).unwrap_or(needed)))
    }
}
