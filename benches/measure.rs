//! The time and memory of a whole process, or the time of a call.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use cpu_time::ProcessTime;
use serde_json::Value;
use tempfile::TempDir;
use wait4::Wait4;

pub(crate) const REPEATS: usize = 5;

/// Work is not repeated once it has had so many seconds in all.
const ENOUGH: f64 = 15.0;

fn setting(name: &str) -> Option<usize> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} is not a whole number")))
}

/// The size of a workload: the real one, or one that only shows that the benchmark works.
pub(crate) fn size<T>(real: T, small: T) -> T {
    if setting("BENCH_SMALL").is_some_and(|small| small > 0) { small } else { real }
}

/// How long ffdevs may search for in one run.
pub(crate) fn timeout() -> Duration {
    Duration::from_secs(setting("BENCH_TIMEOUT").unwrap_or(30) as u64)
}

/// What some work took.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    /// Seconds.
    pub(crate) wall: f64,
    /// Seconds, user and system, over all threads.
    pub(crate) cpu: f64,
    /// Peak resident megabytes, of a whole process only.
    pub(crate) memory: Option<f64>,
    /// A limit stopped it, so the work takes more than this.
    pub(crate) is_cut: bool,
}

impl Cost {
    /// This and `times` the other, one after another.
    pub(crate) fn plus(self, times: f64, other: Self) -> Self {
        Self {
            wall: self.wall + times * other.wall,
            cpu: self.cpu + times * other.cpu,
            memory: self.memory.into_iter().chain(other.memory).reduce(f64::max),
            is_cut: self.is_cut || other.is_cut,
        }
    }

    pub(crate) fn print(self, title: &str) -> Self {
        let Self { wall, cpu, .. } = self;
        let memory = self.memory.map_or(String::new(), |memory| format!("{memory:.0}"));
        let mark = if self.is_cut { "  stopped by a limit" } else { "" };
        println!("  {title:50} {wall:8.3} {cpu:8.3} {memory:>8}{mark}");
        self
    }
}

/// The least of a few runs, for each stage of some work. Noise only ever adds time.
pub(crate) fn best<const N: usize>(mut run: impl FnMut() -> [Cost; N]) -> [Cost; N] {
    let (started, mut best) = (Instant::now(), run());
    for _ in 1..setting("BENCH_RUNS").unwrap_or(REPEATS) {
        if started.elapsed().as_secs_f64() > ENOUGH || best.iter().any(|cost| cost.is_cut) {
            break;
        }
        for (best, cost) in best.iter_mut().zip(run()).filter(|(_, cost)| !cost.is_cut) {
            best.wall = best.wall.min(cost.wall);
            best.cpu = best.cpu.min(cost.cpu);
        }
    }
    best
}

/// One call in this process.
pub(crate) fn call<T>(work: impl FnOnce() -> T) -> (T, Cost) {
    let (wall, cpu) = (Instant::now(), ProcessTime::now());
    let result = work();
    let (wall, cpu) = (wall.elapsed().as_secs_f64(), cpu.elapsed().as_secs_f64());
    (result, Cost { wall, cpu, ..Cost::default() })
}

/// A fresh folder that holds these files.
pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// One run of a program in a folder, where it leaves the files `output` and `errors`.
pub(crate) fn process(command: &mut Command, folder: &Path) -> (ExitStatus, Cost) {
    let file = |name| File::create(folder.join(name)).unwrap();
    command.current_dir(folder).stdout(file("output")).stderr(file("errors"));
    let started = Instant::now();
    let used = command.spawn().and_then(|child| child.wait4()).unwrap();
    let cost = Cost {
        wall: started.elapsed().as_secs_f64(),
        cpu: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        memory: Some(used.rusage.maxrss as f64 / 1e6),
        is_cut: false,
    };
    (used.status, cost)
}

/// Runs `ffdevs` in a folder, with a time limit. An argument in single quotes may hold spaces.
///
/// `check` gets the lines of each finished run's output. They are streamed, because a child's
/// peak memory is never reported below that of the process that started it.
pub(crate) fn command(
    folder: &Path,
    arguments: &str,
    mut check: impl FnMut(&mut dyn Iterator<Item = String>),
) -> Cost {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ffdevs"));
    for (place, piece) in arguments.split('\'').enumerate() {
        if place % 2 == 0 {
            command.args(piece.split_whitespace())
        } else {
            command.arg(piece)
        };
    }
    if !arguments.contains("--timeout") {
        command.arg(format!("--timeout={}", timeout().as_secs()));
    }
    let [cost] = best(|| {
        let (status, cost) = process(&mut command, folder);
        let errors = fs::read_to_string(folder.join("errors")).unwrap();
        let is_cut = errors.contains("incomplete: stopped by");
        if !is_cut {
            let is_answered = matches!(status.code(), Some(0 | 1))
                || errors.contains("incomplete: there are more groups");
            assert!(is_answered, "ffdevs {arguments}: {status}\n{errors}");
            let output = BufReader::new(File::open(folder.join("output")).unwrap());
            check(&mut output.lines().map(Result::unwrap));
        }
        [Cost { is_cut, ..cost }]
    });
    cost
}

/// Measures `ffdevs`, prints a row, and gives its CPU seconds.
pub(crate) fn ffdevs(
    title: &str,
    folder: &Path,
    arguments: &str,
    check: impl Fn(&mut dyn Iterator<Item = String>),
) -> f64 {
    command(folder, arguments, check).print(title).cpu
}

/// Measures `ffdevs` with `--json`. `check` gets each finished run's answer.
pub(crate) fn answer(folder: &Path, arguments: &str, mut check: impl FnMut(&Value)) -> Cost {
    command(folder, &format!("{arguments} --json"), |lines| {
        check(&serde_json::from_str(&lines.next().unwrap()).unwrap());
    })
}

/// Measures `ffdevs check` on a property that holds.
pub(crate) fn holds(folder: &Path, arguments: &str) -> Cost {
    answer(folder, &format!("check {arguments}"), |answer| assert_eq!(answer["verdict"], "holds"))
}

/// The text of a ready model.
pub(crate) fn ready(name: &str) -> &'static str {
    ffdevs_models::examples::find(name).unwrap().model()
}
