//! The running timers, in a heap, so that idle parts add nothing to the cost of a step.

use ffdevs_trees::internal::PartId;

const ABSENT: u32 = u32::MAX;

/// A binary heap of parts by time, in which any part can be moved or removed.
#[derive(Default)]
pub(crate) struct Agenda<T> {
    heap: Vec<(T, PartId)>,
    /// Each part's place in the heap.
    places: Vec<u32>,
}

impl<T: Copy + Ord> Agenda<T> {
    pub(crate) fn new(parts: usize) -> Self {
        Self { heap: Vec::new(), places: vec![ABSENT; parts] }
    }

    pub(crate) fn first(&self) -> Option<T> {
        self.heap.first().map(|(time, _)| *time)
    }

    /// Gives a part its time, or takes it off the agenda.
    #[inline(always)]
    pub(crate) fn set(&mut self, part: PartId, time: Option<T>) {
        if time.is_some() || self.places[part.index()] != ABSENT {
            self.change(part, time);
        }
    }

    fn change(&mut self, part: PartId, time: Option<T>) {
        match (self.places[part.index()], time) {
            (ABSENT, None) => {}
            (ABSENT, Some(time)) => {
                self.heap.push((time, part));
                self.settle(self.heap.len() - 1, (time, part));
            }
            (place, Some(time)) => self.settle(place as usize, (time, part)),
            (place, None) => {
                self.places[part.index()] = ABSENT;
                if let Some(last) = self.heap.pop().filter(|(_, last)| *last != part) {
                    self.settle(place as usize, last);
                }
            }
        }
    }

    /// Puts an entry where it belongs, starting from a place whose entry is no longer needed.
    fn settle(&mut self, mut place: usize, entry: (T, PartId)) {
        while place > 0 && entry.0 < self.heap[(place - 1) / 2].0 {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        while let Some(left) = self.heap.get(2 * place + 1) {
            let right_is_sooner =
                self.heap.get(2 * place + 2).is_some_and(|right| right.0 < left.0);
            let child = 2 * place + 1 + usize::from(right_is_sooner);
            if entry.0 <= self.heap[child].0 {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, entry);
    }

    fn put(&mut self, place: usize, entry: (T, PartId)) {
        self.heap[place] = entry;
        self.places[entry.1.index()] = place as u32;
    }

    /// Calls `visit` on entries, in no fixed order. Where it returns `false`, the entries below
    /// that one in the heap are skipped. None of those is sooner.
    pub(crate) fn visit(&self, mut visit: impl FnMut(T, PartId) -> bool) {
        self.visit_from(0, &mut visit);
    }

    fn visit_from(&self, place: usize, visit: &mut impl FnMut(T, PartId) -> bool) {
        if self.heap.get(place).is_some_and(|&(time, part)| visit(time, part)) {
            self.visit_from(2 * place + 1, visit);
            self.visit_from(2 * place + 2, visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn finds_what_a_plain_table_finds(changes in prop::collection::vec((0..20_usize, prop::option::of(0..9)), 0..80)) {
            let (mut agenda, mut table) = (Agenda::new(20), [None; 20]);
            for (part, time) in changes {
                agenda.set(PartId::new(part), time);
                table[part] = time;
                let mut found = [None; 20];
                agenda.visit(|time, part| time < 5 && found[part.index()].replace(time).is_none());
                prop_assert_eq!(found, table.map(|time| time.filter(|&time| time < 5)));
                prop_assert_eq!(agenda.first(), table.into_iter().flatten().min());
            }
        }
    }
}
