//! Compares the zones of two nodes, and joins them where their union is a zone. Both are exact.

use ffdevs_intervals::internal::{
    Bound, Point, Polyhedron, Relation, Variable, Weight, Zone, ZoneComparer,
};

use crate::time::{EncodedState, Renamer, StateEncoder};

/// Compares two encoded states that have the same facts.
///
/// Their variables differ: two timers may be a fixed 3 s apart in one state, and so share a
/// variable, but be independent in the other. So both are first put on common variables, one for
/// each class of points that are the same fixed distance apart in both.
#[derive(Default)]
pub(super) struct Cover {
    /// Each common variable, from the origin on, as a point of the first state and of the second.
    frames: [Vec<Point>; 2],
    /// The states' points, on the common variables.
    points: Vec<Point>,
    comparer: ZoneComparer,
    zone: Zone,
    hull: Zone,
    renaming: Vec<Option<Point>>,
    kept: Vec<Point>,
    encoder: StateEncoder,
}

impl Cover {
    pub(super) fn relate(&mut self, states: [&EncodedState; 2]) -> Relation {
        if !self.find_frames(states) {
            return Relation::Apart;
        }
        let cells = |left, right| cells(states, &self.frames, left, right);
        match self.comparer.relate(self.frames[0].len(), cells) {
            Relation::Apart => Relation::Apart,
            relation if states.iter().all(|state| state.is_zone()) => relation,
            _ => self.relate_polyhedra(states),
        }
    }

    /// Whether one includes the other, where at least one has sums. Such states are never joined.
    #[cold]
    fn relate_polyhedra(&self, states: [&EncodedState; 2]) -> Relation {
        let [first, second] = [0, 1].map(|side| {
            let (mut own, mut common) = <(Polyhedron, Polyhedron)>::default();
            states[side].load_times(&mut own);
            own.project(&self.frames[side][1..], &mut common);
            common
        });
        match first.includes(&second) {
            true => Relation::Includes,
            false if second.includes(&first) => Relation::Included,
            false => Relation::Apart,
        }
    }

    /// Finds the common variables. Returns `false` if some point's two ranges do not even touch.
    fn find_frames(&mut self, states: [&EncodedState; 2]) -> bool {
        let [ours, theirs] = &mut self.frames;
        ours.clear();
        theirs.clear();
        ours.push(Point::exact(0));
        theirs.push(Point::exact(0));
        self.points.clear();
        states[0].points().zip(states[1].points()).all(|(one, other)| {
            // The common variable is the point less its earliest time in the first encoded state.
            let gap = other.offset.saturating_sub(one.offset);
            let class = (Point { offset: 0, ..one }, Point { offset: gap, ..other });
            let known =
                ours.iter().copied().zip(theirs.iter().copied()).position(|known| known == class);
            let variable = if let Some(place) = known {
                place
            } else {
                let width = |encoded: &EncodedState, point: Point| {
                    encoded.bound(point.variable, Variable::ORIGIN).nanos()
                };
                if gap > width(states[0], one) || gap < -width(states[1], other) {
                    return false;
                }
                ours.push(class.0);
                theirs.push(class.1);
                ours.len() - 1
            };
            self.points.push(Point { variable: Variable(variable as u32), offset: one.offset });
            true
        })
    }

    /// The union of the two states that [`relate`](Self::relate) has just found to be joinable.
    pub(super) fn union(&mut self, states: [&EncodedState; 2]) -> EncodedState {
        let (like, size) = (states[0], self.frames[0].len());
        let hull = |left, right| {
            let [first, second] = cells(states, &self.frames, left, right);
            first.max(second)
        };
        let hull = (0..size).flat_map(|left| (0..size).map(move |right| hull(left, right)));
        self.hull.load(size, hull);
        let encoder = &mut self.encoder;
        encoder.words.clear();
        encoder.words.extend_from_slice(like.facts());
        encoder.shape = like.shape;
        let mut renamer = Renamer::new(&self.hull, &mut self.renaming, &mut self.kept);
        for point in &mut self.points {
            renamer.rename(point);
            encoder.push_point(*point);
        }
        self.hull.project(&self.kept, &mut self.zone);
        encoder.end_points(&self.zone);
        let (exact, values) = (like.exact.clone(), like.values.clone());
        EncodedState { exact, values, ..encoder.to_stored() }
    }

    /// Each variable of the last union, as a point of its first state (`side` 0) or its second.
    pub(super) fn kept(&self, side: usize) -> Vec<Point> {
        self.kept
            .iter()
            .map(|point| self.frames[side][point.variable.index()].later(point.offset))
            .collect()
    }
}

/// Each state's bound on one common variable less another.
#[inline]
fn cells(states: [&EncodedState; 2], frames: &[Vec<Point>; 2], i: usize, j: usize) -> [Bound; 2] {
    [0, 1].map(|side| {
        let (left, right) = (frames[side][i], frames[side][j]);
        states[side].bound(left.variable, right.variable).shifted(left.offset - right.offset)
    })
}
