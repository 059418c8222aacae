//! Where a row is in the file that it came from.

use std::sync::Arc;

use super::value::Text;

/// What the numbers count that say where rows are in their file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Places {
    /// Lines of text, from 1.
    #[default]
    Lines,
    /// Records of a binary file, from 1.
    Records,
    /// Samples of a capture, from 0, as capture programs count them.
    Samples,
    /// Spans of a trace, from 1. They are called by these ids.
    Spans(Arc<[Text]>),
}

impl Places {
    /// What each kind is called.
    pub(crate) const NOUNS: [&str; 4] = ["line", "record", "sample", "span"];

    /// `line 7`, `sample 1200`, `span 4f2a`.
    pub fn name(&self, number: u32) -> String {
        let [line, record, sample, span] = Self::NOUNS;
        match self {
            Self::Lines => format!("{line} {number}"),
            Self::Records => format!("{record} {number}"),
            Self::Samples => format!("{sample} {number}"),
            Self::Spans(ids) => match number.checked_sub(1).and_then(|it| ids.get(it as usize)) {
                Some(id) => format!("{span} {id}"),
                None => format!("{span} number {number}"),
            },
        }
    }
}
