//! `--where`, `--where-any`, `--port` and `--edges`: the flags that start with a column's name.
//!
//! A heading may contain the `:`, `=` or `,` that these flags are written with, as `concept:name`
//! does. So they are split only once the headings are known, and the longest heading that fits is
//! the one meant.

use ffdevs_engine::Model;

use super::{Flags, known_port};
use crate::base::{Diagnostic, quoted, refusal};

/// How many of `:`, `=` and `,` a heading may contain.
const MOST_MARKS: usize = 16;

/// Whether a text names a column of the log.
type IsColumn<'t> = &'t dyn Fn(&str) -> bool;

pub(crate) struct Routing<'a> {
    pub(crate) filters: Vec<Filter<'a>>,
    pub(crate) alternatives: Vec<Filter<'a>>,
    pub(crate) codes: Vec<Code<'a>>,
    pub(crate) edges: Vec<Route<'a>>,
}

/// One `--where` or `--where-any`.
pub(crate) struct Filter<'a> {
    pub(crate) column: &'a str,
    pub(crate) value: &'a str,
}

/// One `CODE=PORT` of a `--port`.
pub(crate) struct Code<'a> {
    pub(crate) column: &'a str,
    pub(crate) code: &'a str,
    pub(crate) port: &'a str,
}

/// One port of an `--edges`, with the new level that it is for, or `None` for any level.
pub(crate) struct Route<'a> {
    pub(crate) column: &'a str,
    pub(crate) code: Option<&'a str>,
    pub(crate) port: &'a str,
}

impl<'a> Routing<'a> {
    pub(crate) fn parse(flags: &Flags<'a>, is_column: IsColumn<'_>) -> Result<Self, Diagnostic> {
        let filters = flags.filters.iter().map(|text| filter("--where", text, is_column));
        let filters = filters.collect::<Result<_, _>>()?;
        let alternatives = flags.alternatives.iter().map(|it| filter("--where-any", it, is_column));
        let alternatives = alternatives.collect::<Result<_, _>>()?;
        let (mut codes, mut edges) = (Vec::new(), Vec::new());
        for text in flags.ports {
            add_codes(&mut codes, "--port", text, flags.model, is_column)?;
        }
        for text in flags.edges {
            edges.extend(routes(text, flags.model, is_column)?);
        }
        Ok(Self { filters, alternatives, codes, edges })
    }

    /// The ports that the flags declare, each once.
    pub(crate) fn ports(&self, flags: &Flags<'a>) -> Vec<&'a str> {
        let codes = self.codes.iter().map(|code| code.port);
        let mut ports = Vec::new();
        let named = flags.event_names().map(|(_, name)| name);
        let cadmium = flags.cadmium.filter(|_| flags.events.is_empty());
        for port in codes.chain(self.edges.iter().map(|it| it.port)).chain(named).chain(cadmium) {
            ports.extend((!ports.contains(&port)).then_some(port));
        }
        ports
    }
}

/// Whether a `--port` or an `--edges` starts with a column's name.
pub(crate) fn names_a_column(text: &str, is_column: IsColumn<'_>) -> bool {
    is_column(text.trim()) || column_end(text, &[':', '=', ','], is_column).is_some()
}

/// The place of the last of these marks that has a column's name before it.
fn column_end(text: &str, marks: &[char], is_column: IsColumn<'_>) -> Option<usize> {
    let ends = text.match_indices(marks).take(MOST_MARKS + 1).map(|(end, _)| end);
    ends.filter(|&end| !text[..end].trim().is_empty() && is_column(text[..end].trim())).last()
}

/// The column before `mark`, and what follows the mark.
fn split<'a>(text: &'a str, mark: char, is_column: IsColumn<'_>) -> Option<(&'a str, &'a str)> {
    let end = column_end(text, &[mark], is_column).or(text.find(mark))?;
    Some((text[..end].trim(), text[end + 1..].trim())).filter(|(column, _)| !column.is_empty())
}

fn filter<'a>(
    flag: &str,
    text: &'a str,
    is_column: IsColumn<'_>,
) -> Result<Filter<'a>, Diagnostic> {
    split(text, '=', is_column)
        .map(|(column, value)| Filter { column, value })
        .ok_or_else(|| refusal(flag, text, "expected COLUMN=VALUE"))
}

fn add_codes<'a>(
    codes: &mut Vec<Code<'a>>,
    flag: &str,
    text: &'a str,
    model: Option<&Model>,
    is_column: IsColumn<'_>,
) -> Result<(), Diagnostic> {
    let malformed = || refusal(flag, text, "expected COLUMN:CODE=PORT,CODE=PORT");
    let (column, pairs) = split(text, ':', is_column).ok_or_else(malformed)?;
    for pair in pairs.split(',') {
        let (code, port) = pair.rsplit_once('=').ok_or_else(malformed)?;
        let code = Code { column, code: code.trim(), port: port.trim() };
        if code.port.is_empty() {
            return Err(malformed());
        }
        known_port(flag, text, code.port, model)?;
        let same = |other: &&Code<'_>| (other.column, other.code) == (code.column, code.code);
        if let Some(other) = codes.iter().find(same).filter(|other| other.port != code.port) {
            let [code, first, second] = [code.code, other.port, code.port].map(quoted);
            let cause = format!("the code {code} has two ports, {first} and {second}");
            return Err(refusal(flag, text, cause));
        }
        codes.push(code);
    }
    Ok(())
}

/// `COLUMN:LEVEL=PORT,LEVEL=PORT`, or `COLUMN=PORT,COLUMN=PORT`.
fn routes<'a>(
    text: &'a str,
    model: Option<&Model>,
    is_column: IsColumn<'_>,
) -> Result<Vec<Route<'a>>, Diagnostic> {
    let plain_end = |text: &str| column_end(text, &['=', ','], is_column);
    if text.contains(':') && column_end(text, &[':'], is_column) >= plain_end(text) {
        let mut codes = Vec::new();
        add_codes(&mut codes, "--edges", text, model, is_column)?;
        let route = |Code { column, code, port }| Route { column, code: Some(code), port };
        return Ok(codes.into_iter().map(route).collect());
    }
    let (mut routes, mut rest) = (Vec::new(), Some(text));
    while let Some(pairs) = rest {
        let heading = plain_end(pairs).unwrap_or(0);
        let end = pairs[heading..].find(',').map_or(pairs.len(), |comma| heading + comma);
        let pair = &pairs[..end];
        let (column, port) = pair.rsplit_once('=').unwrap_or((pair, pair));
        let port = known_port("--edges", text, port.trim(), model)?;
        routes.push(Route { column: column.trim(), code: None, port });
        rest = pairs.get(end + 1..);
    }
    Ok(routes)
}
