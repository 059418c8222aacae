//! What a report records of how it was made.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use ffdevs_engine::internal::Provenance;
use sha2::{Digest, Sha256};

use super::{ReportOptions, inputs};
use crate::loaded::LoadedStudy;

/// With no study, the report is of a saved run.
pub(super) fn of(study: Option<&LoadedStudy>, options: &ReportOptions) -> Provenance {
    let unknown = || inputs::plain("not known: a saved run does not keep them");
    let mut paths = study.map(LoadedStudy::files).unwrap_or_default();
    let others = options.other_files.iter().map(|path| &**path);
    let reads_input = match study {
        Some(_) => paths.contains(&Path::new("-")),
        None => others.clone().any(|path| path == Path::new("-")),
    };
    paths.extend(others);
    Provenance {
        filters: study.map_or_else(unknown, |it| inputs::filters(&it.study)),
        parameters: study.map_or_else(unknown, |it| inputs::parameters(&it.study, &it.model)),
        reads_input,
        ..new(paths.into_iter(), options)
    }
}

/// That of a report on these files, with no filters or parameters yet.
pub(super) fn new<'a>(
    paths: impl Iterator<Item = &'a Path>,
    options: &ReportOptions,
) -> Provenance {
    let sum = |path| checksum(path).unwrap_or_else(|error| format!("none: {error}"));
    let or = |given: &Option<String>, default: &str| given.as_deref().unwrap_or(default).to_owned();
    Provenance {
        filters: Vec::new(),
        parameters: Vec::new(),
        command: or(&options.command, "none: a program called the library"),
        version: env!("CARGO_PKG_VERSION"),
        files: paths.map(|path| (path.display().to_string(), sum(path))).collect(),
        replay: or(&options.replay, "ffdevs simulate MODEL SCENARIO FLAGS"),
        reads_input: false,
    }
}

fn checksum(path: &Path) -> io::Result<String> {
    if path == Path::new("-") || !path.is_file() {
        return Err(io::Error::other("it is a stream, which cannot be read twice"));
    }
    let (mut file, mut sum, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    while let length @ 1.. = file.read(&mut buffer)? {
        sum.update(&buffer[..length]);
    }
    Ok(sum.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
