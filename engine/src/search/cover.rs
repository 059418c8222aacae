//! Whether one node's times include another's, or the two together are a zone. Both are exact.

use ffdevs_intervals::internal::{Bound, Point, Variable, Weight, Zone};

use crate::time::{EncodedState, Renamer, StateEncoder};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Apart,
    /// The first has all the times of the second.
    Includes,
    /// The second has all the times of the first.
    Included,
    /// Neither, but [`Cover::union`] has the times of both and no others.
    Joinable,
}

/// Compares encoded states that have the same facts.
///
/// Their variables differ, so both are first put on common ones: one for each class of points
/// that are a fixed distance apart in both.
#[derive(Default)]
pub(super) struct Cover {
    /// Each common variable, from the origin on, in terms of the first encoded state and of the second.
    frames: [Vec<Point>; 2],
    /// The encoded states' points, on the common variables.
    points: Vec<Point>,
    zone: Zone,
    hull: Zone,
    /// The cells in which each zone is tighter than the other, with the bounds negated.
    outside: [Vec<(usize, usize, Bound)>; 2],
    renaming: Vec<Option<Point>>,
    kept: Vec<Point>,
    encoder: StateEncoder,
}

impl Cover {
    pub(super) fn relate(&mut self, encodings: [&EncodedState; 2]) -> Relation {
        if !self.find_frames(encodings) {
            return Relation::Apart;
        }
        // Most pairs are apart, which shows after a few cells. So cells are worked out one by one.
        let (frames, outside) = (&self.frames, &mut self.outside);
        let cells =
            |left, right| [0, 1].map(|side| cell(encodings[side], &frames[side], left, right));
        let hull = |left, right| cells(left, right).into_iter().max().expect("there are two");
        outside.iter_mut().for_each(Vec::clear);
        for (i, j) in (1..frames[0].len())
            .flat_map(|one| (0..one).flat_map(move |other| [(one, other), (other, one)]))
        {
            let [first, second] = cells(i, j);
            if first == second {
                continue;
            }
            // The hull is the union unless it has a point that breaks a bound of each.
            let (side, broken) = (usize::from(second < first), first.min(second).negated());
            if outside[1 - side].iter().any(|&(k, l, other)| {
                broken.plus(hull(i, l)).plus(other.plus(hull(k, j))) >= Bound::ZERO
            }) {
                return Relation::Apart;
            }
            outside[side].push((i, j, broken));
        }
        match outside {
            [tighter, _] if tighter.is_empty() => Relation::Includes,
            [_, tighter] if tighter.is_empty() => Relation::Included,
            _ => Relation::Joinable,
        }
    }

    /// Returns `false` where some point's two ranges do not even touch.
    fn find_frames(&mut self, encodings: [&EncodedState; 2]) -> bool {
        let [ours, theirs] = &mut self.frames;
        ours.clear();
        theirs.clear();
        ours.push(Point::exact(0));
        theirs.push(Point::exact(0));
        self.points.clear();
        encodings[0].points().zip(encodings[1].points()).all(|(one, other)| {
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
                if gap > width(encodings[0], one) || gap < -width(encodings[1], other) {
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

    /// The union of the encoded states that were last found to be joinable.
    pub(super) fn union(&mut self, encodings: [&EncodedState; 2]) -> EncodedState {
        let (like, frames, size) = (encodings[0], &self.frames, self.frames[0].len());
        let hull = |left, right| {
            cell(encodings[0], &frames[0], left, right).max(cell(
                encodings[1],
                &frames[1],
                left,
                right,
            ))
        };
        self.hull
            .load(size, (0..size).flat_map(|left| (0..size).map(move |right| hull(left, right))));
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
        EncodedState {
            exact: like.exact.clone(),
            values: like.values.clone(),
            ..encoder.to_stored()
        }
    }

    /// The last union's variables, in terms of one of its two encoded states.
    pub(super) fn kept(&self, side: usize) -> Vec<Point> {
        self.kept
            .iter()
            .map(|point| self.frames[side][point.variable.index()].later(point.offset))
            .collect()
    }
}

/// An encoded state's bound on one common variable less another.
#[inline]
fn cell(encoded: &EncodedState, frame: &[Point], left: usize, right: usize) -> Bound {
    let (left, right) = (frame[left], frame[right]);
    encoded.bound(left.variable, right.variable).shifted(left.offset - right.offset)
}
