//! Steps, endings and the conditions of branches, in the user's terms.

use std::collections::{BTreeMap, BTreeSet};

use ffdevs_intervals::{Duration, Interval};
use indexmap::IndexSet;

use crate::record::{Effect, Legend, Note, PartId, RowId};
use crate::store::{Group, Store};
use crate::{Count, Ending, Value};

/// The most things that a phrase names one by one.
const MOST_NAMED: usize = 8;

fn few(items: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let count = items.len();
    let mut named: Vec<_> =
        items.take(if count > MOST_NAMED { MOST_NAMED - 1 } else { count }).collect();
    if count > MOST_NAMED {
        named.push(format!("{} more", count - named.len()));
    }
    named
}

/// `a, b and c`.
pub(crate) fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let mut named = few(items);
    match named.pop() {
        Some(last) if !named.is_empty() => format!("{} and {last}", named.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// `1 trajectory`, `3 trajectories`.
pub(crate) fn trajectories(count: Count) -> String {
    format!("{count} {}", if count == Count::ONE { "trajectory" } else { "trajectories" })
}

/// Users' text with its control characters spelled out, so that it stays on its line.
pub(crate) fn printable(text: &str) -> String {
    let unprintable =
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}');
    text.chars()
        .flat_map(|c| if unprintable(c) { c.escape_default().collect() } else { vec![c] })
        .collect()
}

/// Users' text on one line, of at most so many characters.
pub(crate) fn brief(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// A step in words, by column.
#[derive(Clone, Default)]
pub(crate) struct Line {
    pub(crate) time: String,
    pub(crate) cause: String,
    pub(crate) states: String,
    pub(crate) outputs: String,
}

impl Line {
    pub(crate) fn new(legend: &Legend, time: Interval, rows: &[RowId], effect: &Effect) -> Self {
        let part = |part: &PartId| &legend.parts[part.index()];
        let states = effect.states.iter().map(|(id, state)| format!("{}: {state}", part(id)));
        let outputs = effect
            .outputs
            .iter()
            .map(|(port, value)| format!("{} ! {value}", legend.outputs[*port as usize]));
        let cause = cause(legend, rows, &effect.timeouts);
        Self {
            time: legend.interval(time),
            cause: printable(if cause.is_empty() { "start" } else { &cause }),
            states: printable(&few(states).join(", ")),
            outputs: printable(&few(outputs).join(", ")),
        }
    }
}

/// What a row brings: `button`, or `job(7)`.
pub(crate) fn message(legend: &Legend, row: RowId) -> String {
    let row = &legend.rows[row.index()];
    let port = &legend.inputs[row.port as usize];
    if row.value == Value::Integer(1) { port.clone() } else { format!("{port}({})", row.value) }
}

/// `line 3 button + Light timeout`.
fn cause(legend: &Legend, rows: &[RowId], timeouts: &[PartId]) -> String {
    let rows = rows.iter().map(|&id| format!("{} {}", legend.row_line(id), message(legend, id)));
    let timeouts = timeouts.iter().map(|part| format!("{} timeout", legend.parts[part.index()]));
    [few(rows), few(timeouts)].concat().join(" + ")
}

/// How a trajectory ends, unless it is at the horizon.
pub(crate) fn ending(
    legend: &Legend,
    ending: &Ending,
    time: Interval,
    rows: &[RowId],
    effect: &Effect,
    is_sure: bool,
) -> Option<String> {
    let (time, cause) = (legend.interval(time), cause(legend, rows, &effect.timeouts));
    Some(printable(&match ending {
        Ending::Horizon | Ending::Settled => return None,
        Ending::Failed(failure) => {
            let parts = list(failure.parts.iter().cloned());
            let place = if parts.is_empty() { parts } else { format!(" in {parts}") };
            let occasion = if cause.is_empty() { cause } else { format!(", on {cause}") };
            let fails = if is_sure { "fails" } else { "may fail" };
            format!("{fails}{place} at {time}{occasion}: {}", failure.cause)
        }
        Ending::Cut(limit) => format!("cut short by {limit}"),
    }))
}

/// Something that can be due.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Occasion {
    Row(RowId),
    Timeout(PartId),
}

/// The ways in which one place can go on, and what sets each apart from the others.
pub(crate) struct Alternatives<'a> {
    store: &'a Store,
    rivals: BTreeSet<Occasion>,
    /// One way is that nothing more happens, so the others must come by the horizon.
    can_end: bool,
    /// In an enclosure, what is due in each way. Where that repeats, values set the ways apart.
    dues: Vec<Vec<Occasion>>,
}

impl<'a> Alternatives<'a> {
    pub(crate) fn new(store: &'a Store, groups: &[Group]) -> Self {
        let rivals = groups.iter().flat_map(|group| occasions(store, group)).collect();
        let can_end = groups.iter().any(|group| store.ending(group[0]) == Some(&Ending::Horizon));
        let enclosed = groups.iter().filter(|_| store.legend.encloses);
        Self {
            store,
            rivals,
            can_end,
            dues: enclosed.map(|group| occasions(store, group)).collect(),
        }
    }

    /// `the values give Heater: on`.
    fn outcome(&self, group: &Group) -> String {
        let (record, never) =
            (self.store.record(group[0]), Interval::closed(Duration::ZERO, Duration::ZERO));
        let Line { states, outputs, .. } =
            Line::new(&self.store.legend, never, record.rows, record.effect);
        match (self.store.ending(group[0]), outputs.is_empty()) {
            (Some(_), _) => "the values give an error".to_owned(),
            (None, true) => format!("the values give {states}"),
            (None, false) => format!("the values give {states}, with {outputs}"),
        }
    }

    /// What must be so for this group to be next, out of several: `line 3 comes before line 4`.
    pub(crate) fn condition(&self, group: &Group) -> String {
        let legend = &self.store.legend;
        let names = |occasions: &[Occasion]| {
            list(occasions.iter().map(|occasion| match occasion {
                Occasion::Row(row) => legend.row_name(*row),
                Occasion::Timeout(part) => format!("{}'s timeout", legend.parts[part.index()]),
            }))
        };
        let due = occasions(self.store, group);
        let later: Vec<_> =
            self.rivals.iter().copied().filter(|rival| !due.contains(rival)).collect();
        let by = format!("by {}", legend.instant(legend.until));
        let in_time = if self.can_end { format!(", {by}") } else { String::new() };
        let order = match (due.len(), later.len()) {
            (0, _) if self.store.ending(group[0]) == Some(&Ending::Settled) => {
                "nothing else comes in that instant".to_owned()
            }
            (0, _) if self.store.ending(group[0]) != Some(&Ending::Horizon) => {
                "something else comes next".to_owned()
            }
            (0, _) => format!("nothing more happens {by}"),
            (1, 0) if self.can_end => format!("{} comes {by}", names(&due)),
            (1, 0) => String::new(),
            (1, _) => format!("{} comes before {}{in_time}", names(&due), names(&later)),
            (_, 0) => format!("{} tie{in_time}", names(&due)),
            (_, _) => format!("{} tie, before {}{in_time}", names(&due), names(&later)),
        };
        let pieces: IndexSet<_> =
            group.iter().map(|&edge| piece(legend, self.store.record(edge).notes)).collect();
        let pieces = if pieces.contains("") { Vec::new() } else { few(pieces.into_iter()) };
        printable(&match (order.is_empty(), pieces.is_empty()) {
            // Nothing else can come next, so an interval of values has left a comparison open.
            (true, true) if legend.encloses => self.outcome(group),
            (true, true) => format!("{} comes next", names(&due)),
            (true, false) => pieces.join(" or "),
            (false, true) if self.dues.iter().filter(|other| **other == due).count() > 1 => {
                format!("{order}, and {}", self.outcome(group))
            }
            (false, true) => order,
            (false, false) => format!("{order}, with {}", pieces.join(" or ")),
        })
    }
}

fn occasions(store: &Store, group: &Group) -> Vec<Occasion> {
    let record = store.record(group[0]);
    let timeouts = record.effect.timeouts.iter().copied().map(Occasion::Timeout);
    record.rows.iter().copied().map(Occasion::Row).chain(timeouts).collect()
}

/// The pre-image piece that an edge stands for: `1 s < Gate's elapsed ≤ 2 s`.
fn piece(legend: &Legend, notes: &[Note]) -> String {
    type End = Option<(Duration, &'static str)>;
    let mut ends = BTreeMap::<PartId, (End, End)>::new();
    // Only open questions are noted, so each is tighter than those before it.
    for note in notes {
        if let Note::Compared { part, limit, strict, within } = *note {
            let (low, high) = ends.entry(part).or_default();
            *(if within { high } else { low }) =
                Some((limit, if strict == within { "<" } else { "≤" }));
        }
    }
    list(ends.into_iter().map(|(part, ends)| {
        let name = format!("{}'s elapsed", legend.parts[part.index()]);
        match ends {
            (Some((low, _)), Some((high, _))) if low == high => format!("{name} = {low}"),
            (Some((low, above)), Some((high, below))) => {
                format!("{low} {above} {name} {below} {high}")
            }
            (Some((low, above)), None) => {
                format!("{name} {} {low}", if above == "<" { ">" } else { "≥" })
            }
            (None, Some((high, below))) => format!("{name} {below} {high}"),
            (None, None) => name,
        }
    }))
}
