//! Output files, written whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::status::Refusal;

fn refuse(path: &Path, cause: impl std::fmt::Display) -> Refusal {
    Refusal::new(format_args!("cannot write {}: {cause}", path.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses, before any long work, a path that is sure to fail or that names one of the inputs.
pub(crate) fn check<'a>(
    path: &Path,
    mut inputs: impl Iterator<Item = &'a Path>,
) -> Result<(), Refusal> {
    let real = fs::canonicalize(path).ok();
    if !folder_of(path).is_dir() {
        Err(refuse(path, format_args!("there is no folder {}", folder_of(path).display())))
    } else if path.is_dir() {
        Err(refuse(path, "it is a folder"))
    } else if real.is_some() && inputs.any(|input| fs::canonicalize(input).ok() == real) {
        Err(refuse(path, "it is one of the inputs"))
    } else {
        Ok(())
    }
}

pub(crate) fn make_folder(folder: &Path) -> Result<(), Refusal> {
    fs::create_dir_all(folder).map_err(|error| refuse(folder, error))
}

/// Fills a file beside `path`, and then renames it.
pub(crate) fn write(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Refusal> {
    // A link is written through, not replaced.
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let attempt = || {
        let old = fs::metadata(&real).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&mut fs::OpenOptions::new().write(true).open(&real)?);
        }
        let create = |path: &Path| fs::File::create_new(path);
        let mut file = BufWriter::new(
            tempfile::Builder::new().prefix(".ffdevs-").make_in(folder_of(&real), create)?,
        );
        fill(&mut file)?;
        let file = file.into_inner()?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&real).map(drop).map_err(io::Error::from)
    };
    attempt().map_err(|error| refuse(path, error))
}
