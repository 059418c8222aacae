//! The flags, checked as far as they can be without the table.

use ffdevs_engine::{Duration, Model};

use super::Options;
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
}

/// One `--offset`.
pub(super) struct Offset<'a> {
    pub(super) clock: &'a str,
    pub(super) least: Duration,
    pub(super) most: Duration,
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

impl<'a> Flags<'a> {
    pub(super) fn parse(options: &'a Options, model: &Model) -> Result<Self, Diagnostic> {
        let trimmed = |flag: &'a Option<String>| flag.as_deref().map(str::trim);
        Ok(Self {
            start: trimmed(&options.start),
            until: trimmed(&options.until),
            offsets: offsets(&options.offsets)?,
            time: trimmed(&options.time),
            value: trimmed(&options.value),
            filters: options.filters.iter().map(|text| filter(text)).collect::<Result<_, _>>()?,
            codes: codes(&options.ports, model)?,
            uncertainty: trimmed(&options.uncertainty).map(uncertainty).transpose()?,
            ordered: options.ordered,
        })
    }

    /// A flag that names a column shows that the user meant to give a table.
    pub(super) fn check_without_table(&self) -> Result<(), Diagnostic> {
        let given = [
            ("--time", self.time.is_some()),
            ("--value", self.value.is_some()),
            ("--where", !self.filters.is_empty()),
            ("--port", !self.codes.is_empty()),
        ];
        let Some((flag, _)) = given.iter().find(|(_, given)| *given) else { return Ok(()) };
        Err(Diagnostic::new(format!("`{flag}` names a column, but no scenario file is given")))
    }
}

/// A message about a flag, which repeats the flag as it was typed.
pub(super) fn refusal(flag: &str, text: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("{}: {cause}", quoted(&format!("{flag} {text}"))))
}

fn duration(flag: &str, whole: &str, text: &str) -> Result<Duration, Diagnostic> {
    match times::stamp(text.trim()) {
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

fn offsets(texts: &[String]) -> Result<Vec<Offset<'_>>, Diagnostic> {
    let mut offsets: Vec<Offset<'_>> = Vec::new();
    for text in texts {
        let offset = offset(text)?;
        if offsets.iter().any(|other| other.clock == offset.clock) {
            let cause = format!("the clock {} already has an offset", quoted(offset.clock));
            return Err(refusal("--offset", text, cause));
        }
        offsets.push(offset);
    }
    Ok(offsets)
}

fn offset(text: &str) -> Result<Offset<'_>, Diagnostic> {
    let refuse = |cause| refusal("--offset", text, cause);
    // `0...2` would be read as from 0 to .2.
    let (clock, amount) = text
        .rsplit_once('=')
        .filter(|(clock, amount)| !clock.trim().is_empty() && !amount.contains("..."))
        .ok_or_else(|| refuse("expected CLOCK=2s or CLOCK=-1s..3s"))?;
    let read = |part| duration("--offset", text, part);
    let (least, most) = match amount.split_once("..") {
        Some((least, most)) => (read(least)?, read(most)?),
        None => match read(amount)? {
            most if most >= Duration::ZERO => (-most, most),
            _ => {
                return Err(refuse("one amount bounds the offset both ways, so is not negative")
                    .help("for a known offset give both bounds, as in `-2s..-2s`"));
            }
        },
    };
    if least > most {
        return Err(refuse("the bounds are reversed")
            .help(format!("it runs from {least} to {most}; the lower bound comes first")));
    }
    Ok(Offset { clock: clock.trim(), least, most })
}

fn filter(text: &str) -> Result<Filter<'_>, Diagnostic> {
    text.split_once('=')
        .map(|(column, value)| Filter { column: column.trim(), value: value.trim() })
        .filter(|filter| !filter.column.is_empty())
        .ok_or_else(|| refusal("--where", text, "expected COLUMN=VALUE"))
}

fn codes<'a>(texts: &'a [String], model: &Model) -> Result<Vec<Code<'a>>, Diagnostic> {
    let mut codes: Vec<Code<'a>> = Vec::new();
    for text in texts {
        let malformed = || refusal("--port", text, "expected COLUMN:CODE=PORT,CODE=PORT");
        let (column, pairs) = text.split_once(':').ok_or_else(malformed)?;
        for pair in pairs.split(',') {
            let (code, port) = pair.rsplit_once('=').ok_or_else(malformed)?;
            let code = Code { column: column.trim(), code: code.trim(), port: port.trim() };
            if code.column.is_empty() || code.port.is_empty() {
                return Err(malformed());
            }
            if !model.inputs().any(|input| input == code.port) {
                let error = refusal("--port", text, no_such_port(code.port, model));
                return Err(error.suggesting(code.port, "input ports", model.inputs()));
            }
            let same = |other: &&Code<'_>| (other.column, other.code) == (code.column, code.code);
            if let Some(other) = codes.iter().find(same).filter(|other| other.port != code.port) {
                let [code, first, second] = [code.code, other.port, code.port].map(quoted);
                let cause = format!("the code {code} has two ports, {first} and {second}");
                return Err(refusal("--port", text, cause));
            }
            codes.push(code);
        }
    }
    Ok(codes)
}

pub(super) fn no_such_port(port: &str, model: &Model) -> String {
    format!("{} has no input port {}", quoted(model.name()), quoted(port))
}
