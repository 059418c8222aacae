//! Files whose checksum is right, and whose content is not.

use super::version_1::{Edge, Entry, Head, Target, Token};
use super::{LoadError, envelope, read, write};
use crate::graph::Graph;
use crate::graph::finished::GraphInternals;

const FIXTURE: &[u8] = include_bytes!("../../fixtures/version-1.ffd");

fn body() -> Vec<u8> {
    envelope::read(FIXTURE).unwrap().1
}

fn load(body: &[u8]) -> Result<Graph, LoadError> {
    let mut file = Vec::new();
    envelope::write(1, body, &mut file).unwrap();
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
    match load(&new) {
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
    let (mut body, mut shown) = (body(), 0);
    for index in (0..body.len()).step_by(5) {
        let mask = 1 << (index % 7);
        body[index] ^= mask;
        if let Ok(graph) = load(&body) {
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
    let mut again = Vec::new();
    Graph::load(FIXTURE).unwrap().save(&mut again).unwrap();
    assert_eq!(again, FIXTURE);
}
