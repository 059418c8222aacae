//! Many scenarios for one model: the files of a folder, and the groups of one log's rows.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ffdevs_engine::Model;

use super::clock_names::check_folder;
use super::groups::{Groups, groups};
use super::{Table, load, load_one_of_many};
use crate::base::{Diagnostic, DiagnosticInternals, Log, Remarks};

/// What a folder of logs may also hold.
const NOT_LOGS: [&str; 5] = ["devs", "toml", "md", "svg", "ffd"];

/// A scenario for each file of a folder, and for each set of values that the kept rows have in
/// `columns`. A folder's files are read only as they are reached, so few are held at once.
pub fn split<'a>(
    logs: &[Log],
    model: &'a Model,
    columns: &'a [String],
) -> Result<Members<'a>, Diagnostic> {
    let [log] = logs else {
        return Err(Diagnostic::new("many scenarios come from one folder or one log")
            .help("name exactly one"));
    };
    if !log.path.is_dir() {
        return Ok(Box::new(members(log, None, model, columns)?.into_iter()));
    }
    let logs = files(&log.path)?.into_iter().map(|path| Log::new(path, log.options.clone()));
    let logs: Vec<_> = logs.collect();
    check_folder(&logs, model)?;
    Ok(Box::new(logs.into_iter().flat_map(move |log| {
        let name = log.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        members(&log, Some(&name), model, columns)
            .unwrap_or_else(|error| vec![Member { name, log, rows: Rows::Refused(error) }])
    })))
}

/// The scenarios that [`split`] gives.
pub type Members<'a> = Box<dyn Iterator<Item = Member> + Send + 'a>;

/// One of many scenarios.
pub struct Member {
    /// Its file in the folder, and its group.
    pub name: String,
    /// The file that it is from.
    pub log: Log,
    rows: Rows,
}

enum Rows {
    /// A whole file is left to the thread that runs it.
    Unread {
        is_in_folder: bool,
    },
    /// A group's rows were read with the others. What is said of the whole file is shared with them.
    Read(Table, Arc<Remarks>),
    Refused(Diagnostic),
}

impl Member {
    /// Its rows. The notes and warnings about its whole file come before its own.
    pub fn load(&mut self, model: &Model) -> Result<Table, Diagnostic> {
        match std::mem::replace(&mut self.rows, Rows::Unread { is_in_folder: false }) {
            Rows::Unread { is_in_folder: true } => load_one_of_many(&self.log, model),
            Rows::Unread { .. } => load(&self.log.path, model, &self.log.options),
            Rows::Read(table, shared) => Ok(table.after(&shared)),
            Rows::Refused(error) => Err(error),
        }
    }
}

/// The scenarios of one log. `file` is its name in its folder, if it is in one.
fn members(
    log: &Log,
    file: Option<&str>,
    model: &Model,
    columns: &[String],
) -> Result<Vec<Member>, Diagnostic> {
    let member = |group: &str, rows| Member {
        name: format!("{} {group}", file.unwrap_or_default()).trim().to_owned(),
        log: log.clone(),
        rows,
    };
    let is_in_folder = file.is_some();
    if columns.is_empty() {
        return Ok(vec![member("", Rows::Unread { is_in_folder })]);
    }
    let Groups { tables, shared } = groups(log, model, columns, is_in_folder)?;
    let shared = Arc::new(shared);
    let members = tables.into_iter().map(|(name, table)| {
        member(&name, table.map_or_else(Rows::Refused, |table| Rows::Read(table, shared.clone())))
    });
    Ok(members.collect())
}

/// The logs in a folder, in order of name.
fn files(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let refuse = |cause: String| Diagnostic::new(cause).in_file(&folder.display().to_string());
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
