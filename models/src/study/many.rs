//! Many scenarios for one model: the files of a folder, and the groups of one log's rows.

use std::path::{Path, PathBuf};

use ffdevs_engine::Model;

use super::Study;
use crate::Diagnostic;
use crate::table::{self, Log, Options};

/// What a folder of logs may also hold.
const NOT_LOGS: [&str; 5] = ["devs", "toml", "md", "svg", "ffd"];

impl Study {
    /// Whether its scenario is a folder.
    #[doc(hidden)]
    pub fn has_folder(&self) -> bool {
        self.logs.iter().any(|log| log.path.is_dir())
    }

    /// A named study for each file of its folder, and each set of values that the kept rows have in
    /// `columns`. A file whose groups cannot be read gives its error instead.
    #[doc(hidden)]
    #[allow(clippy::type_complexity, reason = "it is a list of named results")]
    pub fn split(
        &self,
        model: &Model,
        columns: &[String],
    ) -> Result<Vec<(String, Result<Self, Diagnostic>)>, Diagnostic> {
        let [log] = &self.logs[..] else {
            return Err(Diagnostic::new("many scenarios come from one folder or one log")
                .help("name exactly one"));
        };
        if log.is_standard_input() {
            return Err(Diagnostic::new(
                "`--group-by` reads its log once for each group, so it needs a file",
            ));
        }
        let alone =
            |path: &Path| Self { logs: vec![Log::new(path, log.options.clone())], ..self.clone() };
        if !self.has_folder() {
            return Ok(self
                .groups(model, columns)?
                .into_iter()
                .map(|(name, study)| (name, Ok(study)))
                .collect());
        }
        let mut studies = Vec::new();
        for path in files(&log.path)? {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            match alone(&path).groups(model, columns) {
                Ok(groups) => studies.extend(groups.into_iter().map(|(name, study)| {
                    (format!("{file} {name}").trim_end().to_owned(), Ok(study))
                })),
                Err(error) => studies.push((file.into_owned(), Err(error))),
            }
        }
        Ok(studies)
    }

    fn groups(&self, model: &Model, columns: &[String]) -> Result<Vec<(String, Self)>, Diagnostic> {
        let values = if columns.is_empty() {
            vec![Vec::new()]
        } else {
            table::groups(&self.logs[0], model, columns)?
        };
        let groups = values.into_iter().map(|values| {
            let filters: Vec<_> = columns
                .iter()
                .zip(values)
                .map(|(column, value)| format!("{column}={value}"))
                .collect();
            let (name, mut study) = (filters.join(" "), self.clone());
            study.overrule(&[], &Options { filters, ..Options::default() });
            (name, study)
        });
        Ok(groups.collect())
    }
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
