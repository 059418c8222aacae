//! The TOML form of a study. Its keys are the flags' names.
//!
//! Values are taken as text, so `0.1` passes through no float.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ffdevs_logs::internal::{
    Diagnostic, DiagnosticInternals, Field, OptionsInternals, check_size, decode, quoted,
};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Study;
use super::claims::{ClaimKind, Statement};
use crate::table::Options;

pub(super) const MOST_BYTES: usize = 1 << 20;
const MOST_LOGS: usize = 1_000;

/// The keys at the top of a study that are no flags of a log.
const STUDY_KEYS: [&str; 9] =
    ["model", "log", "set", "never", "always", "eventually", "rule", "group-by", "set-from"];

type Item<'a> = Spanned<DeValue<'a>>;

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Study, Diagnostic> {
    check_size("the study", bytes.len(), MOST_BYTES)?;
    let text = decode(bytes, &mut Vec::new())?;
    let file = StudyText { text: &text, folder: path.parent().unwrap_or(Path::new("")) };
    let top = DeTable::parse(&text)
        .map_err(|error| file.refusal(error.span().unwrap_or(0..0), error.message()))?;
    Ok(Study { file: path.to_owned(), ..file.study(top.get_ref())? })
}

struct StudyText<'a> {
    text: &'a str,
    folder: &'a Path,
}

impl StudyText<'_> {
    fn study(&self, top: &DeTable<'_>) -> Result<Study, Diagnostic> {
        let (mut study, mut logs) = (Study::default(), &[][..]);
        for (key, item) in top {
            let mut claim = |kind| self.claims(kind, item, &mut study.statements);
            match &**key.get_ref() {
                "model" => study.model = Some(self.folder.join(self.scalar(item)?)),
                "log" => logs = items(item),
                "set" => self.fill(Field::Named(&mut study.settings), item)?,
                "never" => claim(ClaimKind::Never)?,
                "always" => claim(ClaimKind::Always)?,
                "eventually" => claim(ClaimKind::Eventually)?,
                "rule" => claim(ClaimKind::Rule)?,
                "group-by" => self.fill(Field::Many(&mut study.group_by), item)?,
                "set-from" => study.set_from = Some(self.folder.join(self.scalar(item)?)),
                name => self.flag(&mut study.options, (name, key.span()), item, &STUDY_KEYS)?,
            }
        }
        let has_rule = study.statements.iter().any(|it| it.kind == ClaimKind::Rule);
        if study.model.is_none() && !has_rule && (logs.is_empty() || !study.statements.is_empty()) {
            let help = "start it with `model = \"light.devs\"`, or give it a `log` and a `rule`";
            return Err(Diagnostic::new("the study names no model").help(help));
        }
        if let Some(extra) = logs.get(MOST_LOGS) {
            return Err(self.refusal(extra.span(), format!("a study has at most {MOST_LOGS} logs")));
        }
        logs.iter().try_for_each(|log| self.log(&mut study, log))?;
        Ok(study)
    }

    /// Reads one claim or a list of them. Rules can also stand in a table, which names each.
    fn claims(
        &self,
        kind: ClaimKind,
        item: &Item<'_>,
        all: &mut Vec<Statement>,
    ) -> Result<(), Diagnostic> {
        let written: Vec<_> = match item.get_ref().as_table().filter(|_| kind == ClaimKind::Rule) {
            Some(table) => {
                table.iter().map(|(name, it)| (Some(name.get_ref().to_string()), it)).collect()
            }
            None => items(item).iter().map(|item| (None, item)).collect(),
        };
        for (name, item) in written {
            let line = Some(self.text[..item.span().start].matches('\n').count() + 1);
            all.push(Statement { kind, text: self.scalar(item)?, name, line });
        }
        Ok(())
    }

    fn log(&self, study: &mut Study, log: &Item<'_>) -> Result<(), Diagnostic> {
        let mut own = Options::default();
        let Some(table) = log.get_ref().as_table() else {
            study.add_log(self.path(log)?, &own);
            return Ok(());
        };
        let mut path = None;
        for (key, item) in table {
            let name = &**key.get_ref();
            if Options::COMMON.contains(&name) || (name != "log" && STUDY_KEYS.contains(&name)) {
                let cause = format!("{} belongs to the whole study, not to one log", quoted(name));
                return Err(self
                    .refusal(key.span(), cause)
                    .help("move it above the first `[[log]]`"));
            } else if name == "file" {
                path = Some(self.path(item)?);
            } else {
                self.flag(&mut own, (name, key.span()), item, &["file"])?;
            }
        }
        let path = path.ok_or_else(|| self.refusal(log.span(), "the log has no `file`"))?;
        let refuses_order = table.get("ordered").is_some() && !own.ordered;
        study.add_log(path, &own);
        if let Some(added) = study.logs.last_mut().filter(|_| refuses_order) {
            added.options.ordered = false;
        }
        Ok(())
    }

    fn path(&self, item: &Item<'_>) -> Result<PathBuf, Diagnostic> {
        let name = self.scalar(item)?;
        Ok(if name == "-" { name.into() } else { self.folder.join(name) })
    }

    /// `others` are the keys that may stand here and are no flags.
    fn flag(
        &self,
        options: &mut Options,
        (name, span): (&str, Range<usize>),
        item: &Item<'_>,
        others: &[&str],
    ) -> Result<(), Diagnostic> {
        let fields = options.fields();
        let known: Vec<_> =
            others.iter().copied().chain(fields.iter().map(|(name, _)| *name)).collect();
        match fields.into_iter().find(|(known, _)| *known == name) {
            Some((_, field)) => self.fill(field, item),
            None => Err(self
                .refusal(span, format!("there is no key {}", quoted(name)))
                .suggesting(name, "keys", known)),
        }
    }

    fn fill(&self, field: Field<'_>, item: &Item<'_>) -> Result<(), Diagnostic> {
        match (field, item.get_ref()) {
            (Field::Switch(switch), DeValue::Boolean(truth)) => *switch = *truth,
            (Field::Switch(_), _) => {
                return Err(self.refusal(item.span(), "expected true or false"));
            }
            (Field::One(text), _) => *text = Some(self.scalar(item)?),
            (Field::Named(texts), DeValue::Table(table)) => self.pairs("", table, texts)?,
            (Field::Named(texts) | Field::Many(texts), _) => {
                *texts =
                    items(item).iter().map(|item| self.scalar(item)).collect::<Result<_, _>>()?;
            }
        }
        Ok(())
    }

    /// TOML reads `first.service = "1s"` as a table in a table.
    fn pairs(
        &self,
        prefix: &str,
        table: &DeTable<'_>,
        texts: &mut Vec<String>,
    ) -> Result<(), Diagnostic> {
        const LONGEST_NAME: usize = 1_000;
        for (key, item) in table {
            let name = format!("{prefix}{}", key.get_ref());
            if name.len() > LONGEST_NAME {
                return Err(self.refusal(key.span(), "the name is too long"));
            }
            match item.get_ref() {
                DeValue::Table(inner) => self.pairs(&format!("{name}."), inner, texts)?,
                _ => texts.push(format!("{name}={}", self.scalar(item)?)),
            }
        }
        Ok(())
    }

    fn scalar(&self, item: &Item<'_>) -> Result<String, Diagnostic> {
        match item.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Array(_) | DeValue::Table(_) => {
                Err(self.refusal(item.span(), "expected one text or number"))
            }
            _ => Ok(self.text[item.span()].replace('_', "")),
        }
    }

    fn refusal(&self, span: Range<usize>, cause: impl Into<String>) -> Diagnostic {
        let boundary = |place| self.text.floor_char_boundary(place);
        Diagnostic::new(cause).marking(self.text, boundary(span.start)..boundary(span.end))
    }
}

/// An array's items, or the one item that stands in its place.
fn items<'a, 't>(item: &'a Item<'t>) -> &'a [Item<'t>] {
    item.get_ref().as_array().map_or(std::slice::from_ref(item), |array| array)
}
