//! The time and memory of a whole process.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use tempfile::TempDir;
use wait4::Wait4;

pub(crate) const REPEATS: usize = 5;

/// A fresh folder that holds these files.
pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// Runs `ffdevs` in a folder, prints a row of medians, and gives the median CPU seconds.
///
/// `check` gets the lines of each run's output. They are streamed, because a child's peak memory
/// is never reported below that of the process that started it.
pub(crate) fn ffdevs(
    title: &str,
    folder: &Path,
    arguments: &str,
    check: impl Fn(&mut dyn Iterator<Item = String>),
) -> f64 {
    let output = folder.join("output");
    let samples = [(); REPEATS].map(|()| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ffdevs"));
        command
            .current_dir(folder)
            .args(arguments.split_whitespace())
            .stdout(File::create(&output).unwrap());
        let started = Instant::now();
        let used = command.spawn().and_then(|child| child.wait4()).unwrap();
        let wall = started.elapsed();
        assert!(used.status.success(), "ffdevs {arguments}: {}", used.status);
        check(&mut BufReader::new(File::open(&output).unwrap()).lines().map(Result::unwrap));
        let cpu = used.rusage.utime + used.rusage.stime;
        [wall.as_secs_f64(), cpu.as_secs_f64(), used.rusage.maxrss as f64 / 1e6]
    });
    let [wall, cpu, memory] = [0, 1, 2].map(|column| {
        let mut values = samples.map(|sample| sample[column]);
        values.sort_by(f64::total_cmp);
        values[REPEATS / 2]
    });
    println!("  {title:38} {wall:8.3} {cpu:8.3} {memory:8.0}");
    cpu
}
