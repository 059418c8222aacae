//! The warnings, notes and refusals of a table, in a few lines however many scenarios have them.

use std::collections::HashMap;

use easy_ext::ext;
use ffdevs_engine::internal::printable;

use super::table::{Row, Table};
use super::totals::grouped;
use crate::answer::Answer;

/// The most scenarios that one line names.
const MOST_NAMED: usize = 5;
/// Where one kind of warning has more wordings, the first stands for all.
const MOST_WORDINGS: usize = 3;
const MOST_NOTES: usize = 20;
const MOST_REFUSALS: usize = 5;

/// One text, and the scenarios that have it.
struct Shared<'a> {
    text: &'a str,
    /// Their places, in order.
    rows: Vec<usize>,
}

/// Each different text once, in order of first appearance.
fn gathered<'a>(texts: impl Iterator<Item = (usize, &'a str)>) -> Vec<Shared<'a>> {
    let (mut all, mut places) = (Vec::new(), HashMap::new());
    for (row, text) in texts {
        let place = *places.entry(text).or_insert_with(|| {
            all.push(Shared { text, rows: Vec::new() });
            all.len() - 1
        });
        let rows = &mut all[place].rows;
        rows.extend((rows.last() != Some(&row)).then_some(row));
    }
    all
}

/// `a, b, c, d, e and 1,200 more`, of so many names in all.
pub(super) fn first_few(names: impl Iterator<Item = String>, count: usize) -> String {
    let named = names.take(MOST_NAMED).collect::<Vec<_>>().join(", ");
    match count.saturating_sub(MOST_NAMED) {
        0 => named,
        more => format!("{named} and {} more", grouped(more)),
    }
}

impl Table {
    /// Each warning once, after the names of the scenarios that have it, unless all do. Where many
    /// have a warning of one kind, each in its own words, one line stands for them all.
    pub fn warnings(&self) -> Vec<String> {
        let all = || {
            self.rows.iter().enumerate().flat_map(|(place, row)| {
                let warnings = row.answers.iter().flatten().flat_map(Answer::warnings);
                warnings.map(move |warning| (place, warning))
            })
        };
        let answered = self.rows.iter().filter(|row| row.answers.is_ok()).count();
        let mut lines = Vec::new();
        for kind in gathered(all().map(|(place, warning)| (place, warning.kind()))) {
            let own = all().filter(|(_, warning)| warning.kind() == kind.text);
            let wordings = gathered(own.map(|(place, warning)| (place, warning.message())));
            let (common, some): (Vec<_>, Vec<_>) =
                wordings.into_iter().partition(|it| it.rows.len() == answered && answered > 1);
            lines.extend(common.iter().map(|it| it.text.to_owned()));
            let line = |it: &Shared<'_>| format!("{}: {}", self.names(&it.rows), it.text);
            if some.len() <= MOST_WORDINGS {
                lines.extend(some.iter().map(line));
                continue;
            }
            let mut rows: Vec<_> = some.iter().flat_map(|it| &it.rows).collect();
            rows.sort_unstable();
            rows.dedup();
            lines.push(format!(
                "{} ({} in all with a warning `{}`; --json gives each)",
                line(&some[0]),
                self.counted(rows.len()),
                kind.text
            ));
        }
        lines
    }

    fn names(&self, rows: &[usize]) -> String {
        first_few(rows.iter().map(|&place| printable(&self.rows[place].scenario)), rows.len())
    }
}

/// What the command and the Python package say of a [`Table`], beside its warnings.
#[ext(TableRemarks)]
pub impl Table {
    /// The first few different notes.
    fn notes(&self) -> Vec<String> {
        let notes = self.rows.iter().enumerate().flat_map(|(place, Row { notes, .. })| {
            notes.iter().map(move |note| (place, note.as_str()))
        });
        let notes = gathered(notes);
        let more = notes.len().saturating_sub(MOST_NOTES);
        let rest = (more > 0).then(|| format!("--json gives {} more notes", grouped(more)));
        notes.iter().take(MOST_NOTES).map(|note| note.text.to_owned()).chain(rest).collect()
    }

    /// The whole messages of the first few different refusals, or with `all` of every one.
    fn refusal_messages(&self, all: bool) -> Vec<String> {
        let errors = self.rows.iter().enumerate();
        let errors = errors.filter_map(|(place, it)| Some((place, it.answers.as_ref().err()?)));
        let errors: Vec<_> = errors.map(|(place, error)| (place, error.to_string())).collect();
        let errors = gathered(errors.iter().map(|(place, text)| (*place, text.as_str())));
        let shown = errors.iter().take(if all { usize::MAX } else { MOST_REFUSALS });
        shown.map(|it| format!("{}\n  = in: {}", it.text, self.names(&it.rows))).collect()
    }
}
