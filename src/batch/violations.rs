//! The violations as CSV, with a row for each.

use std::io::{self, Write};

use easy_ext::ext;
use ffdevs_engine::internal::durations;
use ffdevs_engine::{Verdict, Violation};
use ffdevs_models::internal::{LogInternals, export};

use super::summary::Summary;
use super::table::{Heading, Row, Table};

const COLUMNS: [&str; 11] = [
    "claim",
    "name",
    "key",
    "file",
    "line",
    "certain",
    "time",
    "measured",
    "measured_min",
    "measured_max",
    "detail",
];

/// What the command and the Python package need to write the violations of a [`Table`].
#[ext(TableAsCsv)]
pub impl Table {
    /// Writes the file, for a table that was checked with [`Detail::Episodes`](crate::Detail::Episodes).
    fn write_violations(&self, out: &mut dyn Write) -> io::Result<()> {
        let rows = self.headings.iter().enumerate().flat_map(|(claim, heading)| {
            self.column(claim).flat_map(move |(row, answer)| {
                let each = answer.violations.iter().map(|(it, words)| (Some(it), words));
                // A claim of eventually is violated by a whole run, and a search that was cut short
                // may know of a violation and not of its line.
                let is_unlisted = answer.is_violated && answer.violations.is_empty();
                let all = each.chain(is_unlisted.then_some((None, &answer.words)));
                all.map(move |violation| self.cells(heading, row, answer, violation))
            })
        });
        export::table([COLUMNS.map(str::to_owned)].into_iter().chain(rows), out)
    }
}

impl Table {
    fn cells(
        &self,
        heading: &Heading,
        row: &Row,
        answer: &Summary,
        (violation, words): (Option<&Violation>, &String),
    ) -> [String; COLUMNS.len()] {
        let key = self.key_columns.iter().zip(&row.key).map(|(name, it)| format!("{name}={it}"));
        let file = violation.and_then(Violation::file).map(str::to_owned);
        let is_certain = answer.verdict() == Some(Verdict::Fails);
        let measured = violation.and_then(Violation::measured);
        let detail = [words.as_str()].into_iter().chain(row.values.as_deref());
        [
            Some(heading.text.clone()),
            heading.name.clone(),
            Some(key.collect::<Vec<_>>().join(" ")),
            file.or_else(|| row.log.as_ref().map(|log| log.file_name())),
            violation.and_then(|it| {
                it.place().map(str::to_owned).or_else(|| it.lines().first().map(u32::to_string))
            }),
            Some(violation.map_or(is_certain, Violation::is_certain).to_string()),
            violation.zip(answer.span).map(|(it, span)| span.dated(it.time())),
            measured.map(durations),
            measured.map(|it| export::decimal(it.min)),
            measured.map(|it| export::decimal(it.max)),
            Some(detail.collect::<Vec<_>>().join("; ")),
        ]
        .map(Option::unwrap_or_default)
    }
}
