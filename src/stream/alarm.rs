//! A violation that no later row can change.

use std::fmt;
use std::sync::Arc;

use ffdevs_engine::internal::{Announcement, Json, printable};
use ffdevs_engine::{Claim, Trajectory, Violation};

/// A violation that no later row can change. It displays as the line that `check --follow` prints.
#[derive(Clone, Debug)]
pub struct Alarm {
    pub(super) claim: Claim,
    pub(super) columns: Arc<[String]>,
    pub(super) key: Vec<String>,
    pub(super) found: Announcement,
}

/// `site=9 unit=a`.
pub(super) fn key_name(columns: &[String], key: &[String]) -> String {
    Vec::from_iter(columns.iter().zip(key).map(|(column, value)| format!("{column}={value}")))
        .join(" ")
}

impl Alarm {
    /// The claim that is violated.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The value of its key in each column that rows are grouped by.
    pub fn key(&self) -> &[String] {
        &self.key
    }

    /// Its row, its time, and whether it is certain.
    pub fn violation(&self) -> &Violation {
        self.found.violation()
    }

    /// The last steps of a run that has it. That is only a stretch of a run, so it has no witness to replay.
    pub fn run(&self) -> Option<&Trajectory> {
        self.found.run()
    }

    /// One line of JSON, as `check --follow --json` prints it.
    pub fn to_json(&self) -> String {
        Json::line(|json| {
            json.key("event").text("violation");
            if !self.key.is_empty() {
                json.key("scenario").text(&key_name(&self.columns, &self.key));
                json.key("key").map(self.columns.iter().zip(&self.key), |json, it| json.text(it));
            }
            match &self.claim {
                Claim::Rule(rule) => {
                    json.key("claim").text(&rule.to_string());
                    rule.name().into_iter().for_each(|name| json.key("name").text(name));
                }
                claim => json.key("claim").text(&claim.to_string()),
            }
            self.found.write(json);
        })
    }
}

impl fmt::Display for Alarm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let certainty = if self.violation().is_certain() { "certain" } else { "possible" };
        let key = Some(key_name(&self.columns, &self.key)).filter(|it| !it.is_empty());
        let key = key.map(|key| format!(" for {key}")).unwrap_or_default();
        out.write_str(&printable(&format!(
            "{certainty} violation{key} at {}: {}",
            self.found.words(),
            self.claim
        )))
    }
}
