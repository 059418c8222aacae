//! What an answer rests on: its warnings and notes, and `--fail-on`.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use clap::{Args, ValueEnum};
use ffdevs_engine::internal::{Json, SchedulabilityInternals, printable};
use ffdevs_engine::real_time::Schedulability;
use ffdevs_engine::{Check, Verdict, Warning};

use crate::identity;
use crate::status::{Status, say};

/// What goes beside an answer.
#[derive(Clone, Default)]
pub(crate) struct Grounds {
    /// Reasons to doubt that the question was the one meant.
    pub(crate) warnings: Vec<Warning>,
    /// What was skipped or assumed in reading the logs.
    pub(crate) notes: Vec<String>,
}

/// Writes a line to standard error, unless it is there already.
pub(crate) fn say_once(label: &str, text: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let line = format!("{label}: {}", printable(text));
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(line.clone()) {
        say(line);
    }
}

impl Grounds {
    /// The same, with these warnings too.
    pub(crate) fn with(&self, more: impl IntoIterator<Item = Warning>) -> Self {
        let mut all = self.clone();
        all.warnings.extend(more.into_iter().filter(|it| !self.warnings.contains(it)));
        all
    }

    /// The same, once standard error has had all that is new.
    pub(crate) fn told(self) -> Self {
        self.notes.iter().for_each(|note| say_once("note", note));
        self.warnings.iter().for_each(|warning| say_once("warning", warning.message()));
        self
    }

    /// An answer's JSON object, with `warnings` and `notes` as its last members.
    pub(crate) fn json(&self, answer: &str) -> String {
        let own = Json::build(|json| {
            json.object(|json| {
                json.key("warnings").list(&self.warnings, |json, warning| {
                    json.map([("kind", warning.kind()), ("message", warning.message())], Json::text)
                });
                json.key("notes").list(&self.notes, |json, note| json.text(note));
            });
        });
        joined(answer, &own)
    }

    /// An answer's text. Where standard error is out of its reader's sight, it has the warnings
    /// under its first line.
    pub(crate) fn text(&self, answer: &str) -> String {
        if self.warnings.is_empty() || identity::is_output_shared() {
            return answer.to_owned();
        }
        let (headline, rest) = answer.split_at(answer.find('\n').map_or(0, |end| end + 1));
        let line = |warning: &Warning| format!("warning: {}\n", printable(warning.message()));
        format!("{headline}{}{rest}", self.warnings.iter().map(line).collect::<String>())
    }
}

/// One JSON object with the members of two that are not empty.
pub(crate) fn joined(first: &str, second: &str) -> String {
    format!("{}, {}", &first[..first.len() - 1], &second[1..])
}

#[derive(Args)]
pub(crate) struct FailOn {
    /// What gives exit status 1, with commas between
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "fails,depends")]
    fail_on: Vec<Reason>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Reason {
    /// A violation or a miss, however the times fall
    Fails,
    /// One for some choices of times
    Depends,
    /// With no more rows, the verdict could still change after the horizon
    Pending,
    /// Any warning
    Warnings,
    /// The empty list.
    #[value(name = "", hide = true)]
    Nothing,
}

impl FailOn {
    fn status(&self, found: &[(Reason, bool)], grounds: &Grounds, otherwise: Status) -> Status {
        let warned = (Reason::Warnings, !grounds.warnings.is_empty());
        let mut found = found.iter().chain([&warned]);
        match found.any(|(reason, is_so)| *is_so && self.fail_on.contains(reason)) {
            true => Status::Violated.found(),
            false => otherwise,
        }
    }

    /// The status of an answer that has no verdict.
    pub(crate) fn of_answer(&self, grounds: &Grounds, otherwise: Status) -> Status {
        self.status(&[], grounds, otherwise)
    }

    /// A violation that is not known to be certain, nor known not to be, counts as either. One can
    /// also have been `sampled` by a random run.
    pub(crate) fn of_check(&self, check: &Check, sampled: bool, grounds: &Grounds) -> Status {
        let (verdict, is_violated) = (check.verdict(), check.is_violated() || sampled);
        let found = [
            (Reason::Fails, is_violated && verdict != Verdict::Depends),
            (Reason::Depends, is_violated && verdict != Verdict::Fails),
            (Reason::Pending, check.is_pending() == Some(true)),
        ];
        let is_known = verdict != Verdict::Unknown && check.extent().is_complete();
        self.status(&found, grounds, Status::complete(is_known))
    }

    /// Likewise. Of several schedules, `rt` does not say whether all have a miss.
    pub(crate) fn of_schedules(&self, answer: &Schedulability, grounds: &Grounds) -> Status {
        let has_miss = answer.is_schedulable() == Some(false);
        let found = [
            (Reason::Fails, has_miss),
            (Reason::Depends, has_miss && !answer.is_of_only_schedule()),
            (Reason::Pending, answer.is_pending() == Some(true)),
        ];
        self.status(&found, grounds, Status::complete(answer.extent().is_complete()))
    }
}
