//! One horizon for all the groups of a log.
//!
//! Suppose that one device stops logging while the others go on. If its group ended at its own last
//! row, the timeout that should catch its silence would lie past the horizon, and the check would
//! pass.

use ffdevs_engine::internal::ExplorerInternals;
use ffdevs_engine::{Explorer, Method, Model, Scenario, Time};

use crate::flags::Flags;
use crate::rows::Rows;
use crate::times::Calendar;

/// Times farther from 0 than this are refused by the engine, so they are no horizon for others.
const FARTHEST: u64 = i64::MAX as u64 / 2;

/// The latest row of one group.
#[derive(Clone, Copy)]
pub(super) struct LastRow {
    pub(super) calendar: Calendar,
    /// The latest time of a row, with its clock's offset. Order and causes can only lower it, and
    /// drift can raise it.
    latest: Time,
}

impl LastRow {
    pub(super) fn of(rows: &Rows, flags: &Flags<'_>) -> Option<Self> {
        let ends = rows.rows.iter().filter_map(|row| {
            let offset = flags.offsets.iter().find(|(clock, _)| row.clock() == Some(clock));
            offset.map_or(Some(row.latest), |(_, [_, most])| row.latest.checked_add(*most))
        });
        let latest = ends.filter(|end| end.as_nanos().unsigned_abs() < FARTHEST).max()?;
        Some(Self { calendar: rows.calendar, latest })
    }
}

/// The latest time that a row can have, as [`Calendar::absolute`] counts it. Numbers, dates and
/// dates with zones cannot be compared, so each kind has its own.
pub(super) struct Horizons([Option<i128>; 3]);

impl Horizons {
    /// A group that is refused has no scenario. Its rows still show that the log went on.
    pub(super) fn of(mut groups: Vec<(LastRow, Option<&Scenario>)>, model: &Model, flags: &Flags<'_>) -> Self {
        let bound = |last: &LastRow| last.calendar.absolute(last.latest);
        groups.sort_by_cached_key(|(last, _)| std::cmp::Reverse(bound(last)));
        let mut horizons = [None; 3];
        for (last, scenario) in groups {
            let horizon = &mut horizons[kind(last.calendar)];
            // The engine works out the exact horizon, in time proportional to the model. So it is
            // asked only about groups that could raise the horizon.
            if !flags.drifts.is_empty() || *horizon < Some(bound(&last)) {
                // The exact method would refuse measured values, which do not matter here.
                let explorer = scenario.map(|scenario| Explorer::new(model, scenario));
                let legend = explorer.and_then(|it| it.method(Method::Interval).legend().ok());
                let latest = legend.map_or(last.latest, |legend| legend.until);
                *horizon = (*horizon).max(Some(last.calendar.absolute(latest)));
            }
        }
        Self(horizons)
    }

    pub(super) fn are_of_one_kind(&self) -> bool {
        self.0.iter().flatten().count() <= 1
    }

    /// The horizon of a group whose times count by `calendar`. One that is too far to count is
    /// the last of all times, which the engine refuses.
    pub(super) fn on(&self, calendar: Calendar) -> Option<Time> {
        let nanos = self.0[kind(calendar)]? - calendar.absolute(Time::ZERO);
        Some(Time::from_nanos(nanos.try_into().unwrap_or(i64::MAX)))
    }
}

fn kind(calendar: Calendar) -> usize {
    match calendar {
        Calendar::Undecided | Calendar::Undated => 0,
        Calendar::Dated { zone: None, .. } => 1,
        Calendar::Dated { zone: Some(_), .. } => 2,
    }
}
