//! One question for many scenarios, and one table of the answers.

use clap::Args;
use ffdevs_engine::{Claim, Explorer, Graph, Model, Scenario, ScenarioError};
use ffdevs_models::{language, study};

use crate::search::Effort;
use crate::status::{self, Outcome, Refusal, Status, say};
use crate::study::Study;

#[derive(Args)]
pub(crate) struct Many {
    /// Answer for each value of this column apart (repeatable). A folder as SCENARIO does so for each file
    #[arg(long, value_name = "COLUMN", help_heading = "Raw logs")]
    group_by: Vec<String>,
}

/// One line of the table.
pub(crate) struct Entry {
    text: String,
    json: String,
    status: Status,
}

type Entries = Result<Vec<Entry>, ScenarioError>;

impl Entry {
    pub(crate) fn count(graph: &Graph) -> Self {
        let status = if graph.is_complete() { Status::Done } else { Status::Incomplete };
        Self { text: graph.headline(), json: graph.to_json(), status }
    }

    pub(crate) fn verdict(
        explorer: &Explorer<'_>,
        claim: &Claim,
        each: bool,
    ) -> Result<Self, ScenarioError> {
        let (check, json, counts) = if each && !matches!(claim, Claim::Eventually(_)) {
            let answer = explorer.episodes(claim)?;
            let certain = answer.episodes().iter().filter(|episode| episode.is_certain()).count();
            let counts =
                format!(": {certain} certain, {} possible", answer.episodes().len() - certain);
            (answer.check().clone(), answer.to_json(), counts)
        } else {
            explorer.check(claim).map(|check| (check.clone(), check.to_json(), String::new()))?
        };
        let mark = if check.extent().is_complete() { "" } else { ", INCOMPLETE" };
        let method = if check.extent().is_enclosure() { ", in an ENCLOSURE" } else { "" };
        let text = format!("{:7}  {claim}{counts}{method}{mark}", check.verdict().to_string());
        Ok(Self { text, json, status: Status::of(&check) })
    }
}

/// A model, and the scenarios to run it in.
pub(crate) struct Batch {
    pub(crate) model: Model,
    whole: study::Study,
    group_by: Vec<String>,
}

impl Many {
    /// The scenarios, if there are to be many. `is_plain` says that no flag asks for more than a line about each.
    pub(crate) fn batch(&self, study: &Study, is_plain: bool) -> Result<Option<Batch>, Refusal> {
        let whole = study.resolved()?;
        if self.group_by.is_empty() && !whole.has_folder() {
            return Ok(None);
        }
        if !is_plain {
            let refusal = Refusal::new(
                "many scenarios give one table, with no listing, estimate or file for each",
            );
            return Err(refusal.help("pick one scenario with --where, or name one file"));
        }
        let model = language::load(&whole.model, &whole.settings)?;
        Ok(Some(Batch { model, whole: whole.clone(), group_by: self.group_by.clone() }))
    }
}

impl Batch {
    /// A scenario that is refused gets a line that says so, and costs the others nothing.
    pub(crate) fn run(
        &self,
        effort: &Effort,
        as_json: bool,
        ask: impl Fn(&Explorer<'_>) -> Entries + Sync,
    ) -> Outcome {
        let threads = effort.explorer(&self.model, &Scenario::default()).threads();
        // Each scenario has one thread, and its share of the memory is whatever the others leave.
        let answer = |member: &mut study::Member, has_company: bool| {
            let table = member.load(&self.model).map_err(|error| error.to_string())?;
            table.notes.iter().for_each(|note| say(format_args!("note: {note}")));
            let explorer = effort.explorer(&self.model, &table.scenario);
            let explorer = if has_company { explorer.jobs(1).watch(|_| {}) } else { explorer };
            ask(&explorer).map_err(|error| format!("error: {}: {error}", member.log.file_name()))
        };
        let members = self.whole.split(&self.model, &self.group_by)?;
        let results: Vec<(_, Result<_, String>)> = study::answer_all(members, threads, answer);
        let width = results.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let count = results.len();
        let (mut lines, mut worst, mut refused) = (String::new(), Status::Done, 0);
        for (name, result) in results {
            let quoted = |text: &str| serde_json::Value::from(text).to_string();
            let answers = result.unwrap_or_else(|message| {
                say(format_args!("{message}\n  = in: {name}"));
                refused += 1;
                vec![Entry {
                    text: "refused".to_owned(),
                    json: format!("{{\"error\": {}}}", quoted(&message)),
                    status: Status::Done,
                }]
            });
            for Entry { text, json, status } in answers {
                worst = worst.and(status);
                let shown = name.replace(char::is_control, " ");
                lines += &if as_json {
                    format!("{{\"scenario\": {}, {}\n", quoted(&name), &json[1..])
                } else {
                    format!("{shown:width$}  {text}\n")
                };
            }
        }
        status::print(|out| out.write_all(lines.as_bytes()))?;
        if refused > 0 {
            return Err(Refusal::new(format_args!(
                "{refused} of {count} scenarios could not be run"
            )));
        }
        Ok(worst)
    }
}
