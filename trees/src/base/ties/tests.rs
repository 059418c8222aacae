//! The order of time and the sparing elimination, against all shortest paths in a full matrix.

use fastrand::Rng;
use ffdevs_intervals::internal::{Bound, Constraint, Variable, Zone};

use super::{RowId, Tie, Ties, Unknown};

/// Rows on three clocks and an exact one, of which the last may drift. Most links suit the true
/// times, and the rows stand in no order.
fn random(rng: &mut Rng) -> Ties {
    let mut system = Ties { unknowns: vec![Unknown::Origin], ties: Vec::new() };
    let mut truth = vec![0];
    let mut add = |unknown, from: u32, middle: i64, reach: i64, rng: &mut Rng| {
        let place = truth.len() as u32;
        truth.push(truth[from as usize] + middle + rng.i64(1 - reach..reach));
        system.unknowns.push(unknown);
        system.ties.push(Tie(from, place, Bound::new(reach - middle, rng.bool())));
        system.ties.push(Tie(place, from, Bound::new(reach + middle, rng.bool())));
        place
    };
    let mut offsets = vec![0];
    offsets.extend((0..3).map(|clock| add(Unknown::Offset(clock), 0, 0, 50, rng)));
    let drifts = rng.bool();
    for row in (0..rng.usize(2..36)).map(RowId::new) {
        let (clock, logged) = (rng.usize(..4), rng.i64(..).rem_euclid(100));
        if drifts && clock == 3 {
            offsets[3] = add(Unknown::Drifted(row), offsets[3], 0, 2, rng);
        }
        let offset = offsets[clock];
        add(Unknown::Time { row, offset, logged }, offset, logged, rng.i64(1..6), rng);
    }
    let is_row = |&place: &usize| matches!(system.unknowns[place], Unknown::Time { .. });
    let rows: Vec<_> = (0..truth.len()).filter(is_row).collect();
    for _ in 0..rng.usize(..60) {
        let [one, other] = [(); 2].map(|()| rows[rng.usize(..rows.len())]);
        if truth[one] <= truth[other] + 4 {
            system.ties.push(Tie(one as u32, other as u32, Bound::new(0, false)));
        }
    }
    system
}

fn matrix(size: usize, mut ties: impl Iterator<Item = Tie>) -> Option<Zone> {
    let mut zone = Zone::default();
    (1..size).for_each(|_| _ = zone.add_variable());
    let constrain = |Tie(left, right, bound)| {
        zone.constrain(Constraint { left: Variable(left), right: Variable(right), bound })
    };
    ties.all(constrain).then_some(zone)
}

#[test]
fn the_bounds_of_the_first_unknowns_allow_just_what_can_be_continued() {
    let (mut impossible, mut moved) = (0, 0);
    for seed in 0..1_000 {
        let rng = &mut Rng::with_seed(seed);
        let given = random(rng);
        let system = given.clone().in_order_of_time();
        let size = system.unknowns.len();
        let whole = matrix(size, system.ties.iter().copied());
        let sparing = system.eliminate_sparingly(system.ties.iter().copied(), usize::MAX);
        assert_eq!(sparing.is_ok(), whole.is_some(), "seed {seed}");
        let (Ok(neighbours), Some(mut whole)) = (sparing, whole) else {
            impossible += 1;
            continue;
        };
        for first in [size, rng.usize(1..size)] {
            let ties = (0..).zip(&neighbours[..first]).flat_map(|(own, all)| {
                all.iter().flat_map(move |it| {
                    [Tie(own, it.other, it.above), Tie(it.other, own, it.below)]
                })
            });
            whole.truncate(first);
            assert_eq!(matrix(first, ties).as_ref(), Some(&whole), "seed {seed}");
        }
        let (inputs, offsets) = system.midpoints();
        assert!(given.allow(&inputs, &offsets), "seed {seed}");
        moved += usize::from(given.ties.iter().zip(&system.ties).any(|(old, new)| old.0 != new.0));
    }
    assert!(impossible > 10 && moved > 100, "{impossible} impossible, {moved} reordered");
}
