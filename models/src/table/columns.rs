//! Which column holds what.

use super::flags::Flags;
use super::heading::{Heading, Unit};
use crate::Diagnostic;
use crate::diagnostic::quoted;

/// The columns whose heading may add a unit to the name.
const MEASURED: [&str; 5] = ["time", "uncertainty", "earliest", "latest", "value"];

/// What else people call an uncertainty. Some of these are no bounds, so none is read as one.
const LIKE_UNCERTAINTY: [&str; 9] =
    ["error", "err", "tolerance", "accuracy", "sigma", "jitter", "unc", "±", "+/-"];

/// Columns that a person would apply to the times beside them.
const ABOUT_TIMES: [&str; 6] = ["unit", "units", "time_unit", "tz", "timezone", "time_zone"];

/// Places in a record. There is a `time`, or both bounds, or all three; and there is a `port`
/// unless there are `codes`.
pub(super) struct Columns {
    pub(super) time: Option<usize>,
    pub(super) uncertainty: Option<usize>,
    pub(super) earliest: Option<usize>,
    pub(super) latest: Option<usize>,
    pub(super) port: Option<usize>,
    pub(super) value: Option<usize>,
    pub(super) source: Option<usize>,
    pub(super) clock: Option<usize>,
    /// One for each of [`Flags::filters`].
    pub(super) filters: Vec<usize>,
    /// One for each of [`Flags::codes`].
    pub(super) codes: Vec<usize>,
}

impl Columns {
    pub(super) fn resolve(
        headings: &[Heading],
        flags: &Flags<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Diagnostic> {
        let named = |flag, name| named_by_flag(headings, flag, name);
        let time = flags.time.map(|name| named("--time", name)).transpose()?;
        let value = flags.value.map(|name| named("--value", name)).transpose()?;
        // A log may call its times `clock`. They are then not also the names of clocks.
        let standard = |name| {
            only(headings, name, standard_places(headings, name))
                .map(|place| place.filter(|_| place != time))
        };
        let unless = |replaced: bool, name| if replaced { Ok(None) } else { standard(name) };
        let filters = flags.filters.iter().map(|filter| named("--where", filter.column));
        let codes = flags.codes.iter().map(|code| named("--port", code.column));
        let columns = Self {
            time: time.or(unless(time.is_some(), "time")?),
            uncertainty: standard("uncertainty")?,
            earliest: unless(time.is_some(), "earliest")?,
            latest: unless(time.is_some(), "latest")?,
            port: unless(!flags.codes.is_empty(), "port")?,
            value: value.or(unless(value.is_some(), "value")?),
            source: standard("source")?,
            clock: standard("clock")?,
            filters: filters.collect::<Result<_, _>>()?,
            codes: codes.collect::<Result<_, _>>()?,
        };
        columns.check_needed(headings)?;
        columns.check_unused(headings, flags, notes)?;
        columns.note_units(headings, notes);
        Ok(columns)
    }

    fn check_needed(&self, headings: &[Heading]) -> Result<(), Diagnostic> {
        let (name, remedy) = match (self.time, self.earliest, self.latest) {
            (None, None, None) => ("time", ", and no `--time COLUMN` to name another"),
            (_, Some(_), None) if self.time.is_none() => ("latest", " to go with `earliest`"),
            (_, None, Some(_)) if self.time.is_none() => ("earliest", " to go with `latest`"),
            _ if self.port.is_none() && self.codes.is_empty() => {
                ("port", ", and no `--port COLUMN:CODE=PORT` to take the ports from another")
            }
            _ => return Ok(()),
        };
        let error = Diagnostic::new(format!("there is no column `{name}`{remedy}"));
        Err(error.suggesting(name, "columns", texts(headings)))
    }

    /// A misspelt optional column would otherwise be ignored as an extra one.
    fn check_unused(
        &self,
        headings: &[Heading],
        flags: &Flags<'_>,
        notes: &mut Vec<String>,
    ) -> Result<(), Diagnostic> {
        let optional = [("value", self.value), ("source", self.source), ("clock", self.clock)];
        for (_, heading) in headings.iter().enumerate().filter(|(place, _)| !self.uses(*place)) {
            let (name, column) = (heading.name.as_str(), heading.quoted());
            let may_be_uncertainty = self.time.is_some() && self.uncertainty.is_none();
            let misspelt = name.contains("uncert") || is_near(name, "uncertainty");
            if may_be_uncertainty && misspelt && flags.uncertainty.is_none() {
                let cause = format!("the column {column} is not read, so all times would be exact");
                return Err(Diagnostic::new(cause).help(
                    "did you mean `uncertainty`? Rename the column, or give `--uncertainty`",
                ));
            }
            let meant = optional
                .iter()
                .find(|(standard, place)| place.is_none() && is_near(name, standard))
                .map(|(standard, _)| *standard)
                .or((may_be_uncertainty && (misspelt || LIKE_UNCERTAINTY.contains(&name)))
                    .then_some("uncertainty"));
            if let Some(meant) = meant {
                notes.push(format!("the column {column} is not read; did you mean `{meant}`?"));
            } else if matches!(name, "earliest" | "latest") {
                notes.push(format!("the column {column} is not read; another gives the times"));
            } else if ABOUT_TIMES.contains(&name) {
                notes
                    .push(format!("the column {column} is not read, and changes no time or value"));
            }
        }
        Ok(())
    }

    /// `time (ms)` speaks for itself. A name that merely ends like a unit might not mean one.
    fn note_units(&self, headings: &[Heading], notes: &mut Vec<String>) {
        for place in [self.time, self.uncertainty, self.earliest, self.latest].into_iter().flatten()
        {
            let heading = &headings[place];
            if let Unit::Known(unit) = heading.unit
                && unit != "s"
                && !heading.text.ends_with([')', ']'])
            {
                notes.push(format!("bare numbers in {} are read as {unit}", heading.quoted()));
            }
        }
        if let Some(heading) = self.value.map(|place| &headings[place])
            && matches!(heading.unit, Unit::Known(_))
        {
            let column = heading.quoted();
            notes.push(format!("bare numbers in {column} are read as numbers, not as durations"));
        }
    }

    fn uses(&self, place: usize) -> bool {
        let Self { time, uncertainty, earliest, latest, port, value, source, clock, .. } = *self;
        [time, uncertainty, earliest, latest, port, value, source, clock].contains(&Some(place))
            || self.filters.contains(&place)
            || self.codes.contains(&place)
    }
}

/// How many of the two things that a table needs, times and ports, these headings offer.
pub(super) fn needed_among(headings: &[Heading], flags: &Flags<'_>) -> usize {
    let standard = |name| !standard_places(headings, name).is_empty();
    let named = |name| !flagged_places(headings, name).is_empty();
    let times =
        flags.time.map_or_else(|| ["time", "earliest", "latest"].into_iter().any(standard), named);
    let ports = flags.codes.first().map_or_else(|| standard("port"), |code| named(code.column));
    usize::from(times) + usize::from(ports)
}

fn standard_places(headings: &[Heading], name: &str) -> Vec<usize> {
    let whole = places(headings, |heading| heading.lower == name);
    if whole.is_empty() && MEASURED.contains(&name) {
        return places(headings, |heading| heading.name == name);
    }
    whole
}

/// The closest spelling wins, so that a flag can tell `Time` from `time`.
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

fn named_by_flag(headings: &[Heading], flag: &str, name: &str) -> Result<usize, Diagnostic> {
    only(headings, name, flagged_places(headings, name))?.ok_or_else(|| {
        let cause = format!("`{flag}` names the column {}, which is not there", quoted(name));
        Diagnostic::new(cause).suggesting(name, "columns", texts(headings))
    })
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
