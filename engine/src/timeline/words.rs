//! A timeline between steps, but for its countdowns, as a list of words to store and compare.

use ffdevs_intervals::zone::{Bound, Point, Variable};

use super::Timeline;

impl Timeline {
    /// Two timelines have the same future if these words and their countdowns are equal.
    pub(crate) fn write(&self, words: &mut Vec<i64>) {
        let pair = |high: u32, low: u32| i64::from(high) << 32 | i64::from(low);
        words.clear();
        words.extend([
            self.now.offset,
            pair(self.now.variable.0, (self.zone.size() as u32) << 1 | u32::from(self.begun)),
        ]);
        words.extend(self.zone.cells().iter().map(|bound| bound.word()));
        for (number, lane) in self.lanes.iter().enumerate() {
            if number > 0 {
                words.extend([lane.anchor.offset, lane.anchor.variable.0.into()]);
            }
            words.push(pair(lane.reach, lane.skipped.len() as u32));
            words.extend(lane.skipped.iter().map(|&place| i64::from(place)));
        }
    }

    /// The inverse of [`write`](Self::write).
    pub(crate) fn read(&mut self, mut words: &[i64]) {
        let halves = |word: i64| ((word >> 32) as u32, word as u32);
        let mut take =
            |count: usize| words.split_off(..count).expect("the words were written by `write`");
        let (offset, (variable, size_and_begun)) = (take(1)[0], halves(take(1)[0]));
        let size = size_and_begun as usize >> 1;
        self.now = Point { variable: Variable(variable), offset };
        self.begun = size_and_begun & 1 == 1;
        self.zone.load(size, take(size * size).iter().map(|&word| Bound::from_word(word)));
        for (number, lane) in self.lanes.iter_mut().enumerate() {
            if number > 0 {
                lane.anchor = Point { offset: take(1)[0], variable: Variable(take(1)[0] as u32) };
            }
            let (reach, skipped) = halves(take(1)[0]);
            lane.reach = reach;
            lane.skipped.clear();
            lane.skipped.extend(take(skipped as usize).iter().map(|&place| place as u32));
        }
    }
}
