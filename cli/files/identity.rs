//! Whether two names, or two streams, are one file.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use crate::files;

#[derive(PartialEq)]
pub(crate) enum Identity {
    /// The device and the number of a file that is there.
    Number(u64, u64),
    /// The path, with no link or `..` in it.
    Path(PathBuf),
}

impl Identity {
    /// Of a plain file, which need not be there yet. A device or a pipe has none: writing to it
    /// replaces nothing.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok();
        if found.as_ref().is_some_and(|found| !found.is_file()) {
            return None;
        }
        found.as_ref().and_then(number).or_else(|| {
            let real = files::followed(path);
            Some(Self::Path(
                fs::canonicalize(files::folder_of(&real)).ok()?.join(real.file_name()?),
            ))
        })
    }

    pub(crate) fn of_standard_input() -> Option<Self> {
        number(&behind(io::stdin())?)
    }
}

/// Whether standard output and standard error go to one terminal, pipe or file.
pub(crate) fn is_output_shared() -> bool {
    let [out, errors] = [behind(io::stdout()), behind(io::stderr())].map(|it| number(&it?));
    out.is_some() && out == errors
}

#[cfg(unix)]
fn number(file: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    Some(Identity::Number(file.dev(), file.ino()))
}

#[cfg(unix)]
fn behind(stream: impl std::os::fd::AsFd) -> Option<Metadata> {
    fs::File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()
}

#[cfg(not(unix))]
fn number(_: &Metadata) -> Option<Identity> {
    None
}

#[cfg(not(unix))]
fn behind<Stream>(_: Stream) -> Option<Metadata> {
    None
}
