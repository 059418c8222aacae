//! Whether one node's times include another's, or the two together are a zone. Both are exact.

use ffdevs_intervals::zone::{Bound, Point, Variable, Weight, Zone};

use crate::image::{Image, Sketch};
use crate::normal::Renamer;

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

/// Compares images that have the same facts.
///
/// Their variables differ, so both are first put on common ones: one for each class of points
/// that are a fixed distance apart in both.
#[derive(Default)]
pub(super) struct Cover {
    /// Each common variable after the origin, in terms of the first image and of the second.
    frames: [Vec<Point>; 2],
    /// The images' points, on the common variables.
    points: Vec<Point>,
    zones: [Zone; 2],
    hull: Zone,
    /// The cells in which each zone is tighter than the other, with the bounds negated.
    outside: [Vec<(Variable, Variable, Bound)>; 2],
    renaming: Vec<Option<Point>>,
    kept: Vec<Point>,
    sketch: Sketch,
}

impl Cover {
    pub(super) fn relate(&mut self, images: [&Image; 2]) -> Relation {
        if !self.find_frames(images) {
            return Relation::Apart;
        }
        for (side, image) in images.into_iter().enumerate() {
            image.load_zone(&mut self.hull);
            self.hull.project(&self.frames[side], &mut self.zones[side]);
            self.outside[side].clear();
        }
        let [first, second] = &self.zones;
        for (left, right) in
            first.variables().flat_map(|left| first.variables().map(move |right| (left, right)))
        {
            let (ours, theirs) = (first.bound(left, right), second.bound(left, right));
            if ours != theirs {
                self.outside[usize::from(theirs < ours)].push((
                    left,
                    right,
                    ours.min(theirs).negated(),
                ));
            }
        }
        match &self.outside {
            [tighter, _] if tighter.is_empty() => Relation::Includes,
            [_, tighter] if tighter.is_empty() => Relation::Included,
            [outside_first, outside_second] => {
                // The hull is the union unless it has a point that breaks a bound of each.
                let hull = |left, right| first.bound(left, right).max(second.bound(left, right));
                let has_gap = outside_first.iter().any(|&(i, j, one)| {
                    outside_second.iter().any(|&(k, l, other)| {
                        one.plus(hull(i, l)).plus(other.plus(hull(k, j))) >= Bound::ZERO
                    })
                });
                if has_gap { Relation::Apart } else { Relation::Joinable }
            }
        }
    }

    /// Returns `false` where some point's two ranges do not even touch.
    fn find_frames(&mut self, images: [&Image; 2]) -> bool {
        let [ours, theirs] = &mut self.frames;
        ours.clear();
        theirs.clear();
        self.points.clear();
        images[0].points().zip(images[1].points()).all(|(one, other)| {
            // The common variable is the point less its earliest time in the first image.
            let gap = other.offset.saturating_sub(one.offset);
            let class = (Point { offset: 0, ..one }, Point { offset: gap, ..other });
            let variable = if class == (Point::exact(0), Point::exact(0)) {
                0
            } else if let Some(place) =
                ours.iter().copied().zip(theirs.iter().copied()).position(|known| known == class)
            {
                place + 1
            } else {
                let width = |image: &Image, point: Point| {
                    image.bound(point.variable, Variable::ORIGIN).nanos()
                };
                if gap > width(images[0], one) || gap < -width(images[1], other) {
                    return false;
                }
                ours.push(class.0);
                theirs.push(class.1);
                ours.len()
            };
            self.points.push(Point { variable: Variable(variable as u32), offset: one.offset });
            true
        })
    }

    /// The union of the images that were last found to be joinable, of which `like` is one.
    pub(super) fn union(&mut self, like: &Image) -> Image {
        let [first, second] = &mut self.zones;
        self.hull.load(
            first.size(),
            first.cells().iter().zip(second.cells()).map(|(ours, theirs)| *ours.max(theirs)),
        );
        let sketch = &mut self.sketch;
        sketch.words.clear();
        sketch.words.extend_from_slice(like.facts());
        sketch.shape = like.shape;
        let mut renamer = Renamer::new(&self.hull, &mut self.renaming, &mut self.kept);
        for point in &mut self.points {
            renamer.rename(point);
            sketch.push_point(*point);
        }
        self.hull.project(&self.kept, first);
        sketch.end_points(first);
        Image { exact: like.exact.clone(), ..sketch.to_stored() }
    }

    /// The last union's variables, in terms of one of its two images.
    pub(super) fn kept(&self, side: usize) -> Vec<Point> {
        self.kept
            .iter()
            .map(|point| self.frames[side][point.variable.index() - 1].later(point.offset))
            .collect()
    }
}
