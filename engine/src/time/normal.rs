//! The normal form of some points and their zone. Two nodes that allow the same times then have
//! equal words, however each was reached.
//!
//! Variables that no point uses are forgotten. No two of the rest are a fixed distance apart, each
//! has 0 as its infimum, and they are numbered by first use. A point's constant is then the
//! earliest that it can be. For example, `x + 2` with `x` in [3, 5] becomes `v1 + 5` with `v1` in
//! [0, 2].

use ffdevs_intervals::internal::{Point, Variable, Zone};

/// Gives each old variable its place among the new ones, on first use.
pub(crate) struct Renamer<'a> {
    zone: &'a Zone,
    /// Each old variable that has been met, as a new variable and a constant.
    renaming: &'a mut [Option<Point>],
    /// Each new variable, as an old variable and a constant. The new zone is the projection on these.
    kept: &'a mut Vec<Point>,
}

impl<'a> Renamer<'a> {
    pub(crate) fn new(
        zone: &'a Zone,
        scratch: &'a mut Vec<Option<Point>>,
        kept: &'a mut Vec<Point>,
    ) -> Self {
        scratch.clear();
        scratch.resize(zone.size(), None);
        scratch[0] = Some(Point::exact(0));
        kept.clear();
        Self { zone, renaming: scratch, kept }
    }

    #[inline]
    pub(crate) fn rename(&mut self, point: &mut Point) {
        let old = point.variable;
        let new = self.renaming[old.index()].unwrap_or_else(|| self.place(old));
        *point = new.later(point.offset);
    }

    fn place(&mut self, old: Variable) -> Point {
        let mut placed = self.zone.variables().zip(&*self.renaming);
        let tied = placed
            .find_map(|(other, new)| Some((*new)?.later(self.zone.fixed_difference(old, other)?)));
        let new = tied.unwrap_or_else(|| {
            let earliest = self.zone.earliest(Point { variable: old, offset: 0 });
            self.kept.push(Point { variable: old, offset: -earliest });
            Point { variable: Variable(self.kept.len() as u32), offset: earliest }
        });
        self.renaming[old.index()] = Some(new);
        new
    }
}
