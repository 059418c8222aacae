//! The flags that say how to read a log, parsed and checked as far as they can be without the log.
//!
//! May import: `base`, `times`.

mod clocks;
mod ends;
mod events;
pub(crate) mod routing;

use ffdevs_engine::{Duration, Model};

use crate::base::{Diagnostic, DiagnosticInternals, Options, Target, quoted, refusal};
use crate::times::{self, Dialect, Stamp};
pub(crate) use clocks::{EVERY_CLOCK, Resolution};
use clocks::{drift, offset, one_for_each_clock};
pub(crate) use ends::{End, START_AND_END};
pub use events::compile_pattern;
pub(crate) use events::{Event, LinePattern};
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
    pub(crate) end: Option<End<&'a str>>,
    pub(crate) value: Option<&'a str>,
    pub(crate) source: Option<&'a str>,
    /// `--where`, `--where-any`, `--port` and `--edges`, as typed. They are parsed once the headings are known.
    pub(crate) filters: &'a [String],
    pub(crate) alternatives: &'a [String],
    pub(crate) ports: &'a [String],
    pub(crate) patterns: Vec<LinePattern<'a>>,
    pub(crate) events: Vec<Event<'a>>,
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
    /// Whether the scenario has other logs, which may have the events that this one lacks.
    pub(crate) is_one_of_several: bool,
}

impl<'a> Flags<'a> {
    pub(crate) fn parse(options: &'a Options, target: Target<'a>) -> Result<Self, Diagnostic> {
        let model = target.model;
        let trimmed = |flag: &'a Option<String>| flag.as_deref().map(str::trim);
        check_clashes(options)?;
        let patterns = options.matches.iter().map(|text| LinePattern::parse(text));
        let events = options.events.iter().map(|text| Event::parse(text, target.compile));
        let flags = Self {
            model,
            only_port: target.only_port(),
            start: trimmed(&options.start),
            until: trimmed(&options.until),
            offsets: one_for_each_clock(["--offset", "an offset"], &options.offsets, offset)?,
            time: trimmed(&options.time),
            end: End::parse(options)?,
            value: trimmed(&options.value),
            source: trimmed(&options.source),
            filters: &options.filters,
            alternatives: &options.alternatives,
            ports: &options.ports,
            patterns: patterns.collect::<Result<_, _>>()?,
            events: events.collect::<Result<_, _>>()?,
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
            is_one_of_several: false,
        };
        for (flag, name) in flags.event_names() {
            known_port(flag, name, name, model)?;
        }
        Ok(flags)
    }

    /// Whether the names of `--match` are the ports. Otherwise the patterns only make rows, and
    /// another flag gives those their ports.
    pub(crate) fn has_ports_from_patterns(&self) -> bool {
        let has_others =
            !(self.events.is_empty() && self.ports.is_empty() && self.edges.is_empty());
        !self.patterns.is_empty() && !has_others && self.end.is_none()
    }

    /// The ports that `--match`, `--event`, `--duration` or `--end` declares, each with that flag.
    pub(crate) fn event_names(&self) -> impl Iterator<Item = (&'static str, &'a str)> {
        let patterns = self.patterns.iter().filter(|_| self.has_ports_from_patterns());
        let events = self.events.iter().map(|event| ("--event", event.name));
        let ends = self.end.into_iter().flat_map(|end| START_AND_END.map(|it| (end.flag(), it)));
        patterns.map(|pattern| ("--match", pattern.name)).chain(events).chain(ends)
    }

    /// Whether some `--offset` or `--drift` is for this clock, by its name or by `*`.
    pub(crate) fn doubts_clock(&self, name: &str) -> bool {
        self.named_clocks().any(|(_, clock)| clock == name || clock == EVERY_CLOCK)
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
    // The names are enough, so no pattern or condition is compiled.
    let others = Options { matches: Vec::new(), events: Vec::new(), ..options.clone() };
    let flags = Flags::parse(&others, Target::default()).ok()?;
    let mut ports = Routing::parse(&flags, &|_| false).ok()?.ports(&flags);
    let has_others = !ports.is_empty() || !options.events.is_empty();
    let patterns = options.matches.iter().filter(|_| !has_others).map(|it| LinePattern::split(it));
    for parts in patterns.chain(options.events.iter().map(|it| Event::split(it))) {
        let (name, _) = parts.ok()?;
        ports.extend((!ports.contains(&name)).then_some(name));
    }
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

/// Refuses `--event` and `--match` beside a flag that they do not go with.
fn check_clashes(options: &Options) -> Result<(), Diagnostic> {
    let (event, pattern) = (("--event", &options.events), ("--match", &options.matches));
    let clashes = [
        (event, !options.ports.is_empty(), "`--port` also says what the ports are"),
        (event, !options.edges.is_empty(), "`--edges` also says what the ports are"),
        (pattern, options.cadmium.is_some(), "`--cadmium` also says what the lines are"),
    ];
    for ((flag, texts), is_given, cause) in clashes {
        if let Some(text) = texts.first().filter(|_| is_given) {
            return Err(refusal(flag, text, cause).help("give one or the other"));
        }
    }
    Ok(())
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
        return if port.is_empty() {
            Err(refusal(flag, text, "it names no port"))
        } else {
            Ok(port)
        };
    };
    let error = refusal(flag, text, no_such_port(port, model));
    Err(error.suggesting(port, "input ports", model.inputs()))
}

pub(crate) fn no_such_port(port: &str, model: &Model) -> String {
    format!("{} has no input port {}", quoted(model.name()), quoted(port))
}
