//! A log as a header and records of cells, whatever its format, and which column holds what.
//!
//! May import: `base`, `times`, `flags`.

mod heading;
mod record;
mod span;

use ffdevs_engine::internal::printable;

use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind, quoted};
use crate::flags::{End, Event, Flags, Routing, routing};
use crate::times::has_stamp;
pub(crate) use heading::{Heading, Unit};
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

/// The columns whose heading may add a unit to the name.
const MEASURED: [&str; 6] =
    ["time", "uncertainty", "earliest", "latest", "value", "value_uncertainty"];

/// What else people call an uncertainty. Some of these are no bounds, so none is read as one.
const LIKE_UNCERTAINTY: [&str; 9] =
    ["error", "err", "tolerance", "accuracy", "sigma", "jitter", "unc", "±", "+/-"];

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

    fn check_needed(&self, has_routes: bool) -> Result<(), Diagnostic> {
        let (name, remedy) = match (self.time, self.earliest, self.latest) {
            _ if self.time.is_none() && self.end.is_some() => {
                ("start", ", and no `--time COLUMN` to name another")
            }
            (None, None, None) => ("time", ", and no `--time COLUMN` to name another"),
            (_, Some(_), None) if self.time.is_none() => ("latest", " to go with `earliest`"),
            (_, None, Some(_)) if self.time.is_none() => ("earliest", " to go with `latest`"),
            _ if self.value.is_none() && self.value_uncertainty.is_some() => {
                ("value", " to go with `value_uncertainty`")
            }
            _ if self.port.is_none() && self.only_port.is_none() && !has_routes => {
                ("port", ", and no `--port COLUMN:CODE=PORT` to take the ports from another")
            }
            _ => return Ok(()),
        };
        let error = Diagnostic::new(format!("there is no column `{name}`{remedy}"));
        let starts_with_number = |heading: &Heading| {
            heading.text.starts_with(|c: char| c.is_ascii_digit()) && heading.text.contains(' ')
        };
        if self.headings.iter().any(|heading| has_stamp(&heading.text)) {
            return Err(error.help(
                "if this is plain text, pick its lines with `--match NAME=REGEX`; `ffdevs inspect` \
                 offers some",
            ));
        }
        if matches!(self.headings, [only] if starts_with_number(only)) {
            return Err(
                error.help("if this is a Cadmium input file, give it as `--cadmium PORT=FILE`")
            );
        }
        Err(error.suggesting(name, "columns", texts(self.headings)))
    }

    /// Says where the rows of a log with no ports go. It is a warning if a column seems to tell
    /// kinds of event apart.
    fn remark_on_only_port(&self, remarks: &mut Remarks) {
        let Some(port) = self.only_port else { return };
        let taken = format!("there is no column `port`, so every row is a {}", quoted(port));
        let is_of_kinds =
            |heading: &Heading| heading.has_word(&KIND_WORDS) || is_near(&heading.name, "port");
        match self.unread().find(|(_, heading)| is_of_kinds(heading)) {
            None => remarks.note(taken),
            Some((_, heading)) => {
                let (column, all) = (heading.quoted(), quoted(&format!("--event {port}=true")));
                let message = format!(
                    "{taken}, whatever its {column}; pick rows with `--event`, `--port` or \
                     `--where`, or give {all} if all are meant"
                );
                remarks.warn(WarningKind::UNREAD_COLUMN, message);
            }
        }
    }

    fn check_units(&self, flags: &Flags<'_>) -> Result<(), Diagnostic> {
        let unix = flags.dialect.unix.map(|unit| ("--unix", unit));
        let stated = unix.or(flags.dialect.unit.map(|unit| ("--time-unit", unit)));
        for place in [self.time, self.earliest, self.latest].into_iter().flatten() {
            let heading = &self.headings[place];
            if let (Unit::Known(own), Some((flag, unit))) = (heading.unit, stated)
                && own != unit
            {
                let column = heading.quoted();
                return Err(Diagnostic::new(format!(
                    "the column {column} is in {own}, but `{flag}` says {unit}"
                )));
            }
        }
        Ok(())
    }

    /// Looks for unread columns that may be misspelt optional ones, such as `uncertanty`.
    fn check_unused(&self, flags: &Flags<'_>, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        let optional = [
            ("value", self.value, flags.value),
            ("source", self.source, flags.source),
            ("clock", self.clock, flags.clock.filter(|name| name.is_empty())),
            ("after", self.after, flags.after),
        ];
        for (_, heading) in self.unread() {
            let (name, column) = (heading.name.as_str(), heading.quoted());
            let may_be_uncertainty = self.time.is_some() && self.uncertainty.is_none();
            let is_about_values =
                name.starts_with("val") && (name.contains("unc") || name.contains("err"));
            if is_about_values && self.value.is_some() && self.value_uncertainty.is_none() {
                let cause =
                    format!("the column {column} is not read, so all values would be exact");
                return Err(Diagnostic::new(cause)
                    .help("did you mean `value_uncertainty`? Rename the column"));
            }
            let misspelt = name.contains("uncert") || is_near(name, "uncertainty");
            if may_be_uncertainty && misspelt && flags.uncertainty.is_none() {
                let cause = format!("the column {column} is not read, so all times would be exact");
                return Err(Diagnostic::new(cause).help(
                    "did you mean `uncertainty`? Rename the column, or give `--uncertainty`",
                ));
            }
            let meant = optional.iter().find(|(standard, place, flag)| {
                place.is_none() && flag.is_none() && is_near(name, standard)
            });
            let slip = |meant| format!("the column {column} is not read; did you mean `{meant}`?");
            // In a raw log, `valve` and `error` are seldom misspellings, so they get only a note.
            if let Some(&(meant, ..)) = meant {
                let remedy = format!(" If not, give `--{meant} ''`");
                let message = slip(meant) + if self.is_raw { "" } else { &remedy };
                remarks.warn_if(!self.is_raw, WarningKind::UNREAD_COLUMN, message);
            } else if may_be_uncertainty && (misspelt || LIKE_UNCERTAINTY.contains(&name)) {
                let is_exact = flags.uncertainty.is_none();
                let remedy =
                    if is_exact { " If times are exact, give `--uncertainty 0`" } else { "" };
                let message = slip("uncertainty") + remedy;
                remarks.warn_if(!self.is_raw && is_exact, WarningKind::UNREAD_COLUMN, message);
            } else if matches!(name, "earliest" | "latest") {
                remarks.note(format!("the column {column} is not read; another gives the times"));
            } else if heading.is_one_of(&UNIT_COLUMNS) || heading.is_one_of(&ZONE_COLUMNS) {
                remarks
                    .note(format!("the column {column} is not read, and changes no time or value"));
            }
        }
        Ok(())
    }

    /// Notes each unit that was inferred. `time (ms)` is explicit and needs no note, but the end of
    /// `time_ms` might not mean a unit.
    fn note_units(&self, flags: &Flags<'_>, remarks: &mut Remarks) {
        let end = self.end.map(|end| end.column);
        for place in
            [self.time, self.uncertainty, self.earliest, self.latest, end].into_iter().flatten()
        {
            let heading = &self.headings[place];
            let unit = match heading.unit {
                Unit::Known(unit) => Some(unit).filter(|_| !heading.text.ends_with([')', ']'])),
                _ => flags.dialect.unit.filter(|_| Some(place) == self.uncertainty),
            };
            if let Some(unit) = unit.filter(|unit| *unit != "s") {
                remarks.note(format!("bare numbers in {} are read as {unit}", heading.quoted()));
            }
        }
        if let Some(heading) = self.value.map(|place| &self.headings[place])
            && matches!(heading.unit, Unit::Known(_))
        {
            let column = heading.quoted();
            remarks.note(format!("bare numbers in {column} are read as numbers, not as durations"));
        }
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

fn is_column(headings: &[Heading], name: &str) -> bool {
    !flagged_places(headings, name).is_empty()
}

fn standard_places(headings: &[Heading], name: &str) -> Vec<usize> {
    let whole = places(headings, |heading| heading.lower == name);
    if whole.is_empty() && MEASURED.contains(&name) {
        return places(headings, |heading| heading.name == name);
    }
    whole
}

/// The columns that a flag's `name` can mean. The closest spelling wins, so that a flag can tell
/// `Time` from `time`.
fn flagged_places(headings: &[Heading], name: &str) -> Vec<usize> {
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
fn of_event(headings: &[Heading], event: &Event<'_>) -> Result<Vec<usize>, Diagnostic> {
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

fn only(headings: &[Heading], name: &str, places: Vec<usize>) -> Result<Option<usize>, Diagnostic> {
    let [first, second, ..] = places[..] else { return Ok(places.first().copied()) };
    let describe = |place: usize| format!("{} (column {})", headings[place].quoted(), place + 1);
    let (name, first, second) = (quoted(name), describe(first), describe(second));
    Err(Diagnostic::new(format!("the column {name} is there twice: {first} and {second}"))
        .help("rename or remove one of them"))
}

fn texts(headings: &[Heading]) -> impl Iterator<Item = &str> {
    headings.iter().map(|heading| heading.text.as_str()).filter(|text| !text.is_empty())
}

fn is_near(name: &str, standard: &str) -> bool {
    let slips = standard.len().div_ceil(5);
    name.len() <= 2 * standard.len() && strsim::osa_distance(name, standard) <= slips
}
