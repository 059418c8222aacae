//! The answers of a batch: a line for each scenario and claim.

use std::fmt;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_engine::internal::{CheckInternals, Json};
use ffdevs_engine::{Claim, Limit};
use ffdevs_models::internal::{Member, StudyInternals, StudyKeys};
use ffdevs_models::study::Study;
use ffdevs_models::table::Log;

use super::closest::Closest;
use super::endless::Unlisted;
use super::summary::Summary;
use crate::answer::{Answer, joined};
use crate::error::Error;
use crate::questions::Checked;

/// The answers of a [`Batch`](crate::Batch). It displays as the command prints it: the worst
/// scenarios, and then the totals. With `{:#}` it lists them all.
#[derive(Debug)]
#[non_exhaustive]
pub struct Table {
    /// One for each scenario, in order of name.
    pub rows: Vec<Row>,
    /// Why the batch as a whole was stopped, if it was. Scenarios may then be missing from `rows`.
    pub limit: Option<Limit>,
    pub(crate) kind: Kind,
    /// One for each answer of a row.
    pub(crate) headings: Vec<Heading>,
    pub(crate) key_columns: Vec<String>,
    pub(crate) closest: Closest,
    /// For each claim, the keys of an endless log that have no row here. There may be no entries.
    pub(crate) unlisted: Vec<Unlisted>,
}

/// The question that a table answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Kind {
    Explore,
    Check,
    Measure,
    Accuracy,
}

/// A claim, or what else was asked of each scenario. It may be empty.
#[derive(Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Heading {
    pub(super) text: String,
    pub(super) name: Option<String>,
}

impl Heading {
    /// One for each of a study's claims. With `set-from`, they have no key's values in them.
    pub(super) fn all(study: &Study, claims: &[Claim]) -> Vec<Self> {
        match study.set_from() {
            None => claims.iter().map(Self::of).collect(),
            Some(_) => {
                study.claim_texts().into_iter().map(|(text, name)| Self { text, name }).collect()
            }
        }
    }

    pub(super) fn of(claim: &Claim) -> Self {
        match claim {
            Claim::Rule(rule) => Self { text: rule.to_string(), name: rule.name().map(Into::into) },
            _ => Self { text: claim.to_string(), name: None },
        }
    }
}

impl fmt::Display for Heading {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(out, "{name} ({})", self.text),
            None => out.write_str(&self.text),
        }
    }
}

/// One scenario of a [`Table`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Row {
    /// Its file in the folder, and its key: `monday.csv site=9`.
    pub scenario: String,
    /// Its value in each column that rows are grouped by. A whole file has none.
    pub key: Vec<String>,
    /// What was skipped or assumed in reading it. That can explain a refusal, too.
    pub notes: Vec<String>,
    /// An answer for each claim, or why the scenario was refused.
    pub answers: Result<Vec<Answer<Summary>>, Error>,
    /// The file that it is from, unless it has several or none.
    pub(crate) log: Option<Arc<Log>>,
    /// The place of its row in the table of `set-from`, and that row's values in words.
    pub(super) parameters_row: Option<usize>,
    pub(super) values: Option<Arc<str>>,
}

impl Row {
    /// It has no name and no answers yet.
    pub(super) fn new(member: &Member) -> Self {
        let key = member.key().map(|(_, value)| value.to_owned()).collect();
        Self { key, log: Some(member.log.clone()), ..Self::blank() }
    }

    pub(super) fn blank() -> Self {
        let (scenario, key, notes, log, parameters_row, values) = Default::default();
        Self { scenario, key, notes, answers: Ok(Vec::new()), log, parameters_row, values }
    }
}

impl Table {
    /// The answers of all scenarios that were not refused.
    pub fn answers(&self) -> impl Iterator<Item = &Answer<Summary>> {
        self.rows.iter().flat_map(|row| row.answers.iter().flatten())
    }

    /// Each scenario that was not refused, with its answer to one claim.
    pub(crate) fn column(&self, claim: usize) -> impl Iterator<Item = (&Row, &Answer<Summary>)> {
        self.rows.iter().filter_map(move |row| Some((row, &row.answers.as_ref().ok()?[claim])))
    }

    /// Each scenario that was refused, and why.
    pub(crate) fn refusals(&self) -> impl Iterator<Item = (&Row, &Error)> {
        self.rows.iter().filter_map(|row| Some((row, row.answers.as_ref().err()?)))
    }

    /// What its scenarios are called.
    pub(crate) fn noun(&self) -> &'static str {
        if self.key_columns.is_empty() { "file" } else { "key" }
    }

    /// A line of JSON for each answer and each refusal, as the command prints them with `--json`.
    pub fn to_json_lines(&self) -> String {
        let mut lines = String::new();
        self.rows.iter().for_each(|row| self.add_json(row, None, &mut lines));
        for (unlisted, heading) in self.unlisted.iter().zip(&self.headings) {
            lines.extend([&*unlisted.to_json(heading), "\n"]);
        }
        lines
    }

    /// Adds the line of a scenario's answer to one claim or, with none, all its lines.
    pub(super) fn add_json(&self, row: &Row, claim: Option<usize>, lines: &mut String) {
        let Row { scenario, key, answers, .. } = row;
        let names = Json::line(|json| {
            json.key("scenario").text(scenario);
            if !key.is_empty() {
                json.key("key").map(self.key_columns.iter().zip(key), |json, it| json.text(it));
            }
        });
        let mut add = |object: String| lines.extend([&*joined(&names, &object), "\n"]);
        match answers {
            Ok(all) => {
                claim.map_or(&all[..], |it| &all[it..=it]).iter().map(Answer::to_json).for_each(add)
            }
            Err(error) => add(Json::line(|json| json.key("error").text(&error.to_string()))),
        }
    }
}

/// Lets the answers about one scenario be written as those about many are.
#[ext(TableOfChecks)]
pub impl Table {
    /// A table with one row, which has no name.
    fn of_checks(answers: &[Answer<Checked>]) -> Table {
        let logs = answers.first().and_then(|it| it.study.as_ref()).map(|it| it.study.logs());
        let log = logs.filter(|logs| logs.len() == 1).map(|logs| logs[0].clone().into());
        let summary = |it: &Answer<_>| Summary::of_check(it, false).on(it.grounds.clone());
        Table {
            rows: vec![Row {
                answers: Ok(answers.iter().map(summary).collect()),
                log,
                ..Row::blank()
            }],
            limit: None,
            kind: Kind::Check,
            headings: answers.iter().map(|it| Heading::of(it.check().claim())).collect(),
            key_columns: Vec::new(),
            closest: Closest::new(answers.len()),
            unlisted: Vec::new(),
        }
    }
}
