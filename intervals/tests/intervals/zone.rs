//! A zone against the list of its points on a grid.
//!
//! Three variables lie in 0..=3 ns. In quarters of a nanosecond, the grid has a point in every
//! set that bounds on their differences can describe.

use std::collections::BTreeSet;

use fastrand::Rng;
use ffdevs_intervals::internal::{Bound, Constraint, Point, Variable, Weight, Zone};
use ffdevs_intervals::{Duration, Seconds};

const QUARTERS: i64 = 4;
const LARGEST: i64 = 3;

/// The origin, then the variables, in quarters.
type Valuation = Vec<i64>;

fn meets(valuation: &Valuation, Constraint { left, right, bound }: Constraint) -> bool {
    let difference = valuation[left.index()] - valuation[right.index()];
    bound == Bound::NONE || difference + i64::from(bound.is_strict()) <= bound.nanos() * QUARTERS
}

fn value(valuation: &Valuation, point: Point) -> i64 {
    valuation[point.variable.index()] + point.offset * QUARTERS
}

fn image(valuation: &Valuation, points: &[Point]) -> Valuation {
    [0].into_iter().chain(points.iter().map(|&point| value(valuation, point))).collect()
}

fn holds(zone: &Zone, valuation: &Valuation) -> bool {
    zone.variables().all(|left| {
        zone.variables().all(|right| {
            meets(valuation, Constraint { left, right, bound: zone.bound(left, right) })
        })
    })
}

/// Each cell is the least bound that all the valuations meet. A zone is convex, so that fixes it.
#[track_caller]
fn assert_tightest(zone: &Zone, valuations: &[Valuation]) {
    assert_eq!(zone.size(), valuations[0].len());
    for (left, right) in
        zone.variables().flat_map(|left| zone.variables().map(move |right| (left, right)))
    {
        let most =
            valuations.iter().map(|all| all[left.index()] - all[right.index()]).max().unwrap();
        let tightest = Bound::new((most + QUARTERS - 1).div_euclid(QUARTERS), most % QUARTERS != 0);
        assert_eq!(zone.bound(left, right), tightest, "{left:?} - {right:?} in {zone:?}");
    }
}

fn random_point(rng: &mut Rng) -> Point {
    Point { variable: Variable(rng.u32(0..4)), offset: rng.i64(-1..=1) }
}

fn random_constraint(rng: &mut Rng) -> Constraint {
    random_point(rng).precedes(random_point(rng), rng.bool())
}

/// A zone that so many random constraints have been tried on, and its valuations.
fn random_zone(rng: &mut Rng, constraints: usize) -> (Zone, Vec<Valuation>) {
    let (mut zone, mut valuations) = (Zone::default(), vec![vec![0]]);
    for _ in 0..3 {
        let point = Point { variable: zone.add_variable(), offset: 0 };
        assert!(
            zone.constrain(Point::exact(0).by(point))
                && zone.constrain(point.by(Point::exact(LARGEST)))
        );
        let longer = |old: &Valuation| {
            (0..=LARGEST * QUARTERS).map(|new| [&old[..], &[new]].concat()).collect::<Vec<_>>()
        };
        valuations = valuations.iter().flat_map(longer).collect();
    }
    for _ in 0..constraints {
        let constraint = random_constraint(rng);
        if zone.constrain(constraint) {
            valuations.retain(|valuation| meets(valuation, constraint));
        }
    }
    (zone, valuations)
}

fn for_random_zones(mut check: impl FnMut(&mut Rng, Zone, Vec<Valuation>)) {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (zone, valuations) = random_zone(&mut rng, seed as usize % 12);
        check(&mut rng, zone, valuations);
    }
}

#[test]
fn constraining_keeps_the_valuations_that_meet_it_or_changes_nothing() {
    let mut outcomes = [0; 3];
    for_random_zones(|rng, mut zone, mut valuations| {
        for _ in 0..4 {
            let constraint = random_constraint(rng);
            let meeting =
                valuations.iter().filter(|valuation| meets(valuation, constraint)).count();
            let (some, all) = (meeting > 0, meeting == valuations.len());
            assert_eq!((zone.allows(constraint), zone.implies(constraint)), (some, all));
            assert_eq!(zone.allows(constraint.negated()), !all);
            assert_eq!(zone.constrain(constraint), some);
            valuations.retain(|valuation| !some || meets(valuation, constraint));
            assert_tightest(&zone, &valuations);
            outcomes[usize::from(some) + usize::from(all)] += 1;
        }
    });
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn a_projection_is_the_image_of_the_valuations() {
    let mut target = Zone::default();
    for_random_zones(|rng, zone, valuations| {
        let points: Vec<_> = (0..rng.usize(..5)).map(|_| random_point(rng)).collect();
        zone.project(&points, &mut target);
        assert_tightest(
            &target,
            &valuations.iter().map(|all| image(all, &points)).collect::<Vec<_>>(),
        );
    });
}

#[test]
fn constraining_a_projection_keeps_the_valuations_whose_image_fits() {
    let (mut narrowed, mut emptied) = (0, 0);
    for_random_zones(|rng, mut zone, mut valuations| {
        let points: Vec<_> = (0..rng.usize(1..4)).map(|_| random_point(rng)).collect();
        let (mut wanted, before) = (Zone::default(), valuations.len());
        random_zone(rng, 6).0.project(&points, &mut wanted);
        valuations.retain(|valuation| holds(&wanted, &image(valuation, &points)));
        assert_eq!(zone.constrain_projection(&points, &wanted), !valuations.is_empty());
        if valuations.is_empty() {
            emptied += 1;
        } else {
            assert_tightest(&zone, &valuations);
            narrowed += usize::from(valuations.len() < before);
        }
    });
    assert!(narrowed > 30 && emptied > 5, "{narrowed} narrowed, {emptied} emptied");
}

#[test]
fn truncating_forgets_the_last_variables_but_not_what_they_implied() {
    for_random_zones(|rng, mut zone, mut valuations| {
        let size = rng.usize(1..=4);
        zone.truncate(size);
        valuations.iter_mut().for_each(|valuation| valuation.truncate(size));
        assert_tightest(&zone, &valuations);
        let fresh = zone.add_variable();
        for old in zone.variables().take(size) {
            assert_eq!(
                (zone.bound(fresh, old), zone.bound(old, fresh)),
                (Bound::NONE, Bound::NONE)
            );
        }
    });
}

#[test]
fn inclusion_and_equality_are_those_of_the_sets() {
    let mut included = 0;
    for_random_zones(|rng, zone, valuations| {
        let (other, others) = random_zone(rng, 2);
        let (ours, theirs) = (BTreeSet::from_iter(valuations), BTreeSet::from_iter(others));
        assert_eq!(zone.includes(&other), ours.is_superset(&theirs));
        assert_eq!(other.includes(&zone), theirs.is_superset(&ours));
        assert_eq!(zone == other, ours == theirs);
        included += usize::from(theirs.is_superset(&ours));
    });
    assert!((30..270).contains(&included), "{included}");
}

#[test]
fn two_zones_have_a_union_just_where_their_hull_adds_nothing() {
    let mut outcomes = [0; 3];
    for_random_zones(|rng, zone, _| {
        let [mut one, mut other] = [zone.clone(), zone];
        for side in [&mut one, &mut other] {
            (0..4).for_each(|_| _ = side.constrain(random_constraint(rng)));
        }
        let (hull, (_, grid)) = (one.clone().hull(&other), random_zone(rng, 0));
        let is_exact =
            grid.iter().all(|it| !holds(&hull, it) || holds(&one, it) || holds(&other, it));
        let is_new = hull != one && hull != other;
        assert_eq!(one.union(&other), is_exact.then_some(hull));
        outcomes[usize::from(is_exact) + usize::from(is_exact && is_new)] += 1;
    });
    assert!(outcomes.iter().all(|&count| count > 0), "{outcomes:?}");
}

#[test]
fn a_time_has_the_values_that_the_valuations_give_it() {
    for_random_zones(|rng, zone, valuations| {
        let (point, other) = (random_point(rng), random_point(rng).variable);
        let values: BTreeSet<_> =
            valuations.iter().map(|valuation| value(valuation, point)).collect();
        let quarter = Seconds::from(Duration::from_nanos(1)).as_attos() / 4;
        for quarters in (-8..24).step_by(4).chain(values.iter().copied()) {
            let time = Seconds::from_attos(i128::from(quarters) * quarter);
            assert_eq!(zone.interval(point).contains(time), values.contains(&quarters));
        }
        let gaps: BTreeSet<_> =
            valuations.iter().map(|all| all[point.variable.index()] - all[other.index()]).collect();
        let fixed = gaps.first().filter(|_| gaps.len() == 1).map(|gap| gap / QUARTERS);
        assert_eq!(zone.fixed_difference(point.variable, other), fixed);
    });
}

#[test]
fn time_is_dense_within_a_nanosecond() {
    let (mut zone, mut last) = (Zone::default(), Point::exact(0));
    for _ in 0..10 {
        let next = Point { variable: zone.add_variable(), offset: 0 };
        assert!(zone.constrain(last.before(next)) && zone.constrain(next.before(Point::exact(1))));
        last = next;
    }
    assert_eq!(zone.interval(last).to_string(), "(0, 0.000000001)");
    assert!(!zone.allows(last.by(Point { variable: Variable(1), offset: 0 })));
}

#[test]
fn bounds_past_the_range_say_nothing_or_cannot_be_met() {
    let mut zone = Zone::default();
    let point = Point { variable: zone.add_variable(), offset: 0 };
    assert!(
        zone.constrain(Point::exact(0).by(point))
            && zone.constrain(point.by(Point::exact(Bound::RANGE)))
    );
    assert_eq!(zone.latest(point), Bound::RANGE);
    assert!(zone.implies(point.before(Point::exact(i64::MAX))));
    assert!(!zone.allows(Point::exact(i64::MAX).by(point)));
    assert!(!zone.allows(point.later(i64::MAX).later(1).by(Point::exact(Bound::RANGE))));
}
