//! Every interval with ends in 0..=4 s, against the set of half seconds that it holds.

use std::collections::BTreeSet;

use ffdevs_intervals::{Interval, Time};

fn interval(min: i64, min_open: bool, max: i64, max_open: bool) -> Interval {
    let mut interval = Interval::closed(Time::from_secs(min), Time::from_secs(max));
    (interval.min_open, interval.max_open) = (min_open, max_open);
    interval
}

/// An even number of half seconds is a closed end, and an odd one stands for an open end.
fn spanning(first: i64, last: i64) -> Interval {
    interval(first / 2, first % 2 == 1, (last + 1) / 2, last % 2 == 1)
}

fn all() -> impl Iterator<Item = (Interval, BTreeSet<i64>)> {
    (0..=8).flat_map(|first| {
        (first..=8).map(move |last| (spanning(first, last), (first..=last).collect()))
    })
}

fn around(halves: &BTreeSet<i64>) -> Option<Interval> {
    Some(spanning(*halves.first()?, *halves.last()?))
}

#[test]
fn an_open_end_is_not_contained() {
    for (interval, halves) in all() {
        let inside = (-1..=9).filter(|half| interval.contains(Time::from_millis(half * 500)));
        assert_eq!(inside.collect::<BTreeSet<_>>(), halves, "{interval}");
    }
}

#[test]
fn hull_and_intersection_are_those_of_the_sets() {
    for (a, ours) in all() {
        for (b, theirs) in all() {
            assert_eq!(Some(a.hull(b)), around(&(&ours | &theirs)), "{a} and {b}");
            assert_eq!(a.intersection(b), around(&(&ours & &theirs)), "{a} and {b}");
        }
    }
}

#[test]
fn a_union_is_the_fewest_intervals_in_order() {
    let (all, mut rng) = (all().collect::<Vec<_>>(), fastrand::Rng::with_seed(1));
    for _ in 0..5_000 {
        let chosen: Vec<_> = (0..rng.usize(..4)).map(|_| &all[rng.usize(..all.len())]).collect();
        let halves = Vec::from_iter(BTreeSet::from_iter(
            chosen.iter().flat_map(|(_, halves)| halves).copied(),
        ));
        let stretches =
            halves.chunk_by(|a, b| a + 1 == *b).map(|run| spanning(run[0], run[run.len() - 1]));
        let union = Interval::union(chosen.iter().map(|(interval, _)| *interval));
        assert_eq!(union, stretches.collect::<Vec<_>>(), "{chosen:?}");
    }
}

#[test]
fn brackets_show_which_ends_are_open() {
    let shown = [spanning(2, 2), spanning(3, 4), spanning(2, 3), spanning(3, 3)];
    assert_eq!(shown.map(|interval| interval.to_string()), ["1", "(1, 2]", "[1, 2)", "(1, 2)"]);
}
