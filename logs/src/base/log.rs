//! One file of a scenario.

use std::path::{Path, PathBuf};

use super::options::Options;

/// One file of a scenario, and how to read it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Log {
    /// The file. `-` is standard input.
    pub path: PathBuf,
    /// Its own flags. The horizon, the start, offsets and drifts are the scenario's, not a log's.
    pub options: Options,
}

impl Log {
    /// This file, read with these flags.
    pub fn new(path: impl Into<PathBuf>, options: Options) -> Self {
        Self { path: path.into(), options }
    }

    /// Whether its path is `-`.
    pub(crate) fn is_standard_input(&self) -> bool {
        self.path == Path::new("-")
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
    /// What messages call the file.
    fn file_name(&self) -> String {
        if self.is_standard_input() {
            "standard input".into()
        } else {
            self.path.display().to_string()
        }
    }
}
