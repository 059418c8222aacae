//! The order in which a search meets the unknowns of a scenario with drift or `after`.

use ffdevs_intervals::internal::{Bound, Weight};
use ffdevs_trees::internal::{Neighbour, RowId, Ties, Unknown};
use smallvec::SmallVec;

/// The unknowns of a scenario's [`Ties`], as the step needs them.
pub(crate) struct TiedOrder(pub(crate) Vec<Entry>);

pub(crate) struct Entry {
    pub(crate) row: Option<RowId>,
    pub(crate) neighbours: SmallVec<[Neighbour; 2]>,
    /// Its least and greatest values.
    pub(crate) range: (i64, i64),
    /// The earliest that any row from here on can be.
    pub(crate) soonest: i64,
    /// The last unknown that is bounded against it.
    pub(crate) last_use: u32,
}

impl TiedOrder {
    pub(crate) fn new(ties: &Ties, neighbours: Vec<SmallVec<[Neighbour; 2]>>) -> Self {
        let mut entries: Vec<Entry> = Vec::with_capacity(neighbours.len());
        for ((place, unknown), neighbours) in (0..).zip(&ties.unknowns).zip(neighbours) {
            let reach = |bound: Bound, from: i64| {
                (bound != Bound::NONE).then(|| bound.nanos().saturating_add(from))
            };
            let range_of = |next: &Neighbour| entries[next.other as usize].range;
            let least = neighbours
                .iter()
                .filter_map(|next| reach(next.below, range_of(next).0.saturating_neg()))
                .min();
            let most =
                neighbours.iter().filter_map(|next| reach(next.above, range_of(next).1)).min();
            neighbours.iter().for_each(|next| entries[next.other as usize].last_use = place);
            let row = if let Unknown::Time { row, .. } = *unknown { Some(row) } else { None };
            let range = (least.unwrap_or(0).saturating_neg(), most.unwrap_or(0));
            entries.push(Entry { row, neighbours, range, soonest: i64::MAX, last_use: 0 });
        }
        entries.iter_mut().rfold(i64::MAX, |soonest, entry| {
            entry.soonest = if entry.row.is_some() { soonest.min(entry.range.0) } else { soonest };
            entry.soonest
        });
        Self(entries)
    }

    /// The least and greatest time of each row.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = (RowId, (i64, i64))> + Clone + '_ {
        self.0.iter().filter_map(|entry| Some((entry.row?, entry.range)))
    }
}
