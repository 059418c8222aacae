//! Reads a file that people write by hand: a model, a study or a table of costs.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::diagnostic::{Diagnostic, DiagnosticInternals};

/// The bytes of the file. Messages call it `what`.
pub fn read_small_file(path: &Path, what: &str, most: usize) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    // A pipe or a device has no size to ask for, and may have no end.
    File::open(path)
        .and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Diagnostic::new(format!("cannot read {what}: {error}")))
        .and_then(|size| check_size(what, size, most))
        .map_err(|error| error.in_file(path.display()))?;
    Ok(bytes)
}

/// Refuses a size of more than `most` bytes. The message calls the file `what`.
pub fn check_size(what: &str, size: usize, most: usize) -> Result<(), Diagnostic> {
    if size <= most {
        return Ok(());
    }
    Err(Diagnostic::new(format!("{what} is larger than the limit of {} MiB", most >> 20)))
}
