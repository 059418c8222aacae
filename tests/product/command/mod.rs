//! The `ffdevs` command, run as a user runs it.

mod answers;
mod browser;
mod clocks;
mod conditions;
mod contradictions;
mod ends;
mod files;
mod for_ci;
mod formalism;
mod grounds;
mod intervals;
mod keys;
mod limits;
mod manual;
mod many;
mod misreads;
mod overwriting;
mod pictures;
mod raw_logs;
mod report;
mod report_basis;
mod report_reading;
mod saved;
mod schedules;
mod spans;
mod statuses;
mod studies;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use assert_cmd::assert::OutputAssertExt;
use ffdevs_models::internal::ExampleInternals;
use serde_json::Value;
use tempfile::TempDir;

/// A fresh folder to run the command in. It holds the ready models.
pub(crate) struct Folder(TempDir);

/// What a command printed.
pub(crate) struct Printed {
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        for example in ffdevs_models::examples::all() {
            example.files().iter().for_each(|(name, text)| folder.write(name, text));
        }
        folder
    }

    /// One that also holds the small inputs of `tests/faults`, each of which once got a wrong answer.
    pub(crate) fn with_faults() -> Self {
        let folder = Self::new();
        for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/faults")).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `ffdevs` with these arguments, which are split at white space.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ffdevs"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs `ffdevs`, which must exit with `status`.
    #[track_caller]
    pub(crate) fn run(&self, arguments: &str, status: i32) -> Printed {
        finish(&mut self.command(arguments), status)
    }

    /// The same for a line of the shell, in which `ffdevs` is ours.
    #[track_caller]
    pub(crate) fn shell(&self, line: &str, status: i32) -> Printed {
        let script = format!("ffdevs() {{ \"$0\" \"$@\"; }}; {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_ffdevs")]).current_dir(self.0.path());
        finish(&mut shell, status)
    }
}

#[track_caller]
pub(crate) fn finish(command: &mut Command, status: i32) -> Printed {
    let output = command.assert().code(status).get_output().clone();
    Printed {
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Printed {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    pub(crate) fn json_lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "`{piece}` is not in:\n{text}");
    }
}

/// Whether Graphviz is installed. If not, it says what is left out, past the harness's capture.
#[allow(clippy::explicit_write, reason = "the harness would hide `eprintln!`")]
fn has_dot(needed_for: &str) -> bool {
    let found = Command::new("dot").arg("-V").output().is_ok();
    if !found {
        writeln!(std::io::stderr(), "note: without Graphviz, {needed_for} is not tested").unwrap();
    }
    found
}
