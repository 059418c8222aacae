//! Times that were read, but perhaps not as the user meant. Each kind of doubt is reported once for
//! a file.

use crate::base::{Remarks, WarningKind};
use crate::columns::Heading;

/// A reason to doubt a time. [`Doubt::message`] explains each. The number in a variant is the index
/// of a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    OffStep,
    Noisy,
    Widened,
    Abridged,
    TooEarly,
    LikeUnix,
    LikeSerial,
    NextDay,
    NoHalfOfDay,
    UnevenDays,
    HintedUnit(usize),
    HeadingInUtc(usize),
    ZoneInHeading(usize),
    UnreadDate(usize),
    UnreadUnit(usize),
    UnreadZone(usize),
}

impl Doubt {
    /// Adds it to `remarks`, as a note if it can hardly change an answer.
    pub(crate) fn report(self, headings: &[Heading], line: u32, remarks: &mut Remarks) {
        let message = self.message(headings, &remarks.places.name(line));
        match self {
            Self::OffStep | Self::Noisy | Self::Widened | Self::ZoneInHeading(_) => {
                remarks.note(message)
            }
            Self::UnreadDate(_) | Self::UnreadUnit(_) | Self::UnreadZone(_) => {
                remarks.warn(WarningKind::UNREAD_COLUMN, message);
            }
            _ => remarks.warn(WarningKind::DOUBTFUL_TIME, message),
        }
    }

    fn message(self, headings: &[Heading], line: &str) -> String {
        let time = |what: &str| format!("the time on {line} {what}");
        let column =
            |place: usize, what: &str| format!("the column {} {what}", headings[place].quoted());
        let unread = |place, what| column(place, &format!("is not read, but on {line} {what}"));
        match self {
            Self::OffStep => time("is not a whole number of `--resolution` from the first"),
            Self::Noisy => {
                time("ends in a float's noise; such times are read to the nearest nanosecond")
            }
            Self::Widened => time(
                "has digits finer than a nanosecond; such times are rounded, and made 1 ns more \
                 uncertain",
            ),
            Self::Abridged => time(
                "has few digits for a Unix time; if a spreadsheet cut off the rest, save the \
                 column again as text",
            ),
            Self::TooEarly => time("is before 1973; is the unit of `--unix` right?"),
            Self::LikeUnix => time(
                "is read as counted from 0; if it is a Unix time, give `--unix` and its unit, and \
                 if not, `--time-unit`",
            ),
            Self::LikeSerial => time(
                "is read as seconds; if it is a spreadsheet's date, give `--date-format excel`, \
                 and if not, `--time-unit s`",
            ),
            Self::NextDay => time(
                "is over 12 hours before the one above it; if it is on the next day, give dates, \
                 and if not, sort the rows",
            ),
            Self::NoHalfOfDay => time(
                "is read on a clock of 24 hours, since `--date-format` has no `%p`; add that, or \
                 write `%H` for the hour",
            ),
            Self::UnevenDays => time(
                "has another offset than the stamp a step away, yet each day of `--resolution` is taken \
                 as 24 hours; give `--timezone`, so that days can have 23 or 25",
            ),
            Self::HintedUnit(place) => column(
                place,
                "is read as seconds, but its heading hints at another unit; say which with \
                 `--time-unit`",
            ),
            Self::HeadingInUtc(place) => column(
                place,
                "says UTC, but a heading sets no time zone, so its dates are read in that of \
                 `--timezone`; give this log the zone UTC, or rename the column",
            ),
            Self::ZoneInHeading(place) => {
                format!(
                    "the heading {} sets no time zone; `--timezone` does",
                    headings[place].quoted()
                )
            }
            Self::UnreadDate(place) => unread(
                place,
                "its date changes from an earlier row or log; if the times start again each day, \
                 give `--date COLUMN`, and if not, `--date ''`",
            ),
            Self::UnreadUnit(place) => unread(
                place,
                "it holds a unit of time, and bare times are read as seconds; say what they are \
                 in with `--time-unit`",
            ),
            Self::UnreadZone(place) => unread(
                place,
                "its time zone changes from an earlier row or log; give `--timezone`, or write each \
                 date with its offset",
            ),
        }
    }
}
