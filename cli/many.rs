//! One question for many scenarios, and one table of the answers.

use std::collections::BTreeMap;

use clap::Args;
use ffdevs_engine::internal::{
    CheckInternals, ExplorerSharing, GraphInternals, Json, LimitInternals, printable,
};
use ffdevs_engine::{Claim, Explorer, Limit, Model, Scenario, ScenarioError, Warning};
use ffdevs_models::internal::{LogInternals, Member, StudyInternals, answer_all};
use ffdevs_models::{language, study};

use crate::grounds::{self, FailOn, Grounds, say_once};
use crate::search::Effort;
use crate::status::{self, Outcome, Refusal, Status, say};
use crate::stop::{self, Phase};
use crate::study::Study;
use crate::watchdog;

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
    warnings: Vec<Warning>,
}

/// One scenario, as a question gets it.
pub(crate) struct Case<'a> {
    explorer: Explorer<'a>,
    /// What reading it has given.
    grounds: Grounds,
    fail_on: &'a FailOn,
}

type Entries = Result<Vec<Entry>, ScenarioError>;

impl Case<'_> {
    pub(crate) fn count(&self) -> Result<Entry, ScenarioError> {
        let graph = self.explorer.explore()?;
        let grounds = self.grounds.with(self.explorer.warnings(None)?);
        let status = self.fail_on.of_answer(&grounds, Status::complete(graph.is_complete()));
        Ok(Entry::new(graph.headline(), &graph.to_json(), status, grounds))
    }

    pub(crate) fn verdict(&self, claim: &Claim, each: bool) -> Result<Entry, ScenarioError> {
        let explorer = &self.explorer;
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
        let sequel = check.sequel().map(|it| format!("; PENDING: {it}")).unwrap_or_default();
        let (verdict, stretch) = (check.verdict().to_string(), check.legend().stretch());
        let text = format!("{verdict:7}  {claim}{counts}{method}{mark}, {stretch}{sequel}");
        let grounds = self.grounds.with(explorer.warnings(Some(claim))?);
        Ok(Entry::new(text, &json, self.fail_on.of_check(&check, false, &grounds), grounds))
    }
}

impl Entry {
    fn new(mut text: String, json: &str, status: Status, grounds: Grounds) -> Self {
        let mut kinds: Vec<_> = grounds.warnings.iter().map(Warning::kind).collect();
        kinds.dedup();
        if !kinds.is_empty() {
            text += &format!("; WARNING: {}", kinds.join(", "));
        }
        Self { text, json: grounds.json(json), status, warnings: grounds.warnings }
    }

    fn refused(message: &str) -> Self {
        let json = Json::build(|json| json.map([("error", message)], Json::text));
        Self { text: "refused".to_owned(), json, status: Status::Done, warnings: Vec::new() }
    }

    fn not_run(limit: Limit) -> Self {
        let json = format!("{{\"complete\": false, \"limit\": \"{}\"}}", limit.name());
        Self::new("not run, INCOMPLETE".to_owned(), &json, Status::Incomplete, Grounds::default())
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
        let model = language::load(whole.model(), whole.settings())?;
        Ok(Some(Batch { model, whole: whole.clone(), group_by: self.group_by.clone() }))
    }
}

impl Batch {
    /// A scenario that is refused gets a line that says so, and costs the others nothing.
    pub(crate) fn run(
        &self,
        effort: &Effort,
        (as_json, fail_on): (bool, &FailOn),
        ask: impl Fn(&Case<'_>) -> Entries + Sync,
    ) -> Outcome {
        let members = watchdog::reading(|| self.whole.split(&self.model, &self.group_by))?;
        let threads = effort.explorer_apart(&self.model, &Scenario::default()).threads();
        // Each scenario has one thread, and its share of the memory is whatever the others leave.
        let answer = |member: &mut Member, has_company: bool| {
            if let Some(limit) = stop::overdue(Phase::Search) {
                return Ok(vec![Entry::not_run(limit)]);
            }
            let table = member.load(&self.model).map_err(|error| error.to_string())?;
            table.notes.iter().for_each(|note| say_once("note", note));
            let explorer = effort.explorer_apart(&self.model, &table.scenario);
            let explorer = if has_company { explorer.jobs(1).watch(|_| {}) } else { explorer };
            let grounds = Grounds { warnings: table.warnings, notes: table.notes };
            ask(&Case { explorer, grounds, fail_on })
                .map_err(|error| format!("error: {}: {error}", member.log.file_name()))
        };
        // A folder's files are read to find their groups, so after an interrupt they are left out.
        let is_listed_first = self.group_by.is_empty() || !self.whole.has_folder();
        let members =
            members.take_while(|_| is_listed_first || stop::overdue(Phase::Search).is_none());
        let status = print(answer_all(members, threads, answer), as_json)?;
        let interrupt = stop::overdue(Phase::Search);
        Ok(status.and(status::report(interrupt, std::iter::empty())))
    }
}

fn print(results: Vec<(String, Result<Vec<Entry>, String>)>, as_json: bool) -> Outcome {
    let width = results.iter().map(|(name, _)| printable(name).chars().count()).max().unwrap_or(0);
    let count = results.len();
    let (mut lines, mut worst, mut refused) = (String::new(), Status::Done, 0);
    // For each message of a warning, the scenarios that have it.
    let mut warned = BTreeMap::<String, Vec<String>>::new();
    for (name, result) in results {
        let shown = printable(&name);
        let answers = result.unwrap_or_else(|message| {
            say(format_args!("{message}\n  = in: {shown}"));
            refused += 1;
            vec![Entry::refused(&message)]
        });
        for Entry { text, json, status, warnings } in answers {
            worst = worst.and(status);
            for warning in warnings {
                let names = warned.entry(warning.to_string()).or_default();
                names.extend((names.last() != Some(&shown)).then(|| shown.clone()));
            }
            lines += &if as_json {
                let named = Json::build(|json| json.map([("scenario", &*name)], Json::text));
                grounds::joined(&named, &json)
            } else {
                format!("{shown:width$}  {text}")
            };
            lines.push('\n');
        }
    }
    for (message, names) in warned {
        say_once("warning", &format!("{}{message}", subject(&names, count)));
    }
    status::print(|out| out.write_all(lines.as_bytes()))?;
    if refused > 0 {
        return Err(Refusal::new(format_args!("{refused} of {count} scenarios could not be run")));
    }
    Ok(worst)
}

/// What stands before a warning that these of so many scenarios have.
fn subject(names: &[String], count: usize) -> String {
    const MOST_NAMED: usize = 5;
    match names.len() {
        all if all == count && count > 1 => String::new(),
        ..=MOST_NAMED => format!("{}: ", names.join(", ")),
        many => format!("{} and {} more: ", names[..MOST_NAMED].join(", "), many - MOST_NAMED),
    }
}
