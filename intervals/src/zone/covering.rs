//! Whether several zones together cover another.

use super::Zone;

impl Zone {
    /// Whether each of its valuations is in one of `zones`, which have the same variables.
    ///
    /// The first zone is cut out, and each piece that is left must be covered by the others. The
    /// answer is also `false` if that takes more than `most_pieces`.
    pub fn is_covered_by(&self, zones: &[Self], mut most_pieces: usize) -> bool {
        is_covered(self.clone(), zones, &mut most_pieces)
    }
}

fn is_covered(mut rest: Zone, zones: &[Zone], pieces: &mut usize) -> bool {
    if zones.iter().any(|zone| zone.includes(&rest)) {
        return true;
    }
    let may_meet = |zone: &Zone| zone.constraints().all(|constraint| rest.allows(constraint));
    let Some(place) = zones.iter().position(may_meet) else { return false };
    for constraint in zones[place].constraints() {
        if rest.implies(constraint) {
            continue;
        }
        let Some(left) = pieces.checked_sub(1) else { return false };
        *pieces = left;
        let mut outside = rest.clone();
        if outside.constrain(constraint.negated())
            && !is_covered(outside, &zones[place + 1..], pieces)
        {
            return false;
        }
        if !rest.constrain(constraint) {
            break;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::zone::{Bound, Constraint, Variable, Zone};

    /// Bounds are multiples of this, so that whole numbers lie in each piece of two variables.
    const GRID: i64 = 3;

    fn random(rng: &mut Rng, cuts: usize) -> Zone {
        let mut zone = Zone::default();
        for variable in [zone.add_variable(), zone.add_variable()] {
            for (left, right) in [(variable, Variable::ORIGIN), (Variable::ORIGIN, variable)] {
                assert!(zone.constrain(Constraint {
                    left,
                    right,
                    bound: Bound::new(2 * GRID, false)
                }));
            }
        }
        for _ in 0..cuts {
            let [left, right] = [(); 2].map(|()| Variable(rng.u32(..3)));
            let bound = Bound::new(GRID * rng.i64(-1..=1), rng.bool());
            _ = zone.constrain(Constraint { left, right, bound });
        }
        zone
    }

    fn has(zone: &Zone, values: [i64; 3]) -> bool {
        let gap = |it: &Constraint| values[it.left.index()] - values[it.right.index()];
        zone.constraints().all(|it| Bound::new(gap(&it), false) <= it.bound)
    }

    #[test]
    fn zones_cover_another_just_where_they_have_each_of_its_points() {
        let (rng, mut together) = (&mut Rng::with_seed(0), 0);
        for _ in 0..3_000 {
            let (whole, zones) = (random(rng, 2), [(); 5].map(|()| random(rng, 4)));
            let side = -2 * GRID..=2 * GRID;
            let points = side.clone().flat_map(|x| side.clone().map(move |y| [0, x, y]));
            let expected = points
                .filter(|&point| has(&whole, point))
                .all(|point| zones.iter().any(|zone| has(zone, point)));
            assert_eq!(whole.is_covered_by(&zones, usize::MAX), expected, "{whole:?} {zones:?}");
            assert!(expected || !whole.is_covered_by(&zones, 2));
            together += usize::from(expected && !zones.iter().any(|zone| zone.includes(&whole)));
        }
        assert!(together > 100, "{together}");
    }
}
