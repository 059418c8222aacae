//! Many scenarios for one model: the files of a folder, and the groups of one log's rows.

use std::path::{Path, PathBuf};

use ffdevs_engine::Model;

use super::Study;
use crate::Diagnostic;
use crate::table::{self, Log, Table};

/// What a folder of logs may also hold.
const NOT_LOGS: [&str; 5] = ["devs", "toml", "md", "svg", "ffd"];

impl Study {
    /// Whether its scenario is a folder.
    #[doc(hidden)]
    pub fn has_folder(&self) -> bool {
        self.logs.iter().any(|log| log.path.is_dir())
    }

    /// A scenario for each file of its folder, and each set of values that the kept rows have in
    /// `columns`. A folder's files are read only as they are reached, so few are held at once.
    #[doc(hidden)]
    pub fn split<'a>(
        &'a self,
        model: &'a Model,
        columns: &'a [String],
    ) -> Result<Box<dyn Iterator<Item = Member> + Send + 'a>, Diagnostic> {
        let [log] = &self.logs[..] else {
            return Err(Diagnostic::new("many scenarios come from one folder or one log")
                .help("name exactly one"));
        };
        if !self.has_folder() {
            return Ok(Box::new(groups(log, "", model, columns)?.into_iter()));
        }
        Ok(Box::new(files(&log.path)?.into_iter().flat_map(move |path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let log = Log::new(path, log.options.clone());
            groups(&log, &name, model, columns)
                .unwrap_or_else(|error| vec![Member { name, log, table: Some(Err(error)) }])
        })))
    }
}

/// One of many scenarios.
#[doc(hidden)]
pub struct Member {
    /// Its file in the folder, and its group.
    pub name: String,
    /// The file that it is from.
    pub log: Log,
    /// A group's rows were read with the others. A whole file is left to the thread that runs it.
    table: Option<Result<Table, Diagnostic>>,
}

impl Member {
    /// Its rows.
    pub fn load(&mut self, model: &Model) -> Result<Table, Diagnostic> {
        let Log { path, options } = &self.log;
        self.table.take().unwrap_or_else(|| table::load(path, model, options))
    }
}

fn groups(
    log: &Log,
    file: &str,
    model: &Model,
    columns: &[String],
) -> Result<Vec<Member>, Diagnostic> {
    let member = |group: &str, table| Member {
        name: format!("{file} {group}").trim().to_owned(),
        log: log.clone(),
        table,
    };
    if columns.is_empty() {
        return Ok(vec![member("", None)]);
    }
    let groups = table::groups(log, model, columns)?.into_iter();
    Ok(groups.map(|(name, table)| member(&name, Some(table))).collect())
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
