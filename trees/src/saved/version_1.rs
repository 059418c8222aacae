//! Version 1 of the body: entries, each after its length as four bytes, the lowest first.
//!
//! Files in this form are in users' hands, so nothing here may change, not even an order. What it
//! cannot hold needs a version 2 beside it. No type is recursive, so decoding needs little stack.
//! Times and durations are nanoseconds. Things are numbered from 0, by their order in the file.

use serde::{Deserialize, Serialize};

pub(super) const MOST_ENTRY_BYTES: usize = 64 << 20;
/// The most lists and tuples inside one another.
pub(super) const MOST_LEVELS: usize = 200;

/// UTF-8. A `String` would be allocated at the length that the file claims.
pub(super) type Text = Vec<u8>;
/// One value, with what is in a list or a tuple after its head.
pub(super) type Value = Vec<Token>;
/// A variable, and a constant that is added to it. Variable 0 is time 0.
pub(super) type Point = (u32, i64);
/// One variable less another is at most `c` (written `2c + 1`) or below `c` (written `2c`).
pub(super) type Constraint = (u32, u32, i64);

/// The head comes first, and only there.
#[derive(Serialize, Deserialize)]
pub(super) enum Entry {
    Head(Head),
    Row(Row),
    Unknown(Unknown),
    /// A constraint on the unknowns.
    Tie(Constraint),
    Effect(Effect),
    Notes(Vec<Note>),
    Ending(Ending),
    Edge(Edge),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    pub(super) model: Text,
    pub(super) parts: Vec<Text>,
    pub(super) inputs: Vec<Text>,
    pub(super) outputs: Vec<Text>,
    pub(super) clocks: Vec<Clock>,
    pub(super) start: i64,
    pub(super) until: i64,
    pub(super) day: Option<i32>,
    pub(super) encloses: bool,
    /// Node 0 is the source, and node 1 stands for every ending.
    pub(super) nodes: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Clock {
    pub(super) name: Text,
    pub(super) least: i64,
    pub(super) least_open: bool,
    pub(super) most: i64,
    pub(super) drifts: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Row {
    pub(super) earliest: i64,
    pub(super) latest: i64,
    pub(super) open: [bool; 2],
    pub(super) port: u32,
    pub(super) value: Value,
    pub(super) line: Option<u32>,
    pub(super) file: Option<Text>,
    pub(super) clock: Option<u32>,
    pub(super) previous: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Unknown {
    Origin,
    Offset { clock: u32 },
    Drifted { row: u32 },
    Time { row: u32, offset: u32, logged: i64 },
}

#[derive(Serialize, Deserialize)]
pub(super) enum Token {
    Integer(i64),
    Real(f64),
    Bool(bool),
    Text(Text),
    Duration(i64),
    List { length: u32 },
    Tuple { length: u32 },
    Reals(f64, f64),
    Durations(i64, i64),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Effect {
    pub(super) timeouts: Vec<u32>,
    pub(super) states: Vec<State>,
    pub(super) outputs: Vec<(u32, Value)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    pub(super) part: u32,
    pub(super) name: Text,
    pub(super) variables: Vec<(Text, Value)>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Note {
    Expired { part: u32 },
    Drew { part: u32, longest: i64 },
    Chose { part: u32, answer: u64 },
    Restarted { part: u32, window: Option<(i64, i64)>, yields: bool, reads_elapsed: bool },
    Closed,
    Began(Point),
    Ceased(Point),
    Compared { part: u32, limit: i64, strict: bool, within: bool },
    DrewAt { part: u32, time: Point, longest: i64 },
    ExpiredBy { part: u32, time: Point },
    Ran { part: u32, start: Point, finish: Point },
}

#[derive(Serialize, Deserialize)]
pub(super) enum Ending {
    Horizon,
    Settled,
    Failed { parts: Vec<Text>, cause: Text },
    Cut(Limit),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Limit {
    Nodes,
    Timeout,
    Memory,
    Interrupted,
    Processes,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Edge {
    pub(super) from: u32,
    pub(super) to: Target,
    pub(super) rows: Vec<u32>,
    pub(super) effect: u32,
    pub(super) notes: u32,
    pub(super) fresh: u32,
    pub(super) constraints: Vec<Constraint>,
    pub(super) time: Point,
    pub(super) kept: Vec<Point>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Target {
    Node(u32),
    Ending(u32),
}
