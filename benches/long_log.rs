//! Every trajectory of 100,000 presses on the pedestrian light, beside one run of the same log.

use crate::measure;

#[path = "../tests/product/presses.rs"]
mod presses;

const PRESSES: usize = 100_000;
const STUDY: &str = "light.devs presses.csv --until 6200000";

pub(crate) fn run() {
    let light = ffdevs_models::examples::find("light").unwrap().model();
    let folder =
        measure::folder(&[("light.devs", light), ("presses.csv", &presses::table(PRESSES))]);
    let baseline = measure::ffdevs(
        "simulate (the baseline)",
        folder.path(),
        &format!("simulate {STUDY}"),
        |lines| {
            assert_eq!(lines.filter(|line| line.contains("button")).count(), PRESSES);
        },
    );
    let explored =
        measure::ffdevs("explore", folder.path(), &format!("explore {STUDY} --json"), |lines| {
            let answer: serde_json::Value = serde_json::from_str(&lines.next().unwrap()).unwrap();
            assert_eq!(answer["trajectories"], "3.04e3267");
        });
    println!("  exploring takes {:.1} times the CPU time of one run", explored / baseline);
}
