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
