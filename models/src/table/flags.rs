//! The flags, checked as far as they can be without the table.

use ffdevs_engine::{Duration, Model};

use super::Options;
use super::clocks::{self, Drift, Offset, Resolution};
use super::dialect::Dialect;
use super::times::{self, Stamp};
use crate::Diagnostic;
use crate::diagnostic::quoted;

pub(super) struct Flags<'a> {
    pub(super) start: Option<&'a str>,
    pub(super) until: Option<&'a str>,
    pub(super) offsets: Vec<Offset<'a>>,
    pub(super) time: Option<&'a str>,
    pub(super) value: Option<&'a str>,
    pub(super) filters: Vec<Filter<'a>>,
    pub(super) codes: Vec<Code<'a>>,
    pub(super) uncertainty: Option<Duration>,
    pub(super) ordered: bool,
    pub(super) drifts: Vec<Drift<'a>>,
    pub(super) date: Option<&'a str>,
    pub(super) id: Option<&'a str>,
    pub(super) after: Option<&'a str>,
    pub(super) edges: Vec<Route<'a>>,
    /// In billionths.
    pub(super) coverage: Option<u64>,
    pub(super) resolution: Option<Resolution>,
    pub(super) clock: Option<&'a str>,
    pub(super) dialect: Dialect<'a>,
    pub(super) sheet: Option<&'a str>,
    pub(super) cadmium: Option<&'a str>,
}

/// One `--where`.
pub(super) struct Filter<'a> {
    pub(super) column: &'a str,
    pub(super) value: &'a str,
}

/// One `CODE=PORT` of a `--port`.
pub(super) struct Code<'a> {
    pub(super) column: &'a str,
    pub(super) code: &'a str,
    pub(super) port: &'a str,
}

/// One port of an `--edges`, with the level that it is for, unless it is for all.
pub(super) struct Route<'a> {
    pub(super) column: &'a str,
    pub(super) code: Option<&'a str>,
    pub(super) port: &'a str,
}

impl<'a> Flags<'a> {
    pub(super) fn parse(options: &'a Options, model: &Model) -> Result<Self, Diagnostic> {
        let trimmed = |flag: &'a Option<String>| flag.as_deref().map(str::trim);
        Ok(Self {
            start: trimmed(&options.start),
            until: trimmed(&options.until),
            offsets: clocks::offsets(&options.offsets)?,
            time: trimmed(&options.time),
            value: trimmed(&options.value),
            filters: options.filters.iter().map(|text| filter(text)).collect::<Result<_, _>>()?,
            codes: codes("--port", &options.ports, model)?,
            uncertainty: trimmed(&options.uncertainty).map(uncertainty).transpose()?,
            ordered: options.ordered,
            drifts: clocks::drifts(&options.drifts)?,
            date: trimmed(&options.date),
            id: trimmed(&options.id),
            after: trimmed(&options.after),
            edges: routes(options, model)?,
            coverage: trimmed(&options.coverage).map(coverage).transpose()?,
            resolution: Resolution::parse(trimmed(&options.resolution), trimmed(&options.stamp))?,
            clock: trimmed(&options.clock),
            dialect: Dialect::parse(options)?,
            sheet: options.sheet.as_deref(),
            cadmium: trimmed(&options.cadmium)
                .map(|port| known_port("--cadmium", port, port, model))
                .transpose()?,
        })
    }

    /// A flag that names a column shows that the user meant to give a table.
    pub(super) fn check_without_table(&self) -> Result<(), Diagnostic> {
        let given = [
            ("--time", self.time.is_some()),
            ("--value", self.value.is_some()),
            ("--where", !self.filters.is_empty()),
            ("--port", !self.codes.is_empty()),
            ("--edges", !self.edges.is_empty()),
            ("--date", self.date.is_some()),
            ("--id", self.id.is_some()),
            ("--after", self.after.is_some()),
        ];
        let Some((flag, _)) = given.iter().find(|(_, given)| *given) else { return Ok(()) };
        Err(Diagnostic::new(format!("`{flag}` names a column, but no scenario file is given")))
    }
}

/// A message about a flag, which repeats the flag as it was typed.
pub(super) fn refusal(flag: &str, text: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("{}: {cause}", quoted(&format!("{flag} {text}"))))
}

pub(super) fn duration(flag: &str, whole: &str, text: &str) -> Result<Duration, Diagnostic> {
    match times::stamp(text.trim(), None) {
        Ok(Stamp::Number(duration)) => Ok(duration),
        Ok(Stamp::Date(_)) => Err(refusal(flag, whole, "expected a duration, not a date")),
        Err(why) => Err(refusal(flag, whole, why)),
    }
}

fn uncertainty(text: &str) -> Result<Duration, Diagnostic> {
    let uncertainty = duration("--uncertainty", text, text)?;
    if uncertainty < Duration::ZERO {
        return Err(refusal("--uncertainty", text, "an uncertainty cannot be negative"));
    }
    Ok(uncertainty)
}

fn filter(text: &str) -> Result<Filter<'_>, Diagnostic> {
    text.split_once('=')
        .map(|(column, value)| Filter { column: column.trim(), value: value.trim() })
        .filter(|filter| !filter.column.is_empty())
        .ok_or_else(|| refusal("--where", text, "expected COLUMN=VALUE"))
}

fn coverage(text: &str) -> Result<u64, Diagnostic> {
    clocks::billionths(text)
        .filter(|&factor| factor > 0)
        .ok_or_else(|| refusal("--coverage", text, "expected a number above 0, such as 2"))
}

fn routes<'a>(options: &'a Options, model: &Model) -> Result<Vec<Route<'a>>, Diagnostic> {
    let mut routes = Vec::new();
    for text in &options.edges {
        let clash = [
            (!options.ports.is_empty(), "`--port` also says what the ports are"),
            (options.value.is_some(), "an edge's value is its level, so `--value` has no use"),
            (
                options.ordered,
                "each signal keeps its order already, and `--ordered` would put an order on edges in one sample",
            ),
        ];
        if let Some((_, cause)) = clash.iter().find(|(given, _)| *given) {
            return Err(refusal("--edges", text, cause));
        }
        if text.contains(':') {
            let codes = codes("--edges", std::slice::from_ref(text), model)?.into_iter();
            routes.extend(codes.map(|Code { column, code, port }| Route {
                column,
                code: Some(code),
                port,
            }));
            continue;
        }
        for pair in text.split(',') {
            let (column, port) = pair.rsplit_once('=').unwrap_or((pair, pair));
            let port = known_port("--edges", text, port.trim(), model)?;
            routes.push(Route { column: column.trim(), code: None, port });
        }
    }
    Ok(routes)
}

fn known_port<'a>(
    flag: &str,
    text: &str,
    port: &'a str,
    model: &Model,
) -> Result<&'a str, Diagnostic> {
    if model.inputs().any(|input| input == port) {
        return Ok(port);
    }
    Err(refusal(flag, text, no_such_port(port, model)).suggesting(
        port,
        "input ports",
        model.inputs(),
    ))
}

fn codes<'a>(flag: &str, texts: &'a [String], model: &Model) -> Result<Vec<Code<'a>>, Diagnostic> {
    let mut codes: Vec<Code<'a>> = Vec::new();
    for text in texts {
        let malformed = || refusal(flag, text, "expected COLUMN:CODE=PORT,CODE=PORT");
        let (column, pairs) = text.split_once(':').ok_or_else(malformed)?;
        for pair in pairs.split(',') {
            let (code, port) = pair.rsplit_once('=').ok_or_else(malformed)?;
            let code = Code { column: column.trim(), code: code.trim(), port: port.trim() };
            if code.column.is_empty() || code.port.is_empty() {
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
    }
    Ok(codes)
}

pub(super) fn no_such_port(port: &str, model: &Model) -> String {
    format!("{} has no input port {}", quoted(model.name()), quoted(port))
}
