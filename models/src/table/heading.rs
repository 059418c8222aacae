//! One cell of the header: a column's name, and the unit of its numbers.

use crate::diagnostic::quoted;

/// What a heading says about the bare numbers below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Unstated,
    /// A unit of time, by the symbol that durations are written with.
    Known(&'static str),
    /// Brackets with something else in them: `(days)`, `(%)`, `(UTC)`.
    Unknown,
}

pub(super) struct Heading {
    /// As written.
    pub(super) text: String,
    /// In lower case.
    pub(super) lower: String,
    /// In lower case, and without the unit.
    pub(super) name: String,
    pub(super) unit: Unit,
}

impl Heading {
    pub(super) fn new(text: &str) -> Self {
        let lower = text.to_lowercase();
        let (name, unit) =
            bracketed(&lower).or_else(|| suffixed(&lower)).unwrap_or((&lower, Unit::Unstated));
        Self { text: text.to_owned(), name: name.trim().to_owned(), unit, lower }
    }

    pub(super) fn quoted(&self) -> String {
        quoted(&self.text)
    }
}

/// `time (ms)`, `time [s]`, `uncertainty (± s)`.
fn bracketed(heading: &str) -> Option<(&str, Unit)> {
    let (name, inside) = heading.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let word = inside.trim().trim_start_matches("in ").trim_start_matches(['±', ' ']);
    Some((name, symbol(word).map_or(Unit::Unknown, Unit::Known)))
}

/// `time_ms`, `time/s`, `time in ms`.
fn suffixed(heading: &str) -> Option<(&str, Unit)> {
    let (name, word) = heading.rsplit_once(['_', '/', ' ', '-', '.'])?;
    // `t_min` is as likely a minimum as minutes, so the unit there is not known.
    let unit = if word == "min" { Unit::Unknown } else { Unit::Known(symbol(word)?) };
    Some((name.trim_end().trim_end_matches(" in"), unit))
}

pub(super) fn symbol(word: &str) -> Option<&'static str> {
    Some(match word {
        "ns" | "nsec" | "nanos" | "nanoseconds" => "ns",
        "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => "us",
        "ms" | "msec" | "millis" | "milliseconds" => "ms",
        "s" | "sec" | "secs" | "seconds" => "s",
        "min" | "mins" | "minutes" => "min",
        "h" | "hr" | "hrs" | "hours" => "h",
        _ => return None,
    })
}
