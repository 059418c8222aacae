//! What lint has found, as text and as JSON.

use std::fmt;

use ffdevs_logs::internal::{counted, listed_up_to, quoted};
use serde::Serialize;

use crate::language::syntax::{Source, Span};

/// What can be seen of a model without a run. It displays as a report for people.
#[derive(Debug, Serialize)]
pub struct Lint {
    pub(super) findings: Vec<Finding>,
    pub(super) models: Vec<Profile>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Finding {
    file: String,
    line: u32,
    level: Level,
    kind: &'static str,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Level {
    Warning,
    /// It may well be meant.
    Note,
}

impl Level {
    /// A sure cycle is a warning. Any other is a note, whose message adds `unless`.
    pub(super) fn of_cycle(is_sure: bool, unless: &str) -> (Self, &str) {
        if is_sure { (Self::Warning, "") } else { (Self::Note, unless) }
    }
}

impl Finding {
    pub(super) fn warning(place: (&Source, Span), kind: &'static str, message: String) -> Self {
        Self::new(place, Level::Warning, kind, message)
    }

    pub(super) fn new(
        (source, span): (&Source, Span),
        level: Level,
        kind: &'static str,
        message: String,
    ) -> Self {
        Self { file: source.name.clone(), line: span.line, level, kind, message }
    }
}

/// One atomic definition, over all its parts.
#[derive(Debug, Serialize)]
pub(super) struct Profile {
    pub(super) name: String,
    pub(super) file: String,
    pub(super) line: u32,
    pub(super) parts: usize,
    pub(super) class: Class,
    pub(super) reasons: Vec<String>,
    pub(super) outputs: Vec<Output>,
    /// Whether the model is meant for `rt`.
    #[serde(skip)]
    pub(super) is_real_time: bool,
}

/// Each class holds those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Class {
    FfDevs,
    Exact,
    Linear,
    Interval,
}

#[derive(Debug, Serialize)]
pub(super) struct Output {
    pub(super) port: String,
    pub(super) bound: Option<u64>,
    pub(super) bound_with_one_bag: Option<u64>,
}

impl Lint {
    /// How many of its findings are warnings. The others are notes.
    pub fn warnings(&self) -> usize {
        self.findings.iter().filter(|finding| finding.level == Level::Warning).count()
    }

    /// The report as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("it holds only text and integers")
    }
}

/// The first few of some names. A finding is one line.
pub(super) fn listed<S: AsRef<str>>(names: impl ExactSizeIterator<Item = S>) -> String {
    listed_up_to(5, names)
}

impl fmt::Display for Lint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for model in &self.models {
            writeln!(out, "{model}")?;
        }
        for Finding { file, line, level, message, .. } in &self.findings {
            let level = if *level == Level::Warning { "warning" } else { "note" };
            writeln!(out, "{file}:{line}: {level}: {message}")?;
        }
        let notes = self.findings.len() - self.warnings();
        write!(out, "{}, {}", counted(self.warnings(), "warning"), counted(notes, "note"))
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let class = match self.class {
            Class::FfDevs => "in the FF-DEVS class",
            Class::Exact => "in the exact class, outside FF-DEVS",
            Class::Linear => "in the linear class, which the exact method follows",
            Class::Interval => "may need the interval method",
        };
        let parts =
            if self.parts == 0 { "not used".to_owned() } else { counted(self.parts, "part") };
        writeln!(out, "{} ({parts}): {class}", self.name)?;
        self.reasons.iter().try_for_each(|reason| writeln!(out, "  {reason}"))?;
        for Output { port, bound, bound_with_one_bag } in &self.outputs {
            let most = |bound: &u64| format!("at most {}", counted(*bound as usize, "message"));
            let port = quoted(port);
            let line = match bound {
                Some(bound) => format!("{port} sends {} in one instant", most(bound)),
                None => format!("no bound is found on what {port} sends in one instant"),
            };
            let less = bound_with_one_bag.filter(|less| Some(*less) != *bound);
            let less =
                less.map(|less| format!(" ({} if only its first step brings input)", most(&less)));
            writeln!(out, "  {line}{}", less.unwrap_or_default())?;
        }
        if self.is_real_time
            && self.outputs.iter().any(|it| it.bound.or(it.bound_with_one_bag) > Some(0))
        {
            writeln!(
                out,
                "  under `rt --no-drift` it can send more, as it catches up after a wait"
            )?;
        }
        Ok(())
    }
}
