//! The pedestrian light, with a long log of presses.

use tempfile::TempDir;

use crate::measure::{self, Cost};
use crate::{presses, target, tchecker};

/// True at no instant, so the whole log has to be searched.
pub(crate) fn impossible(light: &str) -> String {
    format!("({light} is red and {light} sent color(\"white\"))")
}

/// So many presses, and the number of their trajectories.
#[derive(Clone, Copy)]
pub(crate) struct Log {
    pub(crate) presses: usize,
    pub(crate) trajectories: &'static str,
}

impl Log {
    pub(crate) fn long() -> Self {
        let small = Self { presses: 1_000, trajectories: "1639878407233252601726305540362240000" };
        measure::size(Self { presses: 100_000, trajectories: "3.04e3267" }, small)
    }

    fn ten_times_longer() -> Self {
        let small = Self { presses: 10_000, trajectories: "2.504e330" };
        measure::size(Self { presses: 1_000_000, trajectories: "1.254e32575" }, small)
    }

    /// The horizon, in seconds.
    pub(crate) fn until(self) -> u64 {
        62 * self.presses as u64
    }

    fn folder(self) -> TempDir {
        let table = presses::table(self.presses);
        measure::folder(&[("light.devs", measure::ready("light")), ("log.csv", &table)])
    }

    fn explore(self, flags: &str) -> Cost {
        let arguments = format!("explore light.devs log.csv --until {} {flags}", self.until());
        measure::answer(self.folder().path(), &arguments, |answer| {
            assert_eq!(answer["trajectories"], self.trajectories);
        })
        .print(&format!("explore, {} presses {flags}", self.presses))
    }

    fn check(self, until: u64, flags: &str) -> Cost {
        let never = impossible("Light");
        let arguments = format!("light.devs log.csv --until {until} --never '{never}' {flags}");
        measure::holds(self.folder().path(), &arguments)
            .print(&format!("check, {} presses, to {until} s {flags}", self.presses))
    }
}

pub(crate) fn run() {
    let log = Log::long();
    let one_run = format!("simulate light.devs log.csv --until {}", log.until());
    measure::ffdevs("simulate, which prints one run", log.folder().path(), &one_run, |lines| {
        assert_eq!(lines.filter(|line| line.contains("button")).count(), log.presses);
    });
    let ours = log.explore("");
    let automata = || tchecker::light(log.presses, 10 * log.until());
    if let Some(peer) = tchecker::reach("-s dfs --table-size 1048573", automata) {
        target::faster(ours, peer, 10.0);
        target::under_megabytes(ours, peer.memory.unwrap());
    }
}

pub(crate) fn million() {
    let (short, long) = (Log::long(), Log::ten_times_longer());
    let (baseline, explored) = (short.explore(""), long.explore(""));
    target::within(explored, baseline, 12.0);
    target::under_megabytes(explored, 1000.0);

    let (baseline, checked) = (short.check(short.until(), ""), long.check(long.until(), ""));
    target::within(checked, baseline, 12.0);
}

/// `check` on ten times the presses that TChecker has.
pub(crate) fn beside_tchecker() {
    let (short, long) = (Log::long(), Log::ten_times_longer());
    let ours = long.check(long.until(), "");
    let automata = || tchecker::light(short.presses, 10 * short.until());
    if let Some(peer) = tchecker::reach("-s dfs --table-size 1048573", automata) {
        target::within(ours, peer, 0.25);
    }
}

/// A thin graph has no work to share, and should not pay for threads.
pub(crate) fn threads() {
    let log = Log::long();
    target::within(log.explore("--jobs 2"), log.explore("--jobs 1"), 1.1);
    target::within(log.check(log.until(), "--jobs 2"), log.check(log.until(), "--jobs 1"), 1.1);
}
