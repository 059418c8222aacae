//! The time domain of a graph: what its nodes remember of the times before them.

use ffdevs_intervals::internal::Polyhedron;

/// How uncertain times are held from one step to the next. The step itself is the same in each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Domain {
    /// With all that ties them together: as a zone or, where that cannot say it, a polyhedron.
    #[default]
    Exact,
    /// As one interval each.
    Intervals,
}

impl Domain {
    /// Makes a node's times of those that its step has kept.
    pub fn carry(self, kept: &mut Polyhedron) {
        if self == Self::Intervals {
            kept.forget_differences();
        }
    }

    /// Whether some run follows each path. If not, an answer is an *enclosure*: it has all that can
    /// happen, and may have more.
    pub fn paths_are_runs(self) -> bool {
        self == Self::Exact
    }
}
