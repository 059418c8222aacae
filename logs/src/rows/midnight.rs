//! Times of day without a date, in a log that runs past midnight.
//!
//! `00:00:01` is one second after time 0, whatever the row above it says. That would put the
//! second day's rows among the first's.

use ffdevs_engine::{Duration, Time};

use super::doubts::Doubt;
use super::observed::Observed;
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::columns::{Heading, Record};

const HALF_A_DAY: Duration = Duration::from_secs(12 * 3_600);

pub(super) struct MidnightWatch {
    /// A column of dates beside the times, and the first date in it.
    date_column: Option<usize>,
    first_date: Option<String>,
    last: Time,
}

impl MidnightWatch {
    /// `needs_no_date` is the user's word that the times run on from day to day.
    pub(super) fn new(headings: &[Heading], needs_no_date: bool) -> Self {
        let date_column = headings.iter().position(|heading| heading.name == "date");
        let date_column = date_column.filter(|_| !needs_no_date);
        Self { date_column, first_date: None, last: Time::ZERO }
    }

    /// Takes a row whose time is written as hours, minutes and seconds.
    pub(super) fn see(
        &mut self,
        time: Time,
        record: &Record<'_>,
        observed: &Observed<'_>,
    ) -> Result<(), Diagnostic> {
        if let Some(date) = record.given(self.date_column) {
            let first = self.first_date.get_or_insert_with(|| date.to_owned());
            if first != date {
                let (first, date) = (quoted(first), quoted(date));
                let cause =
                    format!("the date changes from {first} to {date}, but the times hold none");
                return Err(Diagnostic::new(cause).help(
                    "give `--date COLUMN`, or put the date and the time in one column; \
                     if the times run on from day to day, give `--date ''`",
                ));
            }
        }
        if time.checked_add(HALF_A_DAY).is_some_and(|later| later < self.last) {
            observed.doubt(Doubt::NextDay, record.line);
        }
        self.last = time;
        Ok(())
    }
}
