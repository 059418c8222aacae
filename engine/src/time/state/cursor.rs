//! Which of one clock's rows are still to come.

use ffdevs_intervals::internal::Point;

/// A position in one clock's list of rows, which is in order of earliest time.
///
/// Rows can be taken out of that order. After rows 0, 1 and 3, `reach` is 4 and `skipped` is `[2]`.
/// Only rows whose windows overlap can pass each other, so few are skipped.
#[derive(Clone, Debug, Default)]
pub(super) struct RowCursor {
    /// The clock's offset.
    pub(super) anchor: Point,
    /// One past the last place that was taken.
    pub(super) reach: u32,
    /// The places below `reach` that have not been taken, in order.
    pub(super) skipped: Vec<u32>,
}

impl RowCursor {
    #[inline]
    pub(super) fn taken(&self) -> usize {
        self.reach as usize - self.skipped.len()
    }

    /// The places still to come, in order, in a list of this length.
    pub(super) fn pending(&self, length: usize) -> impl Iterator<Item = u32> + '_ {
        self.skipped.iter().copied().chain(self.reach..length as u32)
    }

    pub(super) fn take(&mut self, place: u32) {
        if place < self.reach {
            let at = self.skipped.partition_point(|&skipped| skipped < place);
            debug_assert_eq!(self.skipped[at], place);
            self.skipped.remove(at);
        } else {
            self.skipped.extend(self.reach..place);
            self.reach = place + 1;
        }
    }
}
