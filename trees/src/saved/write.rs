//! From a graph to the entries of the newest version.
//!
//! Patterns here name every field, so that a new one does not compile until it is saved.

use ffdevs_intervals::internal::{Constraint, Point};
use petgraph::graph::EdgeIndex;

use super::version_1 as saved;
use super::version_1::{Entry, MOST_ENTRY_BYTES, MOST_LEVELS, Token};
use super::version_2;
use crate::base::value::ItemsInternals;
use crate::base::{
    Clock, Effect, Ending, Failure, Legend, Limit, Note, PartId, Places, Row, RowId, Text, Tie,
    Ties, Timing, Unknown, Value, binary,
};
use crate::graph::Store;

/// The earliest version that holds the graph, and the body in that.
pub(super) fn body(store: &Store) -> Result<(u32, Vec<u8>), String> {
    let Legend {
        model,
        parts,
        inputs,
        outputs,
        rows,
        places,
        clocks,
        ties,
        start,
        until,
        day,
        parameters: _,
        domain,
        // No version keeps these. They change how times are shown, and no answer.
        time_zone: _,
        has_times_of_day: _,
    } = &*store.legend;
    let mut body = Vec::new();
    let version = if places.is_empty() { 1 } else { 2 };
    if version == 2 {
        let of_file =
            |(file, it): &(Option<Text>, _)| (file.as_deref().map(text), self::places(it));
        append(&version_2::Preface { places: places.iter().map(of_file).collect() }, &mut body)?;
    }
    let mut add = |entry: Entry| append(&entry, &mut body);
    add(Entry::Head(saved::Head {
        model: text(model),
        parts: texts(parts),
        inputs: texts(inputs),
        outputs: texts(outputs),
        clocks: clocks.iter().map(clock).collect(),
        start: start.as_nanos(),
        until: until.as_nanos(),
        day: *day,
        encloses: !domain.paths_are_runs(),
        nodes: store.shape.node_count() as u32,
    }))?;
    rows.iter().try_for_each(|it| add(Entry::Row(row(it)?)))?;
    if let Some(Ties { unknowns, ties }) = ties {
        unknowns.iter().try_for_each(|&it| add(Entry::Unknown(unknown(it))))?;
        let tie = |&Tie(left, right, bound): &Tie| Entry::Tie((left, right, bound.word()));
        ties.iter().map(tie).try_for_each(&mut add)?;
    }
    store.effects.iter().try_for_each(|it| add(Entry::Effect(effect(it)?)))?;
    store.notes.iter().try_for_each(|it| add(Entry::Notes(it.iter().map(note).collect())))?;
    store.endings.iter().try_for_each(|it| add(Entry::Ending(ending(it))))?;
    store.shape.edge_indices().try_for_each(|it| add(Entry::Edge(edge(store, it))))?;
    Ok((version, body))
}

fn places(places: &Places) -> version_2::Places {
    match places {
        Places::Lines => version_2::Places::Lines,
        Places::Records => version_2::Places::Records,
        Places::Samples => version_2::Places::Samples,
        Places::Spans(ids) => {
            version_2::Places::Spans { ids: ids.iter().map(|id| text(id)).collect() }
        }
    }
}

pub(super) fn append(entry: &impl serde::Serialize, body: &mut Vec<u8>) -> Result<(), String> {
    let start = body.len() + size_of::<u32>();
    body.resize(start, 0);
    binary::encode(entry, body).map_err(|error| error.to_string())?;
    let length = body.len() - start;
    if length > MOST_ENTRY_BYTES {
        return Err(format!("one step or row has over {MOST_ENTRY_BYTES} bytes"));
    }
    body[start - size_of::<u32>()..start].copy_from_slice(&(length as u32).to_le_bytes());
    Ok(())
}

fn text(text: &str) -> saved::Text {
    text.into()
}

fn texts(texts: &[String]) -> Vec<saved::Text> {
    texts.iter().map(|it| text(it)).collect()
}

fn part_number(part: PartId) -> u32 {
    part.index() as u32
}

fn row_number(row: RowId) -> u32 {
    row.index() as u32
}

fn point(Point { variable, offset }: Point) -> saved::Point {
    (variable.0, offset)
}

fn clock(&Clock { ref name, least, least_open, drifts, most }: &Clock) -> saved::Clock {
    let (least, most) = (least.as_nanos(), most.as_nanos());
    saved::Clock { name: text(name), least, least_open, most, drifts }
}

fn row(row: &Row) -> Result<saved::Row, String> {
    let &Row { earliest, latest, open, port, value: ref carried, line, ref file, clock, previous } =
        row;
    Ok(saved::Row {
        earliest: earliest.as_nanos(),
        latest: latest.as_nanos(),
        open,
        port,
        value: value(carried)?,
        line,
        file: file.as_deref().map(text),
        clock,
        previous: previous.map(row_number),
    })
}

fn unknown(unknown: Unknown) -> saved::Unknown {
    match unknown {
        Unknown::Origin => saved::Unknown::Origin,
        Unknown::Offset(clock) => saved::Unknown::Offset { clock },
        Unknown::Drifted(row) => saved::Unknown::Drifted { row: row_number(row) },
        Unknown::Time { row, offset, logged } => {
            saved::Unknown::Time { row: row_number(row), offset, logged }
        }
    }
}

fn value(whole: &Value) -> Result<saved::Value, String> {
    // A token takes a byte or more, and lists that share their items can be far larger than memory.
    if whole.as_items().is_some_and(|it| it.depth() > MOST_LEVELS || it.size() > MOST_ENTRY_BYTES) {
        return Err(format!("a value has over {MOST_LEVELS} levels or {MOST_ENTRY_BYTES} items"));
    }
    let (mut tokens, mut waiting) = (Vec::new(), vec![whole]);
    while let Some(value) = waiting.pop() {
        tokens.push(match value {
            Value::Integer(integer) => Token::Integer(*integer),
            Value::Real(real) => Token::Real(real + 0.0),
            Value::Bool(truth) => Token::Bool(*truth),
            Value::Text(it) => Token::Text(text(it)),
            Value::Duration(duration) => Token::Duration(duration.as_nanos()),
            Value::Reals(real) => Token::Reals(real.low(), real.high()),
            Value::Durations(ends) => Token::Durations(ends.0.as_nanos(), ends.1.as_nanos()),
            Value::Amount(_) => return Err("TODO version 3".to_owned()),
            Value::List(items) => Token::List { length: items.len() as u32 },
            Value::Tuple(items) => Token::Tuple { length: items.len() as u32 },
        });
        waiting.extend(value.as_items().into_iter().flat_map(|items| items.iter().rev()));
    }
    Ok(tokens)
}

fn effect(Effect { timeouts, states, outputs }: &Effect) -> Result<saved::Effect, String> {
    let states = states.iter().map(|(part, state)| {
        let variables = state.variables().map(|(name, it)| Ok((text(name), value(it)?)));
        let variables = variables.collect::<Result<_, String>>()?;
        Ok(saved::State { part: part_number(*part), name: text(state.name()), variables })
    });
    let outputs = outputs.iter().map(|(port, it)| Ok((*port, value(it)?)));
    Ok(saved::Effect {
        timeouts: timeouts.iter().copied().map(part_number).collect(),
        states: states.collect::<Result<_, String>>()?,
        outputs: outputs.collect::<Result<_, String>>()?,
    })
}

fn note(note: &Note) -> saved::Note {
    use saved::Note as Saved;
    match *note {
        Note::Expired(part) => Saved::Expired { part: part_number(part) },
        Note::Drew(part, longest) => {
            Saved::Drew { part: part_number(part), longest: longest.as_nanos() }
        }
        Note::Chose(part, answer) => {
            Saved::Chose { part: part_number(part), answer: answer as u64 }
        }
        Note::Restarted { part, window, yields, reads_elapsed } => {
            let window =
                window.map(|(shortest, longest)| (shortest.as_nanos(), longest.as_nanos()));
            Saved::Restarted { part: part_number(part), window, yields, reads_elapsed }
        }
        Note::Closed => Saved::Closed,
        Note::ClockStarted(..) | Note::ClockStopped => {
            unreachable!("the graph of an explanation is never handed out")
        }
        Note::Weighed(..)
        | Note::Lasts(..)
        | Note::Computed(..)
        | Note::Measured(..)
        | Note::Parameter(..) => todo!("version 3"),
        Note::Began(time) => Saved::Began(point(time)),
        Note::Ceased(time) => Saved::Ceased(point(time)),
        Note::Compared { part, limit, strict, within } => {
            Saved::Compared { part: part_number(part), limit: limit.as_nanos(), strict, within }
        }
        Note::DrewAt(part, time, longest) => Saved::DrewAt {
            part: part_number(part),
            time: point(time),
            longest: longest.as_nanos(),
        },
        Note::ExpiredBy(part, time) => {
            Saved::ExpiredBy { part: part_number(part), time: point(time) }
        }
        Note::Ran(part, start, finish) => {
            Saved::Ran { part: part_number(part), start: point(start), finish: point(finish) }
        }
    }
}

fn ending(ending: &Ending) -> saved::Ending {
    match ending {
        Ending::Horizon => saved::Ending::Horizon,
        Ending::Settled => saved::Ending::Settled,
        Ending::Failed(Failure { parts, cause }) => {
            saved::Ending::Failed { parts: texts(parts), cause: text(cause) }
        }
        Ending::Cut(limit) => saved::Ending::Cut(match limit {
            Limit::Nodes => saved::Limit::Nodes,
            Limit::Timeout => saved::Limit::Timeout,
            Limit::Memory => saved::Limit::Memory,
            Limit::Interrupted => saved::Limit::Interrupted,
            Limit::Processes => saved::Limit::Processes,
        }),
    }
}

fn edge(store: &Store, edge: EdgeIndex) -> saved::Edge {
    let links = store.edges.links(edge.index());
    let Timing { fresh, constraints, sums: _, time, kept } = store.timing(edge);
    let constraint =
        |&Constraint { left, right, bound }: &Constraint| (left.0, right.0, bound.word());
    saved::Edge {
        from: store.origin(edge).index() as u32,
        to: match store.target(edge) {
            Some(node) => saved::Target::Node(node.index() as u32),
            None => saved::Target::Ending(links.ending - 1),
        },
        rows: store.edges.rows(edge.index()).iter().copied().map(row_number).collect(),
        effect: links.effect,
        notes: links.notes,
        fresh,
        constraints: constraints.iter().map(constraint).collect(),
        time: point(time),
        kept: kept.iter().copied().map(point).collect(),
    }
}
