//! The edges' records, packed into a few long vectors.

use ffdevs_intervals::internal::{Constraint, Inequality, Point, Variable};

use crate::base::{RowId, Timing};

/// Indices into the graph's tables of values that repeat.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Links {
    pub(crate) effect: u32,
    pub(crate) notes: u32,
    /// One more than the ending's index, or 0 for an edge that is a step.
    pub(crate) ending: u32,
}

/// The fields of an edge that have a fixed size. Its rows run from the `rows_end` of the edge
/// before it to its own.
#[derive(Clone, Copy, Debug)]
struct Header {
    links: Links,
    rows_end: u32,
    /// The index of its [`ZoneUpdate`].
    update: u32,
    /// Its time, as a [`Point`] with no padding.
    variable: Variable,
    offset: i64,
}

/// What an edge does to the zone. Its slices start where those of the one before it end.
#[derive(Clone, Copy, Debug, Default)]
struct ZoneUpdate {
    fresh: u32,
    constraints_end: u32,
    sums_end: u32,
    kept_end: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Edges {
    headers: Vec<Header>,
    rows: Vec<RowId>,
    updates: Vec<ZoneUpdate>,
    constraints: Vec<Constraint>,
    sums: Vec<Inequality>,
    kept: Vec<Point>,
}

impl Edges {
    /// Neighbouring edges often update the zone alike, so a new update is first looked for among so
    /// many of the latest.
    const RECENT: usize = 4;

    pub(crate) fn len(&self) -> usize {
        self.headers.len()
    }

    pub(crate) fn clear(&mut self) {
        self.headers.clear();
        self.rows.clear();
        self.updates.clear();
        self.constraints.clear();
        self.sums.clear();
        self.kept.clear();
    }

    /// Whether the 32-bit indices are close to running out.
    pub(crate) fn is_full(&self) -> bool {
        let lengths = [
            self.headers.len(),
            self.rows.len(),
            self.constraints.len(),
            self.sums.len(),
            self.kept.len(),
        ];
        lengths.into_iter().any(|length| length > i32::MAX as usize)
    }

    pub(crate) fn push(&mut self, links: Links, rows: &[RowId], timing: Timing<'_>) {
        let (Point { variable, offset }, update) = (timing.time, self.intern_update(timing));
        self.rows.extend_from_slice(rows);
        let rows_end = self.rows.len() as u32;
        self.headers.push(Header { links, rows_end, update, variable, offset });
    }

    /// Copies an edge of `other`. `indices` caches, for each zone update of `other`, its index in
    /// `self`.
    pub(crate) fn copy(&mut self, links: Links, other: &Self, edge: usize, indices: &mut Vec<u32>) {
        let header = other.headers[edge];
        indices.resize(other.updates.len(), u32::MAX);
        let update = &mut indices[header.update as usize];
        if *update == u32::MAX {
            *update = self.intern_update(other.timing(edge));
        }
        self.rows.extend_from_slice(other.rows(edge));
        self.headers.push(Header {
            links,
            rows_end: self.rows.len() as u32,
            update: *update,
            ..header
        });
    }

    fn intern_update(&mut self, timing: Timing<'_>) -> u32 {
        let (Timing { fresh, constraints, sums, kept, .. }, count) = (timing, self.updates.len());
        let is_alike = |&index: &usize| {
            let (before, own) = (self.before(index), self.updates[index]);
            own.fresh == fresh
                && (own.constraints_end - before.constraints_end) as usize == constraints.len()
                && self.constraints[before.constraints_end as usize..][..constraints.len()]
                    == *constraints
                && self.kept[before.kept_end as usize..own.kept_end as usize] == *kept
                && self.sums[before.sums_end as usize..own.sums_end as usize] == *sums
        };
        if let Some(index) = (count.saturating_sub(Self::RECENT)..count).rev().find(is_alike) {
            return index as u32;
        }
        self.constraints.extend_from_slice(constraints);
        if !sums.is_empty() {
            self.sums.extend_from_slice(sums);
        }
        self.kept.extend_from_slice(kept);
        let [constraints_end, sums_end, kept_end] =
            [self.constraints.len(), self.sums.len(), self.kept.len()].map(|end| end as u32);
        self.updates.push(ZoneUpdate { fresh, constraints_end, sums_end, kept_end });
        count as u32
    }

    /// The update whose slices end where those of this one start.
    #[inline]
    fn before(&self, index: usize) -> ZoneUpdate {
        index.checked_sub(1).map_or_else(ZoneUpdate::default, |it| self.updates[it])
    }

    #[inline]
    fn update(&self, index: usize, time: Point) -> Timing<'_> {
        let before = self.before(index);
        let ZoneUpdate { fresh, constraints_end, sums_end, kept_end } = self.updates[index];
        Timing {
            fresh,
            constraints: &self.constraints
                [before.constraints_end as usize..constraints_end as usize],
            sums: &self.sums[before.sums_end as usize..sums_end as usize],
            time,
            kept: &self.kept[before.kept_end as usize..kept_end as usize],
        }
    }

    pub(crate) fn links(&self, edge: usize) -> Links {
        self.headers[edge].links
    }

    pub(crate) fn links_mut(&mut self, edge: usize) -> &mut Links {
        &mut self.headers[edge].links
    }

    pub(crate) fn rows(&self, edge: usize) -> &[RowId] {
        let start = edge.checked_sub(1).map_or(0, |before| self.headers[before].rows_end);
        &self.rows[start as usize..self.headers[edge].rows_end as usize]
    }

    pub(crate) fn timing(&self, edge: usize) -> Timing<'_> {
        let Header { update, variable, offset, .. } = self.headers[edge];
        self.update(update as usize, Point { variable, offset })
    }
}
