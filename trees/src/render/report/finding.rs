//! One answer, as the questions hand it to a report.

use ffdevs_intervals::Interval;

use super::keys::Keys;
use super::plot::Plot;
use crate::base::{RowId, Witness};
use crate::query::Trajectory;

/// One answer.
#[derive(Default)]
pub struct Finding {
    /// How it stands.
    pub tone: Tone,
    /// The verdict in plain words, where `sentence` uses our terms.
    pub headline: Option<String>,
    /// The verdict.
    pub sentence: String,
    /// What limits it, or what else a reader should know.
    pub remarks: Vec<String>,
    /// What would settle a verdict that is in doubt: some terms, each with its sentences.
    pub advice: Vec<(&'static str, Vec<String>)>,
    /// A run that violates the claim.
    pub story: Option<Story>,
    /// What a rule has measured.
    pub plot: Option<Plot>,
    /// Its episodes, its tasks or its worst keys.
    pub tables: Vec<Table>,
    /// All its keys. The script shows them in the place of the first table.
    pub keys: Option<Keys>,
    /// Times that show what is wrong.
    pub witness: Option<Witness>,
}

/// How an answer stands.
#[derive(Clone, Copy, Debug, Default)]
pub enum Tone {
    /// Nothing is wrong.
    Good,
    /// Something is wrong in some runs, and not in others.
    Depends,
    /// Something is or can be wrong.
    Bad,
    /// It is incomplete, or no more than an enclosure.
    #[default]
    Open,
}

/// The last steps of a run that violates a claim, as the terminal prints them.
pub struct Story {
    /// `In this run it is violated at 71 s`.
    pub heading: String,
    /// What is left out before the steps: `… 3 earlier steps`.
    pub earlier: Option<String>,
    /// The steps that bear on the claim.
    pub steps: Trajectory,
    /// Each part that the claim names, and its state at the end of the run.
    pub states: Vec<(String, String)>,
}

/// Entries under headings.
pub struct Table {
    /// What it lists.
    pub title: &'static str,
    /// One for each cell of an entry. If the first is `part` or `task`, each entry leads to the
    /// chart's lane of that name.
    pub headings: Vec<&'static str>,
    /// Those that matter most come first, since a long table is cut.
    pub entries: Vec<Entry>,
}

/// One line of a table.
pub struct Entry {
    /// Its texts.
    pub cells: Vec<String>,
    /// Where it is on the timeline.
    pub time: Option<Interval>,
    /// The log lines behind it.
    pub rows: Vec<RowId>,
}

impl Entry {
    /// One that has no place on the timeline or in the log.
    pub fn plain(cells: impl Into<Vec<String>>) -> Self {
        Self { cells: cells.into(), time: None, rows: Vec::new() }
    }
}
