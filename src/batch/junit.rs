//! The verdicts as JUnit XML, which CI servers show as tests: a suite for each claim, and in it a
//! case for each scenario.

use std::io::{self, Write};

use easy_ext::ext;
use ffdevs_engine::Verdict;
use ffdevs_engine::internal::printable;
use ffdevs_models::internal::LogInternals;

use super::table::{Heading, Row, Table};
use crate::answer::Concern;

/// The most violations that the text of one case lists.
const MOST_VIOLATIONS: usize = 100;

/// How a case ends. As with the exit status, what `--fail-on` names counts even in an incomplete answer.
#[derive(Clone, Copy)]
enum Outcome {
    Passed,
    /// Each has the `type` that the file gives it.
    Failure(&'static str),
    Error(&'static str),
}

/// What the command and the Python package need to write a [`Table`] for CI.
#[ext(TableAsJunit)]
pub impl Table {
    /// Writes the file. An answer that has one of the concerns `fail_on` is a failure.
    fn write_junit(&self, fail_on: &[Concern], out: &mut dyn Write) -> io::Result<()> {
        let outcomes = |claim| self.rows.iter().map(move |row| outcome(row, claim, fail_on));
        let stopped = self.limit.map(|_| Outcome::Error("incomplete"));
        let all = (0..self.headings.len()).flat_map(outcomes).chain(stopped);
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<testsuites name="ffdevs" {}>"#, counts(all))?;
        for (claim, heading) in self.headings.iter().enumerate() {
            let name = escaped(&heading.to_string());
            writeln!(out, r#"  <testsuite name="{name}" {}>"#, counts(outcomes(claim)))?;
            for (row, outcome) in self.rows.iter().zip(outcomes(claim)) {
                write_case(out, (row, heading), outcome, &self.case_lines(row, claim))?;
            }
            writeln!(out, "  </testsuite>")?;
        }
        if let Some(limit) = self.limit {
            writeln!(out, r#"  <testsuite name="ffdevs" {}>"#, counts(stopped.into_iter()))?;
            writeln!(
                out,
                r#"    <testcase classname="ffdevs" name="every {} is checked">"#,
                self.noun()
            )?;
            writeln!(out, r#"      <error type="incomplete" message="stopped by {limit}"/>"#)?;
            writeln!(out, "    </testcase>\n  </testsuite>")?;
        }
        writeln!(out, "</testsuites>")
    }
}

impl Table {
    /// The message of a case, and then the rest of its text.
    fn case_lines(&self, row: &Row, claim: usize) -> Vec<String> {
        let answer = match &row.answers {
            Ok(answers) => &answers[claim],
            Err(error) => return error.to_string().lines().map(str::to_owned).collect(),
        };
        let mut lines = vec![format!("{}: {}", answer.word(), self.details(row, answer, None))];
        lines.extend(answer.violations.iter().take(MOST_VIOLATIONS).map(|(violation, words)| {
            format!("{}: {words}", if violation.is_certain() { "certain" } else { "possible" })
        }));
        let more = answer.violations.len().saturating_sub(MOST_VIOLATIONS);
        lines.extend((more > 0).then(|| format!("… and {more} more")));
        lines.extend(answer.warnings().iter().map(|warning| format!("warning: {warning}")));
        lines
    }
}

fn outcome(row: &Row, claim: usize, fail_on: &[Concern]) -> Outcome {
    let Ok(answers) = &row.answers else { return Outcome::Error("refused") };
    let answer = &answers[claim];
    let concerns = [
        (Concern::Fails, "fails"),
        (Concern::Depends, "depends"),
        (Concern::Pending, "pending"),
        (Concern::Warnings, "warnings"),
    ];
    match concerns.into_iter().find(|(it, _)| fail_on.contains(it) && answer.has(*it)) {
        Some((Concern::Fails | Concern::Depends, _))
            if answer.verdict() == Some(Verdict::Unknown) =>
        {
            Outcome::Failure("violated")
        }
        Some((_, word)) => Outcome::Failure(word),
        None if answer.is_complete() => Outcome::Passed,
        None => Outcome::Error("incomplete"),
    }
}

fn counts(outcomes: impl Iterator<Item = Outcome>) -> String {
    let (mut tests, mut failures, mut errors) = (0, 0, 0);
    for outcome in outcomes {
        tests += 1;
        failures += usize::from(matches!(outcome, Outcome::Failure(_)));
        errors += usize::from(matches!(outcome, Outcome::Error(_)));
    }
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="0""#)
}

fn write_case(
    out: &mut dyn Write,
    (row, heading): (&Row, &Heading),
    outcome: Outcome,
    lines: &[String],
) -> io::Result<()> {
    let claim = escaped(heading.name.as_ref().unwrap_or(&heading.text));
    let name = if row.scenario.is_empty() { claim.clone() } else { escaped(&row.scenario) };
    let file = row.log.as_ref().map(|log| format!(r#" file="{}""#, escaped(&log.file_name())));
    let file = file.unwrap_or_default();
    writeln!(out, r#"    <testcase classname="{claim}" name="{name}"{file}>"#)?;
    let lines: Vec<_> = lines.iter().map(|line| escaped(line)).collect();
    let (message, text) = (lines.first().map_or("", String::as_str), lines.join("\n"));
    let mut element = |tag, kind| {
        writeln!(out, r#"      <{tag} type="{kind}" message="{message}">{text}</{tag}>"#)
    };
    match outcome {
        Outcome::Failure(kind) => element("failure", kind)?,
        Outcome::Error(kind) => element("error", kind)?,
        Outcome::Passed => writeln!(out, "      <system-out>{text}</system-out>")?,
    }
    writeln!(out, "    </testcase>")
}

/// Users' text, for an element or an attribute. Characters that XML forbids are spelled out, as `\u{1b}`.
fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('"', "&quot;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}
