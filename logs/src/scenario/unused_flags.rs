//! Flags that apply to no row. Each gets a warning, since it shows that the log is not as the user
//! expected.

use std::collections::BTreeSet;

use crate::base::{Options, OptionsInternals, Remarks, WarningKind, quoted};
use crate::flags::Flags;
use crate::rows::{Fact, Facts, Rows};

const EMPTY: &str = "its column is empty in every kept row";

/// Each flag, the fact that shows that it was used, and the reason to give if it was not.
const FLAGS: [(&str, Fact, &str); 16] = [
    ("uncertainty", Fact::Uncertainty, "every row gives its own"),
    ("resolution", Fact::Resolution, "every row gives its bounds"),
    ("coverage", Fact::Coverage, "no time has a standard uncertainty, as `71.0(5)` has"),
    ("ordered", Fact::Ordered, "every row has a source; `--source ''` leaves that column unread"),
    ("clock", Fact::Clock, "every row names its own clock"),
    ("date-format", Fact::DateFormat, "no time is a date with its year last"),
    ("year", Fact::Year, "no time is a date without a year"),
    ("timezone", Fact::Timezone, "the times are no dates"),
    ("unix", Fact::Unix, "no time is read as a bare number"),
    ("time-unit", Fact::TimeUnit, "no time is read as a bare number"),
    ("sheet", Fact::Sheet, "no workbook is read"),
    ("edges", Fact::Row, "no signal changes to a level that it names"),
    ("value", Fact::ValueCell, EMPTY),
    ("source", Fact::SourceCell, EMPTY),
    ("id", Fact::IdCell, EMPTY),
    ("after", Fact::AfterCell, EMPTY),
];

/// The flags of one log that was read, and what its rows showed.
pub(super) type Use<'a> = (&'a Options, Facts);

/// The command line gives a flag to every log, so it is enough that one of them uses it.
pub(super) fn warn(logs: &[Use<'_>], remarks: &mut Remarks) {
    let has_rows = logs.iter().any(|(_, facts)| facts.has(Fact::Row));
    for (flag, fact, reason) in FLAGS {
        let given: Vec<_> =
            logs.iter().filter_map(|log| Some((text_of(flag, log.0)?, log))).collect();
        let is_used = |text: &String| {
            given.iter().any(|(other, (options, facts))| {
                // With no rows, the flags about dates still say how to read `--start` and
                // `--until`.
                let reads_flags = !has_rows
                    && matches!(fact, Fact::DateFormat | Fact::Year | Fact::Timezone | Fact::Unix)
                    && (options.start.is_some() || options.until.is_some());
                other == text && (facts.has(fact) || reads_flags)
            })
        };
        if !given.iter().all(|(text, _)| is_used(text)) {
            let needs_no_row = matches!(fact, Fact::Sheet | Fact::Row);
            let reason = if has_rows || needs_no_row { reason } else { "there are no rows" };
            remarks.warn(
                WarningKind::UNUSED_FLAG,
                format!("`--{flag}` changes nothing, since {reason}"),
            );
        }
    }
}

/// Warns of each `--match` and `--event` that gave no row in any of several logs.
pub(super) fn warn_of_absent_events(logs: &[Flags<'_>], rows: &Rows, remarks: &mut Remarks) {
    let names: BTreeSet<_> = logs.iter().flat_map(Flags::event_names).collect();
    for (flag, name) in names {
        if rows.rows.iter().all(|row| *row.port != *name) {
            let flag = quoted(&format!("{flag} {name}"));
            remarks
                .warn(WarningKind::UNUSED_FLAG, format!("{flag} gives no row in any of the logs"));
        }
    }
}

/// The flag as it was given, if it was. An empty one only says to leave a column unread.
fn text_of(flag: &str, options: &Options) -> Option<String> {
    let given = options.given().into_iter().filter(|(name, _)| *name == flag);
    let text = given.map(|(_, text)| text.unwrap_or_else(|| flag.to_owned())).reduce(|a, b| a + &b);
    text.filter(|text| !text.trim().is_empty())
}
