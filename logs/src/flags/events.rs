//! `--match` and `--event`: the flags that name an event, and say which lines or rows are one.

use regex::Regex;

use crate::base::{Compile, Condition, Diagnostic, DiagnosticInternals, quoted, refusal};

/// One `--match`.
#[derive(Clone)]
pub(crate) struct LinePattern<'a> {
    pub(crate) name: &'a str,
    pub(crate) regex: Regex,
}

/// One `--event`.
pub(crate) struct Event<'a> {
    pub(crate) name: &'a str,
    /// The flag's whole value, for messages.
    pub(crate) text: &'a str,
    pub(crate) condition: Box<dyn Condition>,
}

impl<'a> LinePattern<'a> {
    /// The name and the pattern. White space in the pattern counts, even at its ends.
    pub(super) fn split(text: &'a str) -> Result<(&'a str, &'a str), Diagnostic> {
        let is_name = |name: &str| !name.is_empty() && !name.contains(['^', '(', '[', '\\', '*']);
        let parts = text.split_once('=').map(|(name, pattern)| (name.trim(), pattern));
        parts.filter(|(name, _)| is_name(name)).ok_or_else(|| {
            refusal("--match", text, "expected NAME=REGEX")
                .help("name the event first, as in `--match 'done=job (?<job>\\d+) finished'`")
        })
    }

    pub(super) fn parse(text: &'a str) -> Result<Self, Diagnostic> {
        let (name, pattern) = Self::split(text)?;
        let regex = compile_pattern(pattern).map_err(|cause| refusal("--match", text, cause))?;
        Ok(Self { name, regex })
    }
}

impl<'a> Event<'a> {
    /// The name and the condition. `p` is short for `p=p`.
    pub(super) fn split(text: &'a str) -> Result<(&'a str, &'a str), Diagnostic> {
        let (name, condition) = text.split_once('=').unwrap_or((text, text));
        // In `temp >= 80` and `Level == "error"`, the first `=` is part of an operator.
        let is_name = !name.trim().is_empty() && !name.contains(['<', '>', '!', '~', '"', '`']);
        if !is_name || condition.starts_with('=') {
            return Err(refusal("--event", text, "expected NAME=CONDITION")
                .help("name the event first, as in `--event 'hot=temp > 80'`"));
        }
        Ok((name.trim(), condition))
    }

    pub(super) fn parse(text: &'a str, compile: Option<Compile>) -> Result<Self, Diagnostic> {
        let (name, condition) = Self::split(text)?;
        let compile = compile.ok_or_else(|| {
            refusal("--event", text, "this reader does not know the language of conditions")
                .help("read the log with `ffdevs_models::table`")
        })?;
        let flag = quoted(&format!("--event {name}"));
        Ok(Self { name, text, condition: compile(condition).map_err(|it| it.in_file(flag))? })
    }
}

/// The regular expression, or in one line what is wrong with it.
pub fn compile_pattern(pattern: &str) -> Result<Regex, String> {
    Regex::new(pattern).map_err(|error| {
        // The library's message repeats the pattern, and ends in a line with the cause.
        let message = error.to_string();
        let cause = message.lines().last().unwrap_or_default().trim_start_matches("error: ");
        format!("this is no regular expression: {cause}")
    })
}
