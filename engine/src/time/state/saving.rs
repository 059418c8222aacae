//! Saves a time state between two steps as an [`EncodedState`], and loads it again.

use ffdevs_intervals::internal::Point;
use smallvec::SmallVec;

use super::TimeState;
use super::cursor::RowCursor;
use super::serial::Bag;
use super::tied::Live;
use super::undated::Undated;
use crate::time::encoded::{EncodedState, Progress, StateEncoder};

/// Two small numbers in one word.
pub(super) fn pair(high: u32, low: u32) -> i64 {
    i64::from(high) << 32 | i64::from(low)
}

pub(super) fn halves(word: i64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

impl TimeState {
    pub(crate) fn save(&mut self, encoder: &mut StateEncoder) {
        let facts = &mut encoder.words;
        let has_slots = !self.slots.is_empty();
        facts.clear();
        // Room for a small state, which spares growing the list in several steps.
        facts.reserve(32);
        let flags = u32::from(self.date_readings > 0) << 2
            | u32::from(has_slots) << 1
            | u32::from(self.begun);
        let flags = u32::from(self.is_past_horizon) << 3 | flags;
        facts.push(pair(self.marks.len() as u32, (self.memory.len() as u32) << 4 | flags));
        if self.date_readings > 0 {
            facts.push(self.date_readings);
        }
        facts.extend_from_slice(&self.memory);
        for cursor in &self.cursors {
            facts.push(pair(cursor.reach, cursor.skipped.len() as u32));
            facts.extend(cursor.skipped.iter().map(|&place| i64::from(place)));
        }
        if !self.serial.taken.is_empty() {
            facts.push(self.serial.bag.word());
            facts.extend(self.serial.taken.iter().copied().map(i64::from));
        }
        self.undated.iter().for_each(|undated| facts.extend(undated.words()));
        facts.push(pair(self.tied.introduced, self.tied.live.len() as u32));
        facts.extend(self.tied.live.iter().map(|live| pair(live.unknown, live.is_taken.into())));
        if has_slots {
            self.save_slots(facts);
        }
        self.timers.save_facts(encoder);
        encoder.end_facts();

        encoder.push_point(self.now);
        self.cursors[1..].iter().for_each(|cursor| encoder.push_point(cursor.anchor));
        self.tied.live.iter().for_each(|live| encoder.push_point(live.value));
        self.marks.iter().for_each(|&mark| encoder.push_point(mark));
        self.timers.save_points(encoder);
        if has_slots {
            self.slots.points().iter().for_each(|&point| encoder.push_point(point));
        }
        encoder.end_points(&self.times.zone);
        self.times.encode_sums(&mut encoder.words);
        encoder.shape.is_dated = has_slots && self.slots.is_dated();
        encoder.shape.is_past_horizon = self.is_past_horizon;
        encoder.shape.can_recur = self.undated.is_some_and(Undated::can_recur);
        encoder.shape.rows_taken = self.progress().rows as u32;
    }

    /// Writes the facts of the slots, after their number.
    #[inline(never)]
    fn save_slots(&mut self, facts: &mut Vec<i64>) {
        let mut times = SmallVec::<[Point; 8]>::new();
        self.each_time(|time| times.push(*time));
        let start = facts.len();
        facts.push(0);
        self.slots
            .save_facts(facts, |variable| times.iter().copied().find(|it| it.variable == variable));
        facts[start] = (facts.len() - start - 1) as i64;
    }

    pub(crate) fn progress(&self) -> Progress {
        let rows =
            self.cursors.iter().map(RowCursor::taken).sum::<usize>() + self.tied.taken as usize;
        Progress { time: self.now.offset, rows }
    }

    pub(crate) fn load(&mut self, encoded: &EncodedState) {
        let (mut facts, mut points) = (encoded.facts(), encoded.points());
        let mut take =
            |count: u32| facts.split_off(..count as usize).expect("`save` wrote so many");
        let (marks, memory_and_flags) = halves(take(1)[0]);
        self.begun = memory_and_flags & 1 == 1;
        self.date_readings = if memory_and_flags & 4 == 0 { 0 } else { take(1)[0] };
        self.is_past_horizon = encoded.shape.is_past_horizon;
        self.memory.clear();
        self.memory.extend_from_slice(take(memory_and_flags >> 4));
        for cursor in &mut self.cursors {
            let (reach, skipped) = halves(take(1)[0]);
            cursor.reach = reach;
            cursor.skipped.clear();
            cursor.skipped.extend(take(skipped).iter().map(|&place| place as u32));
        }

        if !self.serial.taken.is_empty() {
            self.serial.bag = Bag::from_word(take(1)[0]);
            self.serial.taken.iter_mut().for_each(|taken| *taken = take(1)[0] as u32);
        }
        self.undated = self.undated.map(|_| Undated::from_words(take(2)));
        let (introduced, live) = halves(take(1)[0]);
        let live = take(live);
        let slots = if memory_and_flags & 2 == 0 { 0 } else { take(1)[0] as usize };
        let (slots, timers) = facts.split_at(slots);

        self.now = points.next().expect("the first point is now");
        for (cursor, anchor) in self.cursors[1..].iter_mut().zip(&mut points) {
            cursor.anchor = anchor;
        }
        (self.tied.introduced, self.tied.taken) =
            (introduced, if introduced > 0 { encoded.shape.rows_taken } else { 0 });
        self.tied.live.clear();
        self.tied.live.extend(live.iter().zip(&mut points).map(|(&word, value)| {
            let (unknown, is_taken) = halves(word);
            Live { unknown, is_taken: is_taken == 1, value }
        }));
        self.marks.clear();
        self.marks.extend(points.by_ref().take(marks as usize));
        self.timers.load(timers, points.by_ref(), encoded.exact.as_ref());
        self.slots.clear();
        if !slots.is_empty() {
            self.slots.load(slots, &mut points);
        }
        encoded.load_times(&mut self.times);
    }
}
