//! The flags that say how to read a log, parsed and checked as far as they can be without the log.
//!
//! May import: `base`, `times`.

mod clocks;
pub(crate) mod routing;

use ffdevs_engine::{Duration, Model};

use crate::base::{Diagnostic, DiagnosticInternals, Options, Target, quoted, refusal};
use crate::times::{self, Dialect, Stamp};
pub(crate) use clocks::Resolution;
use clocks::{drift, offset, one_for_each_clock};
pub(crate) use routing::Routing;

pub(crate) struct Flags<'a> {
    /// The model whose input ports the flags name. With none, any text is a port.
    pub(crate) model: Option<&'a Model>,
    /// The port of all rows, if the log has no column of ports.
    pub(crate) only_port: Option<&'a str>,
    pub(crate) start: Option<&'a str>,
    pub(crate) until: Option<&'a str>,
    /// Each clock with its least and greatest offset.
    pub(crate) offsets: Vec<(&'a str, [Duration; 2])>,
    pub(crate) time: Option<&'a str>,
    pub(crate) value: Option<&'a str>,
    pub(crate) source: Option<&'a str>,
    /// `--where`, `--port` and `--edges`, as typed. They are parsed once the headings are known.
    pub(crate) filters: &'a [String],
    pub(crate) ports: &'a [String],
    pub(crate) uncertainty: Option<Duration>,
    pub(crate) ordered: bool,
    /// Each clock with its drift, in parts per billion.
    pub(crate) drifts: Vec<(&'a str, u64)>,
    pub(crate) date: Option<&'a str>,
    pub(crate) id: Option<&'a str>,
    pub(crate) after: Option<&'a str>,
    pub(crate) edges: &'a [String],
    /// `--coverage`, in billionths.
    pub(crate) coverage: Option<u64>,
    pub(crate) resolution: Option<Resolution>,
    pub(crate) clock: Option<&'a str>,
    pub(crate) dialect: Dialect,
    pub(crate) sheet: Option<&'a str>,
    pub(crate) cadmium: Option<&'a str>,
}

impl<'a> Flags<'a> {
    pub(crate) fn parse(options: &'a Options, target: Target<'a>) -> Result<Self, Diagnostic> {
        let model = target.model;
        let trimmed = |flag: &'a Option<String>| flag.as_deref().map(str::trim);
        Ok(Self {
            model,
            only_port: target.only_port(),
            start: trimmed(&options.start),
            until: trimmed(&options.until),
            offsets: one_for_each_clock(["--offset", "an offset"], &options.offsets, offset)?,
            time: trimmed(&options.time),
            value: trimmed(&options.value),
            source: trimmed(&options.source),
            filters: &options.filters,
            ports: &options.ports,
            uncertainty: trimmed(&options.uncertainty).map(uncertainty).transpose()?,
            ordered: options.ordered,
            drifts: one_for_each_clock(["--drift", "a drift"], &options.drifts, drift)?,
            date: trimmed(&options.date),
            id: trimmed(&options.id),
            after: trimmed(&options.after),
            edges: edges(options)?,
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

    /// Each `--offset` and `--drift`, as the flag's name and the clock's.
    pub(crate) fn named_clocks(&self) -> impl Iterator<Item = (&'static str, &'a str)> {
        let offsets = self.offsets.iter().map(|(clock, _)| ("--offset", *clock));
        offsets.chain(self.drifts.iter().map(|(clock, _)| ("--drift", *clock)))
    }
}

/// The ports that a log's flags declare, each once, or `None` if its rows name their own. Flags
/// that cannot be parsed declare none: they are refused when the log is read.
pub fn declared_ports(options: &Options) -> Option<Vec<String>> {
    let flags = Flags::parse(options, Target::default()).ok()?;
    let ports = Routing::parse(&flags, &|_| false).ok()?.ports(&flags);
    (!ports.is_empty()).then(|| ports.into_iter().map(str::to_owned).collect())
}

pub(crate) fn duration(flag: &str, whole: &str, text: &str) -> Result<Duration, Diagnostic> {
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

fn coverage(text: &str) -> Result<u64, Diagnostic> {
    clocks::billionths(text)
        .filter(|&factor| factor > 0)
        .ok_or_else(|| refusal("--coverage", text, "expected a number above 0, such as 2"))
}

/// Refuses `--edges` beside a flag that it does not go with.
fn edges(options: &Options) -> Result<&[String], Diagnostic> {
    let has_values = options.value.as_ref().is_some_and(|column| !column.trim().is_empty());
    let clashes = [
        (!options.ports.is_empty(), "`--port` also says what the ports are"),
        (has_values, "an edge's value is its level, so `--value` has no use"),
        (
            options.ordered,
            "each signal keeps its order already, and `--ordered` would put an order on edges in one sample",
        ),
    ];
    match options.edges.first().zip(clashes.iter().find(|(given, _)| *given)) {
        Some((text, (_, cause))) => Err(refusal("--edges", text, cause)),
        None => Ok(&options.edges),
    }
}

pub(crate) fn known_port<'a>(
    flag: &str,
    text: &str,
    port: &'a str,
    model: Option<&Model>,
) -> Result<&'a str, Diagnostic> {
    let Some(model) = model.filter(|model| model.inputs().all(|input| input != port)) else {
        return if port.is_empty() { Err(refusal(flag, text, "it names no port")) } else { Ok(port) };
    };
    let error = refusal(flag, text, no_such_port(port, model));
    Err(error.suggesting(port, "input ports", model.inputs()))
}

pub(crate) fn no_such_port(port: &str, model: &Model) -> String {
    format!("{} has no input port {}", quoted(model.name()), quoted(port))
}
