//! Four generators with uncertain periods, and one processor.

use tempfile::TempDir;

use crate::{measure, target, tchecker};

fn folder() -> TempDir {
    measure::folder(&[("model.devs", include_str!("four-generators.devs"))])
}

/// The horizon, in milliseconds.
fn horizon() -> u64 {
    measure::size(10_500, 2_500)
}

pub(crate) fn check() {
    let arguments = format!("model.devs --until {}ms --never 'processor.queued > 50'", horizon());
    let ours = measure::holds(folder().path(), &arguments).print("check");
    if let Some(peer) = tchecker::reach("-s bfs", || tchecker::generators(horizon(), "queued>50")) {
        target::faster(ours, peer, 10.0);
    }
}

pub(crate) fn at() {
    let ours =
        measure::answer(folder().path(), &format!("at {}ms model.devs", horizon()), |answer| {
            // Half a second into a round of four jobs, the second or the third is being served.
            let states = answer["parts"]["processor"].as_array().unwrap();
            let mut queues: Vec<_> =
                states.iter().map(|state| state["vars"]["queued"].as_i64()).collect();
            queues.sort();
            assert_eq!(queues, [Some(1), Some(2)]);
            assert!(states.iter().all(|state| state["state"] == "busy"));
        })
        .print("at");
    // This guard makes it keep the global time, as `at` must.
    let automata = || tchecker::generators(horizon(), &format!("g>{}", horizon()));
    if let Some(peer) = tchecker::reach("-s bfs", automata) {
        target::faster(ours, peer, 10.0);
    }
}
