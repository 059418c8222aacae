//! Measures ffdevs beside its peers. `cargo bench` runs every group, and `cargo bench -- NAME`
//! those whose names hold `NAME`. `docs/performance.md` describes them.

mod by_outputs;
mod clocks;
mod computing;
mod dated_log;
mod devstone;
#[cfg(target_os = "linux")]
mod fork;
mod generators;
mod hosts;
mod job_sets;
mod keys;
mod language;
mod lights;
mod long_log;
mod measure;
mod overlap;
mod pipeline;
#[path = "../tests/product/presses.rs"]
mod presses;
mod real_time;
mod sparse;
mod stamps;
mod streams;
mod target;
mod tchecker;
mod wall_clock;
mod wide;

use std::env;
use std::process::{Command, ExitCode};

const GROUPS: &[(&str, fn())] = &[
    ("long-log", long_log::run),
    ("generators-check", generators::check),
    ("generators-at", generators::at),
    ("generators-unequal", generators::unequal),
    ("devstone-li", || devstone::run(devstone::Shape::Li)),
    ("devstone-hi", || devstone::run(devstone::Shape::Hi)),
    ("devstone-ho", || devstone::run(devstone::Shape::Ho)),
    ("devstone-mod", || devstone::run(devstone::Shape::HoMod)),
    ("language-run", language::run),
    ("language-explore", language::explore),
    ("million", long_log::million),
    ("overlap", overlap::run),
    ("threads-wide", overlap::threads),
    ("threads-thin", long_log::threads),
    ("lights-check", lights::check),
    ("lights-at", lights::at),
    ("hosts", hosts::run),
    ("clocks", clocks::run),
    ("pipeline", pipeline::run),
    ("wide-pipeline", wide::pipeline),
    ("wide-monitors", wide::monitors),
    ("by-outputs", by_outputs::run),
    ("sparse-run", sparse::run),
    ("sparse-explore", sparse::explore),
    ("stamps-tally", stamps::tally),
    ("stamps-rules", stamps::rules),
    ("computing-sigma", computing::sigma),
    ("computing-pump", computing::pump),
    ("dated-log", dated_log::run),
    ("keys", keys::run),
    ("stream-rules", streams::rules),
    ("stream-light", long_log::beside_tchecker),
    ("stream-memory", streams::memory),
    ("stream-latency", streams::latency),
    #[cfg(target_os = "linux")]
    ("fork", fork::run),
    ("rt-jobs-named", job_sets::named),
    ("rt-jobs-random", job_sets::random),
    ("rt-periodic", real_time::periodic),
    ("rt-preemptive", real_time::preemptive),
    ("wall-clock", wall_clock::run),
];

/// Each group has a process of its own, so that none inherits another's heap or peak memory, and
/// a wrong answer in one does not lose the others.
const ALONE: &str = "--alone";

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args().skip(1).collect();
    if let [flag, wanted] = &arguments[..]
        && flag == ALONE
    {
        GROUPS.iter().filter(|(name, _)| name == wanted).for_each(|(_, run)| run());
    }
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let filters: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted =
        |name: &&str| filters.is_empty() || filters.iter().any(|filter| name.contains(*filter));
    let names: Vec<_> = GROUPS.iter().map(|(name, _)| *name).collect();
    let mut chosen: Vec<_> = names.iter().copied().filter(is_wanted).collect();
    assert!(!chosen.is_empty(), "no group matches; there are {names:?}");
    chosen.retain(|name| {
        println!("\n{name:52} {:>8} {:>8} {:>8}", "wall s", "CPU s", "peak MB");
        !Command::new(env::current_exe().unwrap()).args([ALONE, name]).status().unwrap().success()
    });
    if chosen.is_empty() {
        return ExitCode::SUCCESS;
    }
    eprintln!("\nthese groups failed: {chosen:?}");
    ExitCode::FAILURE
}
