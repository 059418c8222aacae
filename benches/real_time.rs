//! Every schedule of one-shot jobs, and of periodic tasks.

use std::fmt::Write;

use crate::measure::{self, Cost};
use crate::target;

const PERIODS: [u64; 10] = [10, 20, 25, 40, 50, 60, 80, 100, 125, 200];

/// Jobs that cost up to 10 ms. Each is released within `jitter` ms of a time below `spread`.
fn job_set(count: usize, spread: u64, jitter: u64, optional: usize, slack: u64) -> String {
    let (mut random, mut atomics, mut parts) =
        (fastrand::Rng::with_seed(1), String::new(), String::new());
    for job in 0..count {
        let (release, cost) = (random.u64(0..=spread * 1000), random.u64(2000..=10_000));
        let latest = release + random.u64(jitter * 500..=jitter * 1000);
        let deadline = latest + random.u64(slack * 1000..=slack * 2000);
        let class = if job < optional { "optional" } else { "" };
        let state = format!(
            "deadline {deadline} us  cost output [{} us, {cost} us]  after [{release} us, {latest} us] -> done",
            cost / 2
        );
        writeln!(
            atomics,
            "atomic J{job} {{ {class} state waiting {{ {state} }}  state done {{}} }}"
        )
        .unwrap();
        write!(parts, " part j{job} = J{job}").unwrap();
    }
    format!("{atomics}coupled Jobs {{{parts} }}")
}

/// Each task has a utilisation of 0.04 at its worst, and its deadline at its next release.
fn task_set() -> String {
    let parts = PERIODS.map(|period| format!("part every{period} = Task(period = {period} ms)"));
    format!(
        "atomic Task(period = 1 s) {{
           state working {{ deadline 2 * period  cost output [period / 50, period / 25]  after period -> working }}
         }}
         coupled Tasks {{ {} }}",
        parts.join("  ")
    )
}

fn measure(title: &str, model: &str, flags: &str, tasks: usize) -> Cost {
    let folder = measure::folder(&[("model.devs", model)]);
    let check =
        |answer: &serde_json::Value| assert_eq!(answer["tasks"].as_array().unwrap().len(), tasks);
    measure::answer(folder.path(), &format!("rt model.devs --policy edf {flags}"), check)
        .print(title)
}

pub(crate) fn jobs() {
    let shapes = [
        ("releases far apart", 100, 10, 0, 120),
        ("releases overlap", 30, 30, 0, 120),
        ("the same, with misses", 30, 30, 0, 10),
        ("all releases overlap", 5, 100, 0, 120),
        ("4 optional, releases overlap", 30, 30, 4, 60),
        ("6 optional and tight, releases overlap", 30, 30, 6, 10),
        ("all optional, releases overlap", 30, 30, 12, 120),
        ("all optional and tight, releases apart", 100, 10, 12, 10),
        ("all optional and tight, releases overlap", 30, 30, 12, 10),
    ];
    let count = measure::size(12, 5);
    for (shape, spread, jitter, optional, slack) in shapes {
        let model = job_set(count, spread, jitter, optional, slack);
        target::under_seconds(
            measure(&format!("{count} jobs: {shape}"), &model, "--until 1", count),
            1.0,
        );
    }
}

pub(crate) fn periodic() {
    let [short, long] = measure::size([36, 360], [1, 10]).map(|seconds| {
        let jobs: u64 = PERIODS.iter().map(|period| seconds * 1000 / period).sum();
        measure(
            &format!("10 tasks, {jobs} jobs"),
            &task_set(),
            &format!("--no-drift --until {seconds}"),
            10,
        )
    });
    target::under_seconds(short, 2.0);
    target::within(long, short, 12.0);
}
