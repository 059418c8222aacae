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
