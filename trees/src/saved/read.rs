//! From the entries of a saved run to a graph, whose soundness is still to be checked.

use std::collections::VecDeque;
use std::sync::Arc;

use ffdevs_intervals::internal::{Bound, Constraint, Point, Variable};
use ffdevs_intervals::{Duration, Time};
use petgraph::graph::NodeIndex;

use super::soundness::{Flaw, require};
use super::version_1 as saved;
use super::version_1::{Entry, MOST_ENTRY_BYTES, MOST_LEVELS, Token};
use super::{numbers, version_2, version_3};
use crate::base::{
    Clock, Domain, Effect, Ending, Failure, FailureInternals, Items, Legend, Limit, Note, PartId,
    Places, Row, RowId, State, Text, Tie, Timing, Unknown, Value, binary,
};
use crate::graph::{Links, Store};

pub(super) fn store(version: u32, mut body: &[u8]) -> Result<Store, Flaw> {
    let (files, parameters) = match version {
        1 => (version_2::Preface { places: Vec::new() }, Vec::new()),
        2 => (entry(&mut body)?, Vec::new()),
        _ => {
            entry(&mut body).map(|version_3::Preface { files, parameters }| (files, parameters))?
        }
    };
    let (Entry::Head(head), added) = next_entry(version, &mut body)? else {
        return Err("it has no head".into());
    };
    added.require_used()?;
    let mut store = Store { is_loaded: true, ..Store::new(Arc::default()) };
    store.notes.clear();
    // Each node has an edge, which takes more than 8 bytes.
    require(head.nodes as usize <= 2 + body.len() / 8, "it has more nodes than edges")?;
    for _ in 2..head.nodes {
        store.shape.add_node(());
    }
    let mut legend = legend(head)?;
    legend.places = all(files.places, places)?;
    legend.parameters =
        all(parameters, |(name, it)| Ok((text(name)?, value(it, &mut Added::default())?)))?;
    while !body.is_empty() {
        let (entry, mut added) = next_entry(version, &mut body)?;
        match entry {
            Entry::Head(_) => return Err("it has two heads".into()),
            Entry::Row(it) => legend.rows.push(row(it, &mut added)?),
            Entry::Unknown(it) => legend.ties.get_or_insert_default().unknowns.push(unknown(it)),
            Entry::Tie((left, right, bound)) => {
                let tie = Tie(left, right, Bound::from_word(bound));
                legend.ties.get_or_insert_default().ties.push(tie);
            }
            Entry::Effect(it) => {
                require(store.effects.insert(effect(it, &mut added)?), "a label is repeated")?
            }
            Entry::Notes(it) => {
                require(store.notes.insert(notes(it, &mut added)), "notes are repeated")?
            }
            Entry::Ending(it) => {
                require(store.endings.insert(ending(it)?), "an ending is repeated")?
            }
            Entry::Edge(it) => add_edge(&mut store, it, &mut added)?,
        }
        added.require_used()?;
    }
    store.legend = Arc::new(legend);
    Ok(store)
}

/// The additions of an entry that have not been put in their places yet.
#[derive(Default)]
struct Added {
    amounts: VecDeque<(u64, version_3::Amount)>,
    notes: VecDeque<(u64, version_3::Note)>,
    sums: Vec<version_3::Sum>,
    /// The number of tokens in the entry's values so far.
    tokens: u64,
}

impl Added {
    fn require_used(&self) -> Result<(), Flaw> {
        let is_used = self.amounts.is_empty() && self.notes.is_empty() && self.sums.is_empty();
        require(is_used, "an amount, a note or a sum has no place in its entry")
    }
}

/// Takes the first of some additions, if this is its place.
fn added_at<T>(place: u64, additions: &mut VecDeque<(u64, T)>) -> Option<T> {
    additions.front().filter(|(own, _)| *own == place)?;
    additions.pop_front().map(|(_, addition)| addition)
}

fn next_entry(version: u32, body: &mut &[u8]) -> Result<(Entry, Added), Flaw> {
    if version < 3 {
        return Ok((entry(body)?, Added::default()));
    }
    let version_3::Entry { base, additions } = entry(body)?;
    let version_3::Additions { amounts, notes, sums } = additions;
    Ok((base, Added { amounts: amounts.into(), notes: notes.into(), sums, tokens: 0 }))
}

/// Takes the first entry off the body.
pub(super) fn entry<T: serde::de::DeserializeOwned>(body: &mut &[u8]) -> Result<T, Flaw> {
    let split = body.split_first_chunk().and_then(|(length, rest)| {
        let length = u32::from_le_bytes(*length) as usize;
        rest.split_at_checked(length).filter(|_| length <= MOST_ENTRY_BYTES)
    });
    let (bytes, rest) = split.ok_or("an entry is too long")?;
    *body = rest;
    binary::decode(bytes).map_err(|_| "an entry cannot be decoded".into())
}

fn all<A, B>(items: Vec<A>, convert: impl FnMut(A) -> Result<B, Flaw>) -> Result<Vec<B>, Flaw> {
    items.into_iter().map(convert).collect()
}

fn text(text: saved::Text) -> Result<String, Flaw> {
    String::from_utf8(text).map_err(|_| "a text is not UTF-8".into())
}

fn places(
    (file, places): (Option<saved::Text>, version_2::Places),
) -> Result<(Option<Text>, Places), Flaw> {
    let name = |name| text(name).map(Text::from);
    let places = match places {
        version_2::Places::Lines => Places::Lines,
        version_2::Places::Records => Places::Records,
        version_2::Places::Samples => Places::Samples,
        version_2::Places::Spans { ids } => Places::Spans(all(ids, name)?.into()),
    };
    Ok((file.map(name).transpose()?, places))
}

fn part_id(number: u32) -> PartId {
    PartId::new(number as usize)
}

fn row_id(number: u32) -> RowId {
    RowId::new(number as usize)
}

fn point((variable, offset): saved::Point) -> Point {
    Point { variable: Variable(variable), offset }
}

fn legend(head: saved::Head) -> Result<Legend, Flaw> {
    let clock = |saved::Clock { name, least, least_open, most, drifts }| {
        let (least, most) = (Duration::from_nanos(least), Duration::from_nanos(most));
        Ok(Clock { name: text(name)?, least, least_open, drifts, most })
    };
    Ok(Legend {
        numbers: None,
        model: text(head.model)?,
        parts: all(head.parts, text)?.into(),
        inputs: all(head.inputs, text)?.into(),
        outputs: all(head.outputs, text)?,
        rows: Vec::new(),
        places: Vec::new(),
        clocks: all(head.clocks, clock)?,
        ties: None,
        start: Time::from_nanos(head.start),
        until: Time::from_nanos(head.until),
        day: head.day,
        time_zone: None,
        has_times_of_day: false,
        parameters: Vec::new(),
        domain: if head.encloses { Domain::Intervals } else { Domain::Exact },
    })
}

fn row(row: saved::Row, added: &mut Added) -> Result<Row, Flaw> {
    Ok(Row {
        earliest: Time::from_nanos(row.earliest),
        latest: Time::from_nanos(row.latest),
        open: row.open,
        port: row.port,
        value: value(row.value, added)?,
        line: row.line,
        file: row.file.map(text).transpose()?.map(Into::into),
        clock: row.clock,
        previous: row.previous.map(row_id),
        is_twin: false,
    })
}

fn unknown(unknown: saved::Unknown) -> Unknown {
    match unknown {
        saved::Unknown::Origin => Unknown::Origin,
        saved::Unknown::Offset { clock } => Unknown::Offset(clock),
        saved::Unknown::Drifted { row } => Unknown::Drifted(row_id(row)),
        saved::Unknown::Time { row, offset, logged } => {
            Unknown::Time { row: row_id(row), offset, logged }
        }
    }
}

fn value(tokens: saved::Value, added: &mut Added) -> Result<Value, Flaw> {
    let mut tokens = tokens.into_iter();
    let value = next_value(&mut tokens, 0, added)?;
    require(tokens.len() == 0, "a value has too many items")?;
    Ok(value)
}

fn next_value(
    tokens: &mut std::vec::IntoIter<Token>,
    level: usize,
    added: &mut Added,
) -> Result<Value, Flaw> {
    let token = tokens.next().ok_or("a value has too few items")?;
    added.tokens += 1;
    if let Some(amount) = added_at(added.tokens - 1, &mut added.amounts) {
        return numbers::read_amount(amount).map(Value::Amount);
    }
    let mut items = |length| -> Result<Items, Flaw> {
        require(level < MOST_LEVELS, "a value has too many levels")?;
        (0..length).map(|_| next_value(tokens, level + 1, added)).collect()
    };
    Ok(match token {
        Token::Integer(integer) => Value::Integer(integer),
        Token::Real(real) => Value::Real(real),
        Token::Bool(truth) => Value::Bool(truth),
        Token::Text(it) => text(it)?.into(),
        Token::Duration(nanos) => Duration::from_nanos(nanos).into(),
        Token::Reals(low, high) => {
            ffdevs_intervals::Real::new(low, high).ok_or("an interval is empty")?.into()
        }
        Token::Durations(low, high) => {
            Value::between(Duration::from_nanos(low), Duration::from_nanos(high))
        }
        Token::List { length } => Value::List(items(length)?),
        Token::Tuple { length } => Value::Tuple(items(length)?),
    })
}

fn effect(effect: saved::Effect, added: &mut Added) -> Result<Effect, Flaw> {
    let state = |saved::State { part, name, variables }| {
        let mut state = State::new(text(name)?);
        for (name, it) in variables {
            state = state.with(text(name)?, value(it, added)?);
        }
        Ok((part_id(part), state))
    };
    Ok(Effect {
        timeouts: effect.timeouts.into_iter().map(part_id).collect(),
        states: all(effect.states, state)?,
        outputs: all(effect.outputs, |(port, it)| Ok((port, value(it, added)?)))?,
    })
}

fn notes(base: Vec<saved::Note>, added: &mut Added) -> Vec<Note> {
    let mut base = base.into_iter().map(note);
    let next = |place| added_at(place, &mut added.notes).map(added_note).or_else(|| base.next());
    (0..).map_while(next).collect()
}

fn added_note(note: version_3::Note) -> Note {
    use version_3::Note as Saved;
    match note {
        Saved::Weighed { part, sum } => Note::Weighed(part.map(part_id), sum),
        Saved::Lasts { part, end } => Note::Lasts(part_id(part), point(end)),
        Saved::Computed { part, end } => Note::Computed(part_id(part), point(end)),
        Saved::Measured { row, variable } => Note::Measured(row_id(row), Variable(variable)),
        Saved::Parameter { place, variable } => Note::Parameter(place, Variable(variable)),
    }
}

fn note(note: saved::Note) -> Note {
    use saved::Note as Saved;
    let lasting = Duration::from_nanos;
    match note {
        Saved::Expired { part } => Note::Expired(part_id(part)),
        Saved::Drew { part, longest } => Note::Drew(part_id(part), lasting(longest)),
        Saved::Chose { part, answer } => Note::Chose(part_id(part), answer as usize),
        Saved::Restarted { part, window, yields, reads_elapsed } => {
            let window = window.map(|(shortest, longest)| (lasting(shortest), lasting(longest)));
            Note::Restarted { part: part_id(part), window, yields, reads_elapsed }
        }
        Saved::Closed => Note::Closed,
        Saved::Began(time) => Note::Began(point(time)),
        Saved::Ceased(time) => Note::Ceased(point(time)),
        Saved::Compared { part, limit, strict, within } => {
            Note::Compared { part: part_id(part), limit: lasting(limit), strict, within }
        }
        Saved::DrewAt { part, time, longest } => {
            Note::DrewAt(part_id(part), point(time), lasting(longest))
        }
        Saved::ExpiredBy { part, time } => Note::ExpiredBy(part_id(part), point(time)),
        Saved::Ran { part, start, finish } => Note::Ran(part_id(part), point(start), point(finish)),
    }
}

fn ending(ending: saved::Ending) -> Result<Ending, Flaw> {
    Ok(match ending {
        saved::Ending::Horizon => Ending::Horizon,
        saved::Ending::Settled => Ending::Settled,
        saved::Ending::Failed { parts, cause } => {
            Ending::Failed(Failure::new(all(parts, text)?, text(cause)?))
        }
        saved::Ending::Cut(limit) => Ending::Cut(match limit {
            saved::Limit::Nodes => Limit::Nodes,
            saved::Limit::Timeout => Limit::Timeout,
            saved::Limit::Memory => Limit::Memory,
            saved::Limit::Interrupted => Limit::Interrupted,
            saved::Limit::Processes => Limit::Processes,
        }),
    })
}

fn add_edge(store: &mut Store, edge: saved::Edge, added: &mut Added) -> Result<(), Flaw> {
    let node = |number: u32| {
        let node = NodeIndex::new(number as usize);
        let exists = node.index() < store.shape.node_count() && node != Store::sink();
        require(exists, "an edge names a node that is not there").map(|()| node)
    };
    let (to, ending) = match edge.to {
        saved::Target::Node(number) => (node(number)?, 0),
        saved::Target::Ending(number) => (Store::sink(), number.saturating_add(1)),
    };
    let from = node(edge.from)?;
    require(!store.edges.is_full(), "it has too many edges")?;
    let constraint = |(left, right, bound)| Constraint {
        left: Variable(left),
        right: Variable(right),
        bound: Bound::from_word(bound),
    };
    let constraints: Vec<_> = edge.constraints.into_iter().map(constraint).collect();
    let kept: Vec<_> = edge.kept.into_iter().map(point).collect();
    let rows: Vec<_> = edge.rows.into_iter().map(row_id).collect();
    let sums = all(std::mem::take(&mut added.sums), numbers::read_sum)?;
    let timing = Timing {
        fresh: edge.fresh,
        constraints: &constraints,
        sums: &sums,
        time: point(edge.time),
        kept: &kept,
    };
    store.shape.add_edge(from, to, ());
    store.edges.push(Links { effect: edge.effect, notes: edge.notes, ending }, &rows, timing);
    Ok(())
}
