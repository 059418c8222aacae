//! Every schedule of periodic tasks.

use serde_json::Value;

use crate::measure::{self, Cost};
use crate::target;

const PERIODS: [u64; 10] = [10, 20, 25, 40, 50, 60, 80, 100, 125, 200];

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

/// Measures `rt --policy edf` on a model with so many tasks, and gives their bounds too.
pub(crate) fn schedules(title: &str, model: &str, flags: &str, count: usize) -> (Cost, Value) {
    let (folder, mut tasks) = (measure::folder(&[("model.devs", model)]), Value::Null);
    let cost =
        measure::answer(folder.path(), &format!("rt model.devs --policy edf {flags}"), |it| {
            assert_eq!(it["tasks"].as_array().unwrap().len(), count);
            tasks = it["tasks"].clone();
        });
    (cost.print(title), tasks)
}

pub(crate) fn periodic() {
    let [short, long] = measure::size([36, 360], [1, 10]).map(|seconds| {
        let jobs: u64 = PERIODS.iter().map(|period| seconds * 1000 / period).sum();
        let flags = format!("--no-drift --until {seconds}");
        schedules(&format!("10 tasks, {jobs} jobs"), &task_set(), &flags, 10).0
    });
    target::under_seconds(short, 2.0);
    target::within(long, short, 12.0);
}

/// Ten tasks that take 70% of the processor at their worst, under rate-monotonic priorities, with and without preemption.
pub(crate) fn preemptive() {
    let parts = PERIODS
        .map(|period| format!("part every{period} = Task(period = {period} ms, rank = -{period})"));
    let model = format!(
        "atomic Task(period = 1 s, rank = 0) {{
           priority rank
           state working {{ deadline 2 * period  cost output [period * 7 / 200, period * 7 / 100]  after period -> working }}
         }}
         coupled Tasks {{ {} }}",
        parts.join("  ")
    );
    let folder = measure::folder(&[("model.devs", &model)]);
    for policy in ["fixed", "edf"] {
        let [short, long] = measure::size([6, 60], [1, 2]);
        let [short, long, plain] =
            [(short, " --preempt"), (long, " --preempt"), (long, "")].map(|(seconds, flag)| {
                // Without preemption a deadline can be missed, and that is not what is measured.
                let flags = format!("--policy {policy}{flag} --no-drift --until {seconds}");
                let command = format!("rt model.devs {flags} --fail-on warnings");
                measure::answer(folder.path(), &command, |it| {
                    assert_eq!(it["tasks"].as_array().unwrap().len(), PERIODS.len());
                    assert!(flag.is_empty() || it["schedulable"] == true);
                })
                .print(&flags)
            });
        target::within(long, short, 12.0);
        target::within(long, plain, 30.0);
    }
}
