//! An answer, together with all that it rests on.
//!
//! May import: `loaded`.

use std::fmt;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_engine::internal::Json;
use ffdevs_engine::{Extent, Limit, Trajectory, Warning};
use ffdevs_models::internal::StudyInternals;

use crate::loaded::LoadedStudy;

/// The most failed branches that an answer keeps a run for.
const MOST_FAILURES: usize = 5;

/// A reason not to take an answer as a pass. These are the words of the command's `--fail-on`.
///
/// A violation that is not known to be certain, nor known not to be, is both `Fails` and `Depends`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Concern {
    /// A claim is violated, or a deadline missed, however the times fall.
    Fails,
    /// That is so for some choices of times.
    Depends,
    /// With no more rows, the verdict could still change after the horizon.
    Pending,
    /// The answer has a warning.
    Warnings,
}

/// What a question has found, which it derefs to, and what that rests on. It owns all its data.
///
/// Before you trust it, look at [`is_complete`](Self::is_complete) and [`warnings`](Self::warnings).
pub struct Answer<T> {
    pub(crate) value: Arc<T>,
    /// The study that was asked. A saved run, a line of a table and a log that was checked as it
    /// came keep none.
    pub(crate) study: Option<Box<LoadedStudy>>,
    pub(crate) grounds: Grounds,
    /// The JSON object of the value alone.
    pub(crate) json: fn(&Self) -> String,
}

/// What an answer of any type rests on.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Grounds {
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notes: Vec<String>,
    pub(crate) concerns: Vec<Concern>,
    pub(crate) limit: Option<Limit>,
    /// A line of a table that is sent to another process has them in its JSON and its words.
    #[serde(skip)]
    pub(crate) failures: Vec<Trajectory>,
    pub(crate) failure_count: usize,
    pub(crate) is_complete: bool,
}

impl Grounds {
    pub(crate) fn new(
        limit: Option<Limit>,
        failures: impl ExactSizeIterator<Item = Trajectory>,
    ) -> Self {
        let failure_count = failures.len();
        let (failures, is_complete) =
            (failures.take(MOST_FAILURES).collect(), limit.is_none() && failure_count == 0);
        Self { limit, failures, failure_count, is_complete, ..Self::default() }
    }

    pub(crate) fn of(extent: &Extent) -> Self {
        Self::new(extent.limit(), extent.failures().iter().cloned()).needing(extent.is_complete())
    }

    /// The same, and incomplete unless this condition holds too.
    pub(crate) fn needing(self, condition: bool) -> Self {
        Self { is_complete: self.is_complete && condition, ..self }
    }

    /// The same, with those of these warnings that it lacks.
    pub(crate) fn warned(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        let new: Vec<_> = warnings.into_iter().filter(|it| !self.warnings.contains(it)).collect();
        self.warnings.extend(new);
        self
    }

    /// Puts the warnings and the notes about a log before its own.
    pub(crate) fn preface(&mut self, warnings: &[Warning], notes: &[String]) {
        self.warnings.retain(|own| !warnings.contains(own));
        self.warnings.splice(..0, warnings.iter().cloned());
        self.notes.splice(..0, notes.iter().cloned());
    }

    /// The same, with each concern that stands beside `true`.
    pub(crate) fn concerned<const N: usize>(mut self, concerns: [(Concern, bool); N]) -> Self {
        self.concerns.extend(concerns.into_iter().filter_map(|(it, is_so)| is_so.then_some(it)));
        self
    }
}

impl LoadedStudy {
    /// An answer about this study. The warnings and notes about its logs come before those of `grounds`.
    pub(crate) fn answer<T>(
        &self,
        mut grounds: Grounds,
        value: T,
        json: fn(&Answer<T>) -> String,
    ) -> Answer<T> {
        grounds.preface(&[self.study.model_warnings(), self.warnings()].concat(), self.notes());
        Answer { value: value.into(), study: Some(self.clone().into()), grounds, json }
    }
}

impl<T> Answer<T> {
    /// Whether it answers the question in full: no limit was reached, no branch failed, and nothing
    /// was left unknown. The command exits with 3 if not.
    pub fn is_complete(&self) -> bool {
        self.grounds.is_complete
    }

    /// The limit that ended the work early, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.grounds.limit
    }

    /// For each of the first few ways in which a branch failed, a run that ends so.
    pub fn failures(&self) -> &[Trajectory] {
        &self.grounds.failures
    }

    /// Whether it gives this reason not to take it as a pass.
    pub fn has(&self, concern: Concern) -> bool {
        self.grounds.concerns.contains(&concern)
            || (concern == Concern::Warnings && !self.warnings().is_empty())
    }

    /// Reasons to doubt that the question was the one meant. Show these beside the answer.
    pub fn warnings(&self) -> &[Warning] {
        &self.grounds.warnings
    }

    /// What was skipped or assumed.
    pub fn notes(&self) -> &[String] {
        &self.grounds.notes
    }

    /// One line of JSON, as the command prints it with `--json`.
    pub fn to_json(&self) -> String {
        self.json_with(&(self.json)(self))
    }
}

impl<T> fmt::Debug for Answer<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.to_json())
    }
}

impl<T> Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// What the command and the Python package need of an [`Answer`].
#[ext(AnswerInternals)]
pub impl<T> Answer<T> {
    /// The number of ways in which branches failed, with those that it keeps no run for.
    fn failure_count(&self) -> usize {
        self.grounds.failure_count
    }

    /// Each file that was read for it.
    fn files(&self) -> Vec<PathBuf> {
        self.study.iter().flat_map(|study| study.files()).map(PathBuf::from).collect()
    }

    /// A JSON object, with the answer's `warnings` and `notes` added as its last members.
    fn json_with(&self, object: &str) -> String {
        let own = Json::build(|json| {
            json.object(|json| {
                json.key("warnings").list(self.warnings(), |json, warning| {
                    json.map([("kind", warning.kind()), ("message", warning.message())], Json::text)
                });
                json.key("notes").list(self.notes(), |json, note| json.text(note));
            });
        });
        joined(object, &own)
    }
}

/// One JSON object with the members of two that are not empty.
pub(crate) fn joined(first: &str, second: &str) -> String {
    format!("{}, {}", &first[..first.len() - 1], &second[1..])
}
