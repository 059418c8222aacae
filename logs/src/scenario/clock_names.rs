//! Whether the clocks that `--offset` and `--drift` name are those of some row.

use std::collections::BTreeSet;

use super::keys;
use crate::base::{Diagnostic, DiagnosticInternals, Log, Options, Target, quoted};
use crate::flags::{EVERY_CLOCK, Flags};
use crate::rows::Rows;

/// The names of the rows' clocks. They are gathered only if `--offset` or `--drift` needs them.
#[derive(Default)]
pub(super) struct ClockNames(BTreeSet<String>);

impl ClockNames {
    pub(super) fn of<'a>(all: impl IntoIterator<Item = &'a Rows>, flags: &Flags<'_>) -> Self {
        let mut names = Self::default();
        if flags.named_clocks().next().is_some() {
            all.into_iter().for_each(|rows| names.add(rows));
        }
        names
    }

    fn add(&mut self, rows: &Rows) {
        for clock in rows.clocks() {
            if !self.0.contains(clock) {
                self.0.insert(clock.to_owned());
            }
        }
    }

    fn has(&self, clock: &str) -> bool {
        self.0.contains(clock) || (clock == EVERY_CLOCK && !self.0.is_empty())
    }

    /// Refuses an `--offset` or a `--drift` whose clock is not among these.
    pub(super) fn check(&self, flags: &Flags<'_>) -> Result<(), Diagnostic> {
        let Some((flag, clock)) = flags.named_clocks().find(|(_, clock)| !self.has(clock)) else {
            return Ok(());
        };
        let cause = match clock {
            EVERY_CLOCK => format!("`{flag}` with `*` is for every clock, but no row has one"),
            _ => format!("`{flag}` names the clock {}, which no row has", quoted(clock)),
        };
        Err(if self.0.is_empty() {
            Diagnostic::new(cause).help(
                "a `clock` or `source` column gives rows a clock, as does `--clock NAME`, and \
                 `--ordered` gives them `log`",
            )
        } else {
            Diagnostic::new(cause).suggesting(clock, "clocks", &self.0)
        })
    }
}

/// Refuses a clock that none of the logs of a folder has. They all have the same flags, and are
/// read only until every clock has been found.
pub(crate) fn check_folder(
    options: &Options,
    list: impl FnOnce() -> Result<Vec<Log>, Diagnostic>,
    target: Target<'_>,
) -> Result<(), Diagnostic> {
    let flags = &Flags::parse(options, target)?;
    let logs = if flags.named_clocks().next().is_some() { list()? } else { Vec::new() };
    let (mut names, mut has_read_one) = (ClockNames::default(), false);
    // A pipe cannot be read twice.
    for log in logs.iter().filter(|log| log.path.is_file()) {
        if flags.named_clocks().all(|(_, clock)| names.has(clock)) {
            break;
        }
        // A log that cannot be read is skipped here. It is refused later, when its scenario is
        // loaded.
        if let Ok(read) = keys::read(log, &Flags::parse(&log.options, target)?, &[]) {
            has_read_one |= read.keys.iter().any(|key| key.refusal.is_none());
            names.add(&read.rows);
        }
    }
    if has_read_one { names.check(flags) } else { Ok(()) }
}
