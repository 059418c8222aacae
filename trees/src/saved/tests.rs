//! Files whose checksum is right, and whose content is not.

use super::version_1::{Edge, Entry, Head, Target, Token};
use super::version_3::{self, Number, Sign, Sum};
use super::{LoadError, envelope, read, write};
use crate::graph::{Graph, GraphInternals};

const FIXTURE: &[u8] = include_bytes!("../../fixtures/version-1.ffd");
const WITH_SUMS: &[u8] = include_bytes!("../../fixtures/version-3.ffd");

fn body() -> Vec<u8> {
    envelope::read(FIXTURE).unwrap().1
}

fn load(version: u32, body: &[u8]) -> Result<Graph, LoadError> {
    let mut file = Vec::new();
    envelope::write(version, body, &mut file).unwrap();
    Graph::load(&file[..])
}

/// Why the fixture is refused, once each of its entries has been through `change`.
fn flaw(mut change: impl FnMut(&mut Entry)) -> String {
    let (old, mut new) = (body(), Vec::new());
    let mut rest = &old[..];
    while !rest.is_empty() {
        let mut entry: Entry = read::entry(&mut rest).unwrap();
        change(&mut entry);
        write::append(&entry, &mut new).unwrap();
    }
    refusal(1, &new)
}

/// The same for the fixture of version 3.
fn flaw_with_sums(change: impl Fn(&mut version_3::Entry)) -> String {
    let (old, mut new) = (envelope::read(WITH_SUMS).unwrap().1, Vec::new());
    let mut rest = &old[..];
    write::append(&read::entry::<version_3::Preface>(&mut rest).unwrap(), &mut new).unwrap();
    while !rest.is_empty() {
        let mut entry = read::entry(&mut rest).unwrap();
        change(&mut entry);
        write::append(&entry, &mut new).unwrap();
    }
    refusal(3, &new)
}

fn refusal(version: u32, body: &[u8]) -> String {
    match load(version, body) {
        Err(LoadError::Unsound(flaw)) => flaw,
        other => panic!("it is not refused as unsound: {other:?}"),
    }
}

#[test]
fn an_edge_that_makes_no_sense_is_refused_with_its_flaw() {
    type Change = fn(&mut Edge);
    let changes: [(Change, &str); 10] = [
        (|edge| edge.from = u32::MAX, "a node that is not there"),
        (|edge| edge.to = Target::Ending(u32::MAX), "an ending that is not there"),
        (|edge| edge.rows.push(1000), "a row, a label or an ending"),
        (|edge| edge.to = Target::Node(0), "back to the start"),
        (|edge| edge.to = Target::Node(edge.from.max(2)), "a cycle"),
        (|edge| edge.time.0 = 1000, "a variable that is not there"),
        (|edge| edge.constraints.push((0, 0, 0)), "cannot be met"),
        (|edge| edge.fresh += 1, "no bound"),
        (|edge| edge.kept.push((0, i64::MIN)), "no bound"),
        (|edge| edge.fresh = u32::MAX, "too many times"),
    ];
    for (change, expected) in changes {
        let flaw = flaw(|entry| {
            if let Entry::Edge(edge) = entry {
                change(edge);
            }
        });
        assert!(flaw.contains(expected), "{flaw}, not {expected}");
    }
}

fn sum(terms: &[(u32, i64)], constant: i64) -> Sum {
    let terms = terms.iter().map(|&(variable, weight)| (variable, Number::Whole(weight))).collect();
    Sum { terms, constant: Number::Whole(constant), sign: Sign::AtMost }
}

#[test]
fn a_sum_that_makes_no_sense_is_refused_with_its_flaw() {
    type Change = fn(&mut Vec<Sum>);
    let changes: [(Change, &str); 10] = [
        (|sums| sums.push(sum(&[(1000, 1)], 0)), "a variable that is not there"),
        (|sums| sums.push(sum(&[(2, 1), (1, 1)], 0)), "out of order"),
        (|sums| sums.push(sum(&[(1, 0)], 0)), "or 0"),
        (|sums| sums.push(sum(&[], 1)), "cannot be met"),
        (|sums| sums.push(sum(&[(1, 1), (2, 2)], 1)), "cannot be met"),
        (|sums| sums.clear(), "a comparison that is not there"),
        (|sums| sums[0].constant = Number::Written("1/0".into()), "cannot be read"),
        (|sums| sums[0].constant = Number::Written("1e9999".into()), "cannot be read"),
        (|sums| sums[0].constant = Number::Written(vec![b'7'; 5_000]), "too many digits"),
        (|sums| sums.extend((2..2_000).map(|it| sum(&[(1, 1), (2, it)], -it))), "too many sums"),
    ];
    for (change, expected) in changes {
        let flaw = flaw_with_sums(|entry| {
            if !entry.additions.sums.is_empty() {
                change(&mut entry.additions.sums);
            }
        });
        assert!(flaw.contains(expected), "{flaw}, not {expected}");
    }
}

#[test]
fn an_addition_that_names_nothing_or_has_no_place_is_refused() {
    use version_3::Note;
    type Make = fn() -> Note;
    let notes: [(Make, &str); 5] = [
        (|| Note::Measured { row: 0, variable: 0 }, "a measurement that is not there"),
        (|| Note::Measured { row: 99, variable: 0 }, "a measurement that is not there"),
        (|| Note::Parameter { place: 1, variable: 0 }, "a measurement that is not there"),
        (|| Note::Parameter { place: 0, variable: 99 }, "a variable that is not there"),
        (|| Note::Lasts { part: 99, end: (0, 0) }, "a part that is not there"),
    ];
    for (make, expected) in notes {
        let flaw = flaw_with_sums(|entry| {
            if let Some((_, note @ Note::Parameter { .. })) = entry.additions.notes.first_mut() {
                *note = make();
            }
        });
        assert!(flaw.contains(expected), "{flaw}, not {expected}");
    }
    let flaw = flaw_with_sums(|entry| entry.additions.amounts.iter_mut().for_each(|it| it.0 += 99));
    assert!(flaw.contains("has no place"), "{flaw}");
    let flaw = flaw_with_sums(|entry| {
        let ends = entry.additions.amounts.iter_mut().filter_map(|it| it.1.ends.as_mut());
        ends.for_each(|ends| ends.reverse());
    });
    assert_eq!(flaw, "an interval is empty");
}

#[test]
fn sizes_that_the_file_cannot_back_are_refused() {
    let nodes = flaw(|entry| {
        if let Entry::Head(Head { nodes, .. }) = entry {
            *nodes = u32::MAX;
        }
    });
    assert_eq!(nodes, "it has more nodes than edges");
    for (length, count, expected) in
        [(1, 100_000, "too many levels"), (u32::MAX, 1, "too few items")]
    {
        let flaw = flaw(|entry| {
            if let Entry::Row(row) = entry {
                row.value = (0..count).map(|_| Token::List { length }).collect();
            }
        });
        assert!(flaw.contains(expected), "{flaw}");
    }
}

#[test]
fn with_one_byte_changed_it_is_refused_or_can_be_shown() {
    [FIXTURE, WITH_SUMS].into_iter().for_each(change_each_byte);
}

fn change_each_byte(file: &[u8]) {
    let ((version, mut body), mut shown) = (envelope::read(file).unwrap(), 0);
    for index in (0..body.len()).step_by(5) {
        let mask = 1 << (index % 7);
        body[index] ^= mask;
        if let Ok(graph) = load(version, &body) {
            assert!(graph.to_text(20).starts_with(&graph.headline()));
            assert!(graph.trajectories().take(2).all(|it| it.to_json().starts_with('{')));
            assert!(graph.to_json().starts_with('{'));
            shown += 1;
        }
        body[index] ^= mask;
    }
    assert!((1..body.len()).contains(&shown));
}

#[test]
fn saving_what_was_loaded_gives_the_same_bytes() {
    for file in [FIXTURE, WITH_SUMS] {
        let mut again = Vec::new();
        Graph::load(file).unwrap().save(&mut again).unwrap();
        assert_eq!(again, file);
    }
}
