//! Many scenarios for one model: the files of a folder, and the groups of one log's rows.

use std::path::{Path, PathBuf};

use ffdevs_engine::Model;

use super::clock_names::check_folder;
use super::groups::{MemberRows, groups};
use super::{Table, load_together};
use crate::base::{Diagnostic, DiagnosticInternals, Log, Target};

/// What a folder of logs may also hold.
const NOT_LOGS: [&str; 5] = ["devs", "toml", "md", "svg", "ffd"];

/// A scenario for each file of a folder, and for each set of values that the kept rows have in
/// `columns`. A folder's files are read only as they are reached, so few are held at once.
pub fn split<'a>(
    logs: &[Log],
    target: Target<'a>,
    columns: &'a [String],
) -> Result<Members<'a>, Diagnostic> {
    let [log] = logs else {
        return Err(Diagnostic::new("many scenarios come from one folder or one log")
            .help("name exactly one"));
    };
    if !log.path.is_dir() {
        return Ok(Box::new(members(log, None, target, columns)?.into_iter()));
    }
    let logs = files(&log.path)?.into_iter().map(|path| Log::new(path, log.options.clone()));
    let logs: Vec<_> = logs.collect();
    check_folder(&logs, target)?;
    Ok(Box::new(logs.into_iter().flat_map(move |log| {
        let name = log.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        members(&log, Some(&name), target, columns)
            .unwrap_or_else(|error| vec![Member { name, log, lone_port: None, rows: MemberRows::Refused(error) }])
    })))
}

/// The scenarios that [`split`] gives.
pub type Members<'a> = Box<dyn Iterator<Item = Member> + Send + 'a>;

/// One of many scenarios.
pub struct Member {
    /// Its file's name if that is in a folder, and then its group's: `a.csv site=9`.
    pub name: String,
    /// The file that it is from.
    pub log: Log,
    lone_port: Option<String>,
    rows: MemberRows,
}

impl Member {
    /// Its rows. The notes and warnings about its whole file come before its own.
    pub fn load(&mut self, model: &Model) -> Result<Table, Diagnostic> {
        self.load_for(Some(model))
    }

    /// The same, with the model that [`split`] was given, or with none.
    pub fn load_for(&mut self, model: Option<&Model>) -> Result<Table, Diagnostic> {
        match std::mem::replace(&mut self.rows, MemberRows::Unread { is_in_folder: false }) {
            MemberRows::Unread { is_in_folder } => {
                // A folder's file need not have every clock: `check_folder` has looked for them.
                load_together(
                    std::slice::from_ref(&self.log),
                    Target { model, lone_port: self.lone_port.as_deref() },
                    &self.log.options,
                    !is_in_folder,
                )
            }
            MemberRows::Read(scenario, own, shared, ports) => {
                let mut remarks = (*shared).clone();
                remarks.append(own);
                Ok(Table::new(scenario, remarks, ports))
            }
            MemberRows::Refused(error) => Err(error),
        }
    }
}

/// The scenarios of one log. `file` is its name in its folder, if it is in one.
fn members(
    log: &Log,
    file: Option<&str>,
    target: Target<'_>,
    columns: &[String],
) -> Result<Vec<Member>, Diagnostic> {
    let member = |group: &str, rows| Member {
        name: format!("{} {group}", file.unwrap_or_default()).trim().to_owned(),
        log: log.clone(),
        lone_port: target.lone_port.map(str::to_owned),
        rows,
    };
    let is_in_folder = file.is_some();
    if columns.is_empty() {
        return Ok(vec![member("", MemberRows::Unread { is_in_folder })]);
    }
    Ok(groups(log, target, columns, is_in_folder)?
        .into_iter()
        .map(|(name, rows)| member(&name, rows))
        .collect())
}

/// The logs in a folder, in order of name.
fn files(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let refuse = |cause: String| Diagnostic::new(cause).in_file(folder.display());
    let entries = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| refuse(error.to_string()))?;
    files.retain(|path| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !path.is_dir()
            && !is_hidden
            && !NOT_LOGS.iter().any(|ending| path.extension() == Some(ending.as_ref()))
    });
    files.sort();
    if files.is_empty() { Err(refuse("the folder holds no logs".to_owned())) } else { Ok(files) }
}
