//! Finds the columns that a name stands for, whether it is a standard one or a flag's.

use ffdevs_engine::internal::printable;

use super::Heading;
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::flags::{Event, Flags, routing};

/// The columns whose heading may add a unit to the name.
const MEASURED: [&str; 6] =
    ["time", "uncertainty", "earliest", "latest", "value", "value_uncertainty"];

/// How many of the two things that a table needs, times and ports, these headings offer.
pub(crate) fn needed_among(headings: &[Heading], flags: &Flags<'_>) -> usize {
    let standard = |name| !standard_places(headings, name).is_empty();
    let named = |name: &str| is_column(headings, name);
    let times =
        flags.time.map_or_else(|| ["time", "earliest", "latest"].into_iter().any(standard), named);
    let ports = flags.ports.first().or(flags.edges.first());
    let times = times || (flags.time.is_none() && flags.end.is_some() && named("start"));
    let ports = match (ports, flags.events.first()) {
        _ if let Some(end) = flags.end => named(end.column),
        (Some(text), _) => routing::names_a_column(text, &named),
        (_, Some(event)) => times && event.condition.columns().iter().all(|name| named(name)),
        _ => standard("port"),
    };
    usize::from(times) + usize::from(ports)
}

pub(super) fn is_column(headings: &[Heading], name: &str) -> bool {
    !flagged_places(headings, name).is_empty()
}

pub(super) fn standard_places(headings: &[Heading], name: &str) -> Vec<usize> {
    let whole = places(headings, |heading| heading.lower == name);
    if whole.is_empty() && MEASURED.contains(&name) {
        return places(headings, |heading| heading.name == name);
    }
    whole
}

/// The columns that a flag's `name` can mean. The closest spelling wins, so that a flag can tell
/// `Time` from `time`.
pub(super) fn flagged_places(headings: &[Heading], name: &str) -> Vec<usize> {
    let lower = name.to_lowercase();
    [
        places(headings, |heading| heading.text == name),
        places(headings, |heading| heading.lower == lower),
        places(headings, |heading| heading.name == lower),
    ]
    .into_iter()
    .find(|places| !places.is_empty())
    .unwrap_or_default()
}

fn places(headings: &[Heading], matches: impl Fn(&Heading) -> bool) -> Vec<usize> {
    (0..headings.len()).filter(|&place| matches(&headings[place])).collect()
}

pub(crate) fn named_by_flag(
    headings: &[Heading],
    flag: &str,
    name: &str,
) -> Result<usize, Diagnostic> {
    only(headings, name, flagged_places(headings, name))?.ok_or_else(|| {
        let cause = format!("`{flag}` names the column {}, which is not there", quoted(name));
        Diagnostic::new(cause).suggesting(name, "columns", texts(headings))
    })
}

/// The columns that a condition reads.
pub(super) fn of_event(headings: &[Heading], event: &Event<'_>) -> Result<Vec<usize>, Diagnostic> {
    let column = |name: &String| {
        named_by_flag(headings, &format!("--event {}", printable(event.name)), name).map_err(
            |error| {
                let follows = |mark| event.text.replace(' ', "").contains(&format!("{mark}{name}"));
                let is_first_word = |text: &&str| text.starts_with(&**name) && *text != name;
                if is_column(headings, name) {
                    error
                } else if follows("==") || follows("!=") {
                    error.help(format!(
                        "if it is a text, put it in double quotes: \"{}\"",
                        printable(name)
                    ))
                } else if let Some(whole) = texts(headings).find(is_first_word) {
                    error.help(format!(
                        "did you mean {}? Write it with these backquotes",
                        quoted(whole)
                    ))
                } else {
                    error
                }
            },
        )
    };
    event.condition.columns().iter().map(column).collect()
}

/// The one column among `places`, if there is any. Two are refused.
pub(super) fn only(
    headings: &[Heading],
    name: &str,
    places: Vec<usize>,
) -> Result<Option<usize>, Diagnostic> {
    let [first, second, ..] = places[..] else { return Ok(places.first().copied()) };
    let describe = |place: usize| format!("{} (column {})", headings[place].quoted(), place + 1);
    let (name, first, second) = (quoted(name), describe(first), describe(second));
    Err(Diagnostic::new(format!("the column {name} is there twice: {first} and {second}"))
        .help("rename or remove one of them"))
}

pub(super) fn texts(headings: &[Heading]) -> impl Iterator<Item = &str> {
    headings.iter().map(|heading| heading.text.as_str()).filter(|text| !text.is_empty())
}
