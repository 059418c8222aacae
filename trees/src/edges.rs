//! The edges' records, packed into a few long vectors.

use ffdevs_intervals::zone::{Constraint, Point};

use crate::record::{RowId, Timing};

/// Places in the graph's tables of values that repeat.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Links {
    pub(crate) effect: u32,
    pub(crate) notes: u32,
    /// One more than the ending's place, or 0 for an edge that is a step.
    pub(crate) ending: u32,
}

/// An edge's slices start where those of the edge before it end.
#[derive(Clone, Copy, Debug, Default)]
struct Head {
    links: Links,
    fresh: u32,
    time: Point,
    rows_end: u32,
    constraints_end: u32,
    kept_end: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Edges {
    heads: Vec<Head>,
    rows: Vec<RowId>,
    constraints: Vec<Constraint>,
    kept: Vec<Point>,
}

impl Edges {
    pub(crate) fn len(&self) -> usize {
        self.heads.len()
    }

    pub(crate) fn clear(&mut self) {
        self.heads.clear();
        self.rows.clear();
        self.constraints.clear();
        self.kept.clear();
    }

    /// Whether the 32-bit places are close to running out.
    pub(crate) fn is_full(&self) -> bool {
        let lengths = [self.heads.len(), self.rows.len(), self.constraints.len(), self.kept.len()];
        lengths.into_iter().any(|length| length > i32::MAX as usize)
    }

    pub(crate) fn push(&mut self, links: Links, rows: &[RowId], timing: Timing<'_>) {
        self.rows.extend_from_slice(rows);
        self.constraints.extend_from_slice(timing.constraints);
        self.kept.extend_from_slice(timing.kept);
        self.heads.push(Head {
            links,
            fresh: timing.fresh,
            time: timing.time,
            rows_end: self.rows.len() as u32,
            constraints_end: self.constraints.len() as u32,
            kept_end: self.kept.len() as u32,
        });
    }

    pub(crate) fn links(&self, edge: usize) -> Links {
        self.heads[edge].links
    }

    pub(crate) fn links_mut(&mut self, edge: usize) -> &mut Links {
        &mut self.heads[edge].links
    }

    fn span(&self, edge: usize, end: impl Fn(&Head) -> u32) -> std::ops::Range<usize> {
        let start = edge.checked_sub(1).map_or(0, |before| end(&self.heads[before]));
        start as usize..end(&self.heads[edge]) as usize
    }

    pub(crate) fn rows(&self, edge: usize) -> &[RowId] {
        &self.rows[self.span(edge, |head| head.rows_end)]
    }

    pub(crate) fn timing(&self, edge: usize) -> Timing<'_> {
        Timing {
            fresh: self.heads[edge].fresh,
            constraints: &self.constraints[self.span(edge, |head| head.constraints_end)],
            time: self.heads[edge].time,
            kept: &self.kept[self.span(edge, |head| head.kept_end)],
        }
    }
}
