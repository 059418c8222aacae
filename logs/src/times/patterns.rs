//! Dates that follow a strftime pattern.
//!
//! jiff does the reading. This module rewrites the forms that jiff lacks, and catches those that
//! it would read as another time in silence.

use ffdevs_engine::Duration;
use jiff::civil;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::Offset;

use super::dates::{self, Date};
use super::years::Years;
use super::{LIKELY_UNIX, Stamp, TimeError};

/// Directives of C, Python and Ruby that jiff cannot read, and what stands for them. jiff reads
/// `%C` and `%y`, but keeps only the second.
const REWRITTEN: [(&str, &str); 6] = [
    ("%C%y", "%Y"),
    ("%c", "%a %b %e %T %Y"),
    ("%X", "%T"),
    ("%r", "%I:%M:%S %p"),
    ("%L", "%f"),
    ("%Z", "%Q"),
];

/// The directives that say something of the day.
const OF_DAYS: &str = "AaBbhCDdeFGgjmsUuVWwYy";

pub(crate) struct Pattern {
    /// The pattern, and then the same with the other spellings of a zone.
    forms: Vec<String>,
    /// The letter of each directive.
    letters: String,
    /// How many of the digits of `%s%3f` are the fraction's.
    glued_digits: Option<usize>,
}

impl Pattern {
    pub(crate) fn new(text: &str) -> Result<Self, &'static str> {
        let glued_digits = match text.strip_prefix("%s%") {
            Some("3f" | "3N" | "L") => Some(3),
            Some("6f" | "6N") => Some(6),
            Some("9f" | "9N" | "N") => Some(9),
            _ => None,
        };
        let pieces = if glued_digits.is_some() { "%s%.f" } else { text }.split("%%");
        let rewrite = |piece: &str| {
            REWRITTEN.iter().fold(piece.to_owned(), |piece, (old, new)| piece.replace(old, new))
        };
        let pieces: Vec<_> = pieces.map(rewrite).collect();
        let directives = pieces.iter().flat_map(|piece| piece.split('%').skip(1));
        let letters: String =
            directives.filter_map(|rest| rest.chars().find(char::is_ascii_alphabetic)).collect();
        if letters.contains('C') {
            return Err("`%C` is read only in `%C%y`");
        }
        if letters.matches(['m', 'F', 'D']).count() > 1 && !letters.contains(['M', 'T', 'R']) {
            return Err("it has the month twice; minutes are `%M`");
        }
        let with_zone = |zone: &str| {
            let pieces = pieces.iter().map(|piece| piece.replace("%:z", "%z").replace("%z", zone));
            pieces.collect::<Vec<_>>().join("%%")
        };
        let mut forms = vec![pieces.join("%%")];
        if letters.contains('z') {
            forms.extend(["%z", "%:::z", "%Q"].map(with_zone));
        }
        Ok(Self { forms, letters, glued_digits })
    }

    /// Whether it reads the hour on a 12-hour clock, but has no AM or PM.
    pub(crate) fn lacks_half_of_day(&self) -> bool {
        self.letters.contains(['I', 'l']) && !self.letters.contains(['p', 'P'])
    }

    /// Whether it ends in a plain `Z`, `UTC` or `GMT`, which jiff would only pass over.
    pub(crate) fn spells_utc(&self) -> bool {
        let form = self.forms[0].trim_end();
        let before = ["Z", "UTC", "GMT"].iter().find_map(|zone| form.strip_suffix(zone));
        before.is_some_and(|before| !before.ends_with('%'))
    }

    pub(crate) fn has_zone(&self) -> bool {
        self.letters.contains(['z', 'Q', 's']) || self.spells_utc()
    }

    /// Whether it is of a time of day alone.
    pub(crate) fn has_no_day(&self) -> bool {
        !self.letters.contains(|letter| OF_DAYS.contains(letter))
    }

    pub(super) fn read(&self, text: &str, years: &Years) -> Result<Stamp, TimeError> {
        let glued = self.glued_digits.and_then(|count| text.len().checked_sub(count));
        let parted = glued.and_then(|whole| text.split_at_checked(whole));
        let parted = parted.map(|(whole, fraction)| format!("{whole}.{fraction}"));
        let text = parted.as_deref().unwrap_or(text);
        let mut read = self.parse(text).map_err(misfit)?;
        if let Some(instant) = read.timestamp() {
            return since_1970(instant.as_second(), &read, text).map(Stamp::Date);
        }
        let zone = match (read.offset(), read.iana_time_zone()) {
            (None, Some(name)) => dates::zone(name)?,
            (offset, _) => offset.map(Offset::seconds),
        };
        // jiff reads a leap second as the one before it. To detect one, parse again with each `60`
        // as `58`: the seconds change only if they were 60.
        let probe = || self.parse(&text.replace("60", "58")).ok()?.second();
        if read.second() == Some(59) && probe() == Some(58) {
            return Err(TimeError::PastFiftyNine);
        }
        if self.has_no_day() && read.hour().is_some() && zone.is_none() {
            let since = read.to_time().map_err(misfit)?.duration_since(civil::Time::midnight());
            return Ok(Stamp::Number(Duration::from_nanos(since.as_nanos() as i64)));
        }
        if let (None, Some(month), Some(day)) = (read.year(), read.month(), read.day()) {
            let date =
                years.is_given().then(|| years.date(month, day)).ok_or(TimeError::NoYear)??;
            read.set_year(Some(date.year())).map_err(misfit)?;
        }
        let civil = read.to_datetime().map_err(misfit)?;
        if civil.year() < 1_000 && !text.contains(&format!("{:04}", civil.year())) {
            return Err(TimeError::ShortYear);
        }
        Ok(Stamp::Date(Date::since_1970(civil.duration_since(dates::EPOCH).as_nanos(), zone)))
    }

    fn parse(&self, text: &str) -> Result<BrokenDownTime, jiff::Error> {
        strtime::parse(&self.forms[0], text).or_else(|error| {
            self.forms[1..].iter().find_map(|form| strtime::parse(form, text).ok()).ok_or(error)
        })
    }
}

fn misfit(error: jiff::Error) -> TimeError {
    TimeError::NotThePattern(error.to_string().into())
}

/// The date of a pattern with `%s`. jiff keeps the fraction apart from those seconds.
fn since_1970(seconds: i64, read: &BrokenDownTime, text: &str) -> Result<Date, TimeError> {
    let whole = i128::from(seconds) * 1_000_000_000;
    if read.hour().is_some() && whole.abs() < LIKELY_UNIX.as_nanos().into() {
        return Err(TimeError::NotThePattern("`%s` counts from 1970; seconds are `%S`".into()));
    }
    let fraction = i128::from(read.subsec_nanosecond().unwrap_or(0));
    let is_negative = seconds < 0 || (seconds == 0 && text.contains("-0"));
    Ok(Date::since_1970(whole + if is_negative { -fraction } else { fraction }, Some(0)))
}
