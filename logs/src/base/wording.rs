//! Counts and lists, as messages say them.

use ffdevs_engine::internal::Places;

use super::diagnostic::quoted;

pub(crate) const MOST_LISTED: usize = 12;

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `1 row (line 7)`, `2 rows (from line 7)`, where `first` is `line 7`.
pub(crate) fn counted_from(count: usize, noun: &str, first: &str) -> String {
    format!("{} ({}{first})", counted(count, noun), if count > 1 { "from " } else { "" })
}

/// The first few of these texts, each in backquotes.
pub(crate) fn listed<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> String {
    let mut texts = texts.into_iter();
    let first: Vec<_> =
        texts.by_ref().take(MOST_LISTED).map(|text| quoted(text.as_ref())).collect();
    first.join(", ") + if texts.next().is_some() { ", and more" } else { "" }
}

/// The first `most` of these names, each in backquotes, and how many more there are.
pub fn listed_up_to<S: AsRef<str>>(most: usize, names: impl ExactSizeIterator<Item = S>) -> String {
    let more = names.len().saturating_sub(most);
    let shown = names.take(most).map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// Counts the lines of some kind, such as comments, and remembers the first.
#[derive(Default)]
pub(crate) struct LineCount(Option<(usize, u32)>);

impl LineCount {
    pub(crate) fn add(&mut self, line: u32) {
        self.0.get_or_insert((0, line)).0 += 1;
    }

    /// `1 row (line 7)`, `2 rows (from line 7)`, or nothing if there were none.
    pub(crate) fn described(&self, noun: &str) -> Option<String> {
        self.described_among(noun, &Places::Lines)
    }

    /// The same, in a file that may have other places than lines.
    pub(crate) fn described_among(&self, noun: &str, places: &Places) -> Option<String> {
        let (count, line) = self.0?;
        Some(counted_from(count, noun, &places.name(line)))
    }
}
