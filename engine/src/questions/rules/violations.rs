//! The rows that a rule charges with a violation.

use std::collections::BTreeMap;

use ffdevs_intervals::Interval;
use ffdevs_trees::internal::{Json, Legend, RowId, printable};
use ffdevs_trees::{Episode, Text};

use super::margins::Case;
use crate::scenario::Renumbering;
use crate::step::Case as Measured;

/// A row that some choice of times charges with a violation of a rule, or else an [`Episode`].
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Violation {
    /// The row that is charged, or those behind the episode.
    pub(crate) rows: Vec<RowId>,
    input: Option<usize>,
    lines: Vec<u32>,
    file: Option<Text>,
    place: Option<Box<str>>,
    time: Interval,
    is_certain: bool,
    case: Option<Case>,
}

impl Violation {
    pub(crate) fn new(legend: &Legend, rows: Vec<RowId>, time: Interval, is_certain: bool) -> Self {
        let lines = rows.iter().filter_map(|row| legend.rows[row.index()].line).collect();
        let file = rows.first().and_then(|row| legend.rows[row.index()].file.clone());
        let first = rows.first().filter(|_| !legend.places.is_empty());
        let place = first.and_then(|&row| legend.row_place(row)).map(Box::from);
        Self { rows, input: None, lines, file, place, time, is_certain, case: None }
    }

    pub(crate) fn of_episode(legend: &Legend, episode: &Episode) -> Self {
        let rows = episode.inputs().into_iter().map(|number| RowId::new(number - 1)).collect();
        Self::new(legend, rows, episode.time(), episode.is_certain())
    }

    /// The input that is charged, numbered from 1. An episode has none.
    pub fn input(&self) -> Option<usize> {
        self.input
    }

    /// The line of that input, or the lines behind an episode.
    pub fn lines(&self) -> &[u32] {
        &self.lines
    }

    /// Where its first row is, in a scenario with a file that has no lines: `record 7`, `sample 1200`
    /// or `span 4f2a`. [`lines`](Self::lines) then counts those.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// The file of its first line, in a scenario that has several.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// When the input can come, or the episode can begin.
    pub fn time(&self) -> Interval {
        self.time
    }

    /// Whether every choice of times has it.
    pub fn is_certain(&self) -> bool {
        self.is_certain
    }

    /// What the rule can have measured where it charges the input, if it has a duration.
    pub fn measured(&self) -> Option<Interval> {
        self.case.map(|case| case.measured())
    }

    /// Its columns in a table: whether it is certain, when, its row, and what was measured.
    pub(crate) fn columns(&self, legend: &Legend) -> [String; 4] {
        let row = self.rows[0];
        let measured = self.case.map(|case| match case.0.rows {
            [Some(first), Some(second)] if first == row && second != row => {
                format!("{} to {}", case.length(), legend.row_line(second))
            }
            [Some(first), _] if first != row => {
                format!("{} after {}", case.length(), legend.row_line(first))
            }
            _ => case.length(),
        });
        let port = &legend.inputs[legend.rows[row.index()].port as usize];
        [
            if self.is_certain { "certain" } else { "possible" }.to_owned(),
            legend.interval(self.time),
            printable(&format!("{} {port}", legend.row_line(row))),
            printable(&measured.unwrap_or_default()),
        ]
    }

    pub(crate) fn write(&self, json: &mut Json) {
        json.key("input").or_null(self.input(), Json::plain);
        json.key("line").or_null(self.input().and(self.lines.first()), Json::plain);
        self.place().into_iter().for_each(|place| json.key("place").text(place));
        self.file().into_iter().for_each(|file| json.key("file").text(file));
        json.key("certain").plain(self.is_certain);
        json.key("time").interval(self.time);
        self.measured().into_iter().for_each(|measured| json.key("measured").interval(measured));
    }
}

/// Gathers, for each row, whether some run charges it, and whether some run does not.
#[derive(Default)]
pub(in crate::questions) struct Charges {
    charged: BTreeMap<RowId, Option<Measured>>,
    is_cleared: Vec<bool>,
}

impl Charges {
    pub(super) fn charge(&mut self, row: RowId, case: Option<&Measured>) {
        let known = self.charged.entry(row).or_insert(case.copied());
        match (known.as_mut(), case) {
            (Some(known), Some(case)) => {
                known.measured = known.measured.hull(case.measured);
                known.is_ended |= case.is_ended;
                // The other row is named only if it is the same in all runs.
                for (ours, theirs) in known.rows.iter_mut().zip(case.rows) {
                    ours.take_if(|ours| Some(*ours) != theirs);
                }
            }
            // What only some runs have measured would not hold for all.
            _ => *known = None,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.charged.is_empty()
    }

    pub(super) fn clear(&mut self, row: RowId) {
        self.is_cleared.resize(self.is_cleared.len().max(row.index() + 1), false);
        self.is_cleared[row.index()] = true;
    }

    /// The rows that are charged, in order.
    pub(in crate::questions) fn rows(&self) -> impl Iterator<Item = RowId> {
        self.charged.keys().copied()
    }

    /// Those, and the rows that they were measured from or to.
    pub(in crate::questions) fn rows_named(&self) -> impl Iterator<Item = RowId> {
        self.rows().chain(self.charged.values().flatten().flat_map(|case| case.rows).flatten())
    }

    pub(in crate::questions) fn renumber(&mut self, renumbering: &Renumbering) {
        let new = |(row, mut case): (RowId, Option<Measured>)| {
            let rows = case.iter_mut().flat_map(|case| &mut case.rows).flatten();
            rows.for_each(|row| *row = renumbering.row(*row));
            (renumbering.row(row), case)
        };
        self.charged = std::mem::take(&mut self.charged).into_iter().map(new).collect();
        renumbering.retain(&mut self.is_cleared);
    }

    /// Takes out the violations of the rows that `is_final` picks. Only a complete search shows that every run
    /// charges a row.
    pub(in crate::questions) fn take(
        &mut self,
        legend: &Legend,
        is_complete: bool,
        is_final: impl Fn(RowId) -> bool,
    ) -> Vec<Violation> {
        let violation = |(row, case): (RowId, Option<Measured>)| {
            let is_certain = is_complete && self.is_cleared.get(row.index()) != Some(&true);
            let time = legend.reach(&legend.rows[row.index()]);
            let (input, case) = (Some(legend.number(row)), case.map(|it| Case::new(legend, it)));
            Violation { input, case, ..Violation::new(legend, vec![row], time, is_certain) }
        };
        self.charged.extract_if(.., |row, _| is_final(*row)).map(violation).collect()
    }
}
