//! Real time: the rules, every schedule against brute force, and the commands.

mod brute_force;
mod commands;
mod job_sets;
mod jobs;
mod kernel;
mod rules;
mod task_sets;

use ffdevs_engine::Model;
use ffdevs_models::language;

const TWENTY_WORKERS: &str = include_str!("../../../models/src/experiments/twenty-workers.devs");

/// If `first` ends early, `long` starts before `urgent` is released, and `urgent` is late.
pub(crate) const ANOMALY: &str = "
atomic Job(release = 0 s, least = 0 s, most = 0 s, due = 0 s) {
  state waiting { deadline due  cost output [least, most]  after release -> done }
  state done {}
}
coupled Anomaly {
  part first = Job(release = 0 s, least = 1 s, most = 3 s, due = 4 s)
  part long = Job(release = 1 s, least = 5 s, most = 5 s, due = 20 s)
  part urgent = Job(release = 3 s, least = 1 s, most = 1 s, due = 5 s)
}";

fn compile(text: &str) -> Model {
    language::compile("model.devs", text, &[]).unwrap()
}
