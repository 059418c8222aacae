//! One file of a scenario.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::diagnostic::{Diagnostic, DiagnosticInternals};
use super::frame::DataFrame;
use super::options::Options;

/// What a folder of logs may also hold.
const NOT_LOGS: [&str; 5] = ["devs", "toml", "md", "svg", "ffd"];

/// One file of a scenario, and how to read it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Log {
    /// The file. `-` is standard input.
    pub path: PathBuf,
    /// Its own flags. The horizon, the start, offsets and drifts are the scenario's, not a log's.
    pub options: Options,
    /// The rows, if they are in memory. `path` is then only their name.
    pub(crate) frame: Option<Arc<dyn DataFrame>>,
    /// All its bytes, if it is a pipe that has been read already.
    pub(crate) copy: Option<Arc<Vec<u8>>>,
}

// A frame is only ever read, so a panic cannot leave a log half changed.
impl std::panic::UnwindSafe for Log {}
impl std::panic::RefUnwindSafe for Log {}

impl Log {
    /// This file, read with these flags.
    pub fn new(path: impl Into<PathBuf>, options: Options) -> Self {
        Self { path: path.into(), options, frame: None, copy: None }
    }

    /// `host-a`, for `logs/host-a.csv.gz`.
    pub(crate) fn stem(&self) -> String {
        let end = self.path.extension().unwrap_or_default();
        let is_packed = ["gz", "zst", "zstd"].iter().any(|it| end.eq_ignore_ascii_case(it));
        let path = if is_packed { self.path.with_extension("") } else { self.path.clone() };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        if self.is_standard_input() { "stdin".into() } else { stem.into_owned() }
    }
}

/// What the command needs of a log.
#[easy_ext::ext(LogInternals)]
pub impl Log {
    /// The same, whose rows are in memory.
    fn holding(self, frame: Arc<dyn DataFrame>) -> Log {
        Log { frame: Some(frame), ..self }
    }

    /// The same, for a pipe that has given these bytes.
    fn copied(self, bytes: Vec<u8>) -> Log {
        Log { copy: Some(bytes.into()), ..self }
    }

    /// How many rows it has, if they are in memory.
    fn rows_in_memory(&self) -> Option<usize> {
        self.frame.as_ref().map(|frame| frame.rows())
    }

    /// Whether its path is `-`.
    fn is_standard_input(&self) -> bool {
        self.frame.is_none() && self.path == Path::new("-")
    }

    /// Whether it gives its rows a second time, as a pipe does not.
    fn can_be_read_again(&self) -> bool {
        let is_stored = !self.is_standard_input() && (self.path.is_file() || self.path.is_dir());
        self.frame.is_some() || self.copy.is_some() || is_stored
    }

    /// Whether it is a folder of logs.
    fn is_folder(&self) -> bool {
        self.frame.is_none() && self.path.is_dir()
    }

    /// The names of the logs in its folder, in order.
    fn listed(&self) -> Result<Vec<OsString>, Diagnostic> {
        let refuse = |cause: String| Diagnostic::new(cause).in_file(self.path.display());
        let entries = std::fs::read_dir(&self.path)
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names: Vec<OsString> = entries.map_err(|error| refuse(error.to_string()))?;
        names.retain(|name| {
            let path = self.path.join(name);
            !path.is_dir()
                && !name.as_encoded_bytes().starts_with(b".")
                && !NOT_LOGS.iter().any(|ending| path.extension() == Some(ending.as_ref()))
        });
        names.sort();
        if names.is_empty() {
            Err(refuse("the folder holds no logs".to_owned()))
        } else {
            Ok(names)
        }
    }

    /// What messages call the file.
    fn file_name(&self) -> String {
        if self.is_standard_input() {
            "standard input".into()
        } else {
            self.path.display().to_string()
        }
    }
}
