//! Refuses a header that lacks a column, and remarks on columns that may not be read as was meant.

use super::lookup::texts;
use super::{Columns, Heading, KIND_WORDS, UNIT_COLUMNS, Unit, ZONE_COLUMNS};
use crate::base::{Diagnostic, DiagnosticInternals, Remarks, WarningKind, quoted};
use crate::flags::Flags;
use crate::times::has_stamp;

/// What else people call an uncertainty. Some of these are no bounds, so none is read as one.
const LIKE_UNCERTAINTY: [&str; 9] =
    ["error", "err", "tolerance", "accuracy", "sigma", "jitter", "unc", "±", "+/-"];

impl Columns<'_> {
    pub(super) fn check_needed(&self, has_routes: bool) -> Result<(), Diagnostic> {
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
    pub(super) fn remark_on_only_port(&self, remarks: &mut Remarks) {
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

    pub(super) fn check_units(&self, flags: &Flags<'_>) -> Result<(), Diagnostic> {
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
    pub(super) fn check_unused(
        &self,
        flags: &Flags<'_>,
        remarks: &mut Remarks,
    ) -> Result<(), Diagnostic> {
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
    pub(super) fn note_units(&self, flags: &Flags<'_>, remarks: &mut Remarks) {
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
}

fn is_near(name: &str, standard: &str) -> bool {
    let slips = standard.len().div_ceil(5);
    name.len() <= 2 * standard.len() && strsim::osa_distance(name, standard) <= slips
}
