//! Counts and lists, as messages say them.

use crate::diagnostic::quoted;

/// `1 row`, `2 rows`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few of these texts, each in backquotes.
pub(super) fn listed<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 12;
    let mut texts = texts.into_iter();
    let first: Vec<_> =
        texts.by_ref().take(MOST_LISTED).map(|text| quoted(text.as_ref())).collect();
    first.join(", ") + if texts.next().is_some() { ", and more" } else { "" }
}

/// How many lines were of some kind, and which was the first.
#[derive(Default)]
pub(super) struct Tally(Option<(usize, u32)>);

impl Tally {
    pub(super) fn add(&mut self, line: u32) {
        self.0.get_or_insert((0, line)).0 += 1;
    }

    /// `1 row (line 7)`, `2 rows (from line 7)`, or nothing if there were none.
    pub(super) fn described(&self, noun: &str) -> Option<String> {
        let (count, line) = self.0?;
        let from = if count == 1 { "" } else { "from " };
        Some(format!("{} ({from}line {line})", counted(count, noun)))
    }
}
