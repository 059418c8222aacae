//! Output files: none replaces an input or another output, and each is written whole or not at all.
//!
//! May import: `process`.

pub(crate) mod identity;

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use self::identity::Identity;
use crate::process::status::Refusal;
use crate::process::{stop, watchdog};

fn refuse(path: &Path, cause: impl std::fmt::Display) -> Refusal {
    Refusal::new(format_args!("cannot write {}: {cause}", path.display()))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses, before any long work, an output that is sure to fail, or that is the same file as an
/// input, as the one behind standard input, or as another output.
pub(crate) fn check(outputs: &[&Path], inputs: &[&Path]) -> Result<(), Refusal> {
    if outputs.is_empty() {
        return Ok(());
    }
    let read = inputs.iter().filter(|path| **path != Path::new("-") && path.exists());
    let read = read.filter_map(|path| Identity::of(path)).chain(Identity::of_standard_input());
    let (read, mut written): (Vec<_>, Vec<(_, &Path)>) = (read.collect(), Vec::new());
    for &path in outputs {
        if !folder_of(path).is_dir() {
            let folder = folder_of(path).display();
            return Err(refuse(path, format_args!("there is no folder {folder}")));
        } else if path.is_dir() {
            return Err(refuse(path, "it is a folder"));
        }
        let Some(identity) = Identity::of(path) else { continue };
        if read.contains(&identity) {
            return Err(refuse(path, "it is one of the inputs"));
        } else if let Some((_, other)) = written.iter().find(|(known, _)| *known == identity) {
            let other = other.display();
            return Err(refuse(path, format_args!("another output, {other}, is the same file")));
        }
        written.push((identity, path));
    }
    Ok(())
}

pub(crate) fn make_folder(folder: &Path) -> Result<(), Refusal> {
    fs::create_dir_all(folder).map_err(|error| refuse(folder, error))
}

/// Where a path leads. A link is written through, even if its target is not there yet.
pub(crate) fn followed(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    fs::canonicalize(path).unwrap_or_else(|_| {
        let target = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
        let links = std::iter::successors(Some(path.to_owned()), target).take(MOST_LINKS);
        links.last().expect("the path itself comes first")
    })
}

/// Fills a file that has no name, and then puts it in the place of `path`. So whatever ends the
/// command, it leaves neither half a file nor a temporary one.
pub(crate) fn write(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Refusal> {
    let attempt = || {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&mut fs::OpenOptions::new().write(true).open(path)?);
        }
        let real = followed(path);
        let folder = folder_of(&real);
        let mut file = BufWriter::new(unnamed(folder).or_else(|_| tempfile::tempfile_in(folder))?);
        fill(&mut file)?;
        let mut file = file.into_inner()?;
        file.sync_all()?;
        let _reprieve = watchdog::reprieve();
        stop::without_signals(|| {
            let name = |name: &Path| link(&file, name).or_else(|_| copy(&mut file, name));
            let named = tempfile::Builder::new().prefix(".ffdevs-").make_in(folder, name)?;
            old.iter().try_for_each(|old| fs::set_permissions(named.path(), old.permissions()))?;
            named.persist(&real).map_err(io::Error::from)
        })
    };
    attempt().map_err(|error| match stop::limit_of(&error) {
        Some(limit) => Refusal::unwritten(path, limit),
        None => refuse(path, error),
    })
}

/// For a system or a file system that cannot give an open file a name.
fn copy(file: &mut File, name: &Path) -> io::Result<()> {
    let mut copy = File::create_new(name)?;
    let copied =
        file.rewind().and_then(|()| io::copy(file, &mut copy)).and_then(|_| copy.sync_all());
    copied.inspect_err(|_| drop(fs::remove_file(name)))
}

#[cfg(target_os = "linux")]
fn unnamed(folder: &Path) -> io::Result<File> {
    use std::os::unix::fs::OpenOptionsExt;
    let flags = nix::fcntl::OFlag::O_TMPFILE.bits();
    fs::OpenOptions::new().read(true).write(true).custom_flags(flags).open(folder)
}

#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use nix::fcntl::{AT_FDCWD, AtFlags};
    use std::os::fd::AsRawFd;
    let open = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
    Ok(nix::unistd::linkat(AT_FDCWD, &open, AT_FDCWD, name, AtFlags::AT_SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn unnamed(_: &Path) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
