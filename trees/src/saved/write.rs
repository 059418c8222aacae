//! From a graph to the entries of a saved run.
//!
//! Patterns here name every field, so that a new one does not compile until it is saved.

use ffdevs_intervals::internal::{Constraint, Point, Variable};
use petgraph::graph::EdgeIndex;

use super::version_1 as saved;
use super::version_1::{Entry, MOST_ENTRY_BYTES, MOST_LEVELS, Token};
use super::{numbers, version_2, version_3};
use crate::base::{
    Clock, Effect, Ending, Failure, ItemsInternals, Legend, Limit, Note, PartId, Places, Row,
    RowId, Text, Tie, Ties, Timing, Unknown, Value, binary,
};
use crate::graph::Store;

/// The earliest version that holds the graph, and the body in that.
pub(super) fn body(store: &Store) -> Result<(u32, Vec<u8>), String> {
    let Legend {
        numbers: _,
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
        parameters,
        domain,
        // No version keeps these. They change how times are shown, and no answer.
        time_zone: _,
        has_times_of_day: _,
    } = &*store.legend;
    let mut body = Vec::new();
    // Only a witness needs the parameters, and an enclosure has none.
    let parameters = if domain.paths_are_runs() { &parameters[..] } else { &[] };
    let of_file = |(file, it): &(Option<Text>, _)| (file.as_deref().map(text), self::places(it));
    let files = version_2::Preface { places: places.iter().map(of_file).collect() };
    let version = if !parameters.is_empty() || has_additions(store) {
        let parameter = |(name, it): &(String, _)| Ok((text(name), Added::default().value(it)?));
        let parameters = parameters.iter().map(parameter).collect::<Result<_, String>>()?;
        append(&version_3::Preface { files, parameters }, &mut body)?;
        3
    } else if !places.is_empty() {
        append(&files, &mut body)?;
        2
    } else {
        1
    };
    let mut add = |make: &dyn Fn(&mut Added) -> Result<Entry, String>| {
        let mut added = Added::default();
        let base = make(&mut added)?;
        match version {
            3 => append(&version_3::Entry { base, additions: added.additions }, &mut body),
            _ => append(&base, &mut body),
        }
    };
    add(&|_| {
        Ok(Entry::Head(saved::Head {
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
        }))
    })?;
    rows.iter().try_for_each(|it| add(&|added| row(it, added).map(Entry::Row)))?;
    if let Some(Ties { unknowns, ties }) = ties {
        unknowns.iter().try_for_each(|&it| add(&|_| Ok(Entry::Unknown(unknown(it)))))?;
        for &Tie(left, right, bound) in ties {
            add(&|_| Ok(Entry::Tie((left, right, bound.word()))))?;
        }
    }
    store.effects.iter().try_for_each(|it| add(&|added| effect(it, added).map(Entry::Effect)))?;
    store.notes.iter().try_for_each(|it| add(&|added| Ok(Entry::Notes(added.notes(it)))))?;
    store.endings.iter().try_for_each(|it| add(&|_| Ok(Entry::Ending(ending(it)))))?;
    let mut edges = store.shape.edge_indices();
    edges.try_for_each(|it| add(&|added| edge(store, it, added).map(Entry::Edge)))?;
    Ok((version, body))
}

/// Whether some entry has what version 1 cannot hold.
fn has_additions(store: &Store) -> bool {
    store.legend.rows.iter().any(|row| row.value.has_amount())
        || store.effects.iter().any(Effect::has_amount)
        || store.notes.iter().flatten().any(|it| matches!(note(it), SavedNote::Added(_)))
        || store.shape.edge_indices().any(|edge| !store.timing(edge).sums.is_empty())
}

/// The additions of the entry that is being made.
#[derive(Default)]
struct Added {
    additions: version_3::Additions,
    /// The number of tokens in the entry's values so far.
    tokens: u64,
}

enum SavedNote {
    Base(saved::Note),
    Added(version_3::Note),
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

fn row(row: &Row, added: &mut Added) -> Result<saved::Row, String> {
    let &Row {
        earliest,
        latest,
        open,
        port,
        value: ref carried,
        line,
        ref file,
        clock,
        previous,
        // Only a window of a log has twins, and it is never saved.
        is_twin: _,
    } = row;
    Ok(saved::Row {
        earliest: earliest.as_nanos(),
        latest: latest.as_nanos(),
        open,
        port,
        value: added.value(carried)?,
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

impl Added {
    fn notes(&mut self, notes: &[Note]) -> Vec<saved::Note> {
        let mut base = Vec::new();
        for (place, it) in (0..).zip(notes) {
            match note(it) {
                SavedNote::Base(note) => base.push(note),
                SavedNote::Added(note) => self.additions.notes.push((place, note)),
            }
        }
        base
    }

    fn value(&mut self, whole: &Value) -> Result<saved::Value, String> {
        // A token takes a byte or more, and lists that share their items can be far larger than memory.
        if whole
            .as_items()
            .is_some_and(|it| it.depth() > MOST_LEVELS || it.size() > MOST_ENTRY_BYTES)
        {
            return Err(format!(
                "a value has over {MOST_LEVELS} levels or {MOST_ENTRY_BYTES} items"
            ));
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
                Value::Amount(amount) => {
                    self.additions.amounts.push((self.tokens, numbers::write_amount(amount)?));
                    Token::Integer(0)
                }
                Value::List(items) => Token::List { length: items.len() as u32 },
                Value::Tuple(items) => Token::Tuple { length: items.len() as u32 },
            });
            self.tokens += 1;
            waiting.extend(value.as_items().into_iter().flat_map(|items| items.iter().rev()));
        }
        Ok(tokens)
    }
}

fn effect(
    Effect { timeouts, states, outputs }: &Effect,
    added: &mut Added,
) -> Result<saved::Effect, String> {
    let states = states.iter().map(|(part, state)| {
        let variables = state.variables().map(|(name, it)| Ok((text(name), added.value(it)?)));
        let variables = variables.collect::<Result<_, String>>()?;
        Ok(saved::State { part: part_number(*part), name: text(state.name()), variables })
    });
    let states = states.collect::<Result<_, String>>()?;
    let outputs = outputs.iter().map(|(port, it)| Ok((*port, added.value(it)?)));
    Ok(saved::Effect {
        timeouts: timeouts.iter().copied().map(part_number).collect(),
        states,
        outputs: outputs.collect::<Result<_, String>>()?,
    })
}

fn note(note: &Note) -> SavedNote {
    use saved::Note as Saved;
    use version_3::Note as Later;
    SavedNote::Base(match *note {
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
        Note::Weighed(part, sum) => {
            return SavedNote::Added(Later::Weighed { part: part.map(part_number), sum });
        }
        Note::Lasts(part, end) => {
            return SavedNote::Added(Later::Lasts { part: part_number(part), end: point(end) });
        }
        Note::Computed(part, end) => {
            return SavedNote::Added(Later::Computed { part: part_number(part), end: point(end) });
        }
        Note::Measured(row, Variable(variable)) => {
            return SavedNote::Added(Later::Measured { row: row_number(row), variable });
        }
        Note::Parameter(place, Variable(variable)) => {
            return SavedNote::Added(Later::Parameter { place, variable });
        }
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
    })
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

fn edge(store: &Store, edge: EdgeIndex, added: &mut Added) -> Result<saved::Edge, String> {
    let links = store.edges.links(edge.index());
    let Timing { fresh, constraints, sums, time, kept } = store.timing(edge);
    added.additions.sums = sums.iter().map(numbers::write_sum).collect::<Result<_, _>>()?;
    let constraint =
        |&Constraint { left, right, bound }: &Constraint| (left.0, right.0, bound.word());
    Ok(saved::Edge {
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
    })
}
