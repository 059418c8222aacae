//! A study's claims, and what its rules ask of the rest: parameters, and a model where it has none.

use ffdevs_engine::internal::{RuleInternals, WarningInternals, printable};
use ffdevs_engine::{Claim, Coupled, Model, Ports, Warning};
use ffdevs_logs::internal::{
    Diagnostic, DiagnosticInternals, declared_ports, listed_up_to, quoted, refusal,
};

use super::Study;
use crate::language::{self, RuleNames};
use crate::table::Log;

/// The endings that show that a file which is no model was meant as a log.
const LOGS: [&str; 15] = [
    "csv", "tsv", "log", "json", "jsonl", "xlsx", "gz", "zst", "zstd", "parquet", "xes", "vcd",
    "fst", "sr", "asc",
];

/// The flag, or the key of a study file, that gives a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named for its flag")]
pub enum ClaimKind {
    Never,
    Always,
    Eventually,
    Rule,
}

/// A claim, as it was written.
#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub(super) kind: ClaimKind,
    pub(super) text: String,
    pub(super) name: Option<String>,
    /// Its line in the study file, if it is from there.
    pub(super) line: Option<usize>,
}

impl Statement {
    pub(super) fn new(kind: ClaimKind, text: &str) -> Self {
        Self { kind, text: text.to_owned(), name: None, line: None }
    }
}

impl Study {
    fn placed(&self, statement: &Statement, error: Diagnostic) -> Diagnostic {
        statement
            .line
            .into_iter()
            .fold(error, |it, line| it.in_file(self.file.display()).at_line(line))
    }

    /// The names in these of its claims.
    fn names<'a>(
        &self,
        claims: impl Iterator<Item = &'a Statement>,
    ) -> Result<RuleNames, Diagnostic> {
        let mut all = RuleNames::default();
        for rule in claims.filter(|it| it.kind == ClaimKind::Rule) {
            let names = language::rule_names(&rule.text).map_err(|it| self.placed(rule, it))?;
            all.ports.extend(names.ports);
            all.parameters.extend(names.parameters);
        }
        all.ports.sort();
        all.ports.dedup();
        Ok(all)
    }
}

/// What the `ffdevs` package needs of a study's claims.
#[easy_ext::ext(StudyClaims)]
pub impl Study {
    /// Puts these claims, if there are any, in the place of its own. The text of a rule may be the
    /// name of one of its own.
    fn replace_claims(&mut self, claims: &[(ClaimKind, String)]) {
        if claims.is_empty() {
            return;
        }
        self.replaced.append(&mut self.statements);
        for (kind, text) in claims {
            let is_named = |it: &&Statement| it.kind == *kind && it.name.as_deref() == Some(text);
            let own = self.replaced.iter().find(is_named).cloned();
            self.statements.push(own.unwrap_or_else(|| Statement::new(*kind, text)));
        }
    }

    /// Its claims, with these settings in the place of its own.
    fn claims_given(&self, model: &Model, settings: &[String]) -> Result<Vec<Claim>, Diagnostic> {
        let claims = self.statements.iter().map(|statement @ Statement { text, name, .. }| {
            let property = || language::property(text, model);
            let claim = match statement.kind {
                ClaimKind::Rule => language::rule(text, model, settings)
                    .map(|it| Claim::Rule(it.called(name.as_deref().map(printable)))),
                _ if self.model.is_none() => {
                    let cause = format!("the property {} needs a model", quoted(text));
                    Err(Diagnostic::new(cause).help("name a .devs file before the log"))
                }
                ClaimKind::Never => property().map(Claim::Never),
                ClaimKind::Always => property().map(Claim::Always),
                ClaimKind::Eventually => property().map(Claim::Eventually),
            };
            claim.map_err(|error| self.placed(statement, error))
        });
        claims.collect()
    }

    /// Its model, if it has one, with these settings. Each must be for the model, or for a rule.
    fn load_model(&self, settings: &[String]) -> Result<Option<Model>, Diagnostic> {
        let of_rules = self.names(self.statements.iter().chain(&self.replaced))?.parameters;
        if let Some(path) = self.model.as_ref().filter(|_| self.made.is_none()) {
            let is_log = path
                .extension()
                .is_some_and(|end| LOGS.iter().any(|it| end.eq_ignore_ascii_case(it)));
            return language::load_sparing(path, settings, &of_rules).map(Some).map_err(|error| {
                match is_log {
                    true => Diagnostic::new("this question needs a model, and this is not one")
                        .in_file(path.display())
                        .help("name a .devs file before the log. A log alone takes a --rule"),
                    false => error,
                }
            });
        }
        if self.logs.is_empty() && self.made.is_none() {
            return Err(Diagnostic::new("there is neither a model nor a log"));
        }
        for setting in settings {
            let name = setting.split_once('=').map_or("", |(name, _)| name.trim());
            if !of_rules.iter().any(|known| known == name) {
                let model =
                    if self.made.is_some() { "the model has none" } else { "there is no model" };
                let error =
                    refusal("--set", setting, format!("no rule has that parameter, and {model}"));
                return Err(error.suggesting(name, "parameters", &of_rules));
            }
        }
        let made = self.made.as_ref().map(|made| (made.make)()).transpose();
        made.map_err(|error| Diagnostic::new(error.to_string()))
    }

    /// With no model, the one port that its rules name, if they name just one. A log with no column
    /// of ports is of that event.
    fn lone_port(&self) -> Option<String> {
        let mut ports = self.names(self.statements.iter()).ok()?.ports;
        ports.pop().filter(|_| ports.is_empty() && self.model.is_none())
    }

    /// The model of a study that has none: the `ports` of its logs, and no parts. Unless the flags
    /// declare the ports, it also has those that only the rules name, each with a warning.
    fn model_of_ports(&self, ports: &[String]) -> Result<(Model, Vec<Warning>), Diagnostic> {
        const MOST_LISTED: usize = 8;
        let mut missing = self.names(self.statements.iter())?.ports;
        let is_declared = |log: &Log| declared_ports(&log.options).is_some();
        let are_declared = !self.logs.is_empty() && self.logs.iter().all(is_declared);
        missing.retain(|name| !are_declared && !ports.contains(name));
        let warning = |name: &String| {
            let others = match ports {
                [] => String::new(),
                _ => format!(
                    "; the log has {}",
                    listed_up_to(MOST_LISTED, nearest_first(name, ports))
                ),
            };
            Warning::new(
                "event-has-no-row",
                format!("no row is the event {}{others}", quoted(name)),
            )
        };
        let all = ports.iter().chain(&missing).cloned().fold(Ports::new(), Ports::input);
        let model = Model::new("the log", Coupled::new(all))
            .map_err(|it| Diagnostic::new(it.to_string()))?;
        Ok((model, missing.iter().map(warning).collect()))
    }
}

fn nearest_first<'a>(name: &str, ports: &'a [String]) -> impl ExactSizeIterator<Item = &'a str> {
    let short = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let mut ports: Vec<_> = ports.iter().map(String::as_str).collect();
    ports.sort_by_cached_key(|port| strsim::osa_distance(&short(name), &short(port)));
    ports.into_iter()
}
