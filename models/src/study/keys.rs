//! A study whose log has keys: their columns, their parameters, and the study of just one of them.

use std::path::Path;

use ffdevs_engine::Model;
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, Field, declared_ports, quoted};

use super::Study;
use super::claims::{ClaimKind, Statement, StudyClaims};
use super::internals::StudyInternals;
use super::parameters::{KeyParameters, is_same_name};

impl Study {
    /// The values that `--where` gives the key's columns in every log, if it fixes them all.
    fn picked_key(&self) -> Option<Vec<String>> {
        let value = |column: &String| {
            let mut values = self.logs.iter().map(|log| {
                let mut filters = log.options.filters.iter().filter_map(|it| it.split_once('='));
                filters.find(|(name, _)| is_same_name(name, column)).map(|(_, value)| value.trim())
            });
            let first = values.next()??;
            values.all(|other| other == Some(first)).then(|| first.to_owned())
        };
        self.group_by.iter().map(value).collect()
    }

    /// The study of the key that `--where` picks, with that key's parameters, and notes about it.
    /// It is refused if its rows could be of several keys. A study with no keys stays as it is.
    pub(super) fn of_one_key(&self) -> Result<(Study, Vec<String>), Diagnostic> {
        let Some(key) = self.picked_key() else {
            let columns: Vec<_> = self.group_by.iter().map(|column| quoted(column)).collect();
            let flags = self.group_by.iter().map(|column| format!("--where {column}=…"));
            let (columns, flags) = (columns.join(" and "), flags.collect::<Vec<_>>().join(" "));
            let cause =
                format!("this is a question for one key, and rows are grouped by {columns}");
            let help =
                format!("pick a key with `{flags}`; `check`, `explore` and `accuracy` take all");
            return Err(Diagnostic::new(cause).help(help));
        };
        let (mut study, mut notes) = (self.clone(), Vec::new());
        if let Some(table) = self.key_parameters()? {
            study.settings = self.settings_with(&table.sets()[table.row(&key)?.set]);
            notes = table.notes(&self.settings);
        }
        if !key.is_empty() && self.options.until.is_none() {
            notes.push(
                "the horizon is that of this key's own rows; to judge it to the end of the whole \
                 log, give `--until`"
                    .to_owned(),
            );
        }
        study.group_by.clear();
        study.parameters_file = study.set_from.take().or(study.parameters_file);
        Ok((study, notes))
    }
}

/// What the `ffdevs` package needs of a study's keys.
#[easy_ext::ext(StudyKeys)]
pub impl Study {
    /// Puts these in the place of its own `group-by` and `set-from`, where they are given. An empty
    /// name stands for none.
    fn overrule_keys(&mut self, group_by: &[String], set_from: Option<&Path>) {
        if !group_by.is_empty() {
            self.group_by = group_by.iter().filter(|it| !it.trim().is_empty()).cloned().collect();
        }
        if let Some(path) = set_from {
            self.set_from = (path != Path::new("")).then(|| path.to_owned());
        }
    }

    /// The table of `set-from`, if it has one.
    fn key_parameters(&self) -> Result<Option<KeyParameters>, Diagnostic> {
        if self.set_from.is_some() && self.group_by.is_empty() {
            return Err(Diagnostic::new("`--set-from` is for keys, and there are none")
                .help("name their column with `--group-by`, or give one value with `--set`"));
        }
        self.set_from.as_ref().map(|path| KeyParameters::read(path, &self.group_by)).transpose()
    }

    /// Its settings, overruled by those of one key.
    fn settings_with(&self, own: &[String]) -> Vec<String> {
        let mut settings = self.settings.clone();
        Field::Named(&mut settings).override_with(Field::Named(&mut own.to_vec()));
        settings
    }

    /// Whether it has many scenarios. With `takes_picked`, a key that `--where` picks is just one.
    fn has_many(&self, takes_picked: bool) -> bool {
        let is_one = self.group_by.is_empty() || (takes_picked && self.picked_key().is_some());
        !is_one || self.has_folder()
    }

    /// The study of the key that `--where` picks, with its model and its logs read. The table has
    /// the notes about that key.
    fn load_one_key(&self) -> Result<(Study, Model, crate::table::Table), Diagnostic> {
        let (study, notes) = self.of_one_key()?;
        let (model, mut table) = study.load()?;
        table.notes.extend(notes);
        Ok((study, model, table))
    }

    /// With no model, one that its rules can be read for before any log is. It has the ports that
    /// the flags declare, or else those that the rules name.
    fn model_for_rules(&self) -> Result<Model, Diagnostic> {
        let declared = self.logs.iter().filter_map(|log| declared_ports(&log.options));
        let mut ports: Vec<_> = declared.flatten().collect();
        ports.sort();
        ports.dedup();
        Ok(self.model_of_ports(&ports)?.0)
    }

    /// Each claim as it was written, with no key's values in it, and its name if it has one.
    fn claim_texts(&self) -> Vec<(String, Option<String>)> {
        let written = |Statement { kind, text, name, .. }: &Statement| {
            let word = match kind {
                ClaimKind::Never => "never ",
                ClaimKind::Always => "always ",
                ClaimKind::Eventually => "eventually ",
                ClaimKind::Rule => "",
            };
            (format!("{word}{}", text.trim()), name.clone())
        };
        self.statements.iter().map(written).collect()
    }
}
