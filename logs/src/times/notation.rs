//! A time that states its own uncertainty: `71 ± 1 s`, `71 +/- 1`, `[70, 72]`, `71.0(5)`.

use std::borrow::Cow;

use super::TimeError;
use super::numbers::{Numeral, split_digits};

const PLUS_MINUS: [&str; 3] = ["±", "+/-", "+-"];

/// The parts of a time that states its uncertainty. A shared unit, as in `(71 ± 1) ms`, has been
/// appended to each part.
pub(crate) enum Notation<'a> {
    Around {
        centre: Cow<'a, str>,
        radius: Cow<'a, str>,
    },
    /// The radius is one standard uncertainty.
    Standard {
        centre: String,
        radius: String,
    },
    Between {
        ends: [Cow<'a, str>; 2],
        open: [bool; 2],
    },
}

impl<'a> Notation<'a> {
    /// `unit` is what a bare number in the column is in, if its heading or a flag says.
    pub(crate) fn split(cell: &'a str, unit: Option<&str>) -> Result<Self, TimeError> {
        if let Some(rest) = cell.strip_prefix(['[', '(']) {
            let close = rest.rfind([']', ')']).ok_or(TimeError::NotAnInterval)?;
            let (inside, shared) = (&rest[..close], rest[close + 1..].trim());
            if let Some((centre, radius)) = split_plus_minus(inside) {
                return Ok(Self::Around {
                    centre: with_unit(centre, shared),
                    radius: with_unit(radius, shared),
                });
            }
            let (first, second) = split_ends(inside).ok_or(TimeError::NotAnInterval)?;
            let ends = [first, second].map(|end| with_unit(end.trim(), shared));
            check_units(&ends[0], &ends[1], unit)?;
            let open = [cell.starts_with('('), rest[close..].starts_with(')')];
            return Ok(Self::Between { ends, open });
        }
        if let Some((centre, radius)) = split_plus_minus(cell) {
            check_units(centre, radius, unit)?;
            return Ok(Self::Around { centre: centre.into(), radius: radius.into() });
        }
        concise(cell).ok_or(TimeError::NotAnInterval)
    }
}

/// Whether a cell that is no plain time may be a [`Notation`].
pub(crate) fn is_likely(cell: &str) -> bool {
    cell.starts_with('[') || cell.contains('(') || split_plus_minus(cell).is_some()
}

fn split_plus_minus(text: &str) -> Option<(&str, &str)> {
    let (centre, radius) = PLUS_MINUS.iter().find_map(|sign| text.split_once(sign))?;
    Some((centre.trim(), radius.trim()))
}

/// In `[70,5, 72]` and `[70,5; 72]` the first comma is a decimal one.
fn split_ends(inside: &str) -> Option<(&str, &str)> {
    let separator = [";", ", ", ","].into_iter().find(|mark| inside.contains(mark))?;
    inside.split_once(separator).filter(|(_, second)| !second.contains(separator))
}

fn with_unit<'a>(text: &'a str, unit: &str) -> Cow<'a, str> {
    if unit.is_empty() { text.into() } else { format!("{text} {unit}").into() }
}

/// `71 ± 500 ms` may mean 71 ms, as physicists write it, or 71 s, as a bare number is.
fn check_units(first: &str, second: &str, bare: Option<&str>) -> Result<(), TimeError> {
    let unit = |text| Numeral::plain(text).map(|numeral| numeral.unit);
    match (unit(first), unit(second)) {
        (Some(""), Some(stated)) | (Some(stated), Some(""))
            if bare.is_none() && !matches!(stated, "" | "s") =>
        {
            Err(TimeError::OneUnit)
        }
        _ => Ok(()),
    }
}

/// In `71.03(12) ms` the digits in brackets count in the last place of the number.
fn concise(cell: &str) -> Option<Notation<'_>> {
    let (number, rest) = cell.split_once('(')?;
    let (digits, tail) = rest.split_once(')')?;
    let number = number.trim_end();
    let before = number.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_whole = !digits.is_empty() && split_digits(digits).1.is_empty();
    let radius = match before.chars().next_back() {
        _ if before.len() == number.len() || Numeral::plain(digits).is_none() => return None,
        Some('e' | 'E') => return None,
        Some('-' | '+') if before.len() > 1 => return None,
        Some(mark @ ('.' | ',')) if is_whole => {
            let places = number.len() - before.len();
            let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + digits;
            let (whole, fraction) = padded.split_at(padded.len() - places);
            format!("{whole}{mark}{fraction}")
        }
        _ => digits.to_owned(),
    };
    // After a date, what follows is its zone.
    let unit = if Numeral::plain(number).is_some() { tail } else { "" };
    Some(Notation::Standard { centre: format!("{number}{tail}"), radius: radius + unit })
}
