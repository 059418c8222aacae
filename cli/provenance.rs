//! What a report records of how it was made.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Args, CommandFactory};
use ffdevs_engine::Model;
use ffdevs_engine::internal::Provenance;
use sha2::{Digest, Sha256};

use crate::arguments::Arguments;
use crate::settings;
use crate::shell::quoted;
use crate::status::Refusal;
use crate::study::Study;

/// `replayer` is the command that takes a witness, with any flags of its own.
pub(crate) fn of(study: &Study, model: &Model, replayer: &str) -> Result<Provenance, Refusal> {
    let replay = format!("ffdevs {replayer} {}", typed_for::<Study>());
    Ok(Provenance {
        filters: settings::filters(study.resolved()?),
        parameters: settings::parameters(study.resolved()?, model),
        ..record(&study.sources(model)?, replay)
    })
}

/// A file that was read, and its checksum.
pub(crate) fn file(path: &Path) -> (String, String) {
    let sum = checksum(path).unwrap_or_else(|error| format!("none: {error}"));
    (path.display().to_string(), sum)
}

/// A saved run does not hold the flags that made it, so the reader must fill them in.
pub(crate) fn of_saved(path: &Path) -> Provenance {
    record(&[path.to_owned()], "ffdevs simulate MODEL SCENARIO FLAGS".to_owned())
}

fn record(sources: &[PathBuf], replay: String) -> Provenance {
    let typed = std::env::args_os().skip(1).map(|word| quoted(&word.to_string_lossy()));
    let unknown = settings::plain("not known: a saved run does not keep them");
    Provenance {
        filters: unknown.clone(),
        parameters: unknown,
        command: format!("ffdevs {}", typed.collect::<Vec<_>>().join(" ")),
        version: env!("CARGO_PKG_VERSION"),
        files: sources.iter().map(|path| file(path)).collect(),
        replay,
        reads_input: sources.iter().any(|path| path == Path::new("-")),
    }
}

/// The words of this command line that belong to one group of flags, quoted for a shell.
pub(crate) fn typed_for<Flags: Args>() -> String {
    let (commands, group) = (Arguments::command(), Flags::augment_args(clap::Command::new("")));
    let matches = commands.clone().get_matches();
    let (name, matches) = matches.subcommand().expect("a command is running");
    let mut words = Vec::new();
    // The command may have given a flag of the group another name.
    for flag in commands.find_subcommand(name).expect("it is a command").get_arguments() {
        let id = flag.get_id().as_str();
        let is_meant = group.get_arguments().any(|member| member.get_id() == id);
        if !is_meant || matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in matches.get_raw(id).into_iter().flatten().map(|it| it.to_string_lossy()) {
            words.push(match flag.get_long() {
                // Such a file was named after `--`, and would now be taken for a flag.
                None if value.len() > 1 && value.starts_with('-') => quoted(&format!("./{value}")),
                None => quoted(&value),
                Some(long) if flag.get_action().takes_values() => {
                    format!("--{long}={}", quoted(&value))
                }
                Some(long) => format!("--{long}"),
            });
        }
    }
    words.join(" ")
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
