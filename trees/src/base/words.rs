//! Steps and endings, in the user's terms.

use ffdevs_intervals::Interval;

use super::ending::Ending;
use super::legend::Legend;
use super::places::Places;
pub(crate) use super::printable::printable;
use super::record::{Effect, PartId, RowId};
use super::value::Value;

/// The most things that a phrase names one by one.
const MOST_NAMED: usize = 8;

/// The items or, if they are more than [`MOST_NAMED`], the first seven and a last one such as `3
/// more`.
pub(crate) fn abridge(
    items: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>,
) -> Vec<String> {
    let items = items.into_iter();
    let count = items.len();
    let mut named: Vec<_> =
        items.take(if count > MOST_NAMED { MOST_NAMED - 1 } else { count }).collect();
    if count > MOST_NAMED {
        named.push(format!("{} more", count - named.len()));
    }
    named
}

/// `a, b and c`.
pub(crate) fn list(items: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>) -> String {
    let mut named = abridge(items);
    match named.pop() {
        Some(last) if !named.is_empty() => format!("{} and {last}", named.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Some rows, each line once: `line 7`, `lines 812 and 907`, `a.csv line 3 and b.csv line 4`.
pub fn row_lines(legend: &Legend, rows: impl IntoIterator<Item = RowId>) -> String {
    let mut names: Vec<_> = rows.into_iter().map(|row| legend.row_line(row)).collect();
    names.dedup();
    let alike = Places::NOUNS.into_iter().filter(|_| names.len() > 1).find_map(|noun| {
        let number = |name: &String| Some(name.strip_prefix(noun)?.strip_prefix(' ')?.to_owned());
        let numbers = names.iter().map(number).collect::<Option<Vec<_>>>()?;
        Some(format!("{noun}s {}", list(numbers)))
    });
    printable(&alike.unwrap_or_else(|| list(names)))
}

/// Users' text as the content of an HTML or SVG element.
pub(crate) fn markup(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Users' text on one line, of at most so many characters.
pub(crate) fn truncate(text: &str, most: usize) -> String {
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
            states: printable(&abridge(states).join(", ")),
            outputs: printable(&abridge(outputs).join(", ")),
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
    [abridge(rows), abridge(timeouts)].concat().join(" + ")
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
            let index = if parts.is_empty() { parts } else { format!(" in {parts}") };
            let trigger = if cause.is_empty() { cause } else { format!(", on {cause}") };
            let fails = if is_sure { "fails" } else { "may fail" };
            format!("{fails}{index} at {time}{trigger}: {}", failure.cause)
        }
        Ending::Cut(limit) => format!("cut short by {limit}"),
    }))
}
