//! The edges' records, packed into a few long vectors.

use ffdevs_intervals::internal::{Constraint, Point, Variable};

use crate::base::{RowId, Timing};

/// Places in the graph's tables of values that repeat.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Links {
    pub(crate) effect: u32,
    pub(crate) notes: u32,
    /// One more than the ending's place, or 0 for an edge that is a step.
    pub(crate) ending: u32,
}

/// An edge's rows start where those of the edge before it end.
#[derive(Clone, Copy, Debug)]
struct Head {
    links: Links,
    rows_end: u32,
    /// The place of its [`Change`].
    change: u32,
    /// Its time, as a [`Point`] with no padding.
    variable: Variable,
    offset: i64,
}

/// What an edge does to the zone. Its slices start where those of the one before it end.
#[derive(Clone, Copy, Debug, Default)]
struct Change {
    fresh: u32,
    constraints_end: u32,
    kept_end: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Edges {
    heads: Vec<Head>,
    rows: Vec<RowId>,
    changes: Vec<Change>,
    constraints: Vec<Constraint>,
    kept: Vec<Point>,
}

impl Edges {
    /// Neighbouring edges often make the same change, so it is looked for among the last few.
    const RECENT: usize = 4;

    pub(crate) fn len(&self) -> usize {
        self.heads.len()
    }

    pub(crate) fn clear(&mut self) {
        self.heads.clear();
        self.rows.clear();
        self.changes.clear();
        self.constraints.clear();
        self.kept.clear();
    }

    /// Whether the 32-bit places are close to running out.
    pub(crate) fn is_full(&self) -> bool {
        let lengths = [self.heads.len(), self.rows.len(), self.constraints.len(), self.kept.len()];
        lengths.into_iter().any(|length| length > i32::MAX as usize)
    }

    pub(crate) fn push(&mut self, links: Links, rows: &[RowId], timing: Timing<'_>) {
        let (Point { variable, offset }, change) = (timing.time, self.place_change(timing));
        self.rows.extend_from_slice(rows);
        let rows_end = self.rows.len() as u32;
        self.heads.push(Head { links, rows_end, change, variable, offset });
    }

    /// Copies an edge of `other`. `places` has the places here of its changes, as far as they are known.
    pub(crate) fn copy(&mut self, links: Links, other: &Self, edge: usize, places: &mut Vec<u32>) {
        let head = other.heads[edge];
        places.resize(other.changes.len(), u32::MAX);
        let change = &mut places[head.change as usize];
        if *change == u32::MAX {
            *change = self.place_change(other.timing(edge));
        }
        self.rows.extend_from_slice(other.rows(edge));
        self.heads.push(Head { links, rows_end: self.rows.len() as u32, change: *change, ..head });
    }

    fn place_change(&mut self, Timing { fresh, constraints, kept, .. }: Timing<'_>) -> u32 {
        let count = self.changes.len();
        let mut recent = (count.saturating_sub(Self::RECENT)..count).rev();
        if let Some(place) = recent.find(|&place| self.change(place) == (fresh, constraints, kept))
        {
            return place as u32;
        }
        self.constraints.extend_from_slice(constraints);
        self.kept.extend_from_slice(kept);
        let (constraints_end, kept_end) = (self.constraints.len() as u32, self.kept.len() as u32);
        self.changes.push(Change { fresh, constraints_end, kept_end });
        count as u32
    }

    #[inline]
    fn change(&self, place: usize) -> (u32, &[Constraint], &[Point]) {
        let before = place.checked_sub(1).map_or_else(Change::default, |it| self.changes[it]);
        let Change { fresh, constraints_end, kept_end } = self.changes[place];
        (
            fresh,
            &self.constraints[before.constraints_end as usize..constraints_end as usize],
            &self.kept[before.kept_end as usize..kept_end as usize],
        )
    }

    pub(crate) fn links(&self, edge: usize) -> Links {
        self.heads[edge].links
    }

    pub(crate) fn links_mut(&mut self, edge: usize) -> &mut Links {
        &mut self.heads[edge].links
    }

    pub(crate) fn rows(&self, edge: usize) -> &[RowId] {
        let start = edge.checked_sub(1).map_or(0, |before| self.heads[before].rows_end);
        &self.rows[start as usize..self.heads[edge].rows_end as usize]
    }

    pub(crate) fn timing(&self, edge: usize) -> Timing<'_> {
        let Head { change, variable, offset, .. } = self.heads[edge];
        let (fresh, constraints, kept) = self.change(change as usize);
        Timing { fresh, constraints, time: Point { variable, offset }, kept }
    }
}
