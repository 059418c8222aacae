//! The keys of a log that is followed: which need a round, and which can be forgotten.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use ffdevs_engine::Model;
use ffdevs_engine::internal::{Announcement, Stream, StreamPlan, Watermark};

/// So many keys at rest are still held. A log with fewer keys thus ends with the usual table.
const MOST_AT_REST: usize = 1_000;

/// The claims, made ready for the keys that have one set of parameters.
pub(super) struct Prepared {
    pub(super) model: Arc<Model>,
    pub(super) plans: Vec<StreamPlan>,
    /// Those parameters, in words.
    pub(super) values: Option<Arc<str>>,
}

pub(super) struct Key {
    /// Its values, with [`BETWEEN`](ffdevs_models::internal::BETWEEN) between them.
    pub(super) text: Arc<str>,
    pub(super) prepared: Arc<Prepared>,
    /// For each claim: its stream, and its violations if the answer is to list them.
    pub(super) streams: Vec<(Stream, Vec<Announcement>)>,
    place: Place,
}

/// Where a key is filed.
#[derive(Clone, Copy)]
enum Place {
    /// Only a row can change anything.
    Idle,
    /// It is to be looked at again at this watermark.
    Due(Watermark),
    /// It came to rest with this number.
    AtRest(u64),
}

impl Key {
    pub(super) fn new(
        text: &str,
        prepared: Arc<Prepared>,
        streams: Vec<(Stream, Vec<Announcement>)>,
    ) -> Self {
        Self { text: text.into(), prepared, streams, place: Place::Idle }
    }

    fn each(&self) -> impl Iterator<Item = (&Stream, &StreamPlan)> {
        self.streams.iter().map(|(stream, _)| stream).zip(&self.prepared.plans)
    }

    fn wake(&self) -> Option<Watermark> {
        self.each().filter_map(|(stream, plan)| stream.wake(plan)).min()
    }

    fn rest(&self) -> Option<Watermark> {
        self.each()
            .try_fold(Watermark::LEAST, |rest, (stream, plan)| Some(rest.max(stream.rest(plan)?)))
    }
}

/// Each key is known by its slot.
#[derive(Default)]
pub(super) struct Keys {
    slots: Vec<Option<Key>>,
    free: Vec<usize>,
    by_text: HashMap<Arc<str>, usize>,
    due: BTreeSet<(Watermark, usize)>,
    at_rest: BTreeMap<u64, usize>,
    rests: u64,
}

impl Keys {
    pub(super) fn is_empty(&self) -> bool {
        self.by_text.is_empty()
    }

    pub(super) fn find(&self, text: &str) -> Option<usize> {
        self.by_text.get(text).copied()
    }

    pub(super) fn add(&mut self, key: Key) -> usize {
        let slot = self.free.pop().unwrap_or(self.slots.len());
        self.slots.resize_with(self.slots.len().max(slot + 1), || None);
        self.by_text.insert(key.text.clone(), slot);
        self.slots[slot] = Some(key);
        slot
    }

    pub(super) fn get(&mut self, slot: usize) -> &mut Key {
        self.slots[slot].as_mut().expect("the slot has a key")
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Key> {
        self.slots.iter().flatten()
    }

    fn unfile(&mut self, slot: usize) {
        match std::mem::replace(&mut self.get(slot).place, Place::Idle) {
            Place::Idle => {}
            Place::Due(due) => drop(self.due.remove(&(due, slot))),
            Place::AtRest(number) => drop(self.at_rest.remove(&number)),
        }
    }

    /// Files a key that has changed. With a `watermark`, it can be at rest.
    pub(super) fn file(&mut self, slot: usize, watermark: Option<Watermark>) {
        self.unfile(slot);
        let key = self.get(slot);
        let (wake, rest) = (key.wake(), watermark.and_then(|_| key.rest()));
        self.get(slot).place = if rest.is_some() && rest <= watermark {
            self.rests += 1;
            self.at_rest.insert(self.rests, slot);
            Place::AtRest(self.rests)
        } else if let Some(due) = wake.into_iter().chain(rest).min() {
            self.due.insert((due, slot));
            Place::Due(due)
        } else {
            Place::Idle
        };
    }

    /// The least watermark at which some key is due.
    pub(super) fn next_due(&self) -> Option<Watermark> {
        self.due.first().map(|(due, _)| *due)
    }

    /// The keys that are due at this watermark, the earliest first.
    pub(super) fn due_at(&self, watermark: Watermark) -> Vec<usize> {
        self.due.range(..=(watermark, usize::MAX)).map(|(_, slot)| *slot).collect()
    }

    pub(super) fn remove(&mut self, slot: usize) -> Key {
        self.unfile(slot);
        self.free.push(slot);
        let key = self.slots[slot].take().expect("the slot has a key");
        self.by_text.remove(&key.text);
        key
    }

    /// Takes out the key that has been at rest longest, if too many are.
    pub(super) fn forget_one(&mut self) -> Option<Key> {
        let (_, &slot) =
            self.at_rest.first_key_value().filter(|_| self.at_rest.len() > MOST_AT_REST)?;
        Some(self.remove(slot))
    }

    pub(super) fn into_keys(self) -> impl Iterator<Item = Key> {
        self.slots.into_iter().flatten()
    }
}
