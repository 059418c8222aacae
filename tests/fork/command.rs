//! Runs the command in a folder that holds the C parts.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// `probe.c` as a part. Its fault strikes where a poke comes 5 s or more after the last.
pub(crate) const PROBE: &str = r#"
    atomic Probe(fault = "none") {
      library "probe.so"
      in poke  out echo  var pokes = 0
      state idle {}  state early {}  state late {}
    }
    atomic Bystander { in poke  state idle { on poke stay } }
    coupled Rig {
      in poke, other  out echo
      part before = Bystander  part probe = Probe  part twin = Probe
      poke -> before.poke  poke -> probe.poke  other -> twin.poke  probe.echo -> echo
    }"#;

pub(crate) struct Folder(TempDir);

pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Ran {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

pub(crate) fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Builds a library, unless that has been done since its source and the header last changed.
fn library(c_file: &Path) -> PathBuf {
    let built = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(c_file.with_extension("so").file_name().unwrap());
    let changed = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    if changed(&built) <= changed(c_file).max(changed(&source("include/ffdevs.h"))) {
        let mut compiler = Command::new("cc");
        compiler
            .args(["-shared", "-fPIC", "-I"])
            .arg(source("include"))
            .arg("-o")
            .args([&built, c_file]);
        assert!(compiler.status().expect("these tests need a C compiler").success());
    }
    built
}

impl Folder {
    /// With `rig.devs` and `rig.csv`, whose one poke can be early or late, and the crossing.
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("rig.devs", PROBE);
        folder.write("rig.csv", "time,uncertainty,port\n5,1,poke\n");
        let built = ["tests/fork/probe.c", "tests/fork/timer.c", "examples/c/crossing.c"]
            .map(|it| library(&source(it)));
        let given = ["examples/c/crossing.devs", "examples/c/crossing.csv"].map(source);
        for file in built.iter().chain(&given) {
            fs::copy(file, folder.0.path().join(file.file_name().unwrap())).unwrap();
        }
        folder
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub(crate) fn command(&self, arguments: &str, more: &[&str]) -> Command {
        self.wrapped(Command::new(env!("CARGO_BIN_EXE_ffdevs")), arguments, more)
    }

    /// The command, with at most so many open files.
    pub(crate) fn with_files(&self, files: usize, arguments: &str) -> Ran {
        let mut shell = Command::new("sh");
        let script = format!("ulimit -n {files} && exec \"$0\" \"$@\"");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_ffdevs")]);
        finish(self.wrapped(shell, arguments, &[]))
    }

    fn wrapped(&self, mut command: Command, arguments: &str, more: &[&str]) -> Command {
        command.current_dir(self.0.path()).args(arguments.split_whitespace()).args(more);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        finish(self.command(arguments, &[]))
    }
}

pub(crate) fn finish(mut command: Command) -> Ran {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap_or_else(|| panic!("it was killed: {err}")), out, err }
}
