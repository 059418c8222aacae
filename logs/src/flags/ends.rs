//! `--duration` and `--end`, with which each row of a table lasts for a while.

use crate::base::{Diagnostic, DiagnosticInternals, Options, refusal};

/// The column that says when a row ends.
#[derive(Clone, Copy)]
pub(crate) struct End<Column> {
    pub(crate) column: Column,
    /// Whether it counts from the row's start.
    pub(crate) is_duration: bool,
}

/// The ports of such a row's two inputs.
pub(crate) const START_AND_END: [&str; 2] = ["start", "end"];

impl<Column> End<Column> {
    pub(crate) fn flag(&self) -> &'static str {
        if self.is_duration { "--duration" } else { "--end" }
    }
}

impl<'a> End<&'a str> {
    pub(super) fn parse(options: &'a Options) -> Result<Option<Self>, Diagnostic> {
        let Some(column) = options.duration.as_ref().or(options.end.as_ref()) else {
            return Ok(None);
        };
        let end = Self { column: column.trim(), is_duration: options.duration.is_some() };
        if end.is_duration && options.end.is_some() {
            let cause = "`--end` also says when a row ends";
            return Err(refusal(end.flag(), column, cause).help("give one or the other"));
        }
        let others =
            [("--port", &options.ports), ("--event", &options.events), ("--edges", &options.edges)];
        if let Some((flag, _)) = others.iter().find(|(_, given)| !given.is_empty()) {
            let cause = format!("its ports are `start` and `end`, but `{flag}` gives others");
            let help =
                "pick rows with `--where`, or tell them apart with `--group-by` or `--value`";
            return Err(refusal(end.flag(), column, cause).help(help));
        }
        Ok(Some(end))
    }
}
