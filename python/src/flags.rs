//! Keywords, which Python has written as the command's flags, as the library's types.
//!
//! May import: `control`.

use std::collections::BTreeMap;
use std::fmt::Display;

use ffdevs::internal::{ClaimKind, Field, OptionsInternals, parse_size, parse_span};
use ffdevs::real_time::{Locking, Policy};
use ffdevs::{Backend, Duration, Method, Options, Settings};
use pyo3::prelude::*;

use crate::control::refusal;

/// Each flag that was given, by its name without dashes, with its values. A switch has none.
#[derive(FromPyObject, Clone, Default)]
pub(crate) struct Flags(BTreeMap<String, Vec<String>>);

impl Flags {
    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(crate) fn all(&self, name: &str) -> &[String] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn one(&self, name: &str) -> Option<&str> {
        self.all(name).first().map(String::as_str)
    }

    pub(crate) fn parsed<T, E: Display>(
        &self,
        name: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        let Some(text) = self.one(name) else { return Ok(None) };
        let keyword = name.replace('-', "_");
        parse(text).map(Some).map_err(|cause| refusal(format_args!("`{keyword}={text}`: {cause}")))
    }

    /// A whole number from `least` to `most`.
    pub(crate) fn number(&self, name: &str, least: usize, most: usize) -> PyResult<Option<usize>> {
        self.parsed(name, |text| {
            text.parse().ok().filter(|it| (least..=most).contains(it)).ok_or_else(|| match most {
                usize::MAX => format!("expected a whole number from {least} up"),
                _ => format!("expected a whole number from {least} to {most}"),
            })
        })
    }

    pub(crate) fn choice<T: Clone>(&self, name: &str, known: &[(&str, T)]) -> PyResult<Option<T>> {
        self.parsed(name, |text| {
            known.iter().find(|(word, _)| *word == text).map(|(_, it)| it.clone()).ok_or_else(
                || {
                    let words: Vec<_> = known.iter().map(|(word, _)| *word).collect();
                    format!("expected one of {}", words.join(", "))
                },
            )
        })
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        for (name, field) in options.fields() {
            match field {
                Field::Switch(is_on) => *is_on = self.has(name),
                Field::One(text) => *text = self.one(name).map(str::to_owned),
                Field::Many(texts) | Field::Named(texts) => *texts = self.all(name).to_vec(),
            }
        }
        options
    }

    pub(crate) fn settings(&self) -> PyResult<Settings> {
        let mut it = Settings::default();
        let methods = [("exact", Method::Exact), ("interval", Method::Interval)];
        it.method = self.choice("method", &methods)?;
        it.backend =
            self.choice("backend", &[("clone", Backend::Clone), ("fork", Backend::Fork)])?;
        it.jobs = self.number("jobs", 1, 1024)?;
        it.max_processes = self.number("max-processes", 4, 4096)?;
        it.refine = self.number("refine", 0, usize::MAX)?;
        it.max_nodes = self.number("max-nodes", 1, usize::MAX)?;
        it.max_instant_steps = self.number("max-instant-steps", 1, usize::MAX)?;
        (it.unions, it.reductions) =
            (Some(!self.has("no-unions")), Some(!self.has("no-reductions")));
        it.timeout = self.parsed("timeout", parse_span)?;
        it.branch_timeout = self.parsed("branch-timeout", parse_span)?;
        it.max_memory = self.parsed("max-memory", parse_size)?;
        Ok(it)
    }

    /// The policy, as yet without its table of costs. A table of tasks has a usual one, and never drifts.
    pub(crate) fn policy(&self, is_for_table: bool) -> PyResult<Policy> {
        let known = [
            ("precise", Policy::precise()),
            ("imprecise", Policy::imprecise()),
            ("edf", Policy::edf()),
            ("fixed", Policy::fixed()),
        ];
        let policy =
            self.choice("policy", &known)?.or(is_for_table.then(|| Policy::fixed().preempt()));
        let policy = policy.ok_or_else(|| refusal("name a `policy`"))?;
        if is_for_table && self.has("costs") {
            return Err(refusal("a table of tasks has its own costs, and takes no `costs`"));
        }
        let rules = [
            ("plain", Locking::Plain),
            ("inherit", Locking::Inherit),
            ("ceiling", Locking::Ceiling),
        ];
        let policy = policy.locks(self.choice("locks", &rules)?.unwrap_or_default());
        let policy = policy
            .switch_cost(self.parsed("switch-cost", str::parse::<Duration>)?.unwrap_or_default());
        let policy = if self.has("preempt") { policy.preempt() } else { policy };
        let policy =
            policy.grace(self.parsed("grace", str::parse::<Duration>)?.unwrap_or_default());
        let policy = if self.has("skip-runs") { policy.skip_runs() } else { policy };
        let policy = if self.has("avoid-inversion") { policy.avoid_inversion() } else { policy };
        Ok(if self.has("no-drift") || is_for_table { policy.no_drift() } else { policy })
    }
}

/// Each claim's keyword and text, as the library takes them.
pub(crate) fn claims(given: Vec<(String, String)>) -> Vec<(ClaimKind, String)> {
    let kind = |keyword: &str| match keyword {
        "never" => ClaimKind::Never,
        "always" => ClaimKind::Always,
        "eventually" => ClaimKind::Eventually,
        _ => ClaimKind::Rule,
    };
    given.into_iter().map(|(keyword, text)| (kind(&keyword), text)).collect()
}
