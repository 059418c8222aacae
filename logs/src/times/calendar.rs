//! Turns numbers and dates into times that count from one origin.

use ffdevs_engine::{Duration, Time};

use super::dates::{Date, NANOS_PER_DAY};
use super::{NANOS_PER_SECOND, Stamp};

/// What time 0 is. The first time that is read decides. All later ones must be of its kind:
/// numbers, dates, or dates with zones.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Calendar {
    #[default]
    Undecided,
    Undated,
    /// Time 0 is the midnight that starts `day`, in `zone`.
    Dated {
        day: i32,
        zone: Option<i32>,
    },
}

/// Why a time does not go with the ones before it.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CalendarError {
    #[error("it is a date, but the times before it are not")]
    DateAmongNumbers,
    #[error("it is no date, but the times before it are")]
    NumberAmongDates,
    #[error("it has a zone, but the other dates have none; `--timezone` gives them one")]
    Zoned,
    #[error("it has no zone, but the other dates have one; `--timezone` gives it one")]
    Unzoned,
    #[error("it is too far from the other dates")]
    TooFar,
}

impl Calendar {
    pub(crate) fn place(&mut self, stamp: Stamp) -> Result<Time, CalendarError> {
        if let Self::Undecided = self {
            *self = match stamp {
                Stamp::Number(_) => Self::Undated,
                Stamp::Date(Date { day, zone, .. }) => Self::Dated { day, zone },
            };
        }
        match (*self, stamp) {
            (Self::Dated { day, zone }, Stamp::Date(date)) => since_midnight(date, day, zone),
            (Self::Dated { .. }, Stamp::Number(_)) => Err(CalendarError::NumberAmongDates),
            (_, Stamp::Date(_)) => Err(CalendarError::DateAmongNumbers),
            (_, Stamp::Number(duration)) => Ok(Time::ZERO + duration),
        }
    }

    /// Moves time 0 to the midnight before `earliest`, and returns how much later that is. In
    /// an undated table it stays.
    pub(crate) fn start_before(&mut self, earliest: Time) -> Result<Duration, CalendarError> {
        let Self::Dated { day, .. } = self else { return Ok(Duration::ZERO) };
        let days = earliest.as_nanos().div_euclid(NANOS_PER_DAY);
        *day += days as i32;
        days.checked_mul(NANOS_PER_DAY).map(Duration::from_nanos).ok_or(CalendarError::TooFar)
    }

    pub(crate) const KINDS: usize = 3;

    /// Numbers, dates and dates with zones cannot be compared. This is 0, 1 or 2 for those.
    pub(crate) fn kind(self) -> usize {
        match self {
            Self::Undecided | Self::Undated => 0,
            Self::Dated { zone: None, .. } => 1,
            Self::Dated { zone: Some(_), .. } => 2,
        }
    }

    /// The nanoseconds from 1970 to `time`, or from time 0 where there are no dates.
    pub(crate) fn absolute(self, time: Time) -> i128 {
        let (day, zone) =
            if let Self::Dated { day, zone } = self { (day, zone) } else { (0, None) };
        let seconds = i128::from(day) * 86_400 - i128::from(zone.unwrap_or(0));
        seconds * i128::from(NANOS_PER_SECOND) + i128::from(time.as_nanos())
    }
}

fn since_midnight(date: Date, day: i32, zone: Option<i32>) -> Result<Time, CalendarError> {
    let seconds_ahead = match (date.zone, zone) {
        (Some(own), Some(shown)) => own - shown,
        (None, None) => 0,
        (Some(_), None) => return Err(CalendarError::Zoned),
        (None, Some(_)) => return Err(CalendarError::Unzoned),
    };
    i64::from(date.day - day)
        .checked_mul(NANOS_PER_DAY)
        .and_then(|days| days.checked_add(date.nanos - i64::from(seconds_ahead) * NANOS_PER_SECOND))
        .map(Time::from_nanos)
        .ok_or(CalendarError::TooFar)
}
