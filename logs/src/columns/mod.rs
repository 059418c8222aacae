//! A log as a header and records of cells, whatever its format, and which column holds what.
//!
//! May import: `base`, `times`, `flags`.

mod checks;
mod heading;
mod lookup;
mod record;
mod span;

use crate::base::{Diagnostic, DiagnosticInternals, Remarks};
use crate::flags::{End, Flags, Routing};
pub(crate) use heading::{Heading, Unit};
use lookup::{flagged_places, is_column, of_event, only, standard_places};
pub(crate) use lookup::{named_by_flag, needed_among};
pub(crate) use record::{Cell, Header, Known, Places, Record};
pub(crate) use span::{Span, SpanKind};

/// The optional columns that are read for their names, and change an answer.
pub(crate) const STANDARD: [&str; 8] =
    ["uncertainty", "earliest", "latest", "value", "value_uncertainty", "source", "clock", "after"];

/// The names of columns that give the unit, or the time zone, of the times beside them.
pub(crate) const UNIT_COLUMNS: [&str; 3] = ["unit", "units", "timeunit"];
pub(crate) const ZONE_COLUMNS: [&str; 4] = ["tz", "timezone", "utcoffset", "tzoffset"];

/// Words in the headings of columns that give the dates of the times beside them.
pub(crate) const DATE_WORDS: [&str; 6] = ["date", "day", "datum", "fecha", "doy", "yday"];

/// The column in which a line of plain text has the name of the `--match` that it fits.
pub(crate) const MATCH_COLUMN: &str = "match";

/// Words in the headings of columns that say what kind of event a row is, likeliest first.
pub(crate) const KIND_WORDS: [&str; 15] = [
    "port",
    "event",
    "activity",
    "action",
    "kind",
    "type",
    "operation",
    "op",
    "name",
    "code",
    "state",
    "status",
    "message",
    "msg",
    "level",
];

/// The index of each column that is read. There is a `time`, or both bounds, or all three; and
/// there is a `port` unless the flags declare the ports, or there is an `only_port`.
pub(crate) struct Columns<'a> {
    pub(crate) headings: &'a [Heading],
    pub(crate) time: Option<usize>,
    pub(crate) uncertainty: Option<usize>,
    pub(crate) earliest: Option<usize>,
    pub(crate) latest: Option<usize>,
    pub(crate) end: Option<End<usize>>,
    pub(crate) port: Option<usize>,
    /// The port of all rows, in a log of one kind of event.
    pub(crate) only_port: Option<&'a str>,
    pub(crate) value: Option<usize>,
    /// Where `--value` names several columns, those after the first. The value is then a tuple.
    pub(crate) more_values: Vec<usize>,
    pub(crate) value_uncertainty: Option<usize>,
    pub(crate) source: Option<usize>,
    pub(crate) clock: Option<usize>,
    pub(crate) date: Option<usize>,
    pub(crate) id: Option<usize>,
    pub(crate) after: Option<usize>,
    /// One for each of [`Routing::edges`].
    pub(crate) edges: Vec<usize>,
    /// One for each of [`Routing::filters`].
    pub(crate) filters: Vec<usize>,
    /// One for each of [`Routing::alternatives`].
    pub(crate) alternatives: Vec<usize>,
    /// For each `--event`, those that its condition reads.
    pub(crate) events: Vec<Vec<usize>>,
    /// One for each of [`Routing::codes`].
    pub(crate) codes: Vec<usize>,
    /// Those of `--group-by`.
    pub(crate) groups: Vec<usize>,
    pub(crate) routing: Routing<'a>,
    /// Whether the times or the ports are in columns with names of their own. Such a log was not
    /// written for us, so its other headings may not mean what they do in a scenario table.
    pub(crate) is_raw: bool,
}

impl<'a> Columns<'a> {
    pub(crate) fn resolve(
        Header { headings, known, .. }: &'a Header,
        flags: &Flags<'a>,
        grouping: &[String],
        remarks: &mut Remarks,
    ) -> Result<Self, Diagnostic> {
        let headings = &headings[..];
        let routing = Routing::parse(flags, &|name| is_column(headings, name))?;
        let named = |flag, name| named_by_flag(headings, flag, name);
        // An empty name says that there is no such column.
        let optional = |flag, name: Option<&'a str>| {
            name.filter(|name| !name.is_empty()).map(|name| named(flag, name)).transpose()
        };
        let time = flags.time.map(|name| named("--time", name)).transpose()?;
        let is_named = |name| !standard_places(headings, name).is_empty();
        let end = flags.end.map(|end| {
            named(end.flag(), end.column).map(|column| End { column, is_duration: end.is_duration })
        });
        let end = end.transpose()?;
        let start = end.and_then(|_| flagged_places(headings, "start").first().copied());
        let likely = start.or(known.time);
        let time = time.or(likely.filter(|_| !["time", "earliest"].into_iter().any(is_named)));
        let several =
            flags.value.filter(|names| names.contains(',') && !is_column(headings, names));
        let mut names = several.into_iter().flat_map(|names| names.split(',')).map(str::trim);
        let value = optional("--value", names.next().or(flags.value))?;
        let more_values = names.map(|name| named("--value", name)).collect::<Result<_, _>>()?;
        let source = optional("--source", flags.source)?;
        let date = optional("--date", flags.date)?;
        let id = optional("--id", flags.id)?;
        let after = optional("--after", flags.after)?;
        let edges = routing.edges.iter().map(|route| named("--edges", route.column));
        let edges: Vec<_> = edges.collect::<Result<_, _>>()?;
        // A log may call its times `clock`, and a capture a signal. A column that `--time` or
        // `--edges` takes is then not also read as the `clock` column.
        let standard = |name| {
            only(headings, name, standard_places(headings, name))
                .map(|place| place.filter(|own| place != time && !edges.contains(own)))
        };
        let unless = |replaced: bool, name| if replaced { Ok(None) } else { standard(name) };
        let filters = routing.filters.iter().map(|filter| named("--where", filter.column));
        let codes = routing.codes.iter().map(|code| named("--port", code.column));
        let codes: Vec<_> = codes.collect::<Result<_, _>>()?;
        let is_raw = time.is_some_and(|time| headings[time].name != "time")
            || codes.iter().any(|&codes| headings[codes].name != "port")
            || !edges.is_empty()
            || !flags.events.is_empty()
            || !flags.patterns.is_empty();
        let alternatives = routing.alternatives.iter().map(|it| named("--where-any", it.column));
        let events = flags.events.iter().map(|event| of_event(headings, event));
        let groups = grouping.iter().map(|column| named("--group-by", column.trim()));
        let has_routes =
            !codes.is_empty() || !edges.is_empty() || !flags.events.is_empty() || end.is_some();
        let port =
            unless(has_routes, if flags.patterns.is_empty() { "port" } else { MATCH_COLUMN })?;
        let columns = Self {
            headings,
            time: time.or(unless(time.is_some(), "time")?),
            uncertainty: standard("uncertainty")?,
            earliest: unless(time.is_some(), "earliest")?,
            latest: unless(time.is_some(), "latest")?,
            end,
            port,
            only_port: flags.only_port.filter(|_| port.is_none() && !has_routes),
            value: value.or(unless(flags.value.is_some(), "value")?),
            more_values,
            value_uncertainty: unless(flags.value == Some(""), "value_uncertainty")?,
            source: source.or(unless(flags.source.is_some(), "source")?),
            clock: unless(flags.clock == Some(""), "clock")?,
            date,
            // Many logs have columns called `id`. Two of them are no reason to refuse a log:
            // neither is read.
            id: id.or(unless(flags.id.is_some(), "id").unwrap_or_default()),
            after: after
                .or(unless(flags.after.is_some(), "after")?.filter(|&own| Some(own) != value)),
            edges: edges.clone(),
            filters: filters.collect::<Result<_, _>>()?,
            alternatives: alternatives.collect::<Result<_, _>>()?,
            events: events.collect::<Result<_, _>>()?,
            codes,
            groups: groups.collect::<Result<_, _>>()?,
            routing,
            is_raw: is_raw && !known.has_own_names,
        };
        columns.check_needed(has_routes)?;
        if let Some(end) = end.filter(|end| Some(end.column) == columns.time) {
            let column = headings[end.column].quoted();
            let cause = format!("`{}` names {column}, which also gives the starts", end.flag());
            return Err(Diagnostic::new(cause).help("name the starts' column with `--time COLUMN`"));
        }
        columns.remark_on_only_port(remarks);
        columns.check_unused(flags, remarks)?;
        columns.check_units(flags)?;
        columns.note_units(flags, remarks);
        Ok(columns)
    }

    /// The columns that are not read, each with its place.
    pub(crate) fn unread(&self) -> impl Iterator<Item = (usize, &'a Heading)> {
        self.headings.iter().enumerate().filter(|(place, _)| !self.uses(*place))
    }

    /// Whether the column only says which port a row has, or whether it is kept.
    pub(crate) fn only_selects(&self, place: usize) -> bool {
        let others =
            [self.time, self.value, self.source, self.clock, self.date, self.id, self.after];
        (self.port == Some(place) || self.codes.contains(&place) || self.filters_by(place))
            && !others.contains(&Some(place))
            && !self.groups.contains(&place)
            && !self.more_values.contains(&place)
    }

    fn filters_by(&self, place: usize) -> bool {
        self.filters.contains(&place) || self.alternatives.contains(&place)
    }

    pub(crate) fn uses(&self, place: usize) -> bool {
        let Self { time, uncertainty, earliest, latest, port, value, source, clock, .. } = *self;
        [time, uncertainty, earliest, latest, port, value, source, clock].contains(&Some(place))
            || [self.date, self.id, self.after, self.value_uncertainty].contains(&Some(place))
            || self.end.is_some_and(|end| end.column == place)
            || self.edges.contains(&place)
            || self.more_values.contains(&place)
            || self.filters_by(place)
            || self.events.iter().any(|columns| columns.contains(&place))
            || self.codes.contains(&place)
            || self.groups.contains(&place)
    }
}
