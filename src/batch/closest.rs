//! The cases that come closest to each rule's limit, over all keys.

use std::sync::Arc;

use ffdevs_engine::Seconds;
use ffdevs_engine::internal::{CheckInShort, CheckInternals, Legend};

use crate::answer::Answer;
use crate::questions::Checked;

const MOST_CASES: usize = 5;
/// What a rule may call its closest cases.
const TITLES: [&str; 3] = ["closest", "slowest", "quickest"];

/// Each thread gathers its own, so only a case that is among the closest so far is put in words.
#[derive(Debug)]
pub(crate) struct Closest {
    /// For each claim, the worst first.
    pub(super) cases: Vec<Vec<CloseCase>>,
    /// The legend of the first scenario that was answered, with that scenario's place.
    pub(crate) legend: Option<(usize, Arc<Legend>)>,
}

#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct CloseCase {
    slack: Seconds,
    /// The place of its scenario.
    pub(super) row: usize,
    /// Its place in [`TITLES`].
    title: usize,
    pub(super) words: String,
}

impl CloseCase {
    pub(super) fn title(&self) -> &'static str {
        TITLES[self.title]
    }
}

impl Closest {
    pub(super) fn new(claims: usize) -> Self {
        Self { cases: (0..claims).map(|_| Vec::new()).collect(), legend: None }
    }

    /// Scenarios must come in order, so that the earlier of two equal cases stays ahead.
    pub(super) fn add(&mut self, row: usize, answers: &[Answer<Checked>]) {
        for (answer, kept) in answers.iter().zip(&mut self.cases) {
            let check = answer.check();
            self.legend.get_or_insert_with(|| (row, check.legend().clone()));
            for (slack, case) in check.slacks() {
                let place = kept.partition_point(|known| known.slack <= slack);
                if place < MOST_CASES {
                    let title = TITLES.iter().position(|&it| Some(it) == check.closest_title());
                    let title = title.unwrap_or_default();
                    kept.insert(
                        place,
                        CloseCase { slack, row, title, words: check.case_in_words(case) },
                    );
                    kept.truncate(MOST_CASES);
                }
            }
        }
    }

    pub(super) fn note_legend(&mut self, row: usize, legend: &Arc<Legend>) {
        self.legend.get_or_insert_with(|| (row, legend.clone()));
    }

    pub(super) fn merged(mut self, other: Self) -> Self {
        for (kept, more) in self.cases.iter_mut().zip(other.cases) {
            kept.extend(more);
            kept.sort_by_key(|case| (case.slack, case.row));
            kept.truncate(MOST_CASES);
        }
        let legend = self.legend.into_iter().chain(other.legend).min_by_key(|(row, _)| *row);
        Self { cases: self.cases, legend }
    }
}
