//! The answers of a batch: a line for each scenario and claim.

use std::collections::BTreeMap;
use std::fmt;

use ffdevs_engine::internal::{
    CheckInternals, EpisodesInternals, GraphInternals, Json, LimitInternals, printable,
};
use ffdevs_engine::{Count, Graph, Limit, Verdict, Warning};

use crate::answer::{Answer, Grounds, joined};
use crate::error::Error;
use crate::questions::Checked;

/// The answers of a [`Batch`](crate::Batch). It displays as the command prints it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Table {
    /// One for each scenario, in order of name.
    pub rows: Vec<Row>,
    /// Why the batch as a whole was stopped, if it was. Scenarios may then be missing from `rows`.
    pub limit: Option<Limit>,
}

/// One scenario of a [`Table`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Row {
    /// Its file in the folder, and its group: `monday.csv site=9`.
    pub scenario: String,
    /// What was skipped or assumed in reading it. That can explain a refusal, too.
    pub notes: Vec<String>,
    /// An answer for each claim, or why the scenario was refused.
    pub answers: Result<Vec<Answer<Summary>>, Error>,
}

/// What a [`Table`] keeps of an answer, so that its size does not grow with the searches.
#[derive(Debug)]
pub struct Summary {
    verdict: Option<Verdict>,
    count: Option<Count>,
    text: String,
    json: String,
}

impl Summary {
    /// The verdict, if a claim was checked.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    /// The number of trajectories, if the scenario was explored.
    pub fn count(&self) -> Option<Count> {
        self.count
    }

    pub(super) fn of_graph(answer: Answer<Graph>) -> Answer<Self> {
        let (count, json) = (Some(answer.count()), (answer.json)(&answer));
        Self { verdict: None, count, text: answer.headline(), json }.on(answer.grounds)
    }

    pub(super) fn of_check(answer: Answer<Checked>) -> Answer<Self> {
        let check = answer.check();
        let counts =
            answer.episodes().map_or_else(String::new, |all| format!(": {}", all.counts()));
        let mark = if check.extent().is_complete() { "" } else { ", INCOMPLETE" };
        let method = if check.extent().is_enclosure() { ", in an ENCLOSURE" } else { "" };
        let sequel = check.sequel().map(|it| format!("; PENDING: {it}")).unwrap_or_default();
        let (verdict, claim, stretch) =
            (check.verdict().to_string(), check.claim(), check.legend().stretch());
        let text = format!("{verdict:7}  {claim}{counts}{method}{mark}, {stretch}{sequel}");
        let json = (answer.json)(&answer);
        Self { verdict: Some(check.verdict()), count: None, text, json }.on(answer.grounds)
    }

    pub(super) fn not_run(limit: Limit) -> Answer<Self> {
        let json = format!("{{\"complete\": false, \"limit\": \"{}\"}}", limit.name());
        let summary =
            Self { verdict: None, count: None, text: "not run, INCOMPLETE".to_owned(), json };
        summary.on(Grounds::new(Some(limit), std::iter::empty()))
    }

    fn on(mut self, grounds: Grounds) -> Answer<Self> {
        let mut kinds: Vec<_> = grounds.warnings.iter().map(Warning::kind).collect();
        kinds.dedup();
        if !kinds.is_empty() {
            self.text += &format!("; WARNING: {}", kinds.join(", "));
        }
        Answer { value: self.into(), study: None, grounds, json: |it| it.value.json.clone() }
    }
}

impl Table {
    /// The answers of all scenarios that were not refused.
    pub fn answers(&self) -> impl Iterator<Item = &Answer<Summary>> {
        self.rows.iter().flat_map(|row| row.answers.iter().flatten())
    }

    /// Each warning once, after the names of the scenarios that have it, unless all do.
    pub fn warnings(&self) -> Vec<String> {
        const MOST_NAMED: usize = 5;
        let mut warned = BTreeMap::<&str, Vec<&str>>::new();
        for Row { scenario, answers, .. } in &self.rows {
            for warning in answers.iter().flatten().flat_map(Answer::warnings) {
                let names = warned.entry(warning.message()).or_default();
                names.extend((names.last() != Some(&&**scenario)).then_some(&**scenario));
            }
        }
        let line = |(message, names): (&str, Vec<&str>)| match names.len() {
            all if all == self.rows.len() && all > 1 => message.to_owned(),
            ..=MOST_NAMED => format!("{}: {message}", names.join(", ")),
            many => format!(
                "{} and {} more: {message}",
                names[..MOST_NAMED].join(", "),
                many - MOST_NAMED
            ),
        };
        warned.into_iter().map(line).collect()
    }

    /// A line of JSON for each answer and each refusal, as the command prints them with `--json`.
    pub fn to_json_lines(&self) -> String {
        let member = |key, text: &str| Json::build(|json| json.map([(key, text)], Json::text));
        let lines = self.rows.iter().flat_map(|Row { scenario, answers, .. }| {
            let objects = match answers {
                Ok(answers) => answers.iter().map(Answer::to_json).collect(),
                Err(error) => vec![member("error", &error.to_string())],
            };
            objects.into_iter().map(move |it| joined(&member("scenario", scenario), &it) + "\n")
        });
        lines.collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.rows.iter().map(|row| printable(&row.scenario)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        self.rows.iter().zip(names).try_for_each(|(row, name)| match &row.answers {
            Ok(answers) => {
                answers.iter().try_for_each(|it| writeln!(out, "{name:width$}  {}", it.text))
            }
            Err(_) => writeln!(out, "{name:width$}  refused"),
        })
    }
}
